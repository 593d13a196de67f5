//! The primary and secondary targets of workout steps.

use super::workout::is_repeat;
use super::workout_durations::{DISTANCE, TIME};
use crate::documents::FILE_TYPES;
use crate::known::{sport, workout, workout_step as step};
use crate::rules::Rule;
use crate::rules::view::quantity;
use crate::wire::{Definition, Record};
use fitconform_core::{Breach, Clause, Findings, clauses};

clauses! {
    ZONE_OR_CUSTOM = "fit.workout.zone-or-custom", FILE_TYPES["8.1.3", "8.2"], Must Writer Stated Warning,
        text: "A step targets a zone or a custom range, and the fields of the other are zero.",
        why: "A target_value other than 0 selects a zone, and the range is ignored.",
        fix: "For a range set target_value to 0; for a zone set both custom values to 0.";
    ZONE_NUMBER = "fit.workout.zone-number", FILE_TYPES["8.1.3"], Should Writer Inferred Warning,
        text: "A step's target_value is the number of a zone, from 1 to 10.",
        why: "It never holds watts, beats or a speed. No device has such a zone, so the step has no target.",
        fix: "Set target_value to 0, and put the range in custom_target_value_low and custom_target_value_high.";
    CUSTOM_RANGE = "fit.workout.custom-range", FILE_TYPES["8.1.3"], Should Writer Inferred Warning,
        text: "A speed, heart rate, cadence or power target that is not a zone has a range from low to high.",
        why: "Zones count from 1, so zone 0 with no range, or a range upside down, can never be met.",
        fix: "Set both custom values, the lower first (for a pace, the slower speed), or make the target open.";
    TARGET_SCALE = "fit.workout.target-scale", FILE_TYPES["8.1.3"], Should Writer Inferred Warning,
        text: "A range of speed or cadence is one that a person can hold in the workout's sport.",
        why: "Otherwise it is a pace, km/h, or a speed without its scale, and the alert never stops.",
        fix: "Store a speed as metres a second × 1000, and a cadence as it is.";
    HEART_RATE_OFFSET = "fit.workout.heart-rate-offset", FILE_TYPES["8.1.3"], Must Writer Stated Warning,
        text: "A heart rate up to 100 is a percentage of the maximum; beats per minute have 100 added.",
        why: "Without the offset, 130 bpm is read as 30 bpm. Only values that cannot be meant are reported.",
        fix: "Store bpm + 100, at both ends of a range.";
    POWER_OFFSET = "fit.workout.power-offset", FILE_TYPES["8.1.3"], Must Writer Stated Warning,
        text: "A power up to 1000 is a percentage of threshold; watts have 1000 added.",
        why: "Without the offset, 250 W is read as 250% of threshold. Only values that cannot be meant are reported.",
        fix: "Store watts + 1000, at both ends of a range.";
}

const HIGHEST_ZONE: u64 = 10;
const HIGHEST_CADENCE: u64 = 300;
const BPM_OFFSET: u64 = 100;
const HIGHEST_BPM: u64 = 230;
const WATTS_OFFSET: u64 = 1000;

/// An effort that nobody holds for so long.
struct Effort {
    seconds: u64,
    percent_of_threshold: u64,
    watts: u64,
}

const IMPOSSIBLE: [Effort; 4] = [
    Effort { seconds: 60, percent_of_threshold: 300, watts: 1300 },
    Effort { seconds: 120, percent_of_threshold: 210, watts: 1000 },
    Effort { seconds: 300, percent_of_threshold: 170, watts: 800 },
    Effort { seconds: 1200, percent_of_threshold: 135, watts: 650 },
];

/// The fields of one of a step's two targets.
struct Fields {
    name: &'static str,
    kind: u8,
    zone: u8,
    low: u8,
    high: u8,
}

static PRIMARY: Fields = Fields {
    name: "target",
    kind: step::TARGET_TYPE,
    zone: step::TARGET_VALUE,
    low: step::CUSTOM_TARGET_VALUE_LOW,
    high: step::CUSTOM_TARGET_VALUE_HIGH,
};

