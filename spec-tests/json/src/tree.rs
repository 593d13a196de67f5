//! Finds and changes values at any depth of a JSON document.

use serde_json::{Map, Value};

/// Shows `visit` every object in `value`, outermost first.
pub(crate) fn each_object(value: &mut Value, visit: &mut dyn FnMut(&mut Map<String, Value>)) {
    match value {
        Value::Object(members) => {
            visit(members);
            members.values_mut().for_each(|member| each_object(member, visit));
        }
        Value::Array(items) => items.iter_mut().for_each(|item| each_object(item, visit)),
        _ => {}
    }
}

/// Changes every value of `key`, at any depth.
pub(crate) fn rewrite(value: &mut Value, key: &str, change: impl Fn(&mut Value)) {
    each_object(value, &mut |object| object.get_mut(key).into_iter().for_each(&change));
}

/// Changes every number under `key`, at any depth.
pub(crate) fn recompute(value: &mut Value, key: &str, change: impl Fn(f64) -> f64) {
    rewrite(value, key, |value| {
        if let Some(number) = value.as_f64() {
            *value = change(number).into();
        }
    });
}

/// Changes one word under `key` to another, at any depth.
pub(crate) fn rename(value: &mut Value, key: &str, old: &str, new: &str) {
    rewrite(value, key, |value| {
        if value == old {
            *value = new.into();
        }
    });
}
