//! Chronological order.

use crate::documents::FILE_TYPES;
use crate::known::{self, TIMESTAMP};
use crate::wire::{Definition, LOCAL_TYPES, Record};
use crate::{Profile, time};
use fitconform_core::{Breach, Clause, Findings, clauses};

clauses! {
    ACROSS = "fit.order.timestamps", FILE_TYPES["1.1"], Must Writer Stated Note,
        text: "Messages with timestamps are in time order, also across different kinds of message.",
        why: "A streaming reader may assume it. Many devices break it, and readers cope.",
        fix: "Write each message when its time comes.";
    MEASUREMENTS = "fit.order.measurements", FILE_TYPES["1.1"], Must Writer Stated Warning,
        text: "Weight, blood pressure and monitoring messages are in time order.",
        why: "Readers take the last one for the latest, and subtract neighbours from each other.",
        fix: "Sort them by timestamp.";
    RECORDS = "fit.activity.record-order", FILE_TYPES["9.1.1"], Must Writer Stated Warning,
        text: "An activity's records are in time order.",
        why: "Platforms drop the records that go back, or compute negative durations.",
        fix: "Sort records by timestamp, and take the time from a clock that does not jump.";
    EVENTS = "fit.activity.event-order", FILE_TYPES["9.1.1"], Must Writer Stated Warning,
        text: "An activity's events are in time order.",
        why: "Pauses are worked out from consecutive timer events.",
        fix: "Sort events by timestamp.";
    COURSE_RECORDS = "fit.course.record-order", FILE_TYPES["11.2", "1.1"], Must Writer Stated Warning,
        text: "A course's records are in time order.",
        why: "The times set the pace of the virtual partner, and place the course points.",
        fix: "Give the records rising timestamps, made up from a speed if need be.";
}

pub(crate) struct Order {
    file_type: u64,
    /// The latest timestamp, and the message that had it.
    last: (u32, u16),
    /// The kinds of message that have a clause of their own, and the last timestamp of each.
    series: Vec<(u16, &'static Clause, Option<u32>)>,
    /// For each local type, its index in `series`.
    plans: [Option<u8>; LOCAL_TYPES],
    /// For each local type, whether its messages have a place in the order.
    ordered: [bool; LOCAL_TYPES],
}

impl Order {
    pub(crate) fn new(file_type: u64) -> Self {
        let series: &[(u16, &Clause)] = match file_type {
            super::ACTIVITY => &[(known::record::NUM, &RECORDS), (known::event::NUM, &EVENTS)],
            super::COURSE => &[(known::record::NUM, &COURSE_RECORDS)],
            _ => &[
                (known::weight_scale::NUM, &MEASUREMENTS),
                (known::blood_pressure::NUM, &MEASUREMENTS),
                (known::monitoring::NUM, &MEASUREMENTS),
            ],
        };
        let series = series.iter().map(|&(num, clause)| (num, clause, None)).collect();
        Self {
            file_type,
            last: (0, 0),
            series,
            plans: [None; LOCAL_TYPES],
            ordered: [false; LOCAL_TYPES],
        }
    }
}

#[cold]
fn backwards(record: &Record<'_>, time: u32, (before, kind): (u32, u16)) -> Breach {
    let [this, that] = [record.num(), kind].map(|num| Profile::builtin().message_label(num));
    let message = format!(
        "{this} at {} is {} s earlier than the {that} before it",
        time::show(time),
        before - time
    );
    Breach::new(record.field_place(TIMESTAMP), message, format!("{} or later", time::show(before)))
}

impl Order {
    pub(crate) fn prepare(&mut self, definition: &Definition) {
        let local = definition.header().local();
        self.plans[local] = self
            .series
            .iter()
            .position(|series| series.0 == definition.num)
            .map(|index| index as u8);
        // Summaries may be grouped at the start, and a course lists its parts one after the other.
        self.ordered[local] = match definition.num {
            known::activity::NUM | known::session::NUM | known::lap::NUM | known::length::NUM => {
                false
            }
            known::event::NUM | known::course_point::NUM => self.file_type != super::COURSE,
            _ => true,
        };
    }

    #[inline(always)]
    pub(crate) fn record(&mut self, record: &Record<'_>, out: &mut Findings) {
        let Some(time) = record.timestamp.filter(|_| self.ordered[record.header().local()]) else {
            return;
        };
        let last = std::mem::replace(&mut self.last, (time, record.num()));
        if let Some((num, clause, previous)) =
            self.plans[record.header().local()].map(|index| &mut self.series[usize::from(index)])
            && let Some(previous) = previous.replace(time)
        {
            out.check(clause, time >= previous, || backwards(record, time, (previous, *num)));
            if time < previous {
                return;
            }
        }
        if last.0 > 0 {
            out.check(&ACROSS, time >= last.0, || backwards(record, time, last));
        }
    }
}
