//! Where in an input something is.

use crate::limits::{EXCERPT_BYTES, QUOTE_CHARS};
use crate::text::shorten;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// A span of an input, with a copy of the bytes around it.
///
/// Inputs are streamed, so the bytes are copied when a finding is made: they are gone by the time
/// that it is shown.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Place {
    /// Bytes from the start of the input, after any decompression.
    pub offset: u64,
    /// The length of the span in bytes.
    #[serde(default)]
    pub length: u64,
    /// The span, or its start, and its surroundings.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub excerpt: Option<Excerpt>,
    /// The line of a text input, from 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub line: Option<u64>,
    /// The character of that line, from 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub column: Option<u64>,
    /// The place in the format's own terms: a JSON pointer, or an event of a trace.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pointer: Option<String>,
    /// The text around the span.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub quote: Option<Quote>,
    /// The message that the span is in. It is set when the fault is in what the message says, and
    /// then tells the user more than the bytes do.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub content: Option<Box<Content>>,
}

/// A message of a binary input, in words.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Content {
    /// The kind of message, such as `session`.
    pub name: String,
    /// The fields at fault, and a few around them.
    pub fields: Vec<ContentField>,
}

/// One field of a [`Content`].
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ContentField {
    /// Its name.
    pub name: String,
    /// Its value for a person to read, with its units.
    pub value: String,
    /// Whether the finding is about it.
    pub marked: bool,
}

impl Content {
    /// Describes a message.
    pub fn new(name: impl Into<String>, fields: Vec<ContentField>) -> Self {
        Self { name: name.into(), fields }
    }
}

impl ContentField {
    /// Describes a field.
    pub fn new(name: impl Into<String>, value: impl Into<String>, marked: bool) -> Self {
        Self { name: name.into(), value: value.into(), marked }
    }
}

/// Part of one line of a text input, split around a span.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Quote {
    /// What precedes the span.
    pub before: String,
    /// The span, or its start.
    pub marked: String,
    /// What follows the span.
    pub after: String,
}

impl Quote {
    /// Quotes a line, keeping up to [`QUOTE_CHARS`] characters of each part.
    pub fn new(before: &str, marked: &str, after: &str) -> Self {
        let before = match before.char_indices().nth_back(QUOTE_CHARS - 1) {
            Some((start, _)) if start > 0 => format!("…{}", &before[start..]),
            _ => before.to_owned(),
        };
        let cut = |text| shorten(text, QUOTE_CHARS).into_owned();
        Self { before, marked: cut(marked), after: cut(after) }
    }
}

/// A few consecutive bytes of an input.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Excerpt {
    /// The offset of the first byte.
    pub offset: u64,
    /// The bytes; hexadecimal in JSON.
    #[serde(with = "hex", rename = "hex")]
    pub bytes: Vec<u8>,
    /// Set when the bytes are a value that the input carries in another form, such as an event's
    /// payload. This span and `offset` then count from the start of that value.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub marked: Option<Range<u64>>,
}

impl Place {
    /// A position with no bytes to show, such as the end of the input.
    pub fn at(offset: u64) -> Self {
        Self { offset, ..Self::default() }
    }

    /// The span `range` of `bytes`, which start at `base` in the input.
    pub fn within(bytes: &[u8], base: u64, range: Range<usize>) -> Self {
        let end = range.end.min(bytes.len());
        let start = range.start.min(end);
        let spare = EXCERPT_BYTES.saturating_sub(end - start);
        let first = start.saturating_sub(spare / 2);
        let shown = &bytes[first..bytes.len().min(first + EXCERPT_BYTES)];
        let excerpt = (!shown.is_empty()).then(|| Excerpt {
            offset: base + first as u64,
            bytes: shown.to_vec(),
            marked: None,
        });
        Self { length: (end - start) as u64, excerpt, ..Self::at(base + start as u64) }
    }

    /// The span `range` of a `value` that the input carries at `offset`, perhaps in another form.
    pub fn in_value(offset: u64, value: &[u8], range: Range<usize>) -> Self {
        let inner = Self::within(value, 0, range);
        let marked = Some(inner.offset..inner.offset + inner.length);
        let excerpt = inner.excerpt.map(|excerpt| Excerpt { marked, ..excerpt });
        Self { excerpt, ..Self::at(offset) }
    }

    /// The bytes of the excerpt, each with its offset and whether it is inside the span.
    pub fn marked_bytes(&self) -> impl Iterator<Item = (u64, u8, bool)> + '_ {
        self.excerpt.iter().flat_map(|excerpt| {
            let span = self.offset..self.offset.saturating_add(self.length);
            let span = excerpt.marked.clone().unwrap_or(span);
            excerpt.bytes.iter().zip(0..).map(move |(&byte, index)| {
                let offset = excerpt.offset.saturating_add(index);
                (offset, byte, span.contains(&offset))
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_excerpt_of_a_long_record_surrounds_the_span() {
        let bytes: Vec<u8> = (0..200).collect();
        let place = Place::within(&bytes, 1000, 100..104);
        let excerpt = place.excerpt.unwrap();
        assert_eq!((place.offset, place.length), (1100, 4));
        assert_eq!((excerpt.offset, excerpt.bytes[0], excerpt.bytes.len()), (1086, 86, 32));
    }

    #[test]
    fn a_span_past_the_end_is_clipped() {
        assert_eq!(Place::within(&[], 7, 8..12), Place::at(7));
        assert_eq!(Place::within(&[1, 2], 0, 1..12).length, 1);
    }
}
