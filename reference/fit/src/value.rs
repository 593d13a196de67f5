//! Values as users read and write them.

use crate::{BaseType, Number};
use serde::ser::{Serialize, Serializer};

/// The value of a field, stored or scaled.
///
/// In JSON, integers beyond 2^53, NaN and the infinities are strings, and `Invalid` is `null`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// No data.
    Invalid,
    /// A flag.
    Bool(bool),
    /// An integer of any base type.
    Int(i128),
    /// A scaled value or a float.
    Float(f64),
    /// A string, the name of an enum value, or a time in RFC 3339.
    Text(String),
    /// The elements of an array.
    List(Vec<Value>),
}

/// Larger integers do not survive a JSON parser that reads numbers as doubles.
pub(crate) const EXACT_IN_JSON: u128 = 1 << 53;

impl Value {
    /// The value as a float, if it is a number.
    pub fn as_f64(&self) -> Option<f64> {
        match self {
            Self::Int(number) => Some(*number as f64),
            Self::Float(number) => Some(*number),
            _ => None,
        }
    }

    /// The elements of an array, or else the value alone.
    pub fn items(&self) -> &[Self] {
        match self {
            Self::List(items) => items,
            single => std::slice::from_ref(single),
        }
    }

    /// The number that `text` spells, including `NaN` and `Infinity`.
    pub fn parse_number(text: &str) -> Option<Self> {
        text.parse().map(Self::Int).or_else(|_| text.parse().map(Self::Float)).ok()
    }

    /// The value that JSON holds, unless it is or contains an object.
    pub fn from_json(json: &serde_json::Value) -> Option<Self> {
        use serde_json::Value as Json;
        Some(match json {
            Json::Null => Self::Invalid,
            Json::Bool(flag) => Self::Bool(*flag),
            Json::Number(number) => {
                number.as_i128().map(Self::Int).or(number.as_f64().map(Self::Float))?
            }
            Json::String(text) => Self::Text(text.clone()),
            Json::Array(items) => {
                Self::List(items.iter().map(Self::from_json).collect::<Option<_>>()?)
            }
            Json::Object(_) => return None,
        })
    }

    /// A stored number. A `float32` becomes the shortest decimal that reads back as it: 0.1, not
    /// 0.10000000149011612.
    pub(crate) fn stored(number: Number, base: BaseType) -> Self {
        match (number, base) {
            (Number::Float(float), BaseType::Float32) => {
                Self::Float((float as f32).to_string().parse().unwrap_or(float))
            }
            _ => number.into(),
        }
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self::Invalid => serializer.serialize_none(),
            Self::Bool(flag) => serializer.serialize_bool(flag),
            Self::Int(number) if number.unsigned_abs() > EXACT_IN_JSON => {
                serializer.collect_str(&number)
            }
            Self::Int(number) => serializer.serialize_i64(number as i64),
            Self::Float(number) if number.is_nan() => serializer.serialize_str("NaN"),
            Self::Float(f64::INFINITY) => serializer.serialize_str("Infinity"),
            Self::Float(f64::NEG_INFINITY) => serializer.serialize_str("-Infinity"),
            Self::Float(number) => serializer.serialize_f64(number),
            Self::Text(ref text) => serializer.serialize_str(text),
            Self::List(ref items) => serializer.collect_seq(items),
        }
    }
}

impl std::fmt::Display for Value {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Int(number) => number.fmt(f),
            _ => f.write_str(&serde_json::to_string(self).map_err(|_| std::fmt::Error)?),
        }
    }
}

impl From<Number> for Value {
    fn from(number: Number) -> Self {
        match number {
            Number::Invalid => Self::Invalid,
            Number::Unsigned(number) => Self::Int(number.into()),
            Number::Signed(number) => Self::Int(number.into()),
            Number::Float(number) => Self::Float(number),
        }
    }
}

macro_rules! value_from {
    ($($variant:ident: $($source:ty),*;)*) => {
        $($(impl From<$source> for Value {
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        })*)*
    };
}

value_from! {
    Bool: bool;
    Int: i8, u8, i16, u16, i32, u32, i64, u64;
    Float: f32, f64;
    Text: &str, String;
}

impl<T: Into<Value>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }
}
