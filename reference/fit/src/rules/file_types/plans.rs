//! Goals, totals and schedule files.

use super::table::{Ask, Need};
use crate::documents::FILE_TYPES;
use crate::known::{goal, schedule};
use crate::rules::Rule;
use crate::wire::{Definition, Record};
use fitconform_core::{Breach, Findings, clauses};

clauses! {
    GOAL_FIELDS = "fit.goals.type-and-target", FILE_TYPES["12.1"], Should Writer Inferred Note,
        text: "A goal has a type and a target_value.",
        why: "Both are optional on paper, but without them there is nothing to reach.",
        fix: "Set goal.type and goal.target_value.";
    GOAL_DATES = "fit.goals.date-order", FILE_TYPES["12.1", "12"], Should Writer Inferred Warning,
        text: "A goal does not end before it starts.",
        why: "No activity could count towards it.",
        fix: "Check whether start_date and end_date are swapped.";
    TOTALS_FIELDS = "fit.totals.fields", FILE_TYPES["13.1"], Must Writer Stated Warning,
        text: "A totals message has a sport.",
        why: "It says what was added up.",
        fix: "Set it; sport generic is 0.";
    TOTALS_TIMESTAMP = "fit.totals.timestamp", FILE_TYPES["13.1"], Must Writer Stated Note,
        text: "A totals message has a timestamp.",
        why: "It says until when the totals count. Devices leave it out.",
        fix: "Set it to the time of the last activity that was added.";
    SCHEDULE_FIELDS = "fit.schedule.fields", FILE_TYPES["14.1"], Must Writer Stated Error,
        text: "A schedule message has a type and a scheduled_time.",
        why: "Without them nothing is scheduled.",
        fix: "Set type to workout or course, and scheduled_time in local time.";
    SCHEDULE_REFERENCE = "fit.schedule.file-reference", FILE_TYPES["14.1"], Must Writer Stated Warning,
        text: "A schedule message has the manufacturer, product, serial_number and time_created of its file.",
        why: "The device finds the workout or course by them.",
        fix: "Copy all four from the file_id of the scheduled file.";
    SCHEDULE_ORDER = "fit.schedule.order", FILE_TYPES["14"], Should Writer Stated Note,
        text: "Schedule messages are in the order of their scheduled times.",
        why: "Simple devices take the first for the next one due.",
        fix: "Sort them by scheduled_time.";
}

pub(super) static GOALS: &[Need] =
    &[Need(&GOAL_FIELDS, &["goal"], Ask::Fields(&["type", "target_value"]))];

pub(super) static TOTALS: &[Need] = &[
    Need(&TOTALS_FIELDS, &["totals"], Ask::Fields(&["sport"])),
    Need(&TOTALS_TIMESTAMP, &["totals"], Ask::Fields(&["timestamp"])),
];

pub(super) static SCHEDULE: &[Need] = &[
    Need(&SCHEDULE_FIELDS, &["schedule"], Ask::Fields(&["type", "scheduled_time"])),
    Need(
        &SCHEDULE_REFERENCE,
        &["schedule"],
        Ask::Fields(&["manufacturer", "product", "serial_number", "time_created"]),
    ),
];

/// The dates of goals and of scheduled items.
#[derive(Default)]
pub(super) struct Dates {
    last_scheduled: Option<u64>,
}

impl Rule for Dates {
    fn prepare(&mut self, definition: &Definition, _: &mut Findings) -> bool {
        matches!(definition.num, goal::NUM | schedule::NUM)
    }

    fn record(&mut self, record: &Record<'_>, out: &mut Findings) {
        if record.num() == goal::NUM {
            check_goal(record, out);
        } else {
            self.check_item(record, out);
        }
    }
}

impl Dates {
    fn check_item(&mut self, record: &Record<'_>, out: &mut Findings) {
        let scheduled = record.uint(schedule::SCHEDULED_TIME);
        let previous = std::mem::replace(&mut self.last_scheduled, scheduled);
        let (Some(previous), Some(scheduled)) = (previous, scheduled) else { return };
        out.check(&SCHEDULE_ORDER, scheduled >= previous, || {
            let found =
                format!("an item is scheduled {} s before the previous one", previous - scheduled);
            Breach::new(
                record.field_place(schedule::SCHEDULED_TIME),
                found,
                format!("{previous} or more"),
            )
        });
    }
}

fn check_goal(record: &Record<'_>, out: &mut Findings) {
    let (Some(start), Some(end)) = (record.uint(goal::START_DATE), record.uint(goal::END_DATE))
    else {
        return;
    };
    out.check(&GOAL_DATES, end >= start, || {
        let found = format!("a goal ends {} s before it starts", start - end);
        Breach::new(
            record.fields_place(&[goal::END_DATE, goal::START_DATE]),
            found,
            format!("{start} or more"),
        )
    });
}
