//! The device control characteristic.

use super::at::{ALL, At};
use super::device::Device;
use super::gap::Gap;
use crate::codec::{DeviceControl, RATES, visit};
use crate::documents::SPEC;
use crate::gatt;
use crate::trace::SECOND;
use fitconform_core::{Clause, clauses};
use std::ops::Range;

clauses! {
    SIZE = "dot.control.size", SPEC["2.2"], Must Host Stated Error,
        text: "A write to device control has all 32 bytes, whichever fields it selects.",
        why: "What a sensor does with a shorter value is not published.",
        fix: "Start from 32 zero bytes, or from the value just read, and give the tag all 16 bytes.";
    VISIT = "dot.control.visit", SPEC["2.2"], Must Host Inferred Warning,
        text: "The visit index selects the fields that a write means to change.",
        why: "A field whose bit is clear is ignored, without any error.",
        fix: "Use 0x01 to identify, 0x02 for power, 0x04 for timeouts, 0x08 for the tag, 0x10 for the rate and 0x20 for the profile.";
    TIMEOUT = "dot.control.timeout", SPEC["2.2"], Must Host Stated Error,
        text: "A power-saving timeout has 0 to 30 minutes and 0 to 60 seconds.",
        why: "What a sensor does with more is not published.",
        fix: "Write minutes before seconds, and zero in both to turn power saving off.";
    TAG_LENGTH = "dot.control.tag-length", SPEC["2.2"], Must Host Stated Error,
        text: "A tag has at most 16 bytes.",
        why: "The sensor ignores a write with a longer one.",
        fix: "Count the bytes of the encoded tag, and refuse or shorten a long one.";
    TAG_CHARACTERS = "dot.control.tag-characters", SPEC["2.2"], Should Host Stated Warning,
        text: "A tag has no slash, backslash or colon.",
        why: "Apps put the tag in file names.",
        fix: "Use letters, digits, spaces and dashes.";
    RATE = "dot.control.rate", SPEC["2.2", "1.3"], Must Host Stated Error,
        text: "The output rate is 1, 4, 10, 12, 15, 20, 30, 60 or 120, as a little-endian uint16 at offset 24.",
        why: "The sensor has no other rate.",
        fix: "Choose a listed rate, and pad the tag before it to 16 bytes.";
    PROFILE = "dot.control.filter-profile", SPEC["2.2"], Must Host Stated Error,
        text: "The filter profile is 0 or 1.",
        why: "The sensor has only General and Dynamic.",
        fix: "Write 0 for General and 1 for Dynamic.";
    RESERVED = "dot.control.reserved", SPEC["2.2"], Should Host Stated Warning,
        text: "The reserved bits and bytes of device control are zero.",
        why: "Later firmware may give them a meaning.",
        fix: "Clear bits 6 and 7 of the visit index, bits 2 to 7 of the power options, and the last five bytes.";
    LOCKED = "dot.control.locked", SPEC["2.2", "5.3.5"], Must Host Stated Error,
        text: "The output rate and filter profile are not changed while the sensor measures or is synced.",
        why: "The change has no effect, and the data is not what the host takes it for.",
        fix: "Set them before starting a measurement or a synchronization.";
    REPORTED = "dot.control.reported", SPEC["2.2"], Must Sensor Stated Warning,
        text: "Device control reads as 32 bytes with each setting in its range.",
        why: "Hosts read it at fixed offsets, and often write it back. Early firmware may differ.",
        fix: "Send the whole structure, and keep only valid settings.";
    APPLIED = "dot.control.applied", SPEC["2.2"], Must Sensor Stated Warning,
        text: "A setting that a valid write selected reads back as it was written.",
        why: "Hosts confirm a change by reading it back.",
        fix: "Apply each field whose visit bit is set.";
    PERSISTENT = "dot.control.persistent", SPEC["2.2", "3.1"], Must Sensor Stated Warning,
        text: "The timeouts, tag, rate, profile and payload mode outlast a connection and a power cycle. The checker compares connections up to a minute apart.",
        why: "Users configure a sensor once.",
        fix: "Keep them in flash.";
    UNCHANGED = "dot.control.unchanged", SPEC["2.2"], Must Sensor Stated Warning,
        text: "A setting changes only by a write that selects it.",
        why: "Hosts fill the fields that they do not select with anything.",
        fix: "Ignore each field whose visit bit is clear.";
    INEFFECTIVE = "dot.control.ineffective", SPEC["2.2", "5.3.5"], Should Host Inferred Warning,
        text: "A host changes the rate or the profile only when the sensor can follow.",
        why: "The sensor did not. It was still synced or measuring from before, or else the fault is its own.",
        fix: "Stop the measurement and the synchronization first, and read the setting back.";
    IDENTIFY = "dot.control.identify", SPEC["2.2"], Should Host Stated Warning,
        text: "A write that selects identifying has 1 in that field, or 0 to do nothing.",
        why: "No other value makes the sensor blink.",
        fix: "Start the write with 01 01.";
    USB = "dot.control.usb-option", SPEC["2.2"], Must Host Stated Warning,
        text: "A host turns on power-on by USB only for a second-generation sensor.",
        why: "An XS-T01 does not have the option.",
        fix: "Look at the product code in device info first.";
    READ_RESERVED = "dot.control.read-reserved", SPEC["2.2"], Should Sensor Stated Note,
        text: "The last five bytes of device control read as zero. So do the reserved power options, and on an XS-T01 power-on by USB.",
        why: "Hosts write back what they read. Later firmware may give these bytes a meaning.",
        fix: "Clear them.";
}

