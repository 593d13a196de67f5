//! Moments, in either of the format's two forms.

use super::{Form, Part, iso};
use crate::emit::Emitter;
use crate::shape::{Type, Usage};
use crate::syntax::Node;
use fitconform_core::text::{printable, shorten};
use jiff::{Timestamp, tz::Offset};
use std::{cmp::Ordering, fmt, str::FromStr};

const DAY: f64 = 86_400.0;

/// A moment: UNIX seconds as a double, which tells microseconds apart.
///
/// It remembers the UTC offset that it was written with, but compares by the moment alone.
///
/// ```
/// use fitconform_fitness_json::model::Time;
///
/// let time: Time = "2019-04-20T06:20:42.25+02:00".parse()?;
/// assert_eq!(time, Time::from_unix(1555734042.25));
/// assert_eq!(time.to_string(), "2019-04-20T06:20:42.250+02:00");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy)]
pub struct Time {
    seconds: f64,
    offset: Option<i32>,
}

/// Text that is not an ISO 8601 date.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("`{}` is not an ISO 8601 date, such as 2024-05-01T08:00:00Z", printable(&shorten(.0, 60)))]
pub struct InvalidTime(String);

impl Time {
    /// The moment `seconds` after 1970-01-01T00:00:00Z.
    pub fn from_unix(seconds: f64) -> Self {
        Self { seconds, offset: None }
    }

    /// Seconds since 1970-01-01T00:00:00Z.
    pub fn unix(self) -> f64 {
        self.seconds
    }

    /// The same moment, to be written with this offset from UTC, unless that is a day or more.
    #[must_use]
    pub fn with_offset(self, minutes: i32) -> Self {
        Self { offset: (minutes.unsigned_abs() < 24 * 60).then_some(minutes), ..self }
    }

    /// The minutes that its clock is ahead of UTC, if it was given an offset other than `Z`.
    pub fn offset(self) -> Option<i32> {
        self.offset
    }

    /// The year on its clock, if that has four digits.
    pub fn year(self) -> Option<i16> {
        self.civil().map(|civil| civil.year())
    }

    /// The moment that a value stands for, and the form that it has.
    pub(crate) fn of(node: Node<'_>) -> Option<(Self, Form)> {
        match node.number() {
            Some(seconds) => Some((Self::from_unix(seconds), Form::Unix)),
            None => Self::parse(&node.text()?),
        }
    }

    fn parse(text: &str) -> Option<(Self, Form)> {
        let (seconds, offset, form) = iso::parse(text)?;
        Some((Self { seconds, offset }, form))
    }

    /// Whether it lies past the year 5000, and so was probably counted in a smaller unit.
    pub(crate) fn is_implausible(self) -> bool {
        self.seconds.abs() > 1e11
    }

    /// The seconds that its own clock shows.
    fn local(self) -> f64 {
        self.seconds + f64::from(self.offset.unwrap_or(0) * 60)
    }

    /// The date and time on its clock, if the year has four digits.
    fn civil(self) -> Option<jiff::civil::DateTime> {
        let whole = Some(self.local().floor()).filter(|seconds| seconds.is_finite())?;
        let civil = Offset::UTC.to_datetime(Timestamp::from_second(whole as i64).ok()?);
        (civil.year() >= 0).then_some(civil)
    }

    /// RFC 3339, if that can state the moment exactly.
    fn text(self) -> Option<String> {
        let civil = self.civil()?;
        let zone = self.offset.map_or("Z".into(), |minutes| {
            let sign = if minutes < 0 { '-' } else { '+' };
            format!("{sign}{:02}:{:02}", minutes.abs() / 60, minutes.abs() % 60)
        });
        let fraction = self.seconds - self.seconds.floor();
        // The fewest digits that read back as the same moment.
        let candidates = [0, 3, 6, 9].map(|digits| format!("{fraction:.digits$}"));
        let texts =
            candidates.into_iter().map(|fraction| format!("{civil}{}{zone}", &fraction[1..]));
        texts.into_iter().find(|text| text.parse() == Ok(self))
    }

    /// Midnight UTC of the date on its clock.
    fn day(self) -> Self {
        self.civil().map_or(self, |_| Self::from_unix((self.local() / DAY).floor() * DAY))
    }
}

impl PartialEq for Time {
    fn eq(&self, other: &Self) -> bool {
        self.seconds == other.seconds
    }
}

impl PartialOrd for Time {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.seconds.partial_cmp(&other.seconds)
    }
}

impl FromStr for Time {
    type Err = InvalidTime;

    fn from_str(text: &str) -> Result<Self, InvalidTime> {
        Self::parse(text).map(|(time, _)| time).ok_or_else(|| InvalidTime(text.into()))
    }
}

/// RFC 3339, or else the number of seconds.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text().unwrap_or_else(|| format!("{:?}", self.seconds)))
    }
}

impl Part for Time {
    fn read(node: Node<'_>, ty: &Type) -> Option<Self> {
        let (time, _) = Self::of(node)?;
        Some(if matches!(ty, Type::Date(Usage::Birthday)) { time.day() } else { time })
    }

    fn emit(&self, ty: &Type, out: &mut Emitter) {
        // UNIX time is for samples and for fractions, but it has no place for an offset.
        let text = match ty {
            Type::Date(Usage::Sample) => None,
            Type::Date(Usage::Birthday) => self.civil().map(|civil| civil.date().to_string()),
            _ if self.seconds.fract() != 0.0 && self.offset.is_none() => None,
            _ => self.text(),
        };
        match text {
            Some(text) => out.string(&text),
            None => out.number(self.seconds),
        }
    }
}
