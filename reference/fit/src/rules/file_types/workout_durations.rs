//! When a workout's steps and repeats end.

use super::workout_targets::{Comparison, check_heart_rate};
use crate::documents::FILE_TYPES;
use crate::known::workout_step::{self, DURATION_TYPE, DURATION_VALUE, TARGET_VALUE};
use crate::rules::Rule;
use crate::rules::view::{missing, quantity};
use crate::wire::{Definition, Kept, Record};
use fitconform_core::{Breach, Findings, Place, clauses};

clauses! {
    HAS_DURATION = "fit.workout.duration-value", FILE_TYPES["8.1.3"], Should Writer Inferred Warning,
        text: "A step that ends on a time, distance, heart rate, calories or power has a duration_value.",
        why: "Without it the step ends at once or never.",
        fix: "Set duration_value (milliseconds for time, centimetres for distance), or make the duration open.";
    STEP_LENGTH = "fit.workout.step-length", FILE_TYPES["8.1.3"], Should Writer Inferred Warning,
        text: "A step lasts from 1 s to 15 h, or goes more than 10 m and up to 400 km, and not every step is over in seconds.",
        why: "Anything else is seconds or metres stored without their scale, or scaled twice.",
        fix: "Store a time as seconds × 1000, and a distance as metres × 100.";
    REPEAT_COUNT = "fit.workout.repeat-count", FILE_TYPES["8.1.3"], Should Writer Inferred Warning,
        text: "A repeat runs from 1 to 1,000 times.",
        why: "A block that runs no times is skipped, and one that runs thousands never ends.",
        fix: "Set target_value to the number of rounds, the first included.";
}

// Values of wkt_step_duration.
pub(super) const TIME: u64 = 0;
pub(super) const DISTANCE: u64 = 1;
const HEART_RATE_BELOW: u64 = 2;
const HEART_RATE_ABOVE: u64 = 3;
const REPEAT_STEPS: u64 = 6;
const REPEAT_TIME: u64 = 7;
const REPEAT_DISTANCE: u64 = 8;
const REPEAT_HEART_RATE_BELOW: u64 = 10;
const REPEAT_HEART_RATE_ABOVE: u64 = 11;
const REPETITION_TIME: u64 = 28;
/// Time, distance, heart rate, calories, power and repetitions.
const WITH_VALUE: [u64; 8] = [TIME, DISTANCE, HEART_RATE_BELOW, HEART_RATE_ABOVE, 4, 14, 15, 29];

const MOST_ROUNDS: u64 = 1000;
/// A step of two hours, stored as seconds, lasts less than this many milliseconds.
const BRIEF: u64 = 7500;

/// A quantity that a step can end on.
struct Measure {
    name: &'static str,
    units: &'static str,
    scale: f64,
    /// In stored units.
    sensible: std::ops::RangeInclusive<u64>,
}

static OF_TIME: Measure =
    Measure { name: "time", units: "s", scale: 1000.0, sensible: 1000..=54_000_000 };
static OF_DISTANCE: Measure =
    Measure { name: "distance", units: "m", scale: 100.0, sensible: 1001..=40_000_000 };

#[derive(Default)]
pub(super) struct Durations {
    longest: Option<TimedStep>,
    /// Whether some step that ends on a distance shows that the writer knows of scales.
    has_long_distance: bool,
}

struct TimedStep {
    milliseconds: u64,
    step: Kept,
}

impl Rule for Durations {
    fn prepare(&mut self, definition: &Definition, _: &mut Findings) -> bool {
        definition.num == workout_step::NUM
    }

    fn record(&mut self, record: &Record<'_>, out: &mut Findings) {
        let Some(kind) = record.uint(DURATION_TYPE) else { return };
        if WITH_VALUE.contains(&kind) {
            out.check(&HAS_DURATION, record.has(DURATION_VALUE), || {
                missing(record, &[DURATION_VALUE])
            });
        }
        match kind {
            TIME | REPETITION_TIME => check_length(record, DURATION_VALUE, &OF_TIME, out),
            DISTANCE => check_length(record, DURATION_VALUE, &OF_DISTANCE, out),
            REPEAT_TIME => check_length(record, TARGET_VALUE, &OF_TIME, out),
            REPEAT_DISTANCE => check_length(record, TARGET_VALUE, &OF_DISTANCE, out),
            HEART_RATE_BELOW => check_heart_rate(record, DURATION_VALUE, Comparison::FallTo, out),
            HEART_RATE_ABOVE => check_heart_rate(record, DURATION_VALUE, Comparison::RiseTo, out),
            REPEAT_HEART_RATE_BELOW => {
                check_heart_rate(record, TARGET_VALUE, Comparison::FallTo, out)
            }
            REPEAT_HEART_RATE_ABOVE => {
                check_heart_rate(record, TARGET_VALUE, Comparison::RiseTo, out)
            }
            REPEAT_STEPS => check_rounds(record, out),
            _ => {}
        }
        let Some(value) = record.uint(DURATION_VALUE) else { return };
        self.has_long_distance |= kind == DISTANCE && value >= 10_000;
        if kind == TIME && self.longest.as_ref().is_none_or(|longest| value > longest.milliseconds)
        {
            self.longest = Some(TimedStep { milliseconds: value, step: record.keep() });
        }
    }

    /// A step of twenty minutes, stored as seconds, lasts 1.2 s. Alone that could be meant.
    fn finish(&mut self, _: &Place, out: &mut Findings) {
        let Some(TimedStep { milliseconds: longest, step }) =
            self.longest.take().filter(|_| !self.has_long_distance)
        else {
            return;
        };
        if (*OF_TIME.sensible.start()..BRIEF).contains(&longest) {
            step.with_record(|step| {
                out.breach(&STEP_LENGTH, || length_breach(step, DURATION_VALUE, longest, &OF_TIME))
            });
        }
    }
}

fn check_length(record: &Record<'_>, field: u8, measure: &Measure, out: &mut Findings) {
    let Some(stored) = record.uint(field) else { return };
    out.check(&STEP_LENGTH, measure.sensible.contains(&stored), || {
        length_breach(record, field, stored, measure)
    });
}

fn length_breach(record: &Record<'_>, field: u8, stored: u64, measure: &Measure) -> Breach {
    let Measure { name, units, scale, sensible } = measure;
    let cause = match stored {
        0 => "it ends at once".to_owned(),
        _ if stored > *sensible.end() => {
            format!("it looks multiplied by its scale of {scale} twice")
        }
        _ => format!("it looks like {stored} {units}, stored without its scale of {scale}"),
    };
    let found = format!(
        "a step's duration is a {name} of {}: {cause}",
        quantity(stored as f64 / scale, units)
    );
    Breach::new(record.field_place(field), found, format!("the {name} in {units} × {scale}"))
}

fn check_rounds(record: &Record<'_>, out: &mut Findings) {
    let Some(rounds) = record.uint(TARGET_VALUE) else { return };
    out.check(&REPEAT_COUNT, (1..=MOST_ROUNDS).contains(&rounds), || {
        let found = format!("a repeat step runs its steps {rounds} times");
        Breach::new(record.field_place(TARGET_VALUE), found, "the number of rounds, from 1")
    });
}
