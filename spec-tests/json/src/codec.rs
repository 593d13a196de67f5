//! The reference's reader and writer, with values as JSON.

use fitconform_fitness_json::{Document, Kind, Style, read, write};
use serde_json::Value;

/// What a file means.
pub(crate) fn decode(bytes: &[u8]) -> Result<Value, String> {
    let meaning = read(bytes).map_err(|error| error.to_string())?.meaning();
    serde_json::from_str(&meaning).map_err(|error| error.to_string())
}

/// The file for a request with a `kind` and a `content`.
pub(crate) fn encode(request: &Value) -> Result<String, String> {
    let kind = request["kind"].as_str().and_then(Kind::named).ok_or("the input names no kind")?;
    write(&document(kind, &request["content"])?, Style::Pretty).map_err(|error| error.to_string())
}

/// Reads the members of an object that has no version.
pub(crate) fn document(kind: Kind, content: &Value) -> Result<Document, String> {
    let mut members = content.as_object().cloned().unwrap_or_default();
    members.insert("version".into(), kind.version().into());
    read(Value::Object(members).to_string().as_bytes()).map_err(|error| error.to_string())
}
