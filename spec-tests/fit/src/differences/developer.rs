//! Compares the developer fields of one message.

use crate::compare::{Form, agree, same_name};
use crate::decoding::Entry;
use fitconform_fit::{BaseType, DeveloperField, Message, Number, Value};
use fitconform_runner::Hello;
use fitconform_runner::comparison::{Comparison, Difference};
use serde_json::{Value as Json, json};
use std::collections::BTreeMap;

struct Scale {
    factor: f64,
    offset: f64,
}

/// The scales that a file's descriptions give, by developer data index and field number.
///
/// The profile has fields for them, but the protocol does not say that a reader applies them.
pub(super) struct Scales(BTreeMap<(u64, u64), Scale>);

impl Scales {
    pub(super) fn new<'m>(messages: impl Iterator<Item = &'m Message<'static>>) -> Self {
        let scale = |description: &Message<'_>| {
            let number = |name| description.named(name)?.stored().as_f64();
            let key = (number("developer_data_index")?, number("field_definition_number")?);
            let factor = number("scale").filter(|factor| *factor != 0.0).unwrap_or(1.0);
            let scale = Scale { factor, offset: number("offset").unwrap_or(0.0) };
            Some(((key.0 as u64, key.1 as u64), scale))
        };
        let descriptions = messages.filter(|it| it.name() == Some("field_description"));
        Self(descriptions.filter_map(scale).collect())
    }

    /// Whether `given` is the field's value after its description's scale and offset.
    fn explain(&self, field: &DeveloperField<'_>, given: &Json) -> bool {
        let Some(scale) = self.0.get(&(field.index().into(), field.num().into())) else {
            return false;
        };
        let given = given.as_array().map_or(std::slice::from_ref(given), Vec::as_slice);
        let is_scaled = |(ours, theirs): (&Number, &Json)| match (ours.as_f64(), theirs.as_f64()) {
            (Some(ours), Some(theirs)) => {
                ((theirs + scale.offset) * scale.factor - ours).abs() <= ours.abs().max(1.0) * 1e-6
            }
            (ours, _) => ours.is_none() && theirs.is_null(),
        };
        (scale.factor, scale.offset) != (1.0, 0.0)
            && field.numbers().len() == given.len()
            && field.numbers().iter().zip(given).all(is_scaled)
    }
}

pub(super) fn compare(
    kind: &str,
    message: &Message<'_>,
    entries: &[Entry<'_>],
    hello: &Hello,
    scales: &Scales,
    comparison: &mut Comparison,
) {
    for field in message.developer_fields() {
        let described = field.description().filter(|it| it.base_type == Some(field.base_type()));
        let Some(description) = described else {
            comparison.leave_open("values of developer fields that are not well described");
            continue;
        };
        let name = description.name.as_deref().unwrap_or_default();
        let given = find(&field, name, entries);
        if given.iter().any(|value| is_right(&field, value, hello) || scales.explain(&field, value))
        {
            comparison.compared += 1;
            continue;
        }
        if !is_settled(&field, name, message, entries) {
            comparison.leave_open("values of developer fields that have no name of their own");
            continue;
        }
        let (cause, library) = match given.first() {
            Some(value) => ("a developer field has another value", value.to_string()),
            None => ("a developer field is missing", "nothing".to_owned()),
        };
        let difference = Difference::new(cause, field.value(), library);
        comparison.differ(difference.of(format!("{kind}.{name}"), Some(message.offset())));
    }
}

/// The values that the library gives for `field`, by whichever labels it exposes.
fn find<'m>(field: &DeveloperField<'_>, name: &str, entries: &[Entry<'m>]) -> Vec<&'m Json> {
    let is_ours = |entry: &&Entry<'_>| match (entry.index, entry.num, entry.name) {
        (Some(index), Some(num), _) => (index, num) == (field.index().into(), field.num().into()),
        (_, _, Some(given)) => same_name(given, name),
        (_, num, None) => entry.is_developer && num == Some(field.num().into()),
    };
    entries.iter().filter(is_ours).map(|entry| entry.value).collect()
}

fn is_right(field: &DeveloperField<'_>, given: &Json, hello: &Hello) -> bool {
    let base = field.base_type();
    // No profile says whether text after a terminator is a leftover, or a second string.
    let given = given.get(0).filter(|_| base == BaseType::String).unwrap_or(given);
    let form = Form { reading: None, base, stored: hello.is_stored() };
    let both = form.elements(&json!(field.value())).zip(form.elements(given));
    both.is_some_and(|(ours, theirs)| agree(&ours, &theirs, base))
}

/// A library that goes by names cannot keep a field apart that has none, or shares it.
fn is_settled(
    field: &DeveloperField<'_>,
    name: &str,
    message: &Message<'_>,
    entries: &[Entry<'_>],
) -> bool {
    if matches!(field.value(), Value::Text(text) if text.contains(char::REPLACEMENT_CHARACTER)) {
        return false;
    }
    if entries.iter().any(|entry| entry.index.is_some()) {
        return true;
    }
    let native = message.fields().filter_map(|field| field.name());
    let developer = message.developer_fields().filter_map(|it| it.description()?.name.as_deref());
    native.chain(developer).filter(|other| same_name(other, name)).count() == 1
}
