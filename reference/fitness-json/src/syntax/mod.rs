//! JSON text, with positions. The parser reads past the mistakes that people make by hand, so that
//! one run reports them all.

mod parser;
mod source;
mod tokens;
mod tree;

pub(crate) use parser::{SyntaxError, SyntaxErrorKind, parse};
pub(crate) use source::{Encoding, Source};
pub(crate) use tokens::JsonType;
pub(crate) use tree::{KeyScratch, Members, Node, Tree};

/// The largest file that this crate reads, in bytes.
pub const JSON_BYTES: usize = 256 << 20;
/// The most memory that the model of a file may take, in bytes.
pub(crate) const MODEL_BYTES: usize = 1 << 30;
const JSON_DEPTH: usize = 100;

/// An input that may be valid, but is beyond what this crate reads.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    /// Too many bytes.
    #[error("the file is larger than the limit of {} MiB for fitness·json", JSON_BYTES >> 20)]
    Size,
    /// Arrays and objects too deep inside each other.
    #[error("line {line}: arrays and objects nest deeper than the limit of {JSON_DEPTH}")]
    Depth {
        /// Where the limit was passed, from 1.
        line: u64,
    },
    /// A number that no double can hold.
    #[error("line {line}: a number is beyond the limit of 1.8e308")]
    Number {
        /// Where the number is, from 1.
        line: u64,
    },
    /// Too many values to hold as a [`Document`](crate::Document). [`check`](crate::check) has no
    /// such limit.
    #[error(
        "its values would pass the limit of {} GiB in memory, which holds over 2 million samples",
        MODEL_BYTES >> 30
    )]
    Values,
}
