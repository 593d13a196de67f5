//! The events of a trace that are to be converted.

use super::options::Options;
use crate::Report;
use fitconform_dot::trace::{Item, Reader};
use fitconform_dot::{Event, SensorId};
use std::collections::BTreeSet;
use std::io::{self, Read};

/// The events of the chosen sensor.
pub(super) struct Events<'o, R: Read> {
    pub(super) reader: Reader<R>,
    options: &'o Options,
    /// A few of the other sensors, to name if the chosen one is not there.
    others: BTreeSet<SensorId>,
    has_found: bool,
    /// Whether the trace was cut since this was last reset.
    pub(super) was_cut: bool,
}

impl<'o, R: Read> Events<'o, R> {
    pub(super) fn new(source: R, options: &'o Options) -> io::Result<Self> {
        Ok(Self {
            reader: Reader::new(source)?,
            options,
            others: BTreeSet::new(),
            has_found: false,
            was_cut: false,
        })
    }

    pub(super) fn next(&mut self, report: &mut Report) -> io::Result<Option<Event>> {
        while let Some(item) = self.reader.next_item()? {
            match item {
                Item::Event(event, _)
                    if self.options.sensor.as_ref().is_none_or(|id| *id == event.sensor) =>
                {
                    self.has_found = true;
                    return Ok(Some(event));
                }
                Item::Event(event, _) => {
                    self.others.extend((self.others.len() < 8).then_some(event.sensor))
                }
                Item::Damage(damage) if damage.is_cut => {
                    self.was_cut = true;
                    report.dropped("event", damage.message);
                }
                Item::Damage(damage) => return Err(invalid(damage.to_string())),
            }
        }
        let others: Vec<_> = self.others.iter().map(ToString::to_string).collect();
        match &self.options.sensor {
            _ if self.has_found => Ok(None),
            Some(id) if !others.is_empty() => {
                Err(invalid(format!("the trace has no sensor {id}; it has {}", others.join(", "))))
            }
            _ => Err(invalid("the trace has no event of a DOT sensor")),
        }
    }
}

pub(super) fn invalid(message: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, message.into())
}
