//! The monitoring reader (FIT File Types, §15.2 and §15.3).

use super::Plugin;
use crate::known::{TIMESTAMP, monitoring as field, monitoring_info};
use crate::time::roll_forward;
use crate::{BaseType, Message, Number};
use std::collections::BTreeMap;

/// A field that accumulates by activity type.
struct Total {
    full: u8,
    short: Option<ShortForm>,
    /// What its growth over an interval is called.
    growth: &'static str,
}

/// A field that carries the low 16 bits of a total.
#[derive(Clone, Copy)]
struct ShortForm {
    field: u8,
    /// How many of the total's stored units one of its own is.
    unit: u64,
}

const TOTALS: [Total; 5] = [
    Total { full: field::CALORIES, short: None, growth: "interval_calories" },
    Total { full: field::ACTIVE_CALORIES, short: None, growth: "interval_active_calories" },
    Total {
        full: field::DISTANCE,
        short: Some(ShortForm { field: field::DISTANCE_16, unit: 1 }),
        growth: "interval_distance",
    },
    Total {
        full: field::CYCLES,
        short: Some(ShortForm { field: field::CYCLES_16, unit: 1 }),
        growth: "interval_cycles",
    },
    Total {
        full: field::ACTIVE_TIME,
        short: Some(ShortForm { field: field::ACTIVE_TIME_16, unit: 1000 }),
        growth: "interval_active_time",
    },
];

/// Completes `monitoring` messages.
///
/// - `timestamp` comes from `timestamp_16` or `timestamp_min_8`, and `local_timestamp` from the
///   offset in the latest message that has both times.
/// - `distance`, `cycles` and `active_time` come from their 16-bit forms, by activity type.
/// - From the second message of an activity type on, [`Message::derived`] has `interval_seconds`
///   and what each total grew by: `interval_calories`, `interval_active_calories`,
///   `interval_distance`, `interval_cycles` (steps or strokes, as the message counts them) and
///   `interval_active_time`. A total that fell has restarted, as at midnight, and grew by its value.
#[derive(Debug, Default)]
pub struct Monitoring {
    part: usize,
    time: Option<u64>,
    local_offset: Option<i64>,
    activities: BTreeMap<Option<u64>, Activity>,
}

#[derive(Debug, Default)]
struct Activity {
    time: Option<u64>,
    totals: [Option<u64>; TOTALS.len()],
}

fn set(message: &mut Message<'_>, num: u8, value: u64) {
    message.set(num, BaseType::Uint32, [Number::Unsigned(value)]);
}

impl Monitoring {
    fn complete_time(&mut self, message: &mut Message<'_>) {
        if let (None, Some(previous)) = (message.timestamp(), self.time) {
            let seconds =
                message.uint(field::TIMESTAMP_16).map(|low| roll_forward(previous, low, 16));
            let minutes =
                message.uint(field::TIMESTAMP_MIN_8).map(|low| roll_forward(previous / 60, low, 8));
            if let Some(time) = seconds.or(minutes.map(|minutes| minutes.saturating_mul(60))) {
                set(message, TIMESTAMP, time);
            }
        }
        self.learn_time(message, field::LOCAL_TIMESTAMP);
        let local = message
            .timestamp()
            .zip(self.local_offset)
            .and_then(|(time, offset)| time.checked_add_signed(offset));
        if let (None, Some(local)) = (message.uint(field::LOCAL_TIMESTAMP), local) {
            set(message, field::LOCAL_TIMESTAMP, local);
        }
    }

    fn learn_time(&mut self, message: &Message<'_>, local_field: u8) {
        self.time = message.timestamp().or(self.time);
        if let Some((time, local)) = message.timestamp().zip(message.uint(local_field)) {
            self.local_offset = Some(local.wrapping_sub(time) as i64);
        }
    }

    fn complete_totals(&mut self, message: &mut Message<'_>) {
        let activity = self.activities.entry(message.uint(field::ACTIVITY_TYPE)).or_default();
        let mut has_totals = false;
        for (total, last) in TOTALS.iter().zip(&mut activity.totals) {
            if let (None, Some(ShortForm { field: short, unit })) =
                (message.uint(total.full), total.short)
                && let Some(low) = message.uint(short)
            {
                set(
                    message,
                    total.full,
                    roll_forward(last.unwrap_or(0) / unit, low, 16).saturating_mul(unit),
                );
            }
            let Some(value) = message.uint(total.full) else { continue };
            has_totals = true;
            let reading = message.field(total.full).and_then(|field| field.reading());
            if let Some((last, reading)) = last.replace(value).zip(reading) {
                // A total that fell has started again from zero.
                let growth = value.checked_sub(last).unwrap_or(value);
                message.derive(total.growth, reading.interpret(Number::Unsigned(growth)));
            }
        }
        if let Some(time) = message.timestamp().filter(|_| has_totals)
            && let Some(seconds) =
                activity.time.replace(time).and_then(|start| time.checked_sub(start))
        {
            message.derive("interval_seconds", seconds);
        }
    }
}

impl Plugin for Monitoring {
    fn apply(&mut self, message: &mut Message<'_>) {
        // Each file of a chain has its own time and totals.
        if message.part() != self.part {
            *self = Self { part: message.part(), ..Self::default() };
        }
        match message.num() {
            field::NUM => {
                self.complete_time(message);
                self.complete_totals(message);
            }
            monitoring_info::NUM => self.learn_time(message, monitoring_info::LOCAL_TIMESTAMP),
            // Other messages are a reference only until monitoring has its own.
            _ => self.time = self.time.or(message.timestamp()),
        }
    }
}
