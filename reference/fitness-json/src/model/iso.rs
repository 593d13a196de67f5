//! ISO 8601 dates. The specification allows any of its forms, which is more than date libraries
//! read: week and ordinal dates, fractions of an hour, 24:00.

use jiff::civil::{Date, ISOWeekDate, Weekday, date};

const NANOS: i128 = 1_000_000_000;

/// How a date is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    Unix,
    Rfc3339,
    /// Any other form that has an offset.
    Unusual,
    NoOffset,
    DateOnly,
}

/// The UNIX seconds, the offset in minutes unless it is `Z` or missing, and the form.
pub(super) fn parse(text: &str) -> Option<(f64, Option<i32>, Form)> {
    // ISO 8601 prefers the minus sign to the hyphen in an offset.
    let text = &text.replacen('\u{2212}', "-", 1);
    if !text.is_ascii() {
        return None;
    }
    let Some((day, rest)) = text.split_once(['T', 't', ' ']) else {
        return Some((
            midnight(text).or_else(|| start_of_period(text))? as f64,
            None,
            Form::DateOnly,
        ));
    };
    let (clock, zone) = rest.split_at(rest.find(['Z', 'z', '+', '-']).unwrap_or(rest.len()));
    let offset = match zone {
        "" | "Z" | "z" => None,
        _ => Some(offset(zone)?),
    };
    let seconds = midnight(day)? - i64::from(offset.unwrap_or(0)) * 60;
    let nanos = i128::from(seconds) * NANOS + time_of_day(clock)?;
    let usual = fits(day, "0000-00-00")
        && text.as_bytes()[day.len()] != b' '
        && fits(clock.split('.').next()?, "00:00:00")
        && !clock.starts_with("24")
        && (offset.is_none() || fits(&zone[1..], "00:00"));
    let form = match (zone, usual) {
        ("", _) => Form::NoOffset,
        (_, true) => Form::Rfc3339,
        (_, false) => Form::Unusual,
    };
    // Going through decimal digits gives the very double that the same UNIX time would.
    Some((format!("{nanos}e-9").parse().ok()?, offset, form))
}

/// Whether `text` is `pattern` with any digit for each `0`.
fn fits(text: &str, pattern: &str) -> bool {
    let same = |(got, wanted): (u8, u8)| got == wanted || (wanted == b'0' && got.is_ascii_digit());
    text.len() == pattern.len() && text.bytes().zip(pattern.bytes()).all(same)
}

/// The digits of `text`, if it fits one of `patterns`.
fn digits(text: &str, patterns: &[&str]) -> Option<i32> {
    let digits = text.bytes().filter(u8::is_ascii_digit).map(|digit| i32::from(digit - b'0'));
    let fitting = patterns.iter().any(|pattern| fits(text, pattern));
    fitting.then(|| digits.fold(0, |sum, digit| sum * 10 + digit))
}

fn midnight(text: &str) -> Option<i64> {
    let day = if let Some(n) = digits(text, &["0000-00-00", "00000000"]) {
        Date::new((n / 10_000) as i16, (n / 100 % 100) as i8, (n % 100) as i8)
    } else if let Some(n) = digits(text, &["0000-000", "0000000"]) {
        date((n / 1000) as i16, 1, 1).with().day_of_year((n % 1000) as i16).build()
    } else {
        let n = digits(text, &["0000-W00-0", "0000W000"])?;
        let weekday = Weekday::from_monday_one_offset((n % 10) as i8).ok()?;
        ISOWeekDate::new((n / 1000) as i16, (n / 10 % 100) as i8, weekday).map(Date::from)
    };
    Some(day.ok()?.duration_since(date(1970, 1, 1)).as_secs())
}

/// The first midnight of a year, a month or a week. Such a date of reduced precision has no time.
fn start_of_period(text: &str) -> Option<i64> {
    let periods = [("0000", "-01-01"), ("0000-00", "-01"), ("0000-W00", "-1"), ("0000W00", "1")];
    let (_, first_day) = periods.iter().find(|(pattern, _)| fits(text, pattern))?;
    midnight(&format!("{text}{first_day}"))
}

