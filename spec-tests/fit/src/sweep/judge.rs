//! Tells a field that a library has wrong from one that it does not know.

use super::{former, samples};
use crate::compare::{Form, letters, same_name, semicircles};
use crate::decoding::{Entry, gathered};
use fitconform_fit::profile::{FieldInfo, MessageInfo, Reading};
use fitconform_fit::{BaseType, Value};
use fitconform_runner::{Answer, Mismatch};
use serde_json::{Value as Json, json};

/// How a library gives its answers.
#[derive(Clone, Copy)]
pub(super) struct Habits {
    /// It applies no scale or offset.
    pub(super) stored: bool,
    /// It names the fields that it knows.
    pub(super) names_fields: bool,
}

/// A field or a subfield of the profile.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub(super) message: &'static MessageInfo,
    pub(super) info: &'static FieldInfo,
    pub(super) reading: &'static Reading,
}

/// Whether a library has made this name up for what it does not know: `unknown_7`, `Sport(99)`.
pub(super) fn is_placeholder(name: &str, number: u64) -> bool {
    let name = name.to_lowercase();
    let has_number = name.split(|c: char| !c.is_ascii_digit()).any(|n| n == number.to_string());
    ["unknown", "invalid", "unrecogni", "undefined"].iter().any(|word| name.contains(word))
        || matches!(name.as_str(), "" | "field" | "generic")
        || has_number && name.ends_with(')')
        || ["field", "mesg", "message"].iter().any(|word| has_number && name.starts_with(word))
}

/// Whether `given` is `name` with a slip, and not a name of the library's own choosing.
pub(super) fn is_misspelt(given: &str, name: &str) -> bool {
    let [given, name] = [given, name].map(|text| letters(text).map(char::from).collect::<String>());
    name.len() >= 5 && strsim::damerau_levenshtein(&given, &name) <= 2
}

impl Slot {
    pub(super) fn label(self) -> String {
        format!("{}.{}", self.message.name(), self.reading.name())
    }

    fn is_called(self, given: &str) -> bool {
        let name = self.reading.name();
        same_name(given, name)
            || same_name(given, &former::respelt(name))
            || former::field_names(self.message.name(), name)
                .iter()
                .any(|old| same_name(given, old))
    }

    fn is_subfield(self) -> bool {
        self.reading.name() != self.info.name()
    }

    /// The value as a library that scales gives it.
    pub(super) fn scaled(self, stored: &Value) -> Json {
        let one = |item: &Value| match item.as_f64() {
            Some(number) if (self.reading.scale(), self.reading.offset()) != (1.0, 0.0) => {
                json!(self.reading.scaled(number))
            }
            _ => json!(item),
        };
        match stored {
            Value::List(items) => items.iter().map(one).collect(),
            single => one(single),
        }
    }

    /// Judges this field of a decoded message, which was written with `stored`.
    pub(super) fn judge(self, message: &Json, stored: &Value, habits: Habits) -> Answer {
        let mut entries = Entry::all(message);
        entries.retain(|entry| !entry.is_developer);
        let named: Vec<_> = entries
            .iter()
            .filter(|entry| entry.name.is_some_and(|name| self.is_called(name)))
            .map(|entry| entry.value.clone())
            .collect();
        if !named.is_empty() {
            return self.judge_value(&gathered(named), stored, habits);
        }
        let num = u64::from(self.info.num());
        let numbered: Vec<_> = entries.iter().filter(|entry| entry.num == Some(num)).collect();
        let Some(entry) = numbered.first() else { return self.judge_absence(&entries, stored) };

        match entry.name {
            None if habits.names_fields => return Answer::Unknown,
            // It reads the main field, so it does not know the subfield or this reference to it.
            Some(name) if same_name(name, self.info.name()) => return Answer::Unknown,
            Some(name) if self.is_taken(name) => return self.misnamed(name),
            Some(name) if is_placeholder(name, num) => return Answer::Unknown,
            Some(name) if is_misspelt(name, self.reading.name()) => return self.misnamed(name),
            _ => {}
        }
        // With no name of the profile's to go by, an unscaled value is one that it does not know.
        let value = gathered(numbered.iter().map(|entry| entry.value.clone()).collect());
        let as_stored = || self.judge_value(&value, stored, Habits { stored: true, ..habits });
        match self.judge_value(&value, stored, habits) {
            Answer::Wrong(_) if self.is_subfield() || as_stored() == Answer::Known => {
                Answer::Unknown
            }
            answer => answer,
        }
    }

    /// Whether another field or subfield of the message has this name.
    fn is_taken(self, name: &str) -> bool {
        self.message.readings().any(|(_, other)| same_name(name, other.name()))
    }

    fn misnamed(self, given: &str) -> Answer {
        let message = format!("{} has the wrong name", self.label());
        Answer::Wrong(Mismatch::new(message, self.reading.name(), given))
    }

    /// A library that gives no numbers shows a mix-up only by having the value under another name.
    fn judge_absence(self, entries: &[Entry<'_>], stored: &Value) -> Answer {
        // A containing field may be replaced by its destinations, which have its value.
        if !self.reading.components().is_empty() || stored.as_f64().is_none_or(|n| n.abs() < 30.0) {
            return Answer::Unknown;
        }
        let is_mix_up = |entry: &&Entry<'_>| {
            let is_other = |name: &str| {
                self.is_taken(name)
                    && !same_name(name, self.info.name())
                    && !samples::companions(self.message).any(|(own, _)| same_name(name, own))
            };
            entry.name.is_some_and(is_other)
                && entry.value.as_f64().is_some()
                && entry.value.as_f64() == self.scaled(stored).as_f64()
        };
        match entries.iter().find(is_mix_up).and_then(|entry| entry.name) {
            // A subfield's reference may happen to have the same value, and a destination has it.
            Some(name) if !self.is_subfield() && !self.is_destination() => self.misnamed(name),
            _ => Answer::Unknown,
        }
    }

