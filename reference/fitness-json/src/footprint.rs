//! Works out how much memory a document would take, before it is built.
//!
//! A sample of 14 bytes in the file takes over 400 in the model, so the size of the file alone
//! is no limit on memory.

use crate::Limit;
use crate::shape::{Shape, Type};
use crate::syntax::{JsonType, MODEL_BYTES, Node};

/// What one value or key under an unknown key takes at worst, with its share of the maps and lists.
const UNKNOWN_TOKEN_BYTES: usize = 320;
/// What the allocator takes for a string, besides its text.
const STRING_BYTES: usize = 32;
/// More than any one token can take.
const TOKEN_BYTES_AT_MOST: usize = 2048;

pub(crate) fn require_within_limit(root: Node<'_>, shape: &Shape) -> Result<(), Limit> {
    // Nearly every file is so small that there is no need to look closer.
    let at_most =
        root.token_count().saturating_mul(TOKEN_BYTES_AT_MOST).saturating_add(root.raw().len());
    if at_most <= MODEL_BYTES || object(root, shape) <= MODEL_BYTES as u64 {
        return Ok(());
    }
    Err(Limit::Values)
}

/// What an object holds on the heap. Its own struct is counted by whatever holds that.
fn object(node: Node<'_>, shape: &Shape) -> u64 {
    let member = |(key, value): (Node<'_>, Node<'_>)| {
        let row = shape.row(&key.text().unwrap_or_default());
        row.map_or_else(|| unknown(key) + unknown(value), |row| known(value, shape.keys[row].ty))
    };
    node.members().map(member).sum()
}

fn known(value: Node<'_>, ty: Type) -> u64 {
    let string = |node: Node<'_>| (STRING_BYTES + node.raw().len()) as u64;
    match (ty, value.json_type()) {
        // A block's target of another type than the block names is kept like an unknown key.
        (Type::Object(shape), JsonType::Object) if shape.name.ends_with("target") => unknown(value),
        (Type::Object(shape), JsonType::Object) => object(value, shape),
        (Type::Objects(shape), JsonType::Array) => {
            value.items().map(|item| shape.struct_bytes as u64 + object(item, shape)).sum()
        }
        (Type::Texts, JsonType::Array) => {
            value.items().map(|item| size_of::<String>() as u64 + string(item)).sum()
        }
        (Type::Text | Type::Color, JsonType::String) => string(value),
        (_, JsonType::Array | JsonType::Object) => unknown(value),
        _ => 0,
    }
}

fn unknown(node: Node<'_>) -> u64 {
    node.token_count() as u64 * UNKNOWN_TOKEN_BYTES as u64 + node.raw().len() as u64
}
