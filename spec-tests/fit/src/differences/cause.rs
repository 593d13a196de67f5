//! Names the cause of a difference in a native field, in words that are the same for every file.

use super::given::{Given, stored_elements};
use crate::compare::{Form, agree};
use fitconform_fit::profile::MessageInfo;
use fitconform_fit::{BaseType, Field, Message, Number, Profile};
use serde_json::json;

pub(super) const UNTERMINATED: &str = "a string goes on after its terminator";

/// Why `given` is not the value of `field`. The likeliest mistakes are tried first.
pub(super) fn of(field: &Field<'_, '_>, given: &Given<'_>, message: &Message<'_>) -> &'static str {
    let base = field.base_type();
    if is_from_developer_field(given, message) {
        return "a developer field replaces the native field of the same name";
    }
    if field.is_expanded() && is_running_total(field.num(), message) {
        return "a running total from components has another value";
    }
    if field.is_expanded() {
        return "an expanded component has another value";
    }
    if base == BaseType::String {
        let texts = field.text().zip(given.value.as_str());
        return match texts.is_some_and(|(ours, theirs)| theirs.starts_with(ours)) {
            true => UNTERMINATED,
            false => "a string has other text",
        };
    }
    if field.info().is_some_and(|info| info.base_type().size() != base.size()) {
        return "a field with another base type than the profile's has another value";
    }
    let unscaled = Form { reading: None, base, stored: false }.elements(given.value);
    if unscaled.is_some_and(|theirs| agree(&stored_elements(field), &theirs, base)) {
        return "a value is not scaled";
    }
    if field.numbers().len() > 1 {
        return in_array(field, given);
    }
    match field.reading() {
        Some(reading) if reading.type_name().ends_with("date_time") => "a time differs",
        Some(reading) if reading.scale() != 1.0 => "a scaled value differs",
        Some(reading) if reading.named_values().next().is_some() => "a named value differs",
        _ => "a value differs",
    }
}

fn in_array(field: &Field<'_, '_>, given: &Given<'_>) -> &'static str {
    let Some(elements) = given.value.as_array() else {
        return "an array comes as a single value";
    };
    if field.base_type() == BaseType::Byte && elements.contains(&json!(null)) {
        return "a byte of 255 in a byte array is taken for no data";
    }
    if field.numbers().contains(&Number::Invalid) {
        return "an array with invalid elements has other elements";
    }
    "an array has other elements"
}

fn is_from_developer_field(given: &Given<'_>, message: &Message<'_>) -> bool {
    let Some(reading) = given.reading else { return false };
    let mut described = message.developer_fields().filter_map(|field| field.description());
    described.any(|description| description.name.as_deref() == Some(reading.name()))
}

fn is_running_total(num: u8, message: &Message<'_>) -> bool {
    let info = Profile::builtin().message(message.num());
    let readings = info.into_iter().flat_map(MessageInfo::readings);
    let mut components = readings.flat_map(|(_, reading)| reading.components());
    components.any(|component| component.field == num && component.accumulate)
}
