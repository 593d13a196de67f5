//! Messages as JSON objects: the lines of `fitconform decode` and `fitconform encode`.
//!
//! ```json
//! {"part":0,"offset":57,"num":20,"name":"record","fields":{"heart_rate":140,"87":3},
//!  "types":{"87":"uint16"},"developer":[]}
//! ```
//!
//! A field under its name has a scaled value; a field under its number has a stored one. `types`
//! gives the base types that the profile does not.

mod printer;
mod tokens;

pub use printer::Printer;

use crate::{BaseType, DeveloperField, Draft, Field, Message, Value};
use fitconform_core::sniff::line_problem;
use fitconform_core::text::{shorten, suggestion};
use serde::ser::{SerializeMap, Serializer};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

/// Which form of a message to give.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// Fields by name, scaled, with enums by name and times in RFC 3339.
    Scaled,
    /// Fields by number, as they are stored.
    Stored,
}

/// Serializes a message as a JSON object.
///
/// ```
/// use fitconform_fit::json::{Form, Line};
/// use fitconform_fit::{Decoder, Profile, text};
///
/// let bytes = text::assemble("header\n message hrv time=500,750\n end", Profile::builtin())?;
/// let mut decoder = Decoder::new(&bytes[..], Profile::builtin());
/// let json = serde_json::to_value(Line::new(decoder.next_message()?.unwrap(), Form::Scaled))?;
/// assert_eq!(json["fields"]["time"], serde_json::json!([0.5, 0.75]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy)]
pub struct Line<'m, 'p> {
    message: &'m Message<'p>,
    form: Form,
}

impl<'m, 'p> Line<'m, 'p> {
    /// The JSON form of `message`.
    pub fn new(message: &'m Message<'p>, form: Form) -> Self {
        Self { message, form }
    }

    fn key(&self, field: &Field<'_, 'p>) -> Cow<'p, str> {
        let name = field.name().filter(|_| self.form == Form::Scaled);
        name.map_or_else(|| field.num().to_string().into(), Cow::Borrowed)
    }
}

/// A map whose entries come from an iterator.
struct Entries<F>(F);

impl<F: Fn() -> I, I: Iterator<Item = (K, V)>, K: Serialize, V: Serialize> Serialize
    for Entries<F>
{
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0())
    }
}

#[derive(Serialize)]
struct DeveloperOut<'m> {
    index: u8,
    num: u8,
    name: Option<&'m str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    units: Option<&'m str>,
    #[serde(rename = "type")]
    base: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    native_field_num: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    overrides: Option<&'m str>,
    value: Value,
}

impl<'m> DeveloperOut<'m> {
    fn new(field: DeveloperField<'m>, message: &'m Message<'_>) -> Self {
        let description = field.description();
        let native_field_num = description.and_then(|description| description.native_field);
        Self {
            index: field.index(),
            num: field.num(),
            name: description.and_then(|description| description.name.as_deref()),
            units: description.and_then(|description| description.units.as_deref()),
            base: field.base_type().name(),
            native_field_num,
            overrides: native_field_num.and_then(|num| Some(message.info?.field(num)?.name())),
            value: field.value(),
        }
    }
}

impl Serialize for Line<'_, '_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let message = self.message;
        let value = |field: &Field<'_, '_>| {
            if self.form == Form::Scaled { field.value() } else { field.stored() }
        };
        let fields = || message.fields().map(|field| (self.key(&field), value(&field)));
        let types = || {
            let unusual = |field: &Field<'_, '_>| {
                field.info().is_none_or(|info| info.base_type() != field.base_type())
            };
            message
                .fields()
                .filter(unusual)
                .map(|field| (self.key(&field), field.base_type().name()))
        };
        let developer: Vec<_> =
            message.developer_fields().map(|field| DeveloperOut::new(field, message)).collect();

        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("part", &message.part())?;
        map.serialize_entry("offset", &message.offset())?;
        map.serialize_entry("num", &message.num())?;
        map.serialize_entry("name", &message.name())?;
        map.serialize_entry("fields", &Entries(fields))?;
        if types().next().is_some() {
            map.serialize_entry("types", &Entries(types))?;
        }
        map.serialize_entry("developer", &developer)?;
        if !message.derived().is_empty() {
            map.serialize_entry(
                "derived",
                &Entries(|| message.derived().iter().map(|(name, value)| (name, value))),
            )?;
        }
        map.end()
    }
}