const BYTES: usize = 32;
const TAG_START: usize = 8;

/// The settings: visit bit, bytes and name.
const SETTINGS: [(u8, Range<usize>, &str); 4] = [
    (visit::TIMEOUTS, 3..7, "the timeouts"),
    (visit::TAG, 7..24, "the tag"),
    (visit::RATE, 24..26, "the output rate"),
    (visit::PROFILE, 26..27, "the filter profile"),
];

/// What is known of one setting.
#[derive(Debug, Clone, Default)]
enum Known {
    #[default]
    Nothing,
    Read(Vec<u8>),
    Written(Vec<u8>),
    /// Written, when the sensor may have been right to ignore it.
    Asked(Vec<u8>),
    /// Read or written in an earlier connection.
    Kept(Vec<u8>),
}

/// Why a setting should have a certain value.
#[derive(Debug, Clone, Copy)]
pub(super) struct Promise {
    pub(super) clause: &'static Clause,
    /// What to say of the setting if it has another.
    pub(super) failure: &'static str,
}

impl Known {
    fn bytes(&self) -> Option<&[u8]> {
        match self {
            Self::Nothing => None,
            Self::Read(bytes) | Self::Written(bytes) | Self::Asked(bytes) | Self::Kept(bytes) => {
                Some(bytes)
            }
        }
    }

    /// The clause that another value would break, and how to say so.
    fn promise(&self, is_whole: bool) -> Option<Promise> {
        let (clause, failure) = match self {
            Self::Read(_) => (&UNCHANGED, "changed without a write that selects it"),
            Self::Written(_) => (&APPLIED, "did not follow a write"),
            Self::Kept(_) => (&PERSISTENT, "changed since the last connection"),
            Self::Asked(_) if is_whole => {
                (&INEFFECTIVE, "did not follow a write, as on a sensor that is still synced")
            }
            Self::Asked(_) | Self::Nothing => return None,
        };
        Some(Promise { clause, failure })
    }
}

#[derive(Debug, Default)]
pub(super) struct Control {
    /// In the order of [`SETTINGS`].
    known: [Known; 4],
}

/// The bytes of a setting that count: a tag's end at its length.
fn setting(bytes: &[u8], span: Range<usize>) -> &[u8] {
    let used = if span.start == TAG_START - 1 { usize::from(bytes[span.start]) + 1 } else { BYTES };
    &bytes[span.start..span.end.min(span.start + used)]
}

/// The clause that a setting answers to, whether it is in range, what it is and what it may be.
fn range(
    bit: u8,
    control: &DeviceControl,
    bytes: &[u8],
) -> (&'static Clause, bool, String, &'static str) {
    let (timeouts, length) = ([control.advertising_timeout, control.connected_timeout], bytes[7]);
    let (rate, profile) = (control.output_rate, control.filter_profile);
    match bit {
        visit::TIMEOUTS => (
            &TIMEOUT,
            timeouts.iter().all(|&[minutes, seconds]| minutes <= 30 && seconds <= 60),
            format!("the timeouts in minutes and seconds are {timeouts:?}"),
            "0 to 30 minutes and 0 to 60 seconds",
        ),
        visit::TAG => (&TAG_LENGTH, length <= 16, format!("the tag length is {length}"), "0 to 16"),
        visit::RATE => (
            &RATE,
            RATES.contains(&rate),
            format!("the output rate is {rate}"),
            "1, 4, 10, 12, 15, 20, 30, 60 or 120, little-endian",
        ),
        _ => (&PROFILE, profile <= 1, format!("the filter profile is {profile}"), "0 or 1"),
    }
}

