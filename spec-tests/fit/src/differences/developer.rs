//! Compares the developer fields of one message.

use crate::compare::{Form, agree, same_name};
use crate::decoding::Entry;
use fitconform_fit::{BaseType, DeveloperField, Message, Value};
use fitconform_runner::Hello;
use fitconform_runner::comparison::{Comparison, Difference};
use serde_json::{Value as Json, json};

pub(super) fn compare(
    kind: &str,
    message: &Message<'_>,
    entries: &[Entry<'_>],
    hello: &Hello,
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
        if given.iter().any(|value| is_right(&field, value, hello)) {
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