/// A JSON object that is not a message.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{0}")]
pub struct LineError(String);

/// A message read from JSON.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Parsed {
    /// Its `part`, if it has one. A change of part starts another file of a chain.
    pub part: Option<u64>,
    /// The message.
    pub draft: Draft,
}

type Object = serde_json::Map<String, serde_json::Value>;

/// Unknown keys are refused, since a misspelt `fields` would otherwise lose data in silence.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with \"name\" or \"num\", and \"fields\"")]
struct LineIn {
    part: Option<u64>,
    num: Option<u16>,
    name: Option<String>,
    #[serde(default)]
    fields: Pairs,
    #[serde(default)]
    types: Object,
    #[serde(default)]
    developer: Vec<DeveloperIn>,
    #[serde(default, rename = "offset")]
    _offset: serde::de::IgnoredAny,
    #[serde(default, rename = "derived")]
    _derived: serde::de::IgnoredAny,
}

/// The entries of an object with repeated keys kept, so that the writer can refuse them.
#[derive(Default)]
struct Pairs(Vec<(String, serde_json::Value)>);

impl<'de> Deserialize<'de> for Pairs {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> serde::de::Visitor<'de> for Pairs {
    type Value = Self;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("an object of fields")
    }

    fn visit_map<A: serde::de::MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}

#[derive(Deserialize)]
struct DeveloperIn {
    index: u8,
    num: u8,
    #[serde(rename = "type")]
    base: Option<String>,
    value: serde_json::Value,
}

/// Reads one line of JSON as a message for the [`Writer`](crate::Writer).
///
/// # Errors
///
/// If the line is not JSON or not shaped like a message, or its `name` and `num` disagree.
pub fn parse(line: &str, profile: &crate::Profile) -> Result<Parsed, LineError> {
    let line: LineIn = serde_json::from_str(line).map_err(|error| {
        LineError(shorten(&line_problem(line.as_bytes(), &error), 300).into_owned())
    })?;
    let mut draft = match (line.name, line.num) {
        (Some(name), Some(num))
            if profile.message_named(&name).is_some_and(|info| info.num() != num) =>
        {
            return Err(LineError(format!("message {name} does not have number {num}")));
        }
        (_, Some(num)) => Draft::numbered(num),
        (Some(name), None) => Draft::named(name),
        (None, None) => {
            return Err(LineError("the message has neither \"name\" nor \"num\"".into()));
        }
    };
    for (key, json) in &line.fields.0 {
        let base = line
            .types
            .get(key)
            .map(|name| base_type(name.as_str().unwrap_or_default()))
            .transpose()?;
        let value = plain_value(key, json)?;
        draft = match key.parse() {
            Ok(num) => draft.set_stored_as(num, base, value),
            Err(_) => draft.set_as(key, base, value),
        };
    }
    for field in &line.developer {
        let base = field.base.as_deref().map(base_type).transpose()?;
        draft = draft.set_developer_as(
            field.index,
            field.num,
            base,
            plain_value("value", &field.value)?,
        );
    }
    Ok(Parsed { part: line.part, draft })
}

fn plain_value(key: &str, json: &serde_json::Value) -> Result<Value, LineError> {
    Value::from_json(json).ok_or_else(|| {
        LineError(format!("{:?} holds an object, which no field can", shorten(key, 60)))
    })
}

fn base_type(name: &str) -> Result<BaseType, LineError> {
    BaseType::from_name(name).ok_or_else(|| {
        let hint = suggestion(name, BaseType::ALL.iter().map(|base| base.name()));
        LineError(format!("{:?} is not a base type{hint}", shorten(name, 60)))
    })
}