impl Control {
    /// The rate that the host has reason to believe in.
    pub(super) fn rate(&self) -> Option<u16> {
        self.known[2].bytes()?.first_chunk().map(|bytes| u16::from_le_bytes(*bytes))
    }

    /// The rate, if the sensor has confirmed it.
    pub(super) fn rate_read(&self) -> Option<u16> {
        self.rate().filter(|_| matches!(self.known[2], Known::Read(_)))
    }

    /// The rate that the next stream should have, if the sensor has not confirmed it.
    pub(super) fn rate_promised(&self, is_whole: bool) -> Option<(u16, Promise)> {
        self.rate().zip(self.known[2].promise(is_whole)).filter(|_| self.rate_read().is_none())
    }

    /// How long a connection may be idle, in microseconds; 0 for ever.
    pub(super) fn connected_timeout(&self) -> Option<i64> {
        let &[_, _, minutes, seconds] = self.known[0].bytes()? else { return None };
        Some((i64::from(minutes) * 60 + i64::from(seconds)) * SECOND)
    }

    /// The settings are in flash, so only another host can have changed them.
    pub(super) fn connect(&mut self, gap: Gap) {
        for known in &mut self.known {
            *known = match std::mem::take(known) {
                Known::Read(bytes) | Known::Written(bytes) | Known::Kept(bytes)
                    if gap != Gap::Long =>
                {
                    Known::Kept(bytes)
                }
                _ => Known::Nothing,
            };
        }
    }

    pub(super) fn read(&mut self, bytes: &[u8], device: &Device, is_whole: bool, at: &mut At<'_>) {
        let is_early = device.is_early;
        if is_early && bytes.len() < BYTES {
            return;
        }
        let Some(control) = at.decoded(&REPORTED, DeviceControl::decode(bytes)) else { return };
        for ((bit, span, name), known) in SETTINGS.into_iter().zip(&mut self.known) {
            let found = setting(bytes, span.clone());
            let (_, is_valid, message, expected) = range(bit, &control, bytes);
            let before = std::mem::take(known);
            if is_early && !is_valid
                || !at.check(&REPORTED, is_valid, span.clone(), || (message, expected))
            {
                continue;
            }
            if let Some((promise, expected)) = before.promise(is_whole).zip(before.bytes()) {
                at.check(promise.clause, found == expected, span, || {
                    (format!("{name} {}", promise.failure), hex::encode(expected))
                });
            }
            *known = Known::Read(found.to_vec());
        }
        let options = if device.is_v1 { 0b01 } else { 0b11 };
        at.check(&READ_RESERVED, control.power & !options == 0, 2..3, || {
            (
                format!("the power options read as {:#04x}", control.power),
                "only those that this model has",
            )
        });
        at.check(&READ_RESERVED, bytes[27..] == [0; 5], 27..BYTES, || {
            ("device control has a reserved byte that is not zero", "zero")
        });
    }

