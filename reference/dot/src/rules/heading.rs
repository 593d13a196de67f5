//! Heading reset.

use super::context::{ALL, RuleContext};
use super::gap::Gap;
use crate::codec::{Heading, HeadingResult};
use crate::documents::SPEC;
use fitconform_core::clauses;

clauses! {
    VALUE = "dot.heading.value", SPEC["3.6", "1.3"], Must Host Stated Error,
        text: "A write to orientation reset control is 1, 7 or 8, as a little-endian uint16.",
        why: "The sensor knows no other value, so the heading stays as it is.",
        fix: "Write 01 00 to reset and 07 00 to revert.";
    MEASURING = "dot.heading.measuring", SPEC["3.6", "3.8"], Must Host Stated Error,
        text: "A host resets or reverts the heading only while the sensor measures.",
        why: "At other times the sensor has no orientation to reset.",
        fix: "Start the stream first.";
    REVERT_FIRST = "dot.heading.revert-first", SPEC["3.6"], Must Host Stated Error,
        text: "A host reverts a heading reset before it makes another.",
        why: "A second reset does not take, so the heading stays that of the first.",
        fix: "Read 2006, and write 07 00 first if it gives 1. A reset outlasts the connection.";
    STATE = "dot.heading.state", SPEC["3.6"], Must Sensor Stated Error,
        text: "Orientation reset control reads as 1, 7 or 8, as a little-endian uint16.",
        why: "Hosts learn from it whether a revert is due.",
        fix: "Give 8 after power-on, and then the last value that took effect.";
    RESULT = "dot.heading.result", SPEC["3.7"], Must Sensor Stated Error,
        text: "Orientation reset status is one byte: 1 for success or 0 for failure.",
        why: "Hosts learn from it whether the reset took.",
        fix: "Send one byte.";
    KEPT = "dot.heading.kept", SPEC["3.6"], Must Sensor Stated Warning,
        text: "Orientation reset control reads as 1 from a successful reset until a revert or a restart, and as 7 or 8 otherwise.",
        why: "Hosts learn from it whether a revert is due.",
        fix: "Keep the reset across measurements and connections, and drop it at power-off.";
}

#[derive(Debug, Default)]
pub(super) struct Reset {
    /// Whether the heading is reset, as far as the host can know.
    is_reset: Option<bool>,
    /// Whether the sensor has said so itself, and cannot have restarted since.
    is_confirmed: bool,
    /// Whether the next result is that of the write that set `is_reset`.
    awaits_result: bool,
    /// Whether the sensor has reported that it powers off, which ends a reset.
    is_off: bool,
}

fn is_listed(heading: &Heading) -> bool {
    [Heading::RESET, Heading::REVERT, Heading::DEFAULT].contains(heading)
}

fn unlisted(heading: &Heading) -> (String, String) {
    let swapped = Heading { heading: heading.heading.swap_bytes() };
    let expected = match is_listed(&swapped) {
        true => format!("{}, which is little-endian", hex::encode(swapped.encode())),
        false => "1, 7 or 8".to_owned(),
    };
    (format!("orientation reset control is {:#06x}", heading.heading), expected)
}

impl Reset {
    /// A reset outlasts the connection, but not a restart.
    pub(super) fn connect(&mut self, gap: Gap) {
        self.awaits_result = false;
        match gap {
            Gap::Restart if self.is_off => {
                *self = Self { is_reset: Some(false), is_confirmed: true, ..Self::default() };
            }
            Gap::Brief => {}
            Gap::Short => self.is_confirmed = false,
            Gap::Restart | Gap::Long => *self = Self::default(),
        }
    }

    pub(super) fn power_off(&mut self) {
        self.is_off = true;
    }

    /// The sensor turns out to have restarted before this connection.
    pub(super) fn restarted(&mut self) {
        if !self.is_confirmed && !self.awaits_result {
            *self = Self::default();
        }
    }

    pub(super) fn write(&mut self, bytes: &[u8], running: Option<bool>, cx: &mut RuleContext<'_>) {
        // What a sensor makes of a faulty write is not published.
        let before = std::mem::take(self);
        let Some(heading) = cx.decoded(&VALUE, Heading::decode(bytes)) else { return };
        if !cx.check(&VALUE, is_listed(&heading), ALL, || unlisted(&heading)) {
            return;
        }
        if heading == Heading::DEFAULT {
            return;
        }
        match running {
            Some(false) => {
                let message = "the heading is changed while no stream runs";
                return cx.broke(&MEASURING, ALL, message, "a start first");
            }
            Some(true) => cx.held(&MEASURING),
            None => {}
        }
        let resets = heading == Heading::RESET;
        if resets && let Some(was_reset) = before.is_reset {
            cx.check(&REVERT_FIRST, !was_reset, ALL, || {
                ("a reset heading is reset again", "a revert first")
            });
        }
        *self = Self { is_reset: Some(resets), is_confirmed: false, awaits_result: true, ..before };
    }

    pub(super) fn read(&mut self, bytes: &[u8], cx: &mut RuleContext<'_>) {
        let before = std::mem::take(self);
        let Some(heading) = cx.decoded(&STATE, Heading::decode(bytes)) else { return };
        if !cx.check(&STATE, is_listed(&heading), ALL, || unlisted(&heading)) {
            return;
        }
        let is_reset = heading == Heading::RESET;
        if let Some(was_reset) = before.is_reset.filter(|_| before.is_confirmed) {
            cx.check(&KEPT, is_reset == was_reset, ALL, || match was_reset {
                true => ("a heading that was reset reads as not reset", "0100"),
                false => ("a heading that is not reset reads as reset", "0700 or 0800"),
            });
        }
        // Just after a write, the sensor may not have acted on it yet.
        let is_confirmed = !before.awaits_result || before.is_reset == Some(is_reset);
        *self = Self { is_reset: Some(is_reset), is_confirmed, awaits_result: false, ..before };
    }

    pub(super) fn result(&mut self, bytes: &[u8], cx: &mut RuleContext<'_>) {
        let result = cx.decoded(&RESULT, HeadingResult::decode(bytes)).map(|value| value.result);
        if let Some(result) = result {
            cx.check(&RESULT, result <= 1, ALL, || {
                (format!("the reset result is {result}"), "0 or 1")
            });
        }
        // With no write before it, the result is an old one.
        if !std::mem::take(&mut self.awaits_result) {
            return;
        }
        self.is_confirmed = result == Some(1);
        self.is_reset = self.is_reset.filter(|_| self.is_confirmed);
    }
}
