//! Monitoring A, monitoring B and daily monitoring files.

use super::table::{Ask, Need};
use crate::Profile;
use crate::documents::FILE_TYPES;
use crate::known::{TIMESTAMP, file_id, monitoring as field};
use crate::rules::Rule;
use crate::time::roll_forward;
use crate::wire::{Definition, Kept, LOCAL_TYPES, Record};
use fitconform_core::{Breach, Findings, Place, clauses};
use std::collections::BTreeMap;

clauses! {
    REQUIRED = "fit.monitoring.message-required", FILE_TYPES["15.1", "16"], Must Writer Stated Error,
        text: "A monitoring file has a monitoring message.",
        why: "It is what the file is for.",
        fix: "Write at least the starting point of the totals.";
    HAS_NUMBER = "fit.monitoring.file-number", FILE_TYPES["15.1", "16"], Must Writer Stated Warning,
        text: "The file_id of a monitoring file has a number.",
        why: "It says what the file holds or, for monitoring B, how recent it is.",
        fix: "Set file_id.number.";
    NUMBER_BITS = "fit.monitoring.file-number-bits", FILE_TYPES["15.1.1"], Must Writer Stated Warning,
        text: "In monitoring A, file_id.number has a duration from 0 to 2 in bits 0 to 5, and a subtype from 0 to 2 above them.",
        why: "Other values are reserved, and a host picks the files to download by these.",
        fix: "Write subtype * 64 + duration. A running file number belongs in monitoring B.";
    INFO_FIELDS = "fit.monitoring.info-fields", FILE_TYPES["15.1.2"], Must Writer Stated Warning,
        text: "A monitoring_info message has a timestamp and a local_timestamp.",
        why: "Their difference is the time zone.",
        fix: "Set both to the same moment.";
    HAS_TIME = "fit.monitoring.timestamp", FILE_TYPES["15.1", "15.1.3"], Must Writer Stated Error,
        text: "A monitoring message has a time: a timestamp, a compressed header, or a short timestamp after a full one.",
        why: "It marks the end of the interval that the values belong to.",
        fix: "Set timestamp, or timestamp_16 once a full timestamp has been written.";
    HAS_VALUE = "fit.monitoring.value-expected", FILE_TYPES["15.1.3"], Should Writer Stated Note,
        text: "A monitoring message has a value besides its time and its activity type.",
        why: "Otherwise it reports nothing.",
        fix: "Leave the message out.";
    STARTING_POINT = "fit.monitoring.starting-point", FILE_TYPES["15.2", "15.5.1"], Must Writer Stated Warning,
        text: "An accumulated value is logged from a starting point: zero, or the last known value.",
        why: "Activity is the difference between two values, so a single one says nothing. Monitoring B starts from midnight.",
        fix: "Log the totals of each activity type at the start of the file.";
    RISING = "fit.monitoring.totals-rise", FILE_TYPES["15.2"], Should Writer Inferred Warning,
        text: "In monitoring A, distance, cycles and active time do not fall for an activity type, except to a new start at zero.",
        why: "Readers subtract each value from the next, and get negative activity.",
        fix: "Log running totals, not the amount of each interval.";
    TOLD_APART = "fit.monitoring.activity-type", FILE_TYPES["15.5.1", "15.1.3"], Must Writer Stated Warning,
        text: "Messages that give the same total for the same moment have an activity type or level to tell them apart.",
        why: "Totals are kept for each activity type.",
        fix: "Set activity_type on each.";
    DAILY_NUMBER_BITS = "fit.daily-monitoring.file-number-bits", FILE_TYPES["16.1"], Must Writer Stated Warning,
        text: "In daily monitoring, file_id.number has a duration from 0 to 2 in bits 0 to 5, and a subtype from 0 to 2 above them.",
        why: "Other values are reserved, and a host picks the files to download by these.",
        fix: "Write subtype * 64 + duration.";
    DAILY_INTERVAL = "fit.daily-monitoring.interval", FILE_TYPES["16"], Must Writer Stated Warning,
        text: "A daily monitoring file logs every 24 hours.",
        why: "Readers take each interval for a day. An hour's leeway for clock changes, and days left out, are accepted.",
        fix: "Log once a day, or make the file monitoring A or B.";
}

pub(super) static MONITORING: &[Need] = &[
    Need(&REQUIRED, &["monitoring"], Ask::Present),
    Need(&HAS_NUMBER, &["file_id"], Ask::Fields(&["number"])),
    Need(&INFO_FIELDS, &["monitoring_info"], Ask::Fields(&["timestamp", "local_timestamp"])),
];

