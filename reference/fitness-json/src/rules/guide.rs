//! Guides, intervals and the ends of blocks.

use super::{Judge, keys};
use crate::documents::SPEC;
use crate::model::{Condition, Trigger};
use crate::shape::Bound;
use crate::syntax::{JsonType, Node};
use fitconform_core::clauses;
use unicode_segmentation::UnicodeSegmentation;

clauses! {
    REQUIRED = "json.guide.required", SPEC["Guide"], Must Writer Stated Error,
        text: "A guide has intervals and a created_at.",
        why: "Readers refuse it without them.",
        fix: "Write both.";
    PLAYABLE = "json.guide.has-block", SPEC["Guide"], Should Writer Stated Warning,
        text: "A guide has at least one interval with at least one block.",
        why: "Otherwise it is empty: valid as a draft, but there is nothing to do.",
        fix: "Add a block.";
    SYMBOL = "json.guide.symbol", SPEC["Guide"], Must Writer Stated Error,
        text: "A symbol has at most two characters, as a person would count them.",
        why: "Readers have room for no more.",
        fix: "Shorten it, and put the rest in the title.";
    INTERVAL_REQUIRED = "json.interval.required", SPEC["Interval"], Must Writer Stated Error,
        text: "An interval has a sport, an env and blocks.",
        why: "A player records the blocks as that sport.",
        fix: "Write all three.";
    INTERVAL_HAS_BLOCK = "json.interval.has-block", SPEC["Interval"], Should Writer Inferred Warning,
        text: "An interval has at least one block.",
        why: "Players skip it otherwise.",
        fix: "Add a block, or remove the interval.";
    REPEATS = "json.interval.repeats", SPEC["Repeats"], Must Writer Stated Error,
        text: "The number of repeats is 1 or more.",
        why: "It counts every round, the first included.",
        fix: "Write 1, or leave the key out, for blocks that are done once.";
    BLOCK_REQUIRED = "json.block.required", SPEC["Block"], Must Writer Stated Error,
        text: "A block has a type, a duration and a target_type.",
        why: "A player needs them to show the block and to end it.",
        fix: "Write all three. A block without a target has the target_type none.";
    COMPLETION_REQUIRED = "json.completion.required", SPEC["Block Completion"], Must Writer Stated Error,
        text: "A block's duration has a trigger.",
        why: "It says what ends the block.",
        fix: "Write user if only the athlete does.";
    OPERANDS = "json.completion.operands", SPEC["Block Completion"], Must Writer Inferred Warning,
        text: "A duration has a condition and a value, unless its trigger is user.",
        why: "Without both there is nothing to compare, and the block never ends by itself.",
        fix: "Write both.";
    EQUALITY = "json.completion.equality", SPEC["Condition"], Must Writer Stated Warning,
        text: "A block does not end on the condition eq.",
        why: "Samples can step over the exact value, and the block then never ends.",
        fix: "Use gte or lte.";
}

pub(crate) fn rules(guide: &Bound<'_>, judge: &mut Judge<'_>) {
    if let Some((at, symbol)) = guide.get("symbol").and_then(|at| Some((at, at.text()?))) {
        judge.check(&SYMBOL, at, symbol.graphemes(true).nth(2).is_none(), || {
            (format!("the symbol {} is too long", at.shown()), "one or two characters")
        });
    }
    let Some(intervals) = guide.get("intervals").filter(|list| list.json_type() == JsonType::Array)
    else {
        return;
    };
    let lists = || intervals.items().map(|interval| interval.get("blocks"));
    let is_empty = lists().all(|blocks| blocks.is_some_and(Node::is_empty_array));
    judge.check(&PLAYABLE, intervals, !is_empty, || {
        ("the guide has no blocks", "at least one block")
    });
    for blocks in lists().flatten().filter(|_| !is_empty) {
        judge.check(&INTERVAL_HAS_BLOCK, blocks, !blocks.is_empty_array(), || {
            ("the interval has no blocks", "at least one block")
        });
    }
}

pub(crate) fn completion(completion: &Bound<'_>, judge: &mut Judge<'_>) {
    let trigger = completion.get("trigger").and_then(Trigger::of);
    let Some(trigger) = trigger.filter(|trigger| *trigger != Trigger::User) else { return };
    for name in ["condition", "value"] {
        let holds = completion.get(name).is_some();
        judge.check_each(&OPERANDS, name, keys::opening(completion.node), holds, || {
            (
                format!("the trigger is {trigger}, but there is no `{name}`"),
                format!("the key `{name}`"),
            )
        });
    }
    if let Some(condition) = completion.get("condition") {
        judge.check(
            &EQUALITY,
            condition,
            Condition::of(condition) != Some(Condition::Equal),
            || {
                (
                    format!("the block ends only if a sample hits the {trigger} exactly"),
                    "`gte` or `lte`",
                )
            },
        );
    }
}
