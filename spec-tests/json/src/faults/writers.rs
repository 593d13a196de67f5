//! Faulty writers.

use crate::ENCODE;
use crate::codec::encode;
use crate::compare::unix;
use crate::reference::written;
use crate::tree::{recompute, rename, rewrite};
use fitconform_fitness_json::model::Time;
use fitconform_runner::{Fault, Hello};
use serde_json::Value;

#[derive(Clone, Copy)]
enum Mistake {
    /// Writes one text for another.
    Writes(&'static str, &'static str),
    /// Changes the values before it prints them.
    Changes(fn(&mut Value)),
    /// Changes the text as it saves it.
    Saves(fn(&str) -> Vec<u8>),
}

use Mistake::{Changes, Saves, Writes};

/// A file with an error cannot be read back, so nothing shows that its values are right.
const UNREADABLE: &[&str] = &["json.write.values", "json.write.para-sport"];

/// The clause, what the fault does in a few words, how it does it, and what else then fails.
const FAULTS: &[(&str, &str, Mistake, &[&str])] = &[
    ("json.syntax.well-formed", "does not escape quotes", Writes("\\\"", "\""), &[]),
    (
        "json.syntax.trailing-comma",
        "ends each object with a comma",
        Writes("\n}", ",\n}"),
        UNREADABLE,
    ),
    (
        "json.syntax.decimal-comma",
        "follows the locale",
        Writes("3.25", "3,25"),
        &["json.write.values"],
    ),
    (
        "json.syntax.encoding",
        "saves Latin-1",
        Saves(|text| text.chars().map(|c| c as u8).collect()),
        &[],
    ),
    (
        "json.syntax.byte-order-mark",
        "adds the mark",
        Saves(|text| format!("\u{feff}{text}").into()),
        &[],
    ),
    ("json.version.first", "sorts keys", Changes(Value::sort_all_objects), &[]),
    ("json.version.url", "leaves out the fragment", Writes("#route", ""), &["json.write.values"]),
    (
        "json.key.null",
        "writes null for no title",
        Changes(|file| file["title"] = file["title"].take()),
        &[],
    ),
    ("json.key.table-spelling", "writes repeat", Writes("\"repeats\"", "\"repeat\""), &[]),
    (
        "json.date.seconds",
        "writes milliseconds",
        Changes(|file| recompute(file, "t", |t| t * 1e3)),
        &["json.write.values"],
    ),
    (
        "json.date.unix-in-samples",
        "writes every date as a string",
        Changes(|file| rewrite(file, "t", as_iso_text)),
        &[],
    ),
    ("json.workout.status", "leaves out the default", Writes("\"status\": \"complete\",", ""), &[]),
    (
        "json.sample.types",
        "quotes numbers",
        Changes(|file| rewrite(file, "c", |c| *c = c.to_string().into())),
        &["json.write.values"],
    ),
    ("json.write.values", "skips zeros", Writes("\"p\": 0,", ""), &[]),
    (
        "json.write.values",
        "rounds degrees",
        Changes(|file| recompute(file, "lt", |n| (n * 1e4).round() / 1e4)),
        &[],
    ),
    (
        "json.write.para-sport",
        "writes handcycle as cycle",
        Changes(|file| rename(file, "sport", "handcycle", "cycle")),
        &[],
    ),
];

fn as_iso_text(date: &mut Value) {
    *date = unix(date).map(|seconds| Time::from_unix(seconds).to_string()).into();
}

fn miswrite(mistake: Mistake, request: &Value) -> Result<Vec<u8>, String> {
    let text = encode(request)?;
    Ok(match mistake {
        Writes(old, new) => text.replace(old, new).into(),
        Saves(save) => save(&text),
        Changes(change) => {
            let mut file = serde_json::from_str(&text).map_err(|error| error.to_string())?;
            change(&mut file);
            file.to_string().into()
        }
    })
}

pub(super) fn faults() -> impl Iterator<Item = Fault<'static>> {
    FAULTS.iter().map(|&(clause, name, mistake, also)| {
        let hello = Hello::new(name, "", &[ENCODE]);
        Fault::new(clause, name, hello, move |request| written(miswrite(mistake, &request.input)))
            .also(also)
    })
}
