//! The text of an input, whatever it was saved as, and places in it.

use super::JSON_BYTES;
use super::Limit;
use fitconform_core::{Place, Quote};
use std::borrow::Cow;
use std::ops::Range;

/// How an input was saved.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    /// UTF-16 or UTF-32, by the bytes in a code unit.
    Wide(usize),
    /// Something else, with the first byte that is not UTF-8.
    Legacy {
        offset: usize,
        byte: u8,
    },
}

/// An input as text.
pub(crate) struct Source<'b> {
    pub(crate) bytes: &'b [u8],
    /// Without the byte order mark. A byte that is not UTF-8 has become `?`, so offsets hold.
    pub(crate) text: Cow<'b, str>,
    pub(crate) encoding: Encoding,
    /// The length of the byte order mark.
    pub(crate) mark: usize,
}

impl<'b> Source<'b> {
    pub(crate) fn new(bytes: &'b [u8]) -> Result<Self, Limit> {
        if bytes.len() > JSON_BYTES {
            return Err(Limit::Size);
        }
        let (mark, unit, big_endian) = match bytes {
            [0xEF, 0xBB, 0xBF, ..] => (3, 1, false),
            [0xFF, 0xFE, 0, 0, ..] => (4, 4, false),
            [0, 0, 0xFE, 0xFF, ..] => (4, 4, true),
            [0xFF, 0xFE, ..] => (2, 2, false),
            [0xFE, 0xFF, ..] => (2, 2, true),
            // Without a mark, the zeros around the first characters tell: JSON starts with ASCII.
            [b'{', 0, 0, 0, ..] => (0, 4, false),
            [0, 0, 0, b'{', ..] => (0, 4, true),
            [1..0x80, 0, 1..0x80, 0, ..] => (0, 2, false),
            [0, 1..0x80, 0, 1..0x80, ..] => (0, 2, true),
            _ => (0, 1, false),
        };
        let body = &bytes[mark..];
        let (text, encoding) = if unit > 1 {
            (widened(body, unit, big_endian).into(), Encoding::Wide(unit))
        } else {
            match std::str::from_utf8(body) {
                Ok(text) => (text.into(), Encoding::Utf8),
                Err(error) => {
                    let at = error.valid_up_to();
                    (patched(body).into(), Encoding::Legacy { offset: at, byte: body[at] })
                }
            }
        };
        Ok(Self { bytes, text, encoding, mark })
    }

    /// The line of `offset`, from 1. Any of LF, CRLF and CR ends a line.
    pub(crate) fn line(&self, offset: usize) -> u64 {
        let bytes = self.text.as_bytes();
        let ends = |&at: &usize| {
            bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'))
        };
        1 + (0..offset.min(bytes.len())).filter(ends).count() as u64
    }

    /// The place of a span of the text. It costs a pass over the text, so it is for findings only.
    pub(crate) fn place(&self, span: Range<usize>, pointer: String) -> Place {
        let text = &*self.text;
        let boundary = |at: usize| {
            (0..=at.min(text.len())).rev().find(|&at| text.is_char_boundary(at)).unwrap_or(0)
        };
        let (start, end) = (boundary(span.start), boundary(span.end.max(span.start)));
        let line_start = text[..start].rfind(['\n', '\r']).map_or(0, |at| at + 1);
        let line_end = text[start..].find(['\n', '\r']).map_or(text.len(), |at| start + at);
        let marked_end = end.min(line_end);
        // Offsets count the bytes of the file as it was saved, not those of the text.
        let stored = |part: &str| match self.encoding {
            Encoding::Wide(2) => 2 * part.encode_utf16().count(),
            Encoding::Wide(unit) => unit * part.chars().count(),
            _ => part.len(),
        };
        let before = &text[line_start..start];
        let mut place = Place::at((self.mark + stored(&text[..start])) as u64);
        place.length = stored(&text[start..end]) as u64;
        place.line = Some(self.line(start));
        place.column = Some(1 + before.chars().count() as u64);
        place.pointer = Some(pointer);
        place.quote =
            Some(Quote::new(before, &text[start..marked_end], &text[marked_end..line_end]));
        place
    }
}

/// UTF-16 or UTF-32 as a string.
fn widened(body: &[u8], unit: usize, big_endian: bool) -> String {
    let units = body.chunks_exact(unit).map(|bytes| {
        let add = |sum: u32, byte: &u8| sum << 8 | u32::from(*byte);
        if big_endian { bytes.iter().fold(0, add) } else { bytes.iter().rev().fold(0, add) }
    });
    if unit == 2 {
        char::decode_utf16(units.map(|unit| unit as u16)).map(|c| c.unwrap_or('?')).collect()
    } else {
        units.map(|unit| char::from_u32(unit).unwrap_or('?')).collect()
    }
}

/// `body` with `?` for each byte that is not UTF-8.
fn patched(body: &[u8]) -> String {
    let mut text = String::with_capacity(body.len());
    for chunk in body.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|_| '?'));
    }
    text
}