    fn is_destination(self) -> bool {
        let mut components = self.message.readings().flat_map(|(_, other)| other.components());
        components.any(|component| component.field == self.info.num())
    }

    fn judge_value(self, actual: &Json, stored: &Value, habits: Habits) -> Answer {
        let given = actual.as_array().map_or(std::slice::from_ref(actual), Vec::as_slice);
        let wanted = stored.items();
        // An earlier profile may have had one value where there is now an array.
        let is_first_only = given.len() == 1 && wanted.len() > 1;
        let mut answer = Answer::Known;
        if given.len() != wanted.len() && !is_first_only {
            answer = self.differs(actual, stored, habits);
        }
        for (given, wanted) in given.iter().zip(wanted) {
            match self.judge_element(given, wanted, habits) {
                Verdict::Right => {}
                Verdict::Unknown if answer == Answer::Known => answer = Answer::Unknown,
                Verdict::Unknown => {}
                Verdict::Misnamed(name) => {
                    let message = format!("{} has the wrong name for {wanted}", self.label());
                    return Answer::Wrong(Mismatch::new(message, json!(name), given));
                }
                Verdict::Wrong => return self.differs(actual, stored, habits),
            }
        }
        answer
    }

    fn differs(self, actual: &Json, stored: &Value, habits: Habits) -> Answer {
        // Flags may come as a list of names, or with their masks applied.
        if samples::is_flags(self.reading, self.info.base_type()) {
            return Answer::Unknown;
        }
        let (kind, scale, offset) =
            (self.reading.type_name(), self.reading.scale(), self.reading.offset());
        let message = format!(
            "{} differs: it is stored as {stored}, with type {kind}, scale {scale} and offset {offset}",
            self.label()
        );
        let expected = if habits.stored { json!(stored) } else { self.scaled(stored) };
        Answer::Wrong(Mismatch::new(message, expected, actual))
    }

    fn judge_element(self, given: &Json, wanted: &Value, habits: Habits) -> Verdict {
        if self.agrees(given, wanted, habits) {
            return Verdict::Right;
        }
        let (message, field) = (self.message.name(), self.reading.name());
        let Some(number) = wanted.as_f64() else { return Verdict::Wrong };
        let has_names = !samples::named(self.reading, self.info.base_type()).is_empty();
        match given {
            // It may drop a value that it has no name for, or take a value apart.
            Json::Null if has_names => Verdict::Unknown,
            Json::Object(_) => Verdict::Unknown,
            Json::String(text) if has_names => self.judge_name(text, number as u64),
            // Bytes may come as text of the library's own making, such as a UUID.
            Json::String(_) if self.info.base_type() == BaseType::Byte => Verdict::Unknown,
            Json::String(_) if former::had_another_type(message, field) => Verdict::Unknown,
            _ if given
                .as_f64()
                .is_some_and(|n| former::scaled(message, field, number).contains(&n)) =>
            {
                Verdict::Unknown
            }
            _ => Verdict::Wrong,
        }
    }

    /// Judges a name that is not simply the profile's for `value`.
    fn judge_name(self, given: &str, value: u64) -> Verdict {
        let kind = self.reading.type_name();
        let mut names = self.reading.named_values();
        // A later profile may have named it.
        let Some((_, name)) = names.find(|(own, _)| *own == value) else { return Verdict::Unknown };
        // `Sport.RUNNING`, or `N3WayCalfRaise` where a name cannot start with a digit.
        let is_spelling = |name: &str| {
            let is_escaped = name.starts_with(|c: char| c.is_ascii_digit())
                && same_name(given, &format!("n{name}"));
            is_escaped || same_name(given, name) || same_name(given, &format!("{kind}{name}"))
        };
        if is_spelling(name)
            || is_spelling(&former::respelt(name))
            || former::value_names(kind, value).into_iter().any(is_spelling)
        {
            return Verdict::Right;
        }
        let is_taken = self.reading.named_values().any(|(_, other)| same_name(given, other));
        let is_default = matches!(given.to_lowercase().as_str(), "unknown" | "invalid");
        if is_default || !is_taken && is_placeholder(given, value) {
            return Verdict::Unknown;
        }
        Verdict::Misnamed(name)
    }

    fn agrees(self, given: &Json, wanted: &Value, habits: Habits) -> bool {
        let base = self.info.base_type();
        let form = Form { reading: Some(self.reading), base, stored: habits.stored };
        let is_position = self.reading.units() == "semicircles" && !habits.stored;
        let is_scaled = self.reading.scale() != 1.0 && !habits.stored;
        let converted = semicircles(given).filter(|_| is_position);
        let is_right = |given: &Json| match (form.elements(given).as_deref(), wanted.as_f64()) {
            (Some([given]), Some(wanted)) => given.as_f64().is_some_and(|given| {
                // A scaled value may have been a float32, and a component may be finer than its field.
                let precision =
                    if is_scaled || base.is_float() { wanted.abs() * 2e-7 } else { 0.0 };
                let rounding = match wanted.fract() {
                    _ if base.is_float() => 0.0,
                    0.0 => 0.499,
                    _ => 0.999,
                };
                (given - wanted).abs() <= precision.max(rounding)
            }),
            (Some([given]), None) => given == wanted,
            _ => false,
        };
        is_right(given) || converted.as_ref().is_some_and(is_right)
    }
}

enum Verdict {
    Right,
    Unknown,
    /// It should have had this name.
    Misnamed(&'static str),
    Wrong,
}
