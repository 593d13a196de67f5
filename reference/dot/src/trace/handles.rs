//! Which characteristic an attribute handle belongs to, and whether a device is a DOT at all.

use crate::codec::{Frame, Mode, RATES, elapsed, period};
use crate::gatt::{self, ATTRIBUTES};
use crate::{Characteristic, Op, limits};
use std::collections::BTreeMap;

/// The UUID of a characteristic or service as ATT carries it.
pub(super) fn wire_uuid(short: u16) -> [u8; 16] {
    let mut bytes = [0; 16];
    // The text is 32 hexadecimal digits by construction.
    let _ = hex::decode_to_slice(gatt::uuid(short).replace('-', ""), &mut bytes);
    bytes.reverse();
    bytes
}

fn from_wire(uuid: &[u8]) -> Option<Characteristic> {
    let short = u16::from_le_bytes(*uuid.get(12..)?.first_chunk()?);
    (uuid == wire_uuid(short)).then_some(Characteristic(short))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Target {
    Value(Characteristic),
    /// The descriptor that enables a characteristic's notifications.
    Configuration(Characteristic),
}

#[derive(Clone, Copy)]
enum Learnt {
    /// A characteristic's value; `None` for one of another vendor.
    Value(Option<Characteristic>),
    Configuration,
    Other,
}

#[derive(Clone, Default)]
pub(super) struct Handles {
    pub(super) is_dot: bool,
    learnt: BTreeMap<u16, Learnt>,
    /// Whether discovery has contradicted a real sensor's table.
    differs: bool,
}

impl Handles {
    /// Discovery found a characteristic's value at `handle`.
    pub(super) fn characteristic(&mut self, handle: u16, uuid: &[u8]) {
        let found = from_wire(uuid);
        let usual = found.and_then(Characteristic::attribute).map(|attribute| attribute.handle);
        self.is_dot |= found.is_some();
        self.differs |= match usual {
            Some(usual) => usual != handle,
            None => ATTRIBUTES.iter().any(|attribute| attribute.handle == handle),
        };
        self.learn(handle, Learnt::Value(found));
    }

    /// Discovery found an attribute of this type at `handle`.
    pub(super) fn attribute(&mut self, handle: u16, uuid: &[u8]) {
        match uuid {
            [0x02, 0x29] => self.learn(handle, Learnt::Configuration),
            [_, 0x28 | 0x29] => self.learn(handle, Learnt::Other),
            _ => self.characteristic(handle, uuid),
        }
    }

    fn learn(&mut self, handle: u16, what: Learnt) {
        if self.learnt.len() < limits::ATTRIBUTES {
            self.learnt.insert(handle, what);
        }
    }

    pub(super) fn target(&self, handle: u16) -> Option<Target> {
        // A descriptor belongs to the nearest value before it.
        let owner = || {
            self.learnt.range(..handle).rev().find_map(|(&at, learnt)| match *learnt {
                Learnt::Value(found) => Some((at, found)),
                _ => None,
            })
        };
        match self.learnt.get(&handle) {
            Some(Learnt::Value(found)) => found.map(Target::Value),
            Some(Learnt::Other) => None,
            _ if !self.differs => usual(handle),
            Some(Learnt::Configuration) => owner()?.1.map(Target::Configuration),
            None => {
                let found = owner().filter(|(at, _)| at + 1 == handle)?.1?;
                found.attribute()?.notifies().then_some(Target::Configuration(found))
            }
        }
    }
}

/// What `handle` is on a real sensor.
fn usual(handle: u16) -> Option<Target> {
    ATTRIBUTES.iter().find_map(|attribute| match handle.checked_sub(attribute.handle)? {
        0 => Some(Target::Value(attribute.characteristic)),
        1 if attribute.notifies() => Some(Target::Configuration(attribute.characteristic)),
        _ => None,
    })
}

/// Whether `op`, read by a real sensor's table, is more than another device would do by chance.
///
/// A phone's capture has its other devices in it too, and they must not be judged as sensors.
pub(super) fn identifies<'a>(op: &Op, mut earlier: impl Iterator<Item = &'a Op>) -> bool {
    let timestamp = |bytes: &[u8]| bytes.first_chunk().map(|bytes| u32::from_le_bytes(*bytes));
    match op {
        Op::Read(Characteristic::INFO, bytes) => bytes.get(28..32) == Some(b"XS-T"),
        Op::Write(Characteristic::COMMAND, bytes)
        | Op::Notify(Characteristic::NOTIFICATION, bytes) => {
            Frame::decode(bytes).is_ok_and(|frame| (1..=3).contains(&frame.mid))
        }
        Op::Notify(carrier, bytes) if carrier.is_payload() => earlier.any(|op| match op {
            Op::Write(Characteristic::MEASUREMENT, start) => {
                matches!(start[..], [1, 1, mode] if Mode(mode).characteristic() == Some(*carrier))
                    && bytes.len() == carrier.size()
            }
            Op::Notify(same, before) if same == carrier && bytes.len() >= 16 => {
                let step = timestamp(before).zip(timestamp(bytes)).map(|(a, b)| elapsed(a, b));
                let is_period = |rate| step.is_some_and(|s| s.abs_diff(period(rate) as i32) <= 1);
                RATES.into_iter().any(is_period)
            }
            _ => false,
        }),
        _ => false,
    }
}
