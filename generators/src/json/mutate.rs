//! Changes to a file that keep its meaning, and changes that do not.

use super::builder::Builder;
use super::print::{Layout, pretty, verbatim};
use super::tree::{Place, places};
use crate::Dice;
use fitconform_fitness_json::model::Time;
use serde_json::Value;

/// The keys of dates. A birthday is left alone, since another offset can give it another day.
const DATES: [&str; 4] = ["t", "start_date", "created_at", "date"];

const ODD_VALUES: [&str; 20] = [
    "null",
    "true",
    "0",
    "-0.0",
    "-1",
    "0.5",
    "255",
    "65536",
    "4294967296",
    "9007199254740993",
    "1e308",
    "5e-324",
    "\"\"",
    "\"\\u0000\"",
    "\"9999-12-31T23:59:60-23:59\"",
    "\"run\"",
    "[]",
    "{}",
    "[{}]",
    "[[[[[[[[null]]]]]]]]",
];

/// Another order of keys, form of dates and numbers, layout and way of escaping.
pub(super) fn reshape(input: &[u8], dice: &mut Dice) -> Vec<u8> {
    let Ok(mut file) = serde_json::from_slice::<Value>(input) else { return input.into() };
    let shuffles = dice.one_in(2);
    let redates = dice.one_in(2);
    let exponents = dice.one_in(4);
    let escapes = dice.one_in(3);
    for Place { pointer, key } in places(&file) {
        match file.pointer_mut(&pointer) {
            Some(Value::Object(members)) if shuffles => {
                let mut all: Vec<_> = std::mem::take(members).into_iter().collect();
                dice.shuffle(&mut all);
                // The version has to stay first.
                all.sort_by_key(|(key, _)| key != "version");
                members.extend(all);
            }
            Some(date) if redates && DATES.contains(&key.as_str()) => redate(date, dice),
            Some(number) if exponents && number.is_f64() => {
                *number = verbatim(&format!("{:E}", number.as_f64().unwrap_or_default()));
            }
            _ => {}
        }
    }
    let &(newline, indent, colon) =
        dice.pick(&[("", "", ":"), ("\n", "    ", ": "), ("\r\n", "\t", " : ")]);
    Layout { newline, indent, colon, escapes }.print(&file).into()
}

fn redate(date: &mut Value, dice: &mut Dice) {
    let seconds = date.as_f64().or_else(|| date.as_str()?.parse().ok().map(Time::unix));
    let Some(seconds) = seconds else { return };
    let text = Builder::free(dice).date(seconds);
    // Text is used only if it holds the fraction of a second exactly.
    let is_text = dice.one_in(2) && text.parse() == Ok(Time::from_unix(seconds));
    *date = if is_text { text.into() } else { verbatim(&seconds.to_string()) };
}

/// Replaces, moves or drops a few values. Now and then it also damages the text.
pub(super) fn damage(input: &[u8], dice: &mut Dice) -> Vec<u8> {
    let Ok(mut file) = serde_json::from_slice::<Value>(input) else {
        return damage_text(input.into(), dice);
    };
    for _ in 0..dice.range(1..=3) {
        let all = places(&file);
        let other = file.pointer(&dice.pick(&all).pointer).cloned().unwrap_or_default();
        let Some(value) = file.pointer_mut(&dice.pick(&all).pointer) else { continue };
        match (dice.up_to(3), &mut *value) {
            (0, _) => *value = other,
            (1, Value::Array(items)) => dice.shuffle(items),
            (2, Value::Array(items)) => items.truncate(dice.index(items.len())),
            (1 | 2, Value::Object(members)) => members.retain(|_, _| !dice.one_in(3)),
            (1, Value::Number(number)) => {
                let factor = dice.pick(&[-1.0, 1e3, 1e-3, 1.5]);
                *value = number.as_f64().map(|number| number * factor).into();
            }
            _ => *value = verbatim(dice.pick::<&str>(&ODD_VALUES)),
        }
    }
    let text = pretty(&file).into();
    if dice.one_in(6) { damage_text(text, dice) } else { text }
}

fn damage_text(mut text: Vec<u8>, dice: &mut Dice) -> Vec<u8> {
    let at = dice.index(text.len());
    if dice.one_in(2) {
        text.truncate(at);
    } else {
        text.insert(at, *dice.pick(b",\"\\{]/\0\xff"));
    }
    text
}