/// Nanoseconds since midnight.
fn time_of_day(text: &str) -> Option<i128> {
    let (whole, fraction) = text.split_once(['.', ',']).unwrap_or((text, "0"));
    let (clock, unit) = (digits(whole, &["00:00:00", "000000"]).map(|n| (n, 1)))
        .or_else(|| digits(whole, &["00:00", "0000"]).map(|n| (n * 100, 60)))
        .or_else(|| digits(whole, &["00"]).map(|n| (n * 10_000, 3600)))?;
    if fraction.is_empty() || !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let fraction: i128 = format!("{fraction:0<9.9}").parse().ok()?;
    let (hour, minute, second) = (clock / 10_000, clock / 100 % 100, clock % 100);
    let valid = (hour < 24 && minute < 60 && second <= 60) || (clock == 240_000 && fraction == 0);
    valid.then(|| i128::from(hour * 3600 + minute * 60 + second) * NANOS + fraction * unit)
}

fn offset(zone: &str) -> Option<i32> {
    let (sign, rest) = zone.split_at(1);
    let n = digits(rest, &["00:00", "0000"]).or_else(|| Some(digits(rest, &["00"])? * 100))?;
    let minutes = (n / 100 < 24 && n % 100 < 60).then_some(n / 100 * 60 + n % 100)?;
    match sign {
        "+" => Some(minutes),
        "-" => Some(-minutes),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `date -u -d 2019-04-20T04:20:42Z +%s`
    const MOMENT: f64 = 1_555_734_042.0;

    #[test]
    fn every_form_of_one_moment() {
        for (text, form) in [
            ("2019-04-20T04:20:42Z", Form::Rfc3339),
            ("2019-04-19t23:50:42.000-04:30", Form::Rfc3339),
            ("2019-04-19T23:20:42\u{2212}0500", Form::Unusual),
            ("20190420T062042+0200", Form::Unusual),
            ("2019-110T04:20:42,0Z", Form::Unusual),
            ("2019-W16-6T05:20.7+01", Form::Unusual),
            ("2019-04-20T04.345Z", Form::Unusual),
            ("2019-04-20 04:20:42Z", Form::Unusual),
            ("2019-04-20T04:20:42", Form::NoOffset),
        ] {
            assert_eq!(
                parse(text).map(|(time, _, form)| (time, form)),
                Some((MOMENT, form)),
                "{text}"
            );
        }
        assert_eq!(parse("1969-12-30T24:00Z").unwrap().0, -86_400.0);
        assert_eq!(parse("1969-12-31T23:59:59.75Z").unwrap().0, -0.25);
    }

    #[test]
    fn a_year_a_month_or_a_week_stands_for_its_first_day() {
        for (period, day) in [
            ("1988", "1988-01-01"),
            ("1988-04", "1988-04-01"),
            ("2019-W16", "2019-04-15"),
            ("2019W16", "2019-04-15"),
        ] {
            assert_eq!(parse(period), Some(parse(day).unwrap()), "{period}");
        }
        for text in ["1988-13", "198804", "2019-W53", "1988-04T10:00Z"] {
            assert_eq!(parse(text), None, "{text}");
        }
    }

    #[test]
    fn what_is_not_a_date() {
        let days = ["", "date", "1555734042", "2019-02-29", "20/04/2019", "2019-366", "2019-W53-1"];
        let clocks = ["", "25:00Z", "24:01Z", "04:60Z", "04:20:42.Z", "04:20+24:00", "04Z00", "é"];
        let clocks = clocks.map(|clock| format!("2019-04-20T{clock}"));
        for text in days.into_iter().chain(clocks.iter().map(String::as_str)) {
            assert_eq!(parse(text), None, "{text}");
        }
    }
}