static SECONDARY: Fields = Fields {
    name: "secondary target",
    kind: step::SECONDARY_TARGET_TYPE,
    zone: step::SECONDARY_TARGET_VALUE,
    low: step::SECONDARY_CUSTOM_TARGET_VALUE_LOW,
    high: step::SECONDARY_CUSTOM_TARGET_VALUE_HIGH,
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Quantity {
    Speed,
    HeartRate,
    Cadence,
    Power,
}

impl Quantity {
    /// From a value of `wkt_step_target`. An average over some seconds or a lap is stored alike.
    fn of(target_type: u64) -> Option<Self> {
        match target_type {
            0 | 12 => Some(Self::Speed),
            1 | 13 => Some(Self::HeartRate),
            3 => Some(Self::Cadence),
            4 | 7..=10 => Some(Self::Power),
            _ => None,
        }
    }
}

/// One target of one step. A field with no data counts as zero.
struct Target<'a> {
    record: &'a Record<'a>,
    fields: &'static Fields,
    zone: u64,
    low: u64,
    high: u64,
}

#[derive(Default)]
pub(super) struct Targets {
    sport: Option<u64>,
}

impl Rule for Targets {
    fn prepare(&mut self, definition: &Definition, _: &mut Findings) -> bool {
        matches!(definition.num, workout::NUM | step::NUM)
    }

    fn record(&mut self, record: &Record<'_>, out: &mut Findings) {
        if record.num() == workout::NUM {
            self.sport = record.uint(workout::SPORT);
            return;
        }
        // A repeat uses the target's fields for its own ends.
        if record.uint(step::DURATION_TYPE).is_none_or(is_repeat) {
            return;
        }
        for fields in [&PRIMARY, &SECONDARY] {
            let Some(quantity) = record.uint(fields.kind).and_then(Quantity::of) else { continue };
            let value = |num| record.uint(num).unwrap_or(0);
            let target = Target {
                record,
                fields,
                zone: value(fields.zone),
                low: value(fields.low),
                high: value(fields.high),
            };
            // Writers that know nothing of a second target leave zeros, and zero means speed.
            let is_zeroed =
                quantity == Quantity::Speed && target.zone | target.low | target.high == 0;
            if !(is_zeroed && std::ptr::eq(fields, &SECONDARY)) {
                target.check(quantity, self.sport, out);
            }
        }
    }
}

