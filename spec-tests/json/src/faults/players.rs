//! Faulty guide players. Each changes its request, and then plays it correctly.

use crate::PLAY;
use crate::play::play;
use crate::reference::reply;
use crate::tree::{each_object, recompute, rename, rewrite};
use fitconform_runner::{Fault, Hello};
use serde_json::{Value, json};

type RequestChange = fn(&mut Value);

/// The clause, what the fault does in a few words, and how it does it.
const FAULTS: &[(&str, &str, RequestChange)] = &[
    ("json.play.repeats", "counts repeats as extra rounds", |it| {
        recompute(it, "repeats", |n| n + 1.0)
    }),
    ("json.play.empty-guide", "starts anyway", start_anyway),
    ("json.play.user-trigger", "treats the value as a time", time_the_athlete),
    ("json.play.skip", "skips only the blocks of the user", skip_only_user_blocks),
    ("json.play.block-totals", "counts from the start of the workout", count_from_the_start),
    ("json.play.live-values", "compares the mean heart rate", |it| {
        rename(it, "trigger", "hr", "block_hr")
    }),
    ("json.play.block-means", "compares the latest speed", |it| {
        rename(it, "trigger", "block_speed", "speed")
    }),
    ("json.play.power-windows", "compares the latest power", |it| {
        rename(it, "trigger", "power10", "power")
    }),
    ("json.play.power-windows", "compares the block's mean", |it| {
        rename(it, "trigger", "power30", "block_power")
    }),
    ("json.play.missing-measurement", "takes no heart rate for zero", |it| {
        default(it, "t", "hr", 0)
    }),
    ("json.play.conditions", "treats gt as gte", |it| rename(it, "condition", "gt", "gte")),
    ("json.play.conditions", "treats lt as lte", |it| rename(it, "condition", "lt", "lte")),
    ("json.play.conditions", "treats eq as gte", |it| rename(it, "condition", "eq", "gte")),
    ("json.play.value-target", "lowers the upper bound by one", |it| {
        rewrite(it, "target_value", |target| recompute(target, "upper", |n| n - 1.0));
    }),
    ("json.play.relative-target", "uses one heart rate for every anchor", |it| {
        rename(it, "anchor", "min", "max")
    }),
    ("json.play.anchor-by-sport", "always uses ftp", |it| rename(it, "sport", "run", "cycle")),
    ("json.play.unresolvable-target", "makes up a threshold", |it| {
        default(it, "hrmax", "ftp", 200)
    }),
    ("json.play.zone-target", "is one zone off", |it| recompute(it, "index", |n| n - 1.0)),
];

/// Gives each object that has `beside` a `key`, if it lacks one.
fn default(request: &mut Value, beside: &str, key: &str, value: i64) {
    each_object(request, &mut |object| {
        if object.contains_key(beside) {
            object.entry(key).or_insert(value.into());
        }
    });
}

fn start_anyway(request: &mut Value) {
    let free = json!({"type": "work", "target_type": "none", "duration": {"trigger": "user"}});
    let is_empty = !request.to_string().contains("duration");
    rewrite(request, "blocks", |blocks| {
        blocks.as_array_mut().into_iter().for_each(|blocks| {
            blocks.extend(is_empty.then(|| free.clone()));
        })
    });
}

fn time_the_athlete(request: &mut Value) {
    rename(request, "trigger", "user", "time");
}

fn skip_only_user_blocks(request: &mut Value) {
    if !request.to_string().contains("\"user\"") {
        rewrite(request, "skip", |skip| *skip = false.into());
    }
}

/// Takes from each total what the blocks before it have reached.
fn count_from_the_start(request: &mut Value) {
    let mut reached = 0.0;
    each_object(request, &mut |object| {
        let is_total = object.get("trigger").is_some_and(|it| it == "time" || it == "distance");
        if let Some(value) = object.get_mut("value").filter(|_| is_total) {
            let total = value.as_f64().unwrap_or_default();
            *value = (total - std::mem::replace(&mut reached, total)).into();
        }
    });
}

pub(super) fn faults() -> impl Iterator<Item = Fault<'static>> {
    FAULTS.iter().map(|&(clause, name, change)| {
        Fault::new(clause, name, Hello::new(name, "", &[PLAY]), move |request| {
            let mut request = request.input.clone();
            change(&mut request);
            reply(play(&request))
        })
    })
}
