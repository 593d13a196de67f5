//! The changes by which a valid file comes to break a clause.

use serde_json::Value;

/// A change to one object.
#[derive(Clone, Copy)]
pub(super) enum Edit {
    /// Gives a key one of these texts as its value.
    Set(&'static str, &'static [&'static str]),
    /// The same, and moves the key to the end.
    Append(&'static str, &'static [&'static str]),
    /// Removes one of these keys.
    Remove(&'static [&'static str]),
    /// Gives a key another name.
    Rename(&'static str, &'static str),
    /// Changes the object in any other way.
    With(fn(&mut Value)),
    /// Changes the text of the whole file.
    Save(fn(&str) -> Vec<u8>),
}

/// Removes a key, and keeps the order of the others.
pub(super) fn take(object: &mut Value, key: &str) -> Value {
    object.as_object_mut().and_then(|members| members.shift_remove(key)).unwrap_or_default()
}
