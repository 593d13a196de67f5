//! The device control characteristic.

use super::context::RuleContext;
use super::device::Device;
use super::gap::Gap;
use super::settings::{ACTIONS, Field, InRange, SETTINGS};
use crate::codec::{DeviceControl, visit};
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
    TAG_CHARACTERS = "dot.control.tag-characters", SPEC["2.2"], Should Host Stated Warning,
        text: "A tag has no slash, backslash or colon.",
        why: "Apps put the tag in file names.",
        fix: "Use letters, digits, spaces and dashes.";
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
const TAG_TEXT: Range<usize> = 8..24;
const RESERVED_BYTES: Range<usize> = 27..BYTES;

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

impl Control {
    /// What is known of the setting that `bit` selects.
    fn known(&self, bit: u8) -> &Known {
        let index = SETTINGS.iter().position(|field| field.bit == bit);
        index.map_or(&Known::Nothing, |index| &self.known[index])
    }

    /// The rate that the host has reason to believe in.
    pub(super) fn rate(&self) -> Option<u16> {
        self.known(visit::RATE).bytes()?.first_chunk().map(|bytes| u16::from_le_bytes(*bytes))
    }

    /// The rate, if the sensor has confirmed it.
    pub(super) fn rate_read(&self) -> Option<u16> {
        self.rate().filter(|_| matches!(self.known(visit::RATE), Known::Read(_)))
    }

    /// The rate that the next stream should have, if the sensor has not confirmed it.
    pub(super) fn rate_promised(&self, is_whole: bool) -> Option<(u16, Promise)> {
        self.rate()
            .zip(self.known(visit::RATE).promise(is_whole))
            .filter(|_| self.rate_read().is_none())
    }

