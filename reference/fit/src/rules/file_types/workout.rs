//! Workout files: their messages, and how steps are counted and repeated.

use super::table::{Ask, Need};
use crate::documents::FILE_TYPES;
use crate::known::workout_step::{DURATION_TYPE, DURATION_VALUE, TARGET_TYPE, TARGET_VALUE};
use crate::known::{INDEX_MASK, MESSAGE_INDEX, workout, workout_step};
use crate::rules::Rule;
use crate::rules::view::missing;
use crate::wire::{Definition, Kept, Record};
use fitconform_core::text::count;
use fitconform_core::{Breach, Findings, Place, clauses};

clauses! {
    WORKOUT_REQUIRED = "fit.workout.workout-required", FILE_TYPES["8"], Must Writer Stated Error,
        text: "A workout file has a workout message.",
        why: "Devices list the workout by it.",
        fix: "Write a workout message, with num_valid_steps, before the steps.";
    STEP_REQUIRED = "fit.workout.step-required", FILE_TYPES["8"], Must Writer Stated Error,
        text: "A workout file has at least one workout_step.",
        why: "The steps are the workout.",
        fix: "Write a workout_step for each step and each repeat.";
    SINGLE = "fit.workout.single-workout", FILE_TYPES["8.1.2"], Must Writer Stated Warning,
        text: "A workout file has one workout message.",
        why: "Nothing says which steps would belong to which.",
        fix: "Write a file for each workout.";
    WORKOUT_FIRST = "fit.workout.workout-first", FILE_TYPES["8.1.2"], Must Writer Stated Warning,
        text: "The workout message comes before the steps.",
        why: "Devices read it to learn how many steps follow.",
        fix: "Count the steps first, and write the workout message after the file_id.";
    STEP_COUNT = "fit.workout.step-count", FILE_TYPES["8.1", "8.1.2"], Must Writer Stated Error,
        text: "workout.num_valid_steps is the number of workout_step messages.",
        why: "Devices read that many steps, so they drop the rest or refuse the file.",
        fix: "Count every workout_step message once, whatever it repeats.";
    REPEATS_COUNT = "fit.workout.repeats-count", FILE_TYPES["8.1.2"], Should Writer Inferred Warning,
        text: "Repeat steps count towards workout.num_valid_steps.",
        why: "Some old sample files leave them out, but a device that trusts the count drops the last steps.",
        fix: "Count every workout_step message.";
    STEP_INDEX = "fit.workout.step-index", FILE_TYPES["8.1.3", "8.2"], Must Writer Stated Error,
        text: "The steps have message_index 0, 1, 2 and so on.",
        why: "Devices find steps by index, and repeats refer to it.",
        fix: "Number all steps in file order from 0, repeat steps too.";
    HAS_DURATION_TYPE = "fit.workout.duration-type", FILE_TYPES["8.1"], Must Writer Stated Error,
        text: "Each step has a duration_type.",
        why: "It says when the step ends, and whether it is a repeat.",
        fix: "Set duration_type; use open for a step that the lap button ends.";
    HAS_TARGET_TYPE = "fit.workout.target-type", FILE_TYPES["8.1"], Must Writer Stated Warning,
        text: "Each step that is not a repeat has a target_type.",
        why: "It says how to read the target fields.",
        fix: "Set target_type; use open for no target.";
    REPEAT_TARGET_TYPE = "fit.workout.repeat-target-type", FILE_TYPES["8.1"], Must Writer Stated Note,
        text: "A repeat step has a target_type too.",
        why: "The table requires it of every step, although a repeat does not use it.",
        fix: "Set target_type to open.";
    REPEAT_FROM = "fit.workout.repeat-from", FILE_TYPES["8.1.3", "8.2"], Must Writer Stated Error,
        text: "A repeat step's duration_value is the message_index of an earlier step.",
        why: "That is where the repetition starts.",
        fix: "Put the index of the first repeated step in duration_value, and the count in target_value.";
    REPEAT_UNTIL = "fit.workout.repeat-until", FILE_TYPES["8.1.3", "8.2"], Must Writer Stated Error,
        text: "A repeat step's target_value holds its count or limit.",
        why: "Without it the repetition has no end.",
        fix: "Set target_value to the number of rounds, or to the time, distance or rate that ends them.";
    REPEAT_NESTING = "fit.workout.repeat-nesting", FILE_TYPES["8.2"], Should Writer Inferred Warning,
        text: "A repeat that contains another repeat contains all of that repeat's steps.",
        why: "Devices and platforms model repeats as nested blocks, and cannot show ones that overlap.",
        fix: "Start the outer repeat at or before the first step of the inner one.";
}

