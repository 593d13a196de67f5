//! Shows a message in the user's terms: fields by name, with units and dates.

use crate::known::{INDEX_MASK, TIMESTAMP};
use crate::profile::{FieldInfo, Meaning, Reading};
use crate::wire::{FieldDef, Record};
use crate::{BaseType, Number, Profile, Value, time};
use fitconform_core::text::shorten;
use fitconform_core::{Breach, Content, ContentField, Place};

/// A message with more fields than this shows only those at fault, and those that identify it.
const FIELDS_SHOWN: usize = 8;
const ELEMENTS_SHOWN: usize = 6;
const CHARACTERS_SHOWN: usize = 60;
const IDENTIFYING: [&str; 4] = ["timestamp", "start_time", "message_index", "sport"];

/// Degrees in one semicircle, FIT's unit of position.
pub(crate) const DEGREES_PER_SEMICIRCLE: f64 = 180.0 / (1u64 << 31) as f64;

impl Record<'_> {
    /// The whole message, with no field marked.
    pub(crate) fn place(&self) -> Place {
        self.fields_place(&[])
    }

    /// The message with one field marked, which may be a missing one.
    pub(crate) fn field_place(&self, num: u8) -> Place {
        self.fields_place(&[num])
    }

    /// The message with these fields marked. The first gives the offset.
    pub(crate) fn fields_place(&self, marked: &[u8]) -> Place {
        let mut place = match marked.first().map(|&num| (num, self.definition.field(num))) {
            Some((_, Some(field))) => self.value_place(field),
            Some((TIMESTAMP, None)) if self.timestamp.is_some() => self.header_place(),
            _ => Place::within(self.bytes, self.offset, 0..self.bytes.len()),
        };
        place.content = Some(Box::new(content(self, marked)));
        place
    }

    /// What the built-in profile makes of a field here: its active subfield, or the main one.
    pub(crate) fn reading(&self, num: u8) -> Option<&'static Reading> {
        let info = Profile::builtin().field(self.num(), num)?;
        Some(info.select(|reference| self.uint(reference)))
    }
}

fn content(record: &Record<'_>, marked: &[u8]) -> Content {
    let profile = Profile::builtin();
    let info = |num| profile.field(record.num(), num);
    let mut nums: Vec<u8> = record.definition.fields.iter().map(|field| field.num).collect();
    // A compressed header holds a time that is in no field.
    if record.timestamp.is_some() && !nums.contains(&TIMESTAMP) {
        nums.insert(0, TIMESTAMP);
    }
    nums.retain(|&num| marked.contains(&num) || (info(num).is_some() && record.has(num)));
    if nums.len() > FIELDS_SHOWN {
        let identifies = |num| info(num).is_some_and(|info| IDENTIFYING.contains(&info.name()));
        nums.retain(|&num| marked.contains(&num) || identifies(num));
    }
    nums.extend(marked.iter().filter(|num| !nums.contains(num)).collect::<Vec<_>>());

    let row = |num: u8| {
        let name = record.reading(num).map_or_else(|| format!("field {num}"), |r| r.name().into());
        let is_marked = marked.contains(&num);
        ContentField::new(name, field_text(record, num, info(num), is_marked), is_marked)
    };
    Content::new(profile.message_label(record.num()), nums.into_iter().map(row).collect())
}

fn field_text(record: &Record<'_>, num: u8, info: Option<&FieldInfo>, is_marked: bool) -> String {
    let Some(field) = record.definition.field(num) else {
        return match record.timestamp.filter(|_| num == TIMESTAMP) {
            Some(seconds) => time::show(seconds),
            None => "(missing)".to_owned(),
        };
    };
    if field.base.is_blank(record.raw(field), record.definition.order) {
        return "(invalid, which means no data)".to_owned();
    }
    if let Some(text) = record.text(num) {
        return format!("\"{}\"", shorten(&String::from_utf8_lossy(text), CHARACTERS_SHOWN));
    }
    let reading = record.reading(num).filter(|_| info.is_some_and(|i| i.can_read(field.base)));
    let elements = elements(record, field);
    let [only] = elements[..] else {
        let shown = elements.iter().take(ELEMENTS_SHOWN);
        let shown: Vec<_> = shown.map(|&number| number_text(number, reading)).collect();
        let more = if elements.len() > ELEMENTS_SHOWN { ", …" } else { "" };
        return format!("[{}{more}]", shown.join(", "));
    };
    let text = number_text(only, reading);
    // The author of an encoder looks for the number that they wrote.
    let stored = Value::stored(only, field.base).to_string();
    if is_marked && text.split(' ').next() != Some(&stored) {
        return format!("{text} (stored as {stored})");
    }
    text
}

fn elements(record: &Record<'_>, field: &FieldDef) -> Vec<Number> {
    let base = if field.base == BaseType::String { BaseType::Uint8 } else { field.base };
    let chunks = record.raw(field).chunks_exact(base.size());
    chunks.map(|bytes| base.number(record.definition.order.read(bytes))).collect()
}

fn number_text(stored: Number, reading: Option<&Reading>) -> String {
    let (Some(number), Some(reading)) = (stored.as_f64(), reading) else {
        return stored.as_f64().map_or_else(|| "invalid".to_owned(), decimal);
    };
    if reading.units() == "semicircles" {
        return format!("{:.6}°", number * DEGREES_PER_SEMICIRCLE);
    }
    if let Some(index) = stored.as_u64().filter(|_| reading.type_name() == "message_index") {
        return (index & INDEX_MASK).to_string();
    }
    match (reading.interpret(stored), reading.meaning()) {
        (Value::Text(text), _) => text,
        (Value::Bool(flag), _) => flag.to_string(),
        (_, Meaning::Instant | Meaning::LocalTime) => format!("{number} s since power-on"),
        // Such units as "% or bpm" describe an encoding, and would mislead beside a number.
        _ if reading.units().contains(" or ") => decimal(number),
        _ => quantity(reading.scaled(number), reading.units()),
    }
}

/// A number for a sentence, with at most three decimals.
pub(crate) fn decimal(number: f64) -> String {
    let rounded = (number * 1000.0).round() / 1000.0;
    // Adding zero turns -0 into 0.
    (if rounded.is_finite() { rounded + 0.0 } else { number }).to_string()
}

/// A number and its units for a sentence.
pub(crate) fn quantity(number: f64, units: &str) -> String {
    format!("{} {units}", decimal(number)).trim_end().to_owned()
}

/// The breach of a record that lacks the first of `fields`, and its alternatives.
pub(crate) fn missing(record: &Record<'_>, fields: &[u8]) -> Breach {
    let profile = Profile::builtin();
    let name = profile.field_label(record.num(), fields[0]);
    match record.definition.field(fields[0]) {
        Some(_) => Breach::new(
            record.field_place(fields[0]),
            format!("{name} has the invalid value, which means no data"),
            "a valid value",
        ),
        None => Breach::new(
            record.field_place(fields[0]),
            format!("{name} is missing"),
            format!("field {} in this message", fields[0]),
        ),
    }
}