    /// How long a connection may be idle, in microseconds; 0 for ever.
    pub(super) fn connected_timeout(&self) -> Option<i64> {
        let &[_, _, minutes, seconds] = self.known(visit::TIMEOUTS).bytes()? else { return None };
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

    pub(super) fn read(
        &mut self,
        bytes: &[u8],
        device: &Device,
        is_whole: bool,
        cx: &mut RuleContext<'_>,
    ) {
        let is_early = device.is_early;
        if is_early && bytes.len() < BYTES {
            return;
        }
        let Some(control) = cx.decoded(&REPORTED, DeviceControl::decode(bytes)) else { return };
        for (field, known) in SETTINGS.iter().zip(&mut self.known) {
            let found = field.value(bytes);
            let before = std::mem::take(known);
            let InRange { holds, message, expected, .. } = field.in_range(&control, bytes);
            // Early firmware may have nothing in the place of a later setting.
            if is_early && !holds {
                continue;
            }
            if !cx.check(&REPORTED, holds, field.span.clone(), || (message, expected)) {
                continue;
            }
            if let Some((promise, expected)) = before.promise(is_whole).zip(before.bytes()) {
                cx.check(promise.clause, found == expected, field.span.clone(), || {
                    (format!("{} {}", field.name, promise.failure), hex::encode(expected))
                });
            }
            *known = Known::Read(found.to_vec());
        }
        let options = if device.is_v1 { 0b01 } else { 0b11 };
        cx.check(&READ_RESERVED, control.power & !options == 0, 2..3, || {
            (
                format!("the power options read as {:#04x}", control.power),
                "only those that this model has",
            )
        });
        cx.check(&READ_RESERVED, bytes[RESERVED_BYTES] == [0; 5], RESERVED_BYTES, || {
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
        cx: &mut RuleContext<'_>,
    ) -> bool {
        let decoded = DeviceControl::decode(bytes);
        let control = if device.is_early { decoded.ok() } else { cx.decoded(&SIZE, decoded) };
        let Some(control) = control else {
            *self = Self::default();
            return false;
        };
        let selects = |bit: u8| control.visit & bit != 0;
        let powers_off = selects(visit::POWER) && control.power & 1 == 1;
        let mut is_valid = true;
        for field in SETTINGS.iter().filter(|field| selects(field.bit)) {
            let InRange { clause, holds, message, expected } = field.in_range(&control, bytes);
            is_valid &= cx.check(clause, holds, field.span.clone(), || (message, expected));
        }
        // Whether a sensor applies the valid fields of such a write is not published.
        if !is_valid {
            *self = Self::default();
            return powers_off;
        }
        if selects(visit::IDENTIFY) {
            cx.check(&IDENTIFY, control.identify <= 1, 1..2, || {
                (format!("the identifying field is {}", control.identify), "1")
            });
        }
        if selects(visit::POWER) && device.is_v1 {
            // With the bit to power off, a sensor ignores the other bits.
            cx.check(&USB, powers_off || control.power & 2 == 0, 2..3, || {
                ("power-on by USB is turned on for an XS-T01", "bit 1 clear")
            });
        }
        if selects(visit::TAG) {
            let holds = !control.tag.contains(['/', '\\', ':']);
            cx.check(&TAG_CHARACTERS, holds, TAG_TEXT, || {
                (format!("the tag is {:?}", control.tag), "no /, \\ or :")
            });
        }
        let has_reserved_option = selects(visit::POWER) && !powers_off && control.power > 3;
        let reserved = if control.visit >= 0x40 {
            Some(0)
        } else if has_reserved_option {
            Some(2)
        } else {
            RESERVED_BYTES.into_iter().find(|&index| bytes[index] != 0)
        };
        if let Some(index) = reserved {
            // The host may have meant that bit for a field, so the visit index is not judged too.
            cx.broke(&RESERVED, index..index + 1, "a reserved bit is set", "zero");
        } else {
            cx.held(&RESERVED);
            self.visit(&control, bytes, cx);
        }
        self.apply(control.visit, bytes, locked, cx);
        powers_off
    }

    /// Looks for a write that plainly means to change a field that it does not select.
    fn visit(&self, control: &DeviceControl, bytes: &[u8], cx: &mut RuleContext<'_>) {
        let factory = DeviceControl::factory().encode().unwrap_or_default();
        let is_zero = |bytes: &[u8]| bytes.iter().all(|&byte| byte == 0);
        // The field with a new value, whether any selected field has one, and how many are not zero.
        let (mut meant, mut has_effect, mut filled) = (None::<&Field>, false, 0);
        for field in ACTIONS.iter().chain(&SETTINGS) {
            let (value, old) = (field.value(bytes), self.known(field.bit).bytes());
            let is_new = !is_zero(value) && old != Some(value);
            // Many hosts start each write from a copy of a new sensor's value.
            let is_template = value == field.value(&factory)
                || field.bit == visit::TAG && gatt::is_dot_name(&control.tag)
                || field.bit == visit::POWER && value == [2];
            filled += usize::from(!is_zero(value));
            if control.visit & field.bit != 0 {
                has_effect |= is_new || old.is_some_and(|old| old != value);
            } else if is_new && !is_template {
                meant = Some(field);
            }
        }
        // Without the sensor's own value to compare, a field stands out only by being alone.
        let stands_out =
            |field: &&Field| matches!(self.known(field.bit), Known::Read(_)) || filled == 1;
        let Some(Field { bit, name, .. }) = meant.filter(stands_out).filter(|_| !has_effect) else {
            return cx.held(&VISIT);
        };
        let visit = control.visit;
        let message =
            format!("visit index {visit:02x} leaves out {name}, the only new value in the write");
        cx.broke(&VISIT, 0..1, &message, format!("{bit:02x}"));
    }

    fn apply(
        &mut self,
        selected: u8,
        bytes: &[u8],
        locked: Option<bool>,
        cx: &mut RuleContext<'_>,
    ) {
        for (field, known) in SETTINGS.iter().zip(&mut self.known) {
            let value = field.value(bytes).to_vec();
            let can_lock = field.bit == visit::RATE || field.bit == visit::PROFILE;
            // Writing back a locked setting changes nothing, and is no fault.
            if selected & field.bit == 0 || can_lock && known.bytes() == Some(&value) {
                continue;
            }
            *known = match locked {
                // Whether an empty tag counts as a valid one is not published.
                _ if field.bit == visit::TAG && value == [0] => Known::Nothing,
                _ if !can_lock => Known::Written(value),
                Some(true) => {
                    let message =
                        format!("{} is written while the sensor measures or is synced", field.name);
                    cx.broke(&LOCKED, field.span.clone(), &message, "the write before the start");
                    Known::Nothing
                }
                Some(false) => {
                    cx.held(&LOCKED);
                    Known::Written(value)
                }
                None => Known::Asked(value),
            };
        }
    }
}
