//! The samples of a trace: each once, and those of an export in the order of their numbers.

use super::events::{Events, invalid};
use super::options::Options;
use crate::Report;
use fitconform_dot::codec::{Command, Notification, Sample, Value};
use fitconform_dot::{Characteristic, Decoder, Event, Op, SensorId};
use std::collections::BTreeMap;
use std::io::{self, Read};

/// The export packets, of all sensors together, that may wait for a retransmission.
const HELD_PACKETS: usize = 1 << 14;

pub(super) struct Row {
    pub(super) event: Event,
    pub(super) sample: Sample,
    /// Where an exported sample is from.
    pub(super) export: Option<Exported>,
    /// The microseconds from 1970 to time zero, if the trace is a capture.
    pub(super) epoch: Option<i64>,
}

#[derive(Clone, Copy)]
pub(super) struct Exported {
    pub(super) file: Option<u8>,
    pub(super) number: u32,
    /// When the recording began, in seconds since 1970.
    pub(super) utc: Option<u32>,
}

#[derive(Default)]
struct Export {
    file: Option<u8>,
    /// The file whose information was last asked for.
    described: Option<u8>,
    /// The start of that file, once the information has come.
    described_utc: Option<u32>,
    /// The number of the packet that is due.
    next: u32,
    /// The packets that came before their turn.
    held: BTreeMap<u32, Row>,
}

type Take<'t> = dyn FnMut(Row, &mut Report) -> io::Result<()> + 't;

impl Export {
    /// Notes which file the next packets are from, and when it was recorded.
    fn follow(
        &mut self,
        value: &Value,
        report: &mut Report,
        take: &mut Take<'_>,
    ) -> io::Result<()> {
        match value {
            Value::Command(Command::RequestFileInfo { file }) => {
                self.described = Some(*file);
                self.described_utc = None;
            }
            Value::Command(Command::RequestFileData { file }) => {
                // The gaps of the last file will not be filled any more.
                self.release(true, report, take)?;
                self.file = Some(*file);
                self.next = 0;
            }
            Value::Notification { message: Notification::ExportFileInfo { header }, .. } => {
                self.described_utc = Some(header.utc);
            }
            _ => {}
        }
        Ok(())
    }

    /// Passes on the rows that are next, or with `all` even those beyond a gap.
    fn release(&mut self, all: bool, report: &mut Report, take: &mut Take<'_>) -> io::Result<()> {
        while let Some(entry) =
            self.held.first_entry().filter(|entry| all || *entry.key() == self.next)
        {
            self.next = entry.key().saturating_add(1);
            take(entry.remove(), report)?;
        }
        Ok(())
    }
}

/// Gives `take` each sample. Having none is an error.
pub(super) fn each(
    source: impl Read,
    options: &Options,
    take: &mut Take<'_>,
) -> io::Result<Report> {
    let mut events = Events::new(source, options)?;
    let mut report = Report::default();
    let mut decoder = Decoder::default().assume(options.mode);
    let mut exports = BTreeMap::<SensorId, Export>::new();
    let (mut samples, mut others) = (0u64, 0);
    // The first value that did not decode, to explain a trace with no samples.
    let mut problem = None;
    while let Some(event) = events.next(&mut report)? {
        // The lost event may have changed the payload mode or the selection.
        if std::mem::take(&mut events.was_cut) {
            decoder.forget();
        }
        let (epoch, value) = (events.reader.epoch(), decoder.decode(&event)?);
        let room = HELD_PACKETS / exports.len().max(1);
        let export = exports.entry(event.sensor.clone()).or_default();
        match value {
            Some(Ok(Value::Measurement { mode, sample })) => {
                if mode.is_none() {
                    report.dropped(
                        "quantities",
                        "the trace does not show the payload mode; give it with --mode",
                    );
                }
                samples += 1;
                take(Row { event, sample, export: None, epoch }, &mut report)?;
            }
            Some(Ok(Value::Notification {
                message: Notification::ExportFileData { number, .. },
                sample,
                ..
            })) => {
                let Some(sample) = sample else {
                    report.dropped("export packet", "the trace does not show the selection");
                    continue;
                };
                let is_described = export.file.is_some() && export.described == export.file;
                let utc = export.described_utc.filter(|_| is_described);
                let row = Row {
                    event,
                    sample,
                    export: Some(Exported { file: export.file, number, utc }),
                    epoch,
                };
                if number < export.next || export.held.insert(number, row).is_some() {
                    report.dropped("export packet", "it repeats an earlier one");
                }
                samples += 1;
                export.release(export.held.len() > room, &mut report, take)?;
            }
            Some(Err(error)) if carries_samples(&event.op) => {
                report.dropped("notification", "its bytes do not decode; check the trace");
                problem.get_or_insert(error);
            }
            value => {
                others += 1;
                if let Some(Ok(value)) = value {
                    export.follow(&value, &mut report, take)?;
                }
            }
        }
    }
    exports.values_mut().try_for_each(|export| export.release(true, &mut report, take))?;
    report.add(crate::LossKind::Dropped, "event", "it is not a sample", others);
    match (samples, problem) {
        (0, Some(error)) => {
            Err(invalid(format!("no sample decodes: {error}; expected {}", error.expected)))
        }
        (0, None) => Err(invalid("the trace has no samples")),
        _ => Ok(report),
    }
}

fn carries_samples(op: &Op) -> bool {
    matches!(op, Op::Notify(which, _) if which.is_payload() || *which == Characteristic::NOTIFICATION)
}
