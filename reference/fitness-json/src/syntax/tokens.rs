//! The tokens of a file, packed into eight bytes each.
//!
//! A file can have a token for every two bytes (`[0,0,0]`), so their size decides how much memory
//! the largest file takes.

use std::ops::Range;

/// What a value is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum JsonType {
    Null,
    Boolean,
    Number,
    String,
    Array,
    Object,
    /// Not JSON. The parser has reported it, so rules pass over it.
    Broken,
}

/// A value or a key. The content of an array or object follows it; keys and values alternate.
#[derive(Clone, Copy)]
struct Token {
    /// The offset of its first byte, and below that its tag.
    head: u32,
    /// For a scalar, its length. For an array or object, see [`Tokens::close`].
    tail: u32,
}

/// The tag is an index into this. The last one is a string that has escapes.
const TYPES: [JsonType; 8] = {
    use JsonType::{Array, Boolean, Broken, Null, Number, Object, String};
    [Null, Boolean, Number, String, Array, Object, Broken, String]
};
const ESCAPED_STRING: u32 = 7;
const TAG_BITS: u32 = 3;

// UTF-16 can grow by half when it becomes UTF-8, and every offset must still fit.
const _: () = assert!(super::JSON_BYTES / 2 * 3 < 1 << (u32::BITS - TAG_BITS));

/// Marks a tail that is an index into [`Tokens::large`].
const IS_LARGE: u32 = 1 << 31;
const LENGTH_BITS: u32 = 16;

/// How far an array or object reaches.
#[derive(Clone, Copy)]
struct Extent {
    bytes: u32,
    /// Its own token, and those of its content.
    tokens: u32,
}

#[derive(Default)]
pub(super) struct Tokens {
    all: Vec<Token>,
    /// The few arrays and objects whose extent does not fit a tail.
    large: Vec<Extent>,
}

impl Tokens {
    pub(super) fn len(&self) -> u32 {
        self.all.len() as u32
    }

    /// Adds a token, and returns its index. An array or object must be closed later.
    #[inline]
    pub(super) fn push(
        &mut self,
        json_type: JsonType,
        span: Range<usize>,
        has_escapes: bool,
    ) -> u32 {
        // Doubling, as a `Vec` does by itself, could reserve a gigabyte that is never used.
        if self.all.len() == self.all.capacity() {
            self.all.reserve_exact(self.all.len().clamp(64, 8 << 20));
        }
        let tag = if has_escapes { ESCAPED_STRING } else { json_type as u32 };
        self.all
            .push(Token { head: (span.start as u32) << TAG_BITS | tag, tail: span.len() as u32 });
        self.len() - 1
    }

    /// Ends the array or object at `index`, after all that was pushed since, and at the byte `end`.
    pub(super) fn close(&mut self, index: u32, end: usize) {
        let extent = Extent { bytes: (end - self.start(index)) as u32, tokens: self.len() - index };
        let is_small = extent.bytes < 1 << LENGTH_BITS && extent.tokens < IS_LARGE >> LENGTH_BITS;
        self.all[index as usize].tail = if is_small {
            extent.tokens << LENGTH_BITS | extent.bytes
        } else {
            self.large.push(extent);
            IS_LARGE | (self.large.len() - 1) as u32
        };
    }

    #[inline]
    fn tag(&self, index: u32) -> u32 {
        self.all[index as usize].head & ((1 << TAG_BITS) - 1)
    }

    #[inline]
    fn start(&self, index: u32) -> usize {
        (self.all[index as usize].head >> TAG_BITS) as usize
    }

    #[inline]
    fn extent(&self, index: u32) -> Extent {
        let tail = self.all[index as usize].tail;
        if !matches!(self.json_type(index), JsonType::Array | JsonType::Object) {
            return Extent { bytes: tail, tokens: 1 };
        }
        if tail & IS_LARGE != 0 {
            return self.large[(tail & !IS_LARGE) as usize];
        }
        Extent { bytes: tail & ((1 << LENGTH_BITS) - 1), tokens: tail >> LENGTH_BITS }
    }

    #[inline]
    pub(super) fn json_type(&self, index: u32) -> JsonType {
        TYPES[self.tag(index) as usize]
    }

    #[inline]
    pub(super) fn has_escapes(&self, index: u32) -> bool {
        self.tag(index) == ESCAPED_STRING
    }

    #[inline]
    pub(super) fn span(&self, index: u32) -> Range<usize> {
        self.start(index)..self.start(index) + self.extent(index).bytes as usize
    }

    /// The index of the token after this value and its content.
    #[inline]
    pub(super) fn after(&self, index: u32) -> u32 {
        index + self.extent(index).tokens
    }
}

#[test]
fn an_extent_of_any_size_comes_back() {
    for (bytes, content) in
        [(2, 0), (65_535, 32_766), (65_535, 32_767), (65_536, 1), (400 << 20, 9)]
    {
        let mut tokens = Tokens::default();
        let array = tokens.push(JsonType::Array, 7..7, false);
        (0..content).for_each(|_| _ = tokens.push(JsonType::String, 8..10, true));
        tokens.close(array, 7 + bytes);
        assert_eq!((tokens.span(array), tokens.after(array)), (7..7 + bytes, 1 + content));
    }
}