    /// `locked` says whether the rate and profile are fixed, if that is known. Returns whether the
    /// write tells the sensor to power off.
    pub(super) fn write(
        &mut self,
        bytes: &[u8],
        locked: Option<bool>,
        device: &Device,
        at: &mut At<'_>,
    ) -> bool {
        let decoded = DeviceControl::decode(bytes);
        let control = if device.is_early { decoded.ok() } else { at.decoded(&SIZE, decoded) };
        let Some(control) = control else {
            *self = Self::default();
            return false;
        };
        let selects = |bit: u8| control.visit & bit != 0;
        let powers_off = selects(visit::POWER) && control.power & 1 == 1;
        let mut is_valid = true;
        for (bit, span, _) in SETTINGS.into_iter().filter(|(bit, ..)| selects(*bit)) {
            let (clause, holds, message, expected) = range(bit, &control, bytes);
            is_valid &= at.check(clause, holds, span, || (message, expected));
        }
        if !is_valid {
            *self = Self::default();
            return powers_off;
        }
        if selects(visit::IDENTIFY) {
            at.check(&IDENTIFY, control.identify <= 1, 1..2, || {
                (format!("the identifying field is {}", control.identify), "1")
            });
        }
        if selects(visit::POWER) && device.is_v1 {
            // With the bit to power off, a sensor ignores the other bits.
            at.check(&USB, powers_off || control.power & 2 == 0, 2..3, || {
                ("power-on by USB is turned on for an XS-T01", "bit 1 clear")
            });
        }
        if selects(visit::TAG) {
            let holds = !control.tag.contains(['/', '\\', ':']);
            at.check(&TAG_CHARACTERS, holds, TAG_START..24, || {
                (format!("the tag is {:?}", control.tag), "no /, \\ or :")
            });
        }
        let reserved_power = selects(visit::POWER) && !powers_off && control.power > 3;
        let stray = [(0, control.visit >= 0x40), (2, reserved_power)].into_iter();
        let mut stray = stray.chain((27..BYTES).map(|index| (index, bytes[index] != 0)));
        let index = stray.find(|&(_, is_set)| is_set).map(|(index, _)| index);
        let span = index.map_or(ALL, |index| index..index + 1);
        if at.check(&RESERVED, index.is_none(), span, || ("a reserved bit is set", "zero")) {
            self.visit(&control, bytes, at);
        }
        self.apply(control.visit, bytes, locked, at);
        powers_off
    }

    /// Looks for a write that plainly means to change a field that it does not select.
    fn visit(&self, control: &DeviceControl, bytes: &[u8], at: &mut At<'_>) {
        let factory = DeviceControl::factory().encode().unwrap_or_default();
        let is_zero = |bytes: &[u8]| bytes.iter().all(|&byte| byte == 0);
        let actions =
            [(visit::IDENTIFY, 1..2, "identify"), (visit::POWER, 2..3, "the power options")];
        let known = [&Known::Nothing; 2].into_iter().chain(&self.known);
        let (mut meant, mut has_effect, mut filled) = (None, false, 0);
        for ((bit, span, name), known) in actions.into_iter().chain(SETTINGS).zip(known) {
            let value = setting(bytes, span.clone());
            let is_new = !is_zero(value) && known.bytes() != Some(value);
            let is_template = value == setting(&factory, span)
                || bit == visit::TAG && gatt::is_dot_name(&control.tag)
                || bit == visit::POWER && value == [2];
            filled += usize::from(!is_zero(value));
            if control.visit & bit != 0 {
                has_effect |= is_new || known.bytes().is_some_and(|old| old != value);
            } else if is_new && !is_template {
                meant = Some((bit, name, matches!(known, Known::Read(_))));
            }
        }
        // Without the sensor's own value to compare, a field stands out only by being alone.
        let meant = meant.filter(|&(_, _, was_read)| !has_effect && (was_read || filled == 1));
        at.check(&VISIT, meant.is_none(), 0..1, || {
            let (bit, name, _) = meant.unwrap_or_default();
            let message = format!("visit index {:02x} leaves out {name}", control.visit);
            (message + ", the only new value in the write", format!("{bit:02x}"))
        });
    }

    fn apply(&mut self, selected: u8, bytes: &[u8], locked: Option<bool>, at: &mut At<'_>) {
        for ((bit, span, name), known) in SETTINGS.into_iter().zip(&mut self.known) {
            let value = setting(bytes, span.clone()).to_vec();
            let can_lock = bit == visit::RATE || bit == visit::PROFILE;
            if selected & bit == 0 || can_lock && known.bytes() == Some(&value) {
                continue;
            }
            *known = match locked {
                // Whether an empty tag counts as a valid one is not published.
                _ if bit == visit::TAG && value == [0] => Known::Nothing,
                _ if !can_lock => Known::Written(value),
                Some(true) => {
                    at.check(&LOCKED, false, span, || {
                        let message =
                            format!("{name} is written while the sensor measures or is synced");
                        (message, "the write before the start")
                    });
                    Known::Nothing
                }
                Some(false) => {
                    at.held(&LOCKED);
                    Known::Written(value)
                }
                None => Known::Asked(value),
            };
        }
    }
}
