//! A trace as an HCI capture.

use super::events::Events;
use super::options::Options;
use crate::Report;
use fitconform_dot::trace::BtsnoopWriter;
use std::collections::BTreeSet;
use std::io::{self, Read, Write};

/// Writes the HCI capture that the host would have logged, in one pass.
///
/// # Errors
///
/// If reading or writing fails, or the trace is malformed or has no event to convert.
pub fn to_btsnoop(source: impl Read, out: impl Write, options: &Options) -> io::Result<Report> {
    let mut events = Events::new(source, options)?;
    let mut report = Report::default();
    // The first event settles when the capture starts.
    let mut next = events.next(&mut report)?;
    let epoch = next.as_ref().map(|first| options.epoch(first, events.reader.epoch(), &mut report));
    let mut writer = BtsnoopWriter::new(out, epoch.unwrap_or(0))?;
    let mut renamed = BTreeSet::new();
    while let Some(event) = next {
        if !writer.write(&event)? {
            report.dropped(event.op.name(), "a real sensor has no handle for it");
        }
        if event.sensor.address().is_none() && renamed.insert(event.sensor) {
            report.assumed("address", "a sensor that is named otherwise gets C0:00:00:00:…");
        }
        next = events.next(&mut report)?;
    }
    Ok(report)
}
