//! The event being judged, and how findings about it are worded.

use super::Checked;
use crate::Event;
use crate::codec::CodecError;
use crate::trace::{Origin, SECOND};
use fitconform_core::{Breach, Clause, Place};
use std::ops::Range;

/// The span of a whole value.
pub(super) const ALL: Range<usize> = 0..usize::MAX;

/// What each rule is given, under the name `cx`.
pub(super) struct RuleContext<'a> {
    pub(super) event: &'a Event,
    pub(super) origin: Origin,
    pub(super) checked: &'a mut Checked,
}

impl RuleContext<'_> {
    /// The microseconds since `earlier`.
    pub(super) fn since(&self, earlier: i64) -> i64 {
        self.event.time.saturating_sub(earlier)
    }

    /// The time `micros` from now.
    pub(super) fn after(&self, micros: i64) -> i64 {
        self.event.time.saturating_add(micros)
    }

    pub(super) fn place(&self, span: Range<usize>) -> Place {
        place(self.event, self.origin, span)
    }

    /// Judges `span` of this event's bytes, and returns `holds`. `describe` gives what was found
    /// and what was expected.
    #[inline]
    pub(super) fn check<M: AsRef<str>, E: Into<String>>(
        &mut self,
        clause: &'static Clause,
        holds: bool,
        span: Range<usize>,
        describe: impl FnOnce() -> (M, E),
    ) -> bool {
        self.checked.findings.check(clause, holds, || {
            let (message, expected) = describe();
            blame(clause, place(self.event, self.origin, span), message.as_ref(), expected)
        });
        holds
    }

    /// Reports a breach in `span` of this event's bytes.
    pub(super) fn broke(
        &mut self,
        clause: &'static Clause,
        span: Range<usize>,
        message: &str,
        expected: impl Into<String>,
    ) {
        self.check(clause, false, span, || (message, expected));
    }

    /// Reports a breach in an earlier event, now that its outcome is known.
    pub(super) fn broke_earlier(
        &mut self,
        clause: &'static Clause,
        place: Place,
        message: &str,
        expected: &str,
    ) {
        self.checked.findings.breach(clause, || blame(clause, place, message, expected));
    }

    /// A breach in this event that a later event may yet explain.
    pub(super) fn defer(
        &self,
        clause: &'static Clause,
        span: Range<usize>,
        message: &str,
        expected: impl Into<String>,
    ) -> Deferred {
        Deferred { clause, breach: blame(clause, self.place(span), message, expected) }
    }

    pub(super) fn held(&mut self, clause: &'static Clause) {
        self.checked.findings.exercise(clause);
    }

    /// The value, or else a breach of `clause`.
    pub(super) fn decoded<T>(
        &mut self,
        clause: &'static Clause,
        result: Result<T, CodecError>,
    ) -> Option<T> {
        self.held(clause);
        result.map_err(|error| self.refuse(clause, error)).ok()
    }

    pub(super) fn refuse(&mut self, clause: &'static Clause, error: CodecError) {
        self.check(clause, false, error.span, || (error.message, error.expected));
    }

    /// Marks the trace as using something from the later revision, if it `does`.
    pub(super) fn later(&mut self, does: bool, what: &'static str) {
        if does {
            self.checked.later_revision.insert(what);
        }
    }
}

/// A breach that counts only once it is reported.
#[derive(Debug)]
pub(super) struct Deferred {
    clause: &'static Clause,
    breach: Breach,
}

impl Deferred {
    pub(super) fn report(self, checked: &mut Checked) {
        checked.findings.breach(self.clause, || self.breach);
    }
}

/// A breach whose message starts with the side that is at fault.
pub(super) fn blame(
    clause: &Clause,
    place: Place,
    message: &str,
    expected: impl Into<String>,
) -> Breach {
    Breach::new(place, format!("{}: {message}", clause.role), expected)
}

pub(super) fn seconds(micros: i64) -> String {
    format!("{} s", micros as f64 / SECOND as f64)
}

fn place(event: &Event, origin: Origin, span: Range<usize>) -> Place {
    let mut place = Place::in_value(origin.offset, event.op.bytes().unwrap_or_default(), span);
    let which = event.op.characteristic().map(|which| format!(" {which}")).unwrap_or_default();
    let packet = if origin.is_packet { format!("{origin}, ") } else { String::new() };
    let (op, time, sensor) = (event.op.name(), seconds(event.time), &event.sensor);
    place.line = origin.place().line;
    place.pointer = Some(format!("{packet}{op}{which} at {time}, {sensor}"));
    place
}
