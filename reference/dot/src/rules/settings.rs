//! The fields of device control, and the range of each setting.

use crate::codec::{DeviceControl, RATES, visit};
use crate::documents::SPEC;
use fitconform_core::{Clause, clauses};
use std::ops::Range;

clauses! {
    TIMEOUT = "dot.control.timeout", SPEC["2.2"], Must Host Stated Error,
        text: "A power-saving timeout has 0 to 30 minutes and 0 to 60 seconds.",
        why: "What a sensor does with more is not published.",
        fix: "Write minutes before seconds, and zero in both to turn power saving off.";
    TAG_LENGTH = "dot.control.tag-length", SPEC["2.2"], Must Host Stated Error,
        text: "A tag has at most 16 bytes.",
        why: "The sensor ignores a write with a longer one.",
        fix: "Count the bytes of the encoded tag, and refuse or shorten a long one.";
    RATE = "dot.control.rate", SPEC["2.2", "1.3"], Must Host Stated Error,
        text: "The output rate is 1, 4, 10, 12, 15, 20, 30, 60 or 120, as a little-endian uint16 at offset 24.",
        why: "The sensor has no other rate.",
        fix: "Choose a listed rate, and pad the tag before it to 16 bytes.";
    PROFILE = "dot.control.filter-profile", SPEC["2.2"], Must Host Stated Error,
        text: "The filter profile is 0 or 1.",
        why: "The sensor has only General and Dynamic.",
        fix: "Write 0 for General and 1 for Dynamic.";
}

/// A part of device control that one bit of the visit index selects.
pub(super) struct Field {
    pub(super) bit: u8,
    pub(super) span: Range<usize>,
    pub(super) name: &'static str,
}

/// The fields that make the sensor do something.
pub(super) static ACTIONS: [Field; 2] = [
    Field { bit: visit::IDENTIFY, span: 1..2, name: "identify" },
    Field { bit: visit::POWER, span: 2..3, name: "the power options" },
];

/// The fields that the sensor keeps.
pub(super) static SETTINGS: [Field; 4] = [
    Field { bit: visit::TIMEOUTS, span: 3..7, name: "the timeouts" },
    Field { bit: visit::TAG, span: 7..24, name: "the tag" },
    Field { bit: visit::RATE, span: 24..26, name: "the output rate" },
    Field { bit: visit::PROFILE, span: 26..27, name: "the filter profile" },
];

/// Whether a setting is in its range, and how to say that it is not.
pub(super) struct InRange {
    /// The clause that a host breaks by writing it.
    pub(super) clause: &'static Clause,
    pub(super) holds: bool,
    pub(super) message: String,
    pub(super) expected: &'static str,
}

impl Field {
    /// The bytes of it that count. A tag ends at its length, which is its first byte.
    pub(super) fn value<'b>(&self, bytes: &'b [u8]) -> &'b [u8] {
        let all = &bytes[self.span.clone()];
        let used = if self.bit == visit::TAG { usize::from(all[0]) + 1 } else { all.len() };
        &all[..used.min(all.len())]
    }

    /// `control` is what `bytes` decode to.
    pub(super) fn in_range(&self, control: &DeviceControl, bytes: &[u8]) -> InRange {
        let DeviceControl { output_rate, filter_profile, .. } = *control;
        let timeouts = [control.advertising_timeout, control.connected_timeout];
        // The decoder has cut a tag that is too long, so its length is taken from the bytes.
        let length = bytes[self.span.start];
        match self.bit {
            visit::TIMEOUTS => InRange {
                clause: &TIMEOUT,
                holds: timeouts.iter().all(|&[minutes, seconds]| minutes <= 30 && seconds <= 60),
                message: format!("the timeouts in minutes and seconds are {timeouts:?}"),
                expected: "0 to 30 minutes and 0 to 60 seconds",
            },
            visit::TAG => InRange {
                clause: &TAG_LENGTH,
                holds: length <= 16,
                message: format!("the tag length is {length}"),
                expected: "0 to 16",
            },
            visit::RATE => InRange {
                clause: &RATE,
                holds: RATES.contains(&output_rate),
                message: format!("the output rate is {output_rate}"),
                expected: "1, 4, 10, 12, 15, 20, 30, 60 or 120, little-endian",
            },
            _ => InRange {
                clause: &PROFILE,
                holds: filter_profile <= 1,
                message: format!("the filter profile is {filter_profile}"),
                expected: "0 or 1",
            },
        }
    }
}
