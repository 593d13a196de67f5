//! Keys that are missing, unknown, misspelt or `null`.

use super::Judge;
use crate::documents::SPEC;
use crate::shape::{Bound, Key};
use crate::syntax::Node;
use fitconform_core::clauses;
use std::ops::Range;

clauses! {
    UNKNOWN = "json.key.unknown", SPEC["Introduction"], May Writer Inferred Note,
        text: "A key that no table has is an extension. It is allowed.",
        why: "Other readers pass over it, and a later revision may give it a meaning.",
        fix: "Nothing, if it is meant. A prefix of your own avoids clashes.";
    MISSPELT = "json.key.misspelt", SPEC["Introduction"], Should Writer Inferred Warning,
        text: "An unknown key is not a slip for a key of the table that the object lacks.",
        why: "Readers pass over it in silence, so its value is lost.",
        fix: "Use the table's name. Keys are case-sensitive.";
    NULL = "json.key.null", SPEC["Introduction"], Should Writer Inferred Warning,
        text: "A key with no value is left out, not set to null.",
        why: "No table allows null, and strict readers refuse it.",
        fix: "Have the serialiser skip empty values.";
    SPELLING = "json.key.table-spelling", SPEC["Lap Trigger", "Marker", "Guide", "Repeats", "Trigger", "Block Targets", "Route"],
        Should Writer Inferred Warning,
        text: "Where the specification spells a key or value in two ways, a file has the one that the errata choose: manual, note, #guide, repeats, hr, target_rvalue, target_zone and pois.",
        why: "A reader may know only that one.",
        fix: "Use the spelling that the finding names.";
}

/// The opening brace of an object, where a missing key is reported.
pub(super) fn opening(object: Node<'_>) -> Range<usize> {
    object.span().start..object.span().start + 1
}

/// Judges a key or value that the specification prints in two ways.
pub(super) fn spelling(at: Node<'_>, given: &str, wanted: &str, judge: &mut Judge<'_>) {
    judge.check_each(&SPELLING, given, at.span(), given == wanted, || {
        (format!("`{given}` was read as `{wanted}`"), format!("`{wanted}`"))
    });
}

/// Whether `given` is very likely to have been meant as `wanted`. Short names differ from each
/// other by a letter, so only their case may be wrong.
pub(super) fn is_slip(given: &str, wanted: &str) -> bool {
    if given.len() > wanted.len() + 4 || given.len() + 4 < wanted.len() {
        return false;
    }
    // A file can have millions of unknown keys, and most share too few letters to need a closer look.
    let missing_letters = (letters(wanted) & !letters(given)).count_ones() as usize;
    if missing_letters > if wanted.len() < 4 { 0 } else { 2 } {
        return false;
    }
    let fold = |name: &str| name.to_lowercase().replace(['_', '-', ' '], "");
    let (given, wanted) = (fold(given), fold(wanted));
    let allowed = match wanted.len() {
        ..4 => 0,
        4..9 => 1,
        _ => 2,
    };
    given == wanted || (allowed > 0 && strsim::osa_distance(&given, &wanted) <= allowed)
}

/// A bit for each letter of the alphabet that `name` has, in either case.
fn letters(name: &str) -> u32 {
    let letters = name.bytes().filter(u8::is_ascii_alphabetic);
    letters.fold(0, |bits, letter| bits | 1 << (letter.to_ascii_lowercase() - b'a'))
}

/// The row that an unknown key seems to be meant for, if that row is empty.
pub(super) fn meant(key: Node<'_>, bound: &Bound<'_>) -> Option<&'static Key> {
    let name = key.text()?;
    let empty = bound.shape.keys.iter().zip(&bound.rows).filter(|(_, row)| row.is_none());
    empty.map(|(key, _)| key).find(|key| {
        is_slip(&name, key.name)
            || key.mistaken.iter().any(|other| name.eq_ignore_ascii_case(other))
    })
}

/// "; did you mean" for an unknown key that seems to be meant for the row `name`.
pub(super) fn stray(name: &str, bound: &Bound<'_>) -> Option<(Range<usize>, String)> {
    let mut keys = bound.unknown.iter().map(|(key, _)| key);
    let key = keys.find(|key| meant(*key, bound).is_some_and(|row| row.name == name))?;
    Some((key.span(), format!("; it has {}: did you mean `{name}`?", key.shown())))
}

/// Where to report that the key `name` is missing, and the likely reason.
fn absence(name: &str, bound: &Bound<'_>) -> (Range<usize>, String) {
    if let Some((_, value)) = bound.nulls.iter().find(|(key, _)| key.is(name)) {
        return (value.span(), ": it is null".into());
    }
    stray(name, bound).unwrap_or((opening(bound.node), String::new()))
}

/// Judges which keys an object has.
pub(super) fn check(bound: &Bound<'_>, judge: &mut Judge<'_>) {
    let object = bound.shape.name;
    if let Some(clause) = bound.shape.required {
        let rows = bound.shape.keys.iter().zip(&bound.rows);
        for (Key { name, .. }, row) in rows.filter(|(key, _)| key.required) {
            let (span, hint) = row.map_or_else(|| absence(name, bound), |_| Default::default());
            judge.check_each(clause, name, span, row.is_some(), || {
                (format!("the {object} has no `{name}`{hint}"), format!("the key `{name}`"))
            });
        }
    }
    judge.exercise(&NULL);
    for (key, value) in bound.nulls.iter() {
        let required = bound.shape.keys.iter().any(|row| row.required && key.is(row.name));
        judge.check_each(&NULL, key.raw(), value.span(), required, || {
            (format!("{} is null, and was read as absent", key.shown()), "a value, or no such key")
        });
    }
    for (key, _) in bound.unknown.iter() {
        let meant = meant(key, bound);
        // A missing required key has been reported, with this one as its likely cause.
        let holds = meant.is_none_or(|row| row.required || row.always_written);
        let (shown, name) = (|| key.shown(), meant.map_or("", |row| row.name));
        judge.check_each(&MISSPELT, key.raw(), key.span(), holds, || {
            (
                format!("no {object} has a key {}; did you mean `{name}`?", shown()),
                format!("`{name}`"),
            )
        });
        judge.check_each(&UNKNOWN, key.raw(), key.span(), meant.is_some(), || {
            let message =
                format!("{} is not in the {object} table, so readers pass over it", shown());
            (message, "a key of the table, unless it is an extension")
        });
    }
}
