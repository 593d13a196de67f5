//! FIT time: seconds since 1989-12-31T00:00:00Z.

use jiff::{Timestamp, civil, tz::TimeZone};

/// The FIT epoch in Unix seconds.
pub(crate) const EPOCH: i64 = 631_065_600;

/// Smaller timestamps count seconds since the device was switched on, and name no date.
pub(crate) const FIRST_DATE: u64 = 0x1000_0000;

/// The date and time on a clock that reads `seconds`, unless that is system time.
pub(crate) fn date(seconds: u64) -> Option<civil::DateTime> {
    let seconds = u32::try_from(seconds).ok().filter(|_| seconds >= FIRST_DATE)?;
    let instant = Timestamp::from_second(EPOCH + i64::from(seconds)).ok()?;
    Some(TimeZone::UTC.to_datetime(instant))
}

/// A timestamp for a message to the user.
pub(crate) fn show(seconds: impl Into<u64>) -> String {
    let seconds = seconds.into();
    date(seconds).map_or_else(|| format!("{seconds} s since power-on"), |date| format!("{date}Z"))
}

/// The FIT seconds of an RFC 3339 instant.
pub(crate) fn parse_instant(text: &str) -> Option<i64> {
    Some(text.parse::<Timestamp>().ok()?.as_second() - EPOCH)
}

/// The FIT seconds of a reading of a local clock. An offset, if there is one, is ignored.
pub(crate) fn parse_local(text: &str) -> Option<i64> {
    let date: civil::DateTime = text.trim_end_matches(['Z', 'z']).parse().ok()?;
    Some(TimeZone::UTC.to_timestamp(date).ok()?.as_second() - EPOCH)
}

/// The first value at or after `previous` whose low `bits` bits are `low`.
///
/// Compressed timestamps, `timestamp_16` and accumulated components all roll over this way.
#[inline]
pub(crate) fn roll_forward(previous: u64, low: u64, bits: u32) -> u64 {
    previous.wrapping_add(low.wrapping_sub(previous) & ((1 << bits) - 1))
}

/// A stretch of time, in FIT seconds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Span {
    pub(crate) start: f64,
    pub(crate) end: f64,
}

impl Span {
    pub(crate) fn seconds(self) -> f64 {
        self.end - self.start
    }

    /// The shortest span that holds both.
    pub(crate) fn join(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }
}