const DAY: u64 = 24 * 3600;
const CLOCK_CHANGE: u64 = 3600;
const DURATION_BITS: u32 = 6;
const HIGHEST_CODE: u64 = 2;
/// Calories come last: they are 16 bits wide, and may wrap.
const TOTALS: [u8; 4] = [field::DISTANCE, field::CYCLES, field::ACTIVE_TIME, field::CALORIES];
const SHORT_TOTALS: [u8; 3] = [field::DISTANCE_16, field::CYCLES_16, field::ACTIVE_TIME_16];
const CLASSIFIERS: [u8; 5] = [
    field::ACTIVITY_TYPE,
    field::ACTIVITY_SUBTYPE,
    field::ACTIVITY_LEVEL,
    field::DEVICE_INDEX,
    field::CURRENT_ACTIVITY_TYPE_INTENSITY,
];
const TIMES: [u8; 4] =
    [TIMESTAMP, field::TIMESTAMP_16, field::TIMESTAMP_MIN_8, field::LOCAL_TIMESTAMP];
/// More series than any device logs. Past it new ones are not followed, so that memory stays bounded.
const MOST_SERIES: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    A,
    B,
    Daily,
}

pub(super) struct Log {
    kind: Kind,
    /// The latest time, from any message.
    time: Option<u64>,
    last_logged: Option<u64>,
    series: BTreeMap<SeriesKey, Series>,
    /// Whether two series have had totals for one moment.
    has_told_apart: bool,
    /// For each local type, whether its definition has a field for any total.
    defines_totals: [bool; LOCAL_TYPES],
}

/// What tells one running series of totals from another.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct SeriesKey {
    activity_type: Option<u64>,
    subtype: Option<u64>,
    level: Option<u64>,
    device: Option<u64>,
}

#[derive(Clone, Copy)]
struct Logged {
    value: u64,
    time: Option<u64>,
}

#[derive(Default)]
struct Series {
    /// The last of each of `TOTALS`.
    totals: [Option<Logged>; TOTALS.len()],
    messages: u64,
    /// Its first message, if that has a total above zero.
    opens_above_zero: Option<Kept>,
}

impl Log {
    pub(super) fn new(kind: Kind) -> Self {
        Self {
            kind,
            time: None,
            last_logged: None,
            series: BTreeMap::new(),
            has_told_apart: false,
            defines_totals: [false; LOCAL_TYPES],
        }
    }

    fn file_number(&self, record: &Record<'_>, out: &mut Findings) {
        let Some(number) = record.uint(file_id::NUMBER).filter(|_| self.kind != Kind::B) else {
            return;
        };
        let (subtype, duration) = (number >> DURATION_BITS, number % (1 << DURATION_BITS));
        let clause = if self.kind == Kind::A { &NUMBER_BITS } else { &DAILY_NUMBER_BITS };
        out.check(clause, subtype.max(duration) <= HIGHEST_CODE, || {
            let message =
                format!("file_id.number {number} means subtype {subtype} and duration {duration}");
            Breach::new(record.field_place(file_id::NUMBER), message, "each from 0 to 2")
        });
    }

    fn monitoring(&mut self, record: &Record<'_>, out: &mut Findings) {
        // A short timestamp has only the low bits, of seconds or of minutes.
        let time = record.timestamp.map(u64::from).or_else(|| {
            let seconds = record
                .uint(field::TIMESTAMP_16)
                .zip(self.time)
                .map(|(low, time)| roll_forward(time, low, 16));
            seconds.or_else(|| {
                Some(roll_forward(self.time? / 60, record.uint(field::TIMESTAMP_MIN_8)?, 8) * 60)
            })
        });
        self.time = time.or(self.time);
        out.check(&HAS_TIME, time.is_some() || record.has(TIMESTAMP), || {
            let message = "a monitoring message has no timestamp, or only a short one with no full one before it";
            Breach::new(record.field_place(field::TIMESTAMP_16), message, "a timestamp")
        });
        let is_value =
            |num: u8| !TIMES.contains(&num) && !CLASSIFIERS[..4].contains(&num) && record.has(num);
        let definition = record.definition;
        out.check(
            &HAS_VALUE,
            !definition.developer.is_empty()
                || definition.fields.iter().rev().any(|field| is_value(field.num)),
            || {
                Breach::new(
                    record.place(),
                    "a monitoring message has no value",
                    "calories, distance, cycles or the like",
                )
            },
        );
        if let Some(time) = time.filter(|_| self.kind == Kind::Daily)
            && let Some(gap) = self
                .last_logged
                .replace(time)
                .and_then(|last| time.checked_sub(last))
                .filter(|&gap| gap > 0)
        {
            // Days may be skipped, and summer time makes one an hour longer or shorter.
            let days = ((gap + DAY / 2) / DAY).max(1);
            out.check(&DAILY_INTERVAL, gap.abs_diff(days * DAY) <= CLOCK_CHANGE, || {
                let message = format!(
                    "a daily monitoring message comes {:.1} h after the one before",
                    gap as f64 / 3600.0
                );
                Breach::new(record.field_place(TIMESTAMP), message, "a whole number of days later")
            });
        }
        if self.defines_totals[record.local()]
            && TOTALS.iter().chain(&SHORT_TOTALS).any(|&num| record.has(num))
        {
            self.totals(record, time, out);
        }
    }

