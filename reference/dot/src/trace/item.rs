//! What a reader finds in a trace, and where.

use super::event::{Event, SensorId};
use crate::limits::SENSORS;
use fitconform_core::Place;
use std::collections::BTreeMap;
use std::{fmt, io};

/// Where in its trace an event is.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Origin {
    /// The offset of its line or packet.
    pub offset: u64,
    /// The number of its line or packet, from 1. Wireshark numbers packets the same way.
    pub number: u64,
    /// Whether that is a packet of a capture.
    pub is_packet: bool,
}

impl Origin {
    /// Line `number` of JSON Lines, which starts at `offset`.
    pub fn line(number: u64, offset: u64) -> Self {
        Self { offset, number, is_packet: false }
    }

    /// The place of the whole line or packet.
    pub fn place(self) -> Place {
        let mut place = Place::at(self.offset);
        place.line = (!self.is_packet).then_some(self.number);
        place.pointer = self.is_packet.then(|| self.to_string());
        place
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", if self.is_packet { "packet" } else { "line" }, self.number)
    }
}

/// Part of a trace that could not be read. Events may be missing there.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{origin}: {message}")]
#[non_exhaustive]
pub struct Damage {
    /// Where it is.
    pub origin: Origin,
    /// What is wrong.
    pub message: String,
    /// Whether the trace is well formed but was cut, as by a logger that was stopped.
    pub is_cut: bool,
}

/// What a [`Reader`](super::Reader) finds next.
#[derive(Debug, Clone, PartialEq, Eq)]
#[expect(clippy::exhaustive_enums, reason = "a trace has events and holes, and nothing else")]
pub enum Item {
    /// An event, and where it is.
    Event(Event, Origin),
    /// Something unreadable.
    Damage(Damage),
}

pub(crate) fn invalid(message: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, message.into())
}

/// What is kept for `sensor`, within the limit on sensors.
pub(crate) fn entry<'a, T: Default>(
    sensors: &'a mut BTreeMap<SensorId, T>,
    sensor: &SensorId,
) -> io::Result<&'a mut T> {
    if sensors.len() == SENSORS && !sensors.contains_key(sensor) {
        return Err(invalid(format!("the trace has more than the limit of {SENSORS} sensors")));
    }
    Ok(sensors.entry(sensor.clone()).or_default())
}
