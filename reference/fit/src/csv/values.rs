//! Reads the value in a cell, as people write it.

use super::cells::unguard;
use crate::profile::Reading;
use crate::{BaseType, Value};

/// Units that somebody may have converted to, and that the profile never means by another spelling.
const FOREIGN_UNITS: &[&str] =
    &["km", "mi", "ft", "yd", "km/h", "kph", "mph", "min/km", "min", "h", "ms", "lb", "lbs", "F"];
const SEMICIRCLES_A_DEGREE: f64 = (1u64 << 31) as f64 / 180.0;

/// Which marks a file has in its numbers.
#[derive(Clone, Copy)]
pub(super) struct Locale {
    /// Whether cells are separated by commas, so that a comma in a number may group thousands.
    pub(super) has_comma_separator: bool,
    /// Whether some number has a decimal comma, so that a point may group thousands.
    pub(super) has_decimal_commas: bool,
}

/// The value and units of one field.
#[derive(Clone, Copy)]
pub(super) struct Cell<'c> {
    pub(super) text: &'c str,
    pub(super) units: &'c str,
    pub(super) locale: Locale,
}

/// Whether `text` is a number whose comma can only be a decimal one.
pub(super) fn has_decimal_comma(text: &str, has_comma_separator: bool) -> bool {
    text.matches(',').count() == 1
        && text.trim().replace(',', ".").parse::<f64>().is_ok()
        && !(has_comma_separator && may_group(text.trim(), ','))
}

/// Whether `mark` could group the thousands of `text`, as in 1,143 or 12.345.678.
fn may_group(text: &str, mark: char) -> bool {
    let mut groups = text.trim_start_matches('-').split(mark);
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let leads = |it: &str| (1..=3).contains(&it.len()) && is_digits(it) && !it.starts_with('0');
    text.contains(mark)
        && groups.next().is_some_and(leads)
        && groups.all(|group| group.len() == 3 && is_digits(group))
}

/// Whether `text` has an exponent and too few digits to reach its units, as 9.96E+08 has.
fn has_lost_digits(text: &str) -> bool {
    let text = text.to_ascii_uppercase();
    let Some((digits, exponent)) = text.split_once("E+") else { return false };
    let decimals = digits.split_once(['.', ',']).map_or(0, |(_, decimals)| decimals.len());
    exponent.parse().ok().is_none_or(|exponent: usize| decimals < exponent)
}

impl Cell<'_> {
    /// The value in the profile's units. `None` if it says that there is no data.
    pub(super) fn value(
        self,
        base: BaseType,
        reading: Option<&Reading>,
        is_array: bool,
    ) -> Result<Option<Value>, String> {
        if base == BaseType::String {
            let text = unguard(self.text);
            let value = if is_array { text.split('|').collect() } else { Value::from(text) };
            return Ok((!text.is_empty()).then_some(value));
        }
        if let Some(reading) = reading
            && FOREIGN_UNITS.contains(&self.units)
            && self.units != reading.units()
            && !reading.units().is_empty()
        {
            let (given, wanted) = (self.units, reading.units());
            return Err(format!(
                "its units are {given}, but FIT has it in {wanted}; convert the value"
            ));
        }
        let is_list = self.text.contains('|');
        let elements =
            self.text.split('|').map(|text| self.element(text.trim(), base, reading, is_list));
        let mut elements = elements.collect::<Result<Vec<_>, _>>()?;
        if elements.iter().all(|element| *element == Value::Invalid) {
            return Ok(None);
        }
        Ok(if is_list { Some(Value::List(elements)) } else { elements.pop() })
    }

    fn element(
        self,
        text: &str,
        base: BaseType,
        reading: Option<&Reading>,
        is_list: bool,
    ) -> Result<Value, String> {
        if text.is_empty() {
            return Ok(Value::Invalid);
        }
        // A spreadsheet leaves a list alone, as it is text to it.
        let is_ambiguous = match self.locale {
            Locale { has_decimal_commas: true, .. } => !is_list && may_group(text, '.'),
            Locale { has_comma_separator, .. } => has_comma_separator && may_group(text, ','),
        };
        if is_ambiguous {
            return Err(format!("the mark in {text} may be a decimal one or may group thousands"));
        }
        let Some(number) = Value::parse_number(&text.replacen(',', ".", 1)) else {
            return Ok(match text.to_ascii_lowercase().as_str() {
                "true" => Value::Int(1),
                "false" => Value::Int(0),
                // Names are in capitals in some files, and a time reads the same in either case.
                name => Value::from(name),
            });
        };
        let scale = reading.filter(|reading| reading.is_scaled()).map(Reading::scale);
        let is_position = reading.is_some_and(|reading| reading.units() == "semicircles");
        let is_whole = scale.is_none() && !base.is_float();
        match number {
            _ if is_position && matches!(self.units, "deg" | "degree" | "degrees" | "°") => {
                let degrees = number.as_f64().filter(|degrees| degrees.abs() <= 180.0);
                let degrees =
                    degrees.ok_or_else(|| format!("{text} degrees is no place on Earth"))?;
                // 180° east is stored as 180° west.
                Ok(Value::from((degrees * SEMICIRCLES_A_DEGREE).round() as i64 as i32))
            }
            // An invalid element is written as it is stored, even among scaled ones.
            Value::Int(whole)
                if whole == base.invalid().into()
                    && base != BaseType::Byte
                    && !base.is_float()
                    && (is_list || scale.is_none_or(|scale| scale > 1.0)) =>
            {
                Ok(Value::Invalid)
            }
            Value::Float(float) if float.is_nan() && (is_list || !base.is_float()) => {
                Ok(Value::Invalid)
            }
            Value::Float(_) if is_whole && has_lost_digits(text) => Err(format!(
                "{text} has lost digits in a spreadsheet; format the column as text or as whole numbers"
            )),
            Value::Float(float) if is_position && float.fract() != 0.0 => Err(format!(
                "{text} is no whole number of semicircles; if it is degrees, give deg as its units"
            )),
            number => Ok(number),
        }
    }
}