impl Target<'_> {
    fn breach(&self, marked: &[u8], problem: String, expected: impl Into<String>) -> Breach {
        let found = format!("a step's {} {problem}", self.fields.name);
        Breach::new(self.record.fields_place(marked), found, expected)
    }

    fn range_breach(&self, problem: String, expected: impl Into<String>) -> Breach {
        self.breach(&[self.fields.low, self.fields.high], problem, expected)
    }

    fn check(&self, quantity: Quantity, sport: Option<u64>, out: &mut Findings) {
        let Self { zone, low, high, .. } = *self;
        let is_both = zone != 0 && (low, high) != (0, 0);
        out.check(&ZONE_OR_CUSTOM, !is_both, || {
            let problem = format!("is both zone {zone} and the custom range {low} to {high}");
            self.breach(
                &[self.fields.zone, self.fields.low, self.fields.high],
                problem,
                "0 for the zone, or 0 in both custom values",
            )
        });
        if is_both {
            return;
        }
        if zone != 0 {
            return out.check(&ZONE_NUMBER, zone <= HIGHEST_ZONE, || {
                let problem = format!(
                    "is zone {zone}, which no device has: it looks like a value in the zone field"
                );
                self.breach(
                    &[self.fields.zone],
                    problem,
                    "0 here, and the range in the two custom values",
                )
            });
        }
        let is_range = high > 0 && low <= high;
        out.check(&CUSTOM_RANGE, is_range, || {
            let problem = match (low, high) {
                (0, 0) => "has a type, but neither a zone nor a custom range".to_owned(),
                _ => format!("has a custom range that runs backwards, from {low} down to {high}"),
            };
            self.breach(
                &[self.fields.high, self.fields.low],
                problem,
                "a high value that is at least the low one",
            )
        });
        if !is_range {
            return;
        }
        match quantity {
            Quantity::Speed => self.check_speed(sport, out),
            Quantity::HeartRate => self.check_heart_rate(out),
            Quantity::Power => self.check_power(out),
            Quantity::Cadence => out.check(&TARGET_SCALE, low <= HIGHEST_CADENCE, || {
                self.range_breach(
                    format!("is a cadence of {low} to {high} rpm"),
                    "the cadence with no scale or offset",
                )
            }),
        }
    }

    fn check_speed(&self, sport: Option<u64>, out: &mut Findings) {
        let sensible = match sport {
            Some(sport::RUNNING) => 0.7..=9.0,
            Some(sport::CYCLING) => 1.0..=22.0,
            Some(sport::SWIMMING) => 0.2..=3.0,
            _ => 0.2..=60.0,
        };
        let [low, high] = [self.low, self.high].map(|stored| stored as f64 / 1000.0);
        // Either end may be left wide open, so only a range that is wholly outside is wrong.
        let is_too_slow = high < *sensible.start();
        out.check(&TARGET_SCALE, !is_too_slow && low <= *sensible.end(), || {
            let cause = if is_too_slow {
                "a pace, or stored without its scale of 1000"
            } else {
                "km/h, or scaled twice"
            };
            let problem =
                format!("is a speed of {low} to {}: it may be {cause}", quantity(high, "m/s"));
            self.range_breach(problem, "metres a second × 1000")
        });
    }

    /// Whether both ends are relative or both absolute. Zero and the offset itself can be either.
    fn check_same_kind(
        &self,
        clause: &'static Clause,
        offset: u64,
        units: &str,
        out: &mut Findings,
    ) -> bool {
        let Self { low, high, .. } = *self;
        let is_mixed = (1..offset).contains(&low) && high > offset;
        out.check(clause, !is_mixed, || {
            let problem = format!(
                "runs from {low}, a percentage, to {high}, which means {} {units}",
                high - offset
            );
            self.range_breach(
                problem,
                format!("both ends up to {offset}, or both with {offset} added"),
            )
        });
        !is_mixed
    }

    fn check_heart_rate(&self, out: &mut Findings) {
        if !self.check_same_kind(&HEART_RATE_OFFSET, BPM_OFFSET, "bpm", out) {
            return;
        }
        let Self { low, high, .. } = *self;
        if low <= BPM_OFFSET + 1 {
            // The range is open at the bottom, or is in percent.
            return check_heart_rate(self.record, self.fields.high, Comparison::RiseTo, out);
        }
        let (low_bpm, high_bpm) = (low - BPM_OFFSET, high - BPM_OFFSET);
        let is_too_low = high_bpm < Comparison::RiseTo.lowest_bpm() || low_bpm < 40;
        out.check(&HEART_RATE_OFFSET, !is_too_low && low_bpm <= HIGHEST_BPM, || {
            let cause = if is_too_low {
                "the offset of 100 seems to be missing"
            } else {
                "the offset seems to be added twice"
            };
            let problem = format!("is a heart rate of {low_bpm} to {high_bpm} bpm: {cause}");
            self.range_breach(problem, "beats a minute + 100")
        });
    }

    fn check_power(&self, out: &mut Findings) {
        if !self.check_same_kind(&POWER_OFFSET, WATTS_OFFSET, "W", out) {
            return;
        }
        let duration = self.record.uint(step::DURATION_VALUE).unwrap_or(0);
        let seconds = match self.record.uint(step::DURATION_TYPE) {
            Some(TIME) => duration / 1000,
            // At the least, since nobody rides faster than 20 m/s for long.
            Some(DISTANCE) => duration / 100 / 20,
            _ => return,
        };
        let low = self.low;
        let Some(most) = IMPOSSIBLE.iter().rfind(|effort| seconds >= effort.seconds) else {
            return;
        };
        let is_percent = low < WATTS_OFFSET;
        let is_possible = if is_percent {
            low < most.percent_of_threshold
        } else {
            low < WATTS_OFFSET + most.watts
        };
        out.check(&POWER_OFFSET, is_possible, || {
            let problem = if is_percent {
                format!("is {low}% of threshold power for {seconds} s: it looks like watts without their offset of 1000")
            } else {
                format!("is a power of {} W for {seconds} s: the offset may be added twice", low - WATTS_OFFSET)
            };
            self.range_breach(problem, "watts + 1000")
        });
    }
}

/// Which way the pulse has to go to reach a value.
#[derive(Clone, Copy)]
pub(super) enum Comparison {
    FallTo,
    RiseTo,
}

impl Comparison {
    /// No workout asks for less.
    fn lowest_bpm(self) -> u64 {
        match self {
            Self::FallTo => 60,
            Self::RiseTo => 90,
        }
    }
}

pub(super) fn check_heart_rate(
    record: &Record<'_>,
    field: u8,
    comparison: Comparison,
    out: &mut Findings,
) {
    let Some(value) = record.uint(field) else { return };
    let is_too_low = (BPM_OFFSET + 1..BPM_OFFSET + comparison.lowest_bpm()).contains(&value);
    out.check(&HEART_RATE_OFFSET, !is_too_low, || {
        let found = format!(
            "a step has the heart rate value {value}, which means {} bpm",
            value - BPM_OFFSET
        );
        Breach::new(
            record.field_place(field),
            found,
            format!("{} for {value} bpm", value + BPM_OFFSET),
        )
    });
}
