//! Finds the values in a document.

use serde_json::Value;

/// Where a value is.
pub(super) struct Place {
    /// Its JSON pointer.
    pub(super) pointer: String,
    /// The last key on the way to it. The items of an array have the array's key.
    pub(super) key: String,
}

/// The place of every value, outermost first.
pub(super) fn places(root: &Value) -> Vec<Place> {
    let mut places = Vec::new();
    let mut queue = std::collections::VecDeque::from([(String::new(), "", root)]);
    while let Some((pointer, key, value)) = queue.pop_front() {
        for (name, member) in value.as_object().into_iter().flatten() {
            let step = name.replace('~', "~0").replace('/', "~1");
            queue.push_back((format!("{pointer}/{step}"), name, member));
        }
        for (index, item) in value.as_array().into_iter().flatten().enumerate() {
            queue.push_back((format!("{pointer}/{index}"), key, item));
        }
        places.push(Place { pointer, key: key.to_owned() });
    }
    places
}
