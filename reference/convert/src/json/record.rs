//! A FIT record and a sample.

use super::sink::{Entry, Sink};
use super::source::SourceMessage;
use super::units::rounded;
use crate::Report;
use fitconform_fitness_json::model::{Location, Sample, Time};

const SEMICIRCLES_PER_DEGREE: f64 = (1u32 << 31) as f64 / 180.0;

/// In `left_right_balance`, marks the percentage as the right side's.
const RIGHT: u32 = 0x80;

pub(super) fn location(message: &mut SourceMessage<'_>, report: &mut Report) -> Option<Location> {
    // Eight decimals are finer than a semicircle.
    let mut degrees =
        |name| message.number(name).map(|number| rounded(number / SEMICIRCLES_PER_DEGREE, 8));
    match (degrees("position_lat"), degrees("position_long")) {
        (None, None) => None,
        (Some(latitude @ -90.0..=90.0), Some(longitude @ -180.0..=180.0)) => {
            Some(Location::new(latitude, longitude))
        }
        _ => {
            report.dropped(
                format!("{} position", message.name()),
                "it is incomplete, or not on Earth",
            );
            None
        }
    }
}

/// The latitude and longitude in semicircles.
pub(super) fn semicircles(location: &Location) -> [i64; 2] {
    [location.latitude, location.longitude].map(|degrees| {
        // 180° east does not fit, and is the same meridian as 180° west.
        let number = (degrees * SEMICIRCLES_PER_DEGREE).round() as i64;
        if number >= i32::MAX.into() { i32::MIN.into() } else { number }
    })
}

pub(super) fn positioned(entry: Entry, location: Option<&Location>) -> Entry {
    let [latitude, longitude] = location.map(semicircles).map_or([None; 2], |both| both.map(Some));
    entry.offer("position_lat", latitude).offer("position_long", longitude)
}

/// A record, before its session is known.
pub(super) struct Record {
    /// FIT seconds.
    pub(super) time: f64,
    /// In FIT's unit, with its fraction.
    pub(super) cadence: Option<f64>,
    /// Without its time and cadence, and with the distance as FIT has it.
    pub(super) sample: Sample,
}

pub(super) fn read(message: &mut SourceMessage<'_>, report: &mut Report) -> Option<Record> {
    let Some(timestamp) = message.stored("timestamp") else {
        report.dropped("records", "they have no timestamp");
        return None;
    };
    let time = f64::from(timestamp) + message.number("time128").unwrap_or(0.0);
    let mut sample = Sample::new(Time::from_unix(0.0));
    sample.location = location(message, report);
    if let Some(location) = &mut sample.location {
        location.horizontal_accuracy =
            message.number("gps_accuracy").filter(|metres| *metres >= 0.0);
    }
    sample.heart_rate = message.number("heart_rate").map(|rate| rate.round() as i64);
    sample.power = message.number("power");
    sample.power_bias =
        sample.power.and_then(|_| bias(message.stored("left_right_balance")?, report));
    sample.speed = message.number("enhanced_speed").or(message.number("speed"));
    sample.altitude = message.number("enhanced_altitude").or(message.number("altitude"));
    sample.distance = message.number("distance");
    // Its speed and distance have been read from the fields that it expands to.
    message.stored("compressed_speed_distance");
    sample.vertical_oscillation =
        message.number("vertical_oscillation").map(|mm| rounded(mm / 10.0, 2));
    sample.ground_contact_time = message.number("stance_time");
    sample.step_length = message.number("step_length").map(|mm| rounded(mm / 1000.0, 4));
    sample.grade = message.number("grade");
    sample.temperature = message.number("temperature");
    let cadence = message.number("cadence");
    let cadence = cadence.map(|whole| whole + message.number("fractional_cadence").unwrap_or(0.0));
    Some(Record { time, cadence, sample })
}

fn bias(stored: u32, report: &mut Report) -> Option<f64> {
    const SUBJECT: &str = "record.left_right_balance";
    let percent = f64::from(stored & !RIGHT);
    if percent > 100.0 {
        report.dropped(SUBJECT, "it is above 100%");
        return None;
    }
    if stored & RIGHT == 0 {
        report.assumed(SUBJECT, "it names no side, so it is the left's share");
        return Some(percent / 100.0);
    }
    Some((100.0 - percent) / 100.0)
}

/// The record of a sample, but for its time and distance.
pub(super) fn entry(sample: &Sample, cadence_factor: f64, out: &mut Sink) -> Entry {
    let right = sample.left_share().map(|left| (1.0 - left) * 100.0);
    if right.is_some_and(|percent| (percent - percent.round()).abs() > 1e-6) {
        out.report.changed("record.left_right_balance", "rounded to the field's resolution");
    }
    let cadence = sample.cadence.map(|cadence| cadence as f64 / cadence_factor);
    let fraction = cadence.filter(|cadence| (0.0..255.0).contains(cadence)).map(f64::fract);
    // Older readers know only the 16-bit fields, so those are used where they do.
    let fast = sample.speed.is_some_and(|speed| speed > 65.0);
    let high = sample.altitude.is_some_and(|altitude| altitude > 12_000.0);
    positioned(Entry::new("record"), sample.location.as_ref())
        .offer("gps_accuracy", sample.location.as_ref().and_then(|at| at.horizontal_accuracy))
        .offer("heart_rate", sample.heart_rate)
        .offer("cadence", cadence.map(f64::floor))
        .offer("fractional_cadence", fraction.filter(|_| cadence_factor > 1.0))
        .offer("power", sample.power)
        .offer("left_right_balance", right.map(|percent| RIGHT | percent.round() as u32))
        .offer(if fast { "enhanced_speed" } else { "speed" }, sample.speed)
        .offer(if high { "enhanced_altitude" } else { "altitude" }, sample.altitude)
        .offer("vertical_oscillation", sample.vertical_oscillation.map(|cm| cm * 10.0))
        .offer("stance_time", sample.ground_contact_time)
        .offer("step_length", sample.step_length.map(|metres| metres * 1000.0))
        .offer("grade", sample.grade)
        .offer("temperature", sample.temperature)
}

/// Reports the keys of samples that a record has no field for.
pub(super) fn report_unmapped(samples: &[Sample], out: &mut Sink) {
    let number = |has: fn(&Sample) -> bool| samples.iter().filter(|sample| has(sample)).count();
    out.lacks("sample.crs", number(|sample| sample.course.is_some()));
    out.lacks("sample.el", number(|sample| sample.elevation.is_some()));
    out.lacks("sample.pb without p", number(|sample| sample.power_bias != sample.left_share()));
    out.lacks(
        "location.va",
        number(|sample| sample.location.as_ref().is_some_and(|at| at.vertical_accuracy.is_some())),
    );
}
