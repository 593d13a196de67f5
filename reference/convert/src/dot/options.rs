//! What the caller decides, where the trace is silent.

use crate::Report;
use fitconform_dot::codec::Mode;
use fitconform_dot::trace::SECOND;
use fitconform_dot::{Event, SensorId};

/// The start of 2022, for a trace that does not say when it was made.
const ASSUMED_START: i64 = 1_640_995_200 * SECOND;

/// What a trace may leave open.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// The only sensor to convert. FIT takes the first one with samples by default.
    pub sensor: Option<SensorId>,
    /// The payload mode where the trace does not show one.
    pub mode: Option<Mode>,
    /// The microseconds from 1970 to the trace's time zero.
    pub start: Option<i64>,
}

impl Options {
    /// The microseconds from 1970 to time zero of a trace that has `event`.
    pub(super) fn epoch(&self, event: &Event, of_capture: Option<i64>, report: &mut Report) -> i64 {
        // No trace runs for 31 years, so such a time is a date already.
        let counts_from_1970 = (event.time > 1_000_000_000 * SECOND).then_some(0);
        counts_from_1970.or(self.start).or(of_capture).unwrap_or_else(|| {
            report.assumed("start time", "the trace has none, so it is 2022-01-01T00:00:00Z");
            ASSUMED_START
        })
    }
}
