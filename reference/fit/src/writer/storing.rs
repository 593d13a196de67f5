//! Fits a user's value into a base type, or says why it does not go.

use super::WriteError;
use super::WriteErrorKind::{self, OutOfRange, WrongType};
use crate::message::{Content, Store};
use crate::profile::Reading;
use crate::{BaseType, Number, Value};
use fitconform_core::text::shorten;

/// Why a value does not go. The caller knows which field it was.
pub(super) struct Refusal {
    kind: WriteErrorKind,
    detail: String,
}

impl Refusal {
    fn wrong_type(detail: String) -> Self {
        Self { kind: WrongType, detail }
    }

    pub(super) fn at(self, place: String) -> WriteError {
        WriteError::new(self.kind, place, self.detail)
    }
}

/// The narrowest common base type that holds `value`, for a field that the profile lacks.
pub(super) fn infer(value: &Value) -> BaseType {
    use BaseType::{Float64, Sint32, Sint64, Uint8, Uint16, Uint32, Uint64};
    let holds =
        |base: &BaseType| value.items().iter().all(|item| number(item, *base, false).is_ok());
    match value.items().first() {
        Some(Value::Text(_)) => BaseType::String,
        _ => [Uint8, Uint16, Uint32, Sint32, Uint64, Sint64]
            .into_iter()
            .find(holds)
            .unwrap_or(Float64),
    }
}

/// Stores `value` as `base`. With a `reading` the value is scaled, and is rounded to fit.
pub(super) fn content(
    value: &Value,
    base: BaseType,
    reading: Option<&Reading>,
    store: &mut Store,
) -> Result<Content, Refusal> {
    let shown = |value: &Value| shorten(&value.to_string(), 60).into_owned();
    if base == BaseType::String {
        let pieces = value.items().iter().map(|item| match item {
            Value::Invalid => Ok(""),
            Value::Text(text) if !text.contains('\0') => Ok(text.as_str()),
            Value::Text(_) => Err(Refusal::wrong_type(format!(
                "{} has a zero in it, which ends a string",
                shown(item)
            ))),
            _ => Err(Refusal::wrong_type(format!("{} is not a string", shown(item)))),
        });
        return Ok(store.add_text(pieces.collect::<Result<Vec<_>, _>>()?));
    }
    let mut numbers = Vec::new();
    for item in value.items() {
        let stored =
            reading.map(|reading| reading.store(item)).transpose().map_err(Refusal::wrong_type)?;
        numbers.push(number(stored.as_ref().unwrap_or(item), base, reading.is_some()).map_err(
            |kind| {
                let why = match kind {
                    OutOfRange => format!("does not fit {}", capacity(base, reading)),
                    _ => format!("is not a value of base type {base}"),
                };
                Refusal { kind, detail: format!("{} {why}", shown(item)) }
            },
        )?);
    }
    Ok(match numbers[..] {
        [] => Content::One(Number::Invalid),
        [number] => Content::One(number),
        _ => store.add(numbers),
    })
}

/// The valid integers of `base`: every pattern but the invalid one.
fn valid_range(base: BaseType) -> (i128, i128) {
    let (low, high) = base.range();
    match base {
        BaseType::Byte => (low, high),
        _ if base.invalid() == 0 => (1, high),
        _ => (low, high - 1),
    }
}

fn capacity(base: BaseType, reading: Option<&Reading>) -> String {
    let (low, high) = valid_range(base);
    let show = |bound: i128| match reading {
        Some(reading) if reading.is_scaled() => reading.scaled(bound as f64).to_string(),
        _ => bound.to_string(),
    };
    if base.is_float() {
        return format!("a {base}");
    }
    format!(
        "a {base} here, which holds {} to {} (leave the field out for no data)",
        show(low),
        show(high)
    )
}

fn number(value: &Value, base: BaseType, round: bool) -> Result<Number, WriteErrorKind> {
    let integer = match *value {
        Value::Invalid => return Ok(Number::Invalid),
        // JSON carries large integers, NaN and the infinities as strings.
        Value::Text(ref text) => {
            return number(&Value::parse_number(text).ok_or(WrongType)?, base, round);
        }
        Value::Int(integer) if base.is_float() => {
            return number(&Value::Float(integer as f64), base, round);
        }
        Value::Float(float) if base == BaseType::Float32 => {
            let overflows = float.is_finite() && (float as f32).is_infinite();
            return if overflows {
                Err(OutOfRange)
            } else {
                Ok(Number::Float((float as f32).into()))
            };
        }
        Value::Float(float) if base == BaseType::Float64 => return Ok(Number::Float(float)),
        Value::Float(float) if !float.is_finite() => return Err(OutOfRange),
        // A scaled value may be rounded. A stored one with a fraction is a mistake.
        Value::Float(float) if round || float.fract() == 0.0 => float.round() as i128,
        Value::Bool(flag) if !base.is_float() => flag.into(),
        Value::Int(integer) => integer,
        _ => return Err(WrongType),
    };
    let (low, high) = valid_range(base);
    if !(low..=high).contains(&integer) {
        return Err(OutOfRange);
    }
    Ok(if base.is_signed() {
        Number::Signed(integer as i64)
    } else {
        Number::Unsigned(integer as u64)
    })
}
