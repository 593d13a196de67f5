//! Record headers and data records (FIT Protocol, §4.1 and §4.2.2).

use super::{Definition, FieldDef};
use crate::time::roll_forward;
use crate::{BaseType, ByteOrder, Number, known::TIMESTAMP};
use fitconform_core::Place;

/// The first byte of a record.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct RecordHeader(pub(crate) u8);

impl RecordHeader {
    pub(crate) const COMPRESSED: u8 = 0x80;
    pub(crate) const DEFINITION: u8 = 0x40;
    /// Announces developer fields in a definition; reserved in a data record.
    pub(crate) const DEVELOPER: u8 = 0x20;
    pub(crate) const RESERVED: u8 = 0x10;
    pub(crate) const TIME_BITS: u32 = 5;
    /// A compressed header has room for this many local types.
    pub(crate) const COMPRESSED_LOCAL_TYPES: usize = 4;

    pub(crate) fn compressed(local: usize, time: u32) -> Self {
        Self(Self::COMPRESSED | (local as u8) << Self::TIME_BITS | (time & 0x1F) as u8)
    }

    #[inline]
    pub(crate) fn is_definition(self) -> bool {
        self.0 & (Self::COMPRESSED | Self::DEFINITION) == Self::DEFINITION
    }

    pub(crate) fn has_developer_fields(self) -> bool {
        self.0 & Self::DEVELOPER != 0
    }

    /// The low bits of the time, if the header is compressed.
    #[inline]
    pub(crate) fn time_offset(self) -> Option<u8> {
        (self.0 & Self::COMPRESSED != 0).then_some(self.0 & 0x1F)
    }

    #[inline]
    pub(crate) fn local(self) -> usize {
        // The reader asks this of every record, and a table answers with no branch.
        static LOCALS: [u8; 256] = {
            let mut locals = [0; 256];
            let mut header = 0;
            while header < locals.len() {
                let byte = header as u8;
                let is_compressed = byte & RecordHeader::COMPRESSED != 0;
                locals[header] =
                    if is_compressed { byte >> RecordHeader::TIME_BITS & 3 } else { byte & 0x0F };
                header += 1;
            }
            locals
        };
        // The mask tells the compiler that the result is a safe index.
        usize::from(LOCALS[usize::from(self.0)] & 0x0F)
    }
}

/// A data record, borrowed from the reader's buffer.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Record<'a> {
    pub(crate) offset: u64,
    /// The whole record, header included.
    pub(crate) bytes: &'a [u8],
    pub(crate) definition: &'a Definition,
    /// From its timestamp field, or else from a compressed header that has a reference.
    pub(crate) timestamp: Option<u32>,
}

impl<'a> Record<'a> {
    /// The record in `bytes`. It moves `time`, the reference for compressed timestamps.
    #[inline(always)]
    pub(crate) fn new(
        offset: u64,
        bytes: &'a [u8],
        definition: &'a Definition,
        time: &mut Option<u32>,
    ) -> Self {
        let full = match definition.timestamp_at.and_then(|at| bytes.get(at..at + 4)) {
            Some(&[a, b, c, d]) if definition.order == ByteOrder::Little => {
                u32::from_le_bytes([a, b, c, d])
            }
            Some(&[a, b, c, d]) => u32::from_be_bytes([a, b, c, d]),
            _ => u32::MAX,
        };
        let timestamp = if full != u32::MAX {
            Some(full)
        } else if let (Some(low), Some(reference)) = (RecordHeader(bytes[0]).time_offset(), *time) {
            Some(roll_forward(reference.into(), low.into(), RecordHeader::TIME_BITS) as u32)
        } else {
            None
        };
        if timestamp.is_some() {
            *time = timestamp;
        }
        Self { offset, bytes, definition, timestamp }
    }
    #[inline]
    pub(crate) fn header(&self) -> RecordHeader {
        RecordHeader(self.bytes[0])
    }

    #[inline]
    pub(crate) fn local(&self) -> usize {
        self.definition.local()
    }

    /// The global message number.
    #[inline]
    pub(crate) fn num(&self) -> u16 {
        self.definition.num
    }

    #[inline]
    pub(crate) fn raw(&self, field: &FieldDef) -> &'a [u8] {
        &self.bytes[field.range()]
    }

    /// The first element of a field.
    #[inline]
    pub(crate) fn number(&self, num: u8) -> Number {
        self.definition.field(num).map_or(Number::Invalid, |field| field.first(self.bytes))
    }

    /// The first element of a field, if it is a valid integer that is not negative.
    #[inline(always)]
    pub(crate) fn uint(&self, num: u8) -> Option<u64> {
        self.definition.field(num)?.with_first(self.bytes, Number::as_u64)
    }

    /// Whether a field has data. A compressed header counts as a timestamp.
    #[inline]
    pub(crate) fn has(&self, num: u8) -> bool {
        if num == TIMESTAMP && (self.timestamp.is_some() || self.header().time_offset().is_some()) {
            return true;
        }
        let field = self.definition.field(num);
        field.is_some_and(|field| field.has_data(self.bytes))
    }

    /// The number of elements in a field, without the invalid ones that pad its end.
    pub(crate) fn elements(&self, num: u8) -> usize {
        let Some(field) = self.definition.field(num) else { return 0 };
        let mut elements = self.raw(field).chunks_exact(field.base.size());
        let last =
            elements.rposition(|element| !field.base.is_blank(element, self.definition.order));
        last.map_or(0, |last| last + 1)
    }

    /// A string field up to its first zero, unless it is empty.
    pub(crate) fn text(&self, num: u8) -> Option<&'a [u8]> {
        let field = self.definition.field(num).filter(|field| field.base == BaseType::String)?;
        self.raw(field).split(|&byte| byte == 0).next().filter(|text| !text.is_empty())
    }

    pub(crate) fn header_place(&self) -> Place {
        Place::within(self.bytes, self.offset, 0..1)
    }

    pub(crate) fn value_place(&self, field: &FieldDef) -> Place {
        Place::within(self.bytes, self.offset, field.range())
    }
}
