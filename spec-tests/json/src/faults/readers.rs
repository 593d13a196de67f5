//! Faulty readers.

use crate::DECODE;
use crate::codec::decode;
use crate::reference::reply;
use crate::tree::{recompute, rename, rewrite};
use fitconform_fitness_json::check;
use fitconform_runner::{Fault, Hello};
use serde_json::{Value, json};
use std::mem::take;

#[derive(Clone, Copy)]
enum Mistake {
    /// Refuses a file that has this text.
    RefusesText(&'static str),
    /// Refuses a file that breaks this clause.
    RefusesBreach(&'static str),
    /// Accepts a file that breaks this clause.
    AcceptsBreach(&'static str),
    /// Reads one text as another.
    Misreads(&'static str, &'static str),
    /// Never gives this key.
    Drops(&'static str),
    /// Has no default for this key.
    LacksDefault(&'static str),
    /// Changes the output.
    Changes(fn(&mut Value)),
}

use Mistake::{AcceptsBreach, Changes, Drops, LacksDefault, Misreads, RefusesBreach, RefusesText};

/// The clause, what the fault does in a few words, and how it does it.
const FAULTS: &[(&str, &str, Mistake)] = &[
    ("json.read.layout", "refuses CRLF", RefusesText("\r\n")),
    ("json.read.strings", "leaves \\u escapes as they are", Misreads("\\u00e9", "\\\\u00e9")),
    ("json.read.strings", "reads UTF-8 as Latin-1", Misreads("é", "Ã©")),
    ("json.read.numbers", "refuses 80.0 for an int", RefusesText("80.0")),
    ("json.read.key-order", "wants the version first", RefusesBreach("json.version.first")),
    ("json.read.byte-order-mark", "refuses the mark", RefusesBreach("json.syntax.byte-order-mark")),
    ("json.read.malformed", "accepts half a file", AcceptsBreach("json.syntax.well-formed")),
    ("json.read.extensions", "refuses unknown keys", RefusesBreach("json.key.unknown")),
    ("json.read.extensions", "refuses unknown options", RefusesBreach("json.options.known")),
    ("json.read.null", "reads null as zero", Misreads("null", "0")),
    ("json.read.example-spellings", "knows one spelling", RefusesBreach("json.key.table-spelling")),
    ("json.read.workout", "loses comments", Drops("comments")),
    ("json.read.embedded", "loses the profile", Drops("profile")),
    ("json.read.multisport", "stops at the first activity", Changes(first_activity)),
    ("json.read.status-default", "has no default", LacksDefault("status")),
    (
        "json.read.empty-workout",
        "accepts no activities",
        AcceptsBreach("json.workout.has-activity"),
    ),
    ("json.read.activity", "takes virtual for indoor", Misreads("\"virtual\"", "\"indoor\"")),
    (
        "json.read.para-sport",
        "reads wheelchair as run",
        Changes(|out| rename(out, "sport", "wheelchair", "run")),
    ),
    (
        "json.read.para-sport",
        "reads handcycle as cycle",
        Changes(|out| rename(out, "sport", "handcycle", "cycle")),
    ),
    ("json.read.raw-default", "has no default", LacksDefault("options")),
    ("json.read.measurements", "takes zero for absent", Misreads("\"p\": 0,", "")),
    ("json.read.measurements", "lacks running dynamics", Drops("gct")),
    (
        "json.read.invalid-sample",
        "refuses the whole file",
        RefusesBreach("json.sample.measurement"),
    ),
    (
        "json.read.bias-without-power",
        "makes up the power",
        Misreads("\"hr\": 90, \"pb\"", "\"p\": 0, \"pb\""),
    ),
    (
        "json.read.location",
        "holds 32-bit floats",
        Changes(|out| recompute(out, "ln", |n| (n as f32).into())),
    ),
    ("json.read.location", "loses the sign", Changes(|out| recompute(out, "lt", f64::abs))),
    (
        "json.read.laps",
        "lacks a trigger",
        Changes(|out| rename(out, "trigger", "equipment", "unknown")),
    ),
    ("json.read.lap-trigger-default", "has no default", LacksDefault("trigger")),
    ("json.read.iso-date", "ignores the offset", Misreads("-04:30", "Z")),
    (
        "json.read.unix-date",
        "holds 32-bit seconds",
        Changes(|out| recompute(out, "t", |t| t.min(i32::MAX.into()))),
    ),
    (
        "json.read.fractional-date",
        "holds whole seconds",
        Changes(|out| recompute(out, "t", f64::floor)),
    ),
    ("json.read.guide", "loses the symbol", Drops("symbol")),
    (
        "json.read.targets",
        "takes every anchor for threshold",
        Changes(|out| rewrite(out, "anchor", |it| *it = json!("threshold"))),
    ),
    (
        "json.read.repeats-default",
        "has no default",
        Changes(|out| recompute(out, "repeats", |n| if n == 1.0 { 0.0 } else { n })),
    ),
    ("json.read.repeats-invalid", "accepts zero", AcceptsBreach("json.interval.repeats")),
    ("json.read.profile", "loses the running threshold", Drops("rftpw")),
    ("json.read.profile-defaults", "has no default", LacksDefault("sex")),
    ("json.read.swim-test", "refuses half a test", RefusesBreach("json.profile.swim-test")),
    (
        "json.read.route",
        "merges repeated waypoints",
        Changes(|out| rewrite(out, "waypoints", merge)),
    ),
];

fn first_activity(output: &mut Value) {
    rewrite(output, "activities", |list| {
        list.as_array_mut().into_iter().for_each(|it| it.truncate(1))
    });
}

fn merge(list: &mut Value) {
    list.as_array_mut().into_iter().for_each(Vec::dedup);
}

fn misread(mistake: Mistake, text: &str) -> Result<Value, String> {
    let breaks = |clause| check(text.as_bytes()).is_ok_and(|it| it.findings.broke(clause));
    let mut output = match mistake {
        RefusesText(part) if text.contains(part) => return Err("unexpected text".into()),
        RefusesBreach(clause) if breaks(clause) => return Err(clause.into()),
        AcceptsBreach(clause) if breaks(clause) => return Ok(json!({})),
        Misreads(old, new) => decode(text.replace(old, new).as_bytes())?,
        _ => decode(text.as_bytes())?,
    };
    match mistake {
        Drops(key) => rewrite(&mut output, key, |value| _ = take(value)),
        LacksDefault(key) if !text.contains(key) => {
            rewrite(&mut output, key, |value| _ = take(value))
        }
        Changes(change) => change(&mut output),
        _ => {}
    }
    Ok(output)
}

pub(super) fn faults() -> impl Iterator<Item = Fault<'static>> {
    FAULTS.iter().map(|&(clause, name, mistake)| {
        Fault::new(clause, name, Hello::new(name, "", &[DECODE]), move |request| {
            request.with_bytes(|bytes| reply(misread(mistake, &String::from_utf8_lossy(bytes))))
        })
    })
}