    fn totals(&mut self, record: &Record<'_>, time: Option<u64>, out: &mut Findings) {
        let [kind, subtype, level, device, packed] = CLASSIFIERS.map(|num| record.uint(num));
        // The packed field has the activity type in its low five bits.
        let activity_type = kind.or(packed.map(|packed| packed & 0x1F));
        let key = SeriesKey { activity_type, subtype, level, device };
        if self.series.len() >= MOST_SERIES && !self.series.contains_key(&key) {
            return;
        }
        let is_classified = key != SeriesKey::default();
        if is_classified
            && !self.has_told_apart
            && time.is_some()
            && self
                .series
                .values()
                .flat_map(|series| series.totals)
                .flatten()
                .any(|last| last.time == time)
        {
            self.has_told_apart = true;
            out.exercise(&TOLD_APART);
        }
        let series = self.series.entry(key).or_default();
        series.messages += 1;
        if series.messages == 1
            && TOTALS
                .iter()
                .chain(&SHORT_TOTALS)
                .any(|&num| record.uint(num).is_some_and(|value| value > 0))
        {
            series.opens_above_zero = Some(record.keep());
        }
        for (num, last) in TOTALS.into_iter().zip(&mut series.totals) {
            let Some(value) = record.uint(num) else { continue };
            let Some(Logged { value: previous, time: since }) =
                last.replace(Logged { value, time })
            else {
                continue;
            };
            let breach = |problem: &str, expected: String| {
                let name = Profile::builtin().field_label(field::NUM, num);
                Breach::new(
                    record.field_place(num),
                    format!("{name} goes from {previous} to {value} {problem}"),
                    expected,
                )
            };
            // Two values for one moment are two series that lack their labels. A zero is a restart.
            if time.is_some() && since == time {
                if !is_classified && value != previous && value != 0 {
                    out.breach(&TOLD_APART, || {
                        breach("at the same moment", "an activity_type on both messages".into())
                    });
                }
            } else if self.kind == Kind::A
                && num != field::CALORIES
                && (is_classified || !out.broke(TOLD_APART.id))
            {
                out.check(&RISING, value >= previous || value == 0, || {
                    breach("as stored", format!("{previous} or more"))
                });
            }
        }
    }
}

impl Rule for Log {
    fn prepare(&mut self, definition: &Definition, _: &mut Findings) -> bool {
        self.defines_totals[definition.local()] =
            TOTALS.iter().chain(&SHORT_TOTALS).any(|&num| definition.field(num).is_some());
        true
    }

    fn record(&mut self, record: &Record<'_>, out: &mut Findings) {
        match record.num() {
            file_id::NUM => self.file_number(record, out),
            field::NUM => self.monitoring(record, out),
            _ => self.time = self.time.or(record.timestamp.map(u64::from)),
        }
    }

    fn finish(&mut self, _: &Place, out: &mut Findings) {
        for series in self.series.values_mut().filter(|_| self.kind != Kind::B) {
            let lone = series.opens_above_zero.take().filter(|_| series.messages == 1);
            out.check(&STARTING_POINT, lone.is_none(), || {
                let message =
                    "an activity type has a single accumulated value, with no starting point";
                Breach::new(
                    lone.unwrap_or_default().place(&[]),
                    message,
                    "an earlier message with zero or the last known value",
                )
            });
        }
    }
}
