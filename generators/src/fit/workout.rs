//! Workouts.

use super::kinds::{NAMES, file_id, start_time};
use super::model::{File, Message, message};
use crate::Dice;

const WORKOUT: i64 = 5;

// Values of wkt_step_duration.
pub(super) const TIME: i64 = 0;
const DISTANCE: i64 = 1;
pub(super) const UNTIL_HEART_RATE_BELOW: i64 = 2;
const OPEN: i64 = 5;
pub(super) const REPEAT: i64 = 6;

// Values of wkt_step_target.
pub(super) const SPEED: i64 = 0;
const HEART_RATE: i64 = 1;
pub(super) const NO_TARGET: i64 = 2;
pub(super) const CADENCE: i64 = 3;
pub(super) const POWER: i64 = 4;

/// A step without its index.
pub(super) fn step(
    (duration_type, duration): (i64, i64),
    (target_type, target): (i64, i64),
) -> Message {
    let fields = [
        ("duration_type", duration_type),
        ("duration_value", duration),
        ("target_type", target_type),
        ("target_value", target),
    ];
    message("workout_step", &fields).at(1)
}

pub(super) fn ranged(step: Message, low: i64, high: i64) -> Message {
    step.with("custom_target_value_low", low).with("custom_target_value_high", high)
}

pub(super) fn workout(dice: &mut Dice) -> File {
    let mut steps = vec![effort(2, dice)];
    for _ in 0..=dice.up_to(2) {
        block(&mut steps, 1, dice);
    }
    steps.push(effort(3, dice));
    let workout = message(
        "workout",
        &[("sport", dice.range(1..=2)), ("num_valid_steps", steps.len() as i64)],
    );
    let start = [
        file_id(WORKOUT, start_time(dice), dice),
        workout.with_text("wkt_name", dice.pick::<&str>(&NAMES)),
    ];
    let steps = steps.into_iter().zip(0..).map(|(step, index)| step.with("message_index", index));
    File::new(start.into_iter().chain(steps).collect())
}

/// Work and rest, perhaps repeated, perhaps around another block.
fn block(steps: &mut Vec<Message>, nesting: u32, dice: &mut Dice) {
    let first = steps.len() as i64;
    steps.push(effort(0, dice));
    if nesting > 0 && dice.one_in(4) {
        block(steps, nesting - 1, dice);
    }
    steps.push(effort(1, dice));
    if !dice.one_in(3) {
        steps.push(step((REPEAT, first), (NO_TARGET, dice.range(2..=8))));
    }
}

fn effort(intensity: i64, dice: &mut Dice) -> Message {
    let duration = match dice.up_to(4) {
        0 | 1 => (TIME, dice.range(1..=20) * 30_000),
        2 => (DISTANCE, dice.range(2..=20) * 10_000),
        3 => (UNTIL_HEART_RATE_BELOW, 100 + dice.range(110..=140)),
        _ => (OPEN, 0),
    };
    // Heart rates in bpm carry an offset of 100, and powers in watts one of 1000.
    let (target, low, width) = match dice.up_to(6) {
        0 => return step(duration, (NO_TARGET, 0)).with("intensity", intensity),
        1 => return step(duration, (HEART_RATE, dice.range(1..=5))).with("intensity", intensity),
        2 => (HEART_RATE, 100 + dice.range(120..=160), 10),
        3 => (POWER, 1000 + dice.range(150..=320), 20),
        4 => (POWER, dice.range(55..=110), 10),
        5 => (CADENCE, dice.range(70..=100), 5),
        _ => (SPEED, dice.range(25..=45) * 100, 300),
    };
    ranged(step(duration, (target, 0)), low, low + width).with("intensity", intensity)
}
