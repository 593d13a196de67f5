//! The values that every kind of file is made of.

use crate::Dice;
use fitconform_fitness_json::Kind;
use fitconform_fitness_json::model::Time;
use serde_json::{Value, json};

pub(super) const SPORTS: [&str; 7] =
    ["run", "cycle", "swim", "walk", "transition", "wheelchair", "handcycle"];
pub(super) const ENVIRONMENTS: [&str; 3] = ["outdoor", "indoor", "virtual"];

const TEXTS: [&str; 8] = [
    "Easy",
    "Hill repeats",
    "Café loop",
    "朝のランニング",
    "Finish 🏁",
    "The \"long\" one \\ 2/3",
    "Two\nlines\tand a tab",
    "",
];

pub(super) struct Builder<'d> {
    pub(super) dice: &'d mut Dice,
    /// Whether every optional key is there and every list has two items or more, so that any
    /// clause has something to be broken in.
    pub(super) is_full: bool,
}

impl<'d> Builder<'d> {
    pub(super) fn free(dice: &'d mut Dice) -> Self {
        Self { dice, is_full: false }
    }

    pub(super) fn full(dice: &'d mut Dice) -> Self {
        Self { dice, is_full: true }
    }

    pub(super) fn file(&mut self, kind: Kind) -> Value {
        let file = json!({"version": kind.version()});
        match kind {
            Kind::Workout => self.workout(file),
            Kind::Guide => self.guide(file),
            Kind::Route => self.route(file),
            _ => self.profile(file),
        }
    }

    pub(super) fn maybe(&mut self) -> bool {
        self.is_full || self.dice.one_in(2)
    }

    /// Gives `object` an optional key, or not.
    pub(super) fn offer<T: Into<Value>>(
        &mut self,
        object: &mut Value,
        key: &str,
        make: impl FnOnce(&mut Self) -> T,
    ) {
        if self.maybe() {
            object[key] = make(self).into();
        }
    }

    pub(super) fn offer_texts(&mut self, object: &mut Value, keys: &[&str]) {
        keys.iter().for_each(|key| self.offer(object, key, Self::text));
    }

    pub(super) fn list(
        &mut self,
        least: i64,
        most: i64,
        mut make: impl FnMut(&mut Self) -> Value,
    ) -> Vec<Value> {
        let length = if self.is_full { least.max(2) } else { self.dice.range(least..=most) };
        (0..length).map(|_| make(self)).collect()
    }

    pub(super) fn word(&mut self, words: &[&'static str]) -> &'static str {
        words[self.dice.index(words.len())]
    }

    pub(super) fn text(&mut self) -> &'static str {
        self.word(&TEXTS)
    }

    /// A number from `low` to `high` with up to so many decimals. The ends come up often.
    pub(super) fn number(&mut self, low: i64, high: i64, decimals: u32) -> Value {
        let scale = 10i64.pow(decimals);
        let units = match self.dice.up_to(15) {
            14 => low * scale,
            15 => high * scale,
            _ => self.dice.range(low * scale..=high * scale),
        };
        decimal(units, scale)
    }

    /// UNIX seconds from 2001 to 2063.
    pub(super) fn moment(&mut self) -> i64 {
        self.dice.range(1_000_000_000..=2_950_000_000)
    }

    pub(super) fn date(&mut self, seconds: f64) -> String {
        let time = Time::from_unix(seconds);
        let offset = self.dice.pick(&[None, Some(0), Some(120), Some(-270), Some(765)]);
        offset.map_or(time, |minutes| time.with_offset(minutes)).to_string()
    }

    pub(super) fn any_date(&mut self) -> String {
        let seconds = self.moment();
        self.date(seconds as f64)
    }

    pub(super) fn color(&mut self) -> String {
        format!("{}{:06X}", self.word(&["#", ""]), self.dice.up_to(0xFF_FFFF))
    }

    pub(super) fn location(&mut self) -> Value {
        json!({"lt": self.number(-90, 90, 7), "ln": self.number(-180, 180, 7)})
    }

    pub(super) fn person(&mut self, mut person: Value) -> Value {
        self.offer(&mut person, "name", Self::text);
        self.offer(&mut person, "email", |_| "athlete@example.com");
        self.offer(&mut person, "link", |_| "https://example.com/");
        self.offer(&mut person, "profile_picture_url", |_| "https://example.com/portrait.png");
        person
    }
}

/// `units / scale`, with no point if it is whole.
pub(super) fn decimal(units: i64, scale: i64) -> Value {
    if units % scale == 0 { (units / scale).into() } else { (units as f64 / scale as f64).into() }
}