pub(super) static WORKOUT: &[Need] = &[
    Need(&WORKOUT_REQUIRED, &["workout"], Ask::Present),
    Need(&STEP_REQUIRED, &["workout_step"], Ask::Present),
    Need(&SINGLE, &["workout"], Ask::AtMostOne),
    Need(&WORKOUT_FIRST, &["workout"], Ask::Before(&["workout_step"])),
    Need(&STEP_COUNT, &["workout"], Ask::Fields(&["num_valid_steps"])),
    Need(&STEP_INDEX, &["workout_step"], Ask::Fields(&["message_index"])),
    Need(&HAS_DURATION_TYPE, &["workout_step"], Ask::Fields(&["duration_type"])),
];

/// Whether a value of `wkt_step_duration` is one of the `repeat_until_*`.
pub(super) fn is_repeat(duration_type: u64) -> bool {
    matches!(duration_type, 6..=13 | 17 | 18 | 27)
}

#[derive(Default)]
pub(super) struct Steps {
    /// The first workout message that says how many steps there are.
    declared: Option<Declared>,
    count: u64,
    repeats: u64,
    /// The outermost blocks so far, in order.
    blocks: Vec<Block>,
}

struct Declared {
    steps: u64,
    workout: Kept,
}

/// Steps that are repeated. The last is the repeat step.
struct Block {
    first: u64,
    last: u64,
}

impl Steps {
    fn step(&mut self, record: &Record<'_>, out: &mut Findings) {
        let position = self.count & INDEX_MASK;
        self.count += 1;
        let index = record.uint(MESSAGE_INDEX).map(|index| index & INDEX_MASK);
        out.check(&STEP_INDEX, index.is_none_or(|index| index == position), || {
            let message = format!(
                "a step has message_index {} where {position} is due",
                index.unwrap_or_default()
            );
            Breach::new(record.field_place(MESSAGE_INDEX), message, position.to_string())
        });
        let Some(duration_type) = record.uint(DURATION_TYPE) else { return };
        let clause = if is_repeat(duration_type) { &REPEAT_TARGET_TYPE } else { &HAS_TARGET_TYPE };
        out.check(clause, record.has(TARGET_TYPE), || missing(record, &[TARGET_TYPE]));
        if is_repeat(duration_type) {
            self.repeats += 1;
            // A wrong index has its own finding, so the repeat gets the benefit of the doubt.
            self.repeat(record, index.unwrap_or(position).max(position), out);
        }
    }

    fn repeat(&mut self, record: &Record<'_>, index: u64, out: &mut Findings) {
        out.check(&REPEAT_UNTIL, record.has(TARGET_VALUE), || missing(record, &[TARGET_VALUE]));
        let Some(from) = record.uint(DURATION_VALUE) else {
            return out.breach(&REPEAT_FROM, || missing(record, &[DURATION_VALUE]));
        };
        let breach = |message: String, expected: String| {
            Breach::new(record.field_place(DURATION_VALUE), message, expected)
        };
        out.check(&REPEAT_FROM, from < index, || {
            breach(
                format!("step {index} repeats from step {from}, which is not before it"),
                format!("an index below {index}"),
            )
        });
        if from >= index {
            return;
        }
        let mut start = from;
        // The new block takes in every block that it reaches, and must take each whole.
        while let Some(Block { first, last }) = self.blocks.pop_if(|block| block.last >= from) {
            start = start.min(first);
            out.check(&REPEAT_NESTING, from <= first, || {
                let message = format!("step {index} repeats from step {from}, inside the repeat of steps {first} to {last}");
                breach(message, format!("{first} or less, or more than {last}"))
            });
        }
        self.blocks.push(Block { first: start, last: index });
    }
}

impl Rule for Steps {
    fn prepare(&mut self, definition: &Definition, _: &mut Findings) -> bool {
        matches!(definition.num, workout::NUM | workout_step::NUM)
    }

    fn record(&mut self, record: &Record<'_>, out: &mut Findings) {
        if record.num() == workout_step::NUM {
            self.step(record, out);
        } else if self.declared.is_none() {
            let field = workout::NUM_VALID_STEPS;
            self.declared =
                record.uint(field).map(|steps| Declared { steps, workout: record.keep() });
        }
    }

    fn finish(&mut self, _: &Place, out: &mut Findings) {
        let Some(Declared { steps: declared, workout }) =
            self.declared.take().filter(|_| self.count > 0)
        else {
            return;
        };
        if self.repeats > 0 {
            out.exercise(&REPEATS_COUNT);
        }
        // A count that is short by just the repeats is an old habit, and only a warning.
        let omits_repeats = self.repeats > 0 && declared == self.count - self.repeats;
        let clause = if omits_repeats { &REPEATS_COUNT } else { &STEP_COUNT };
        out.check(clause, declared == self.count, || {
            let message = format!(
                "workout.num_valid_steps is {declared}, but the file has {}",
                count(self.count, "step")
            );
            Breach::new(workout.place(&[workout::NUM_VALID_STEPS]), message, self.count.to_string())
        });
    }
}
