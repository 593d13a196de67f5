//! Definition messages (FIT Protocol, §4.2.1).

use super::RecordHeader;
use crate::{BaseType, ByteOrder, Number, known::TIMESTAMP};
use fitconform_core::Place;
use std::ops::Range;

/// One native or developer field of a definition.
#[derive(Debug, Clone, Copy)]
pub(crate) struct FieldDef {
    pub(crate) num: u8,
    pub(crate) size: u8,
    /// The base type byte of a native field; the developer data index of a developer field.
    pub(crate) code: u8,
    /// How to read a native field. See [`BaseType::readable`].
    pub(crate) base: BaseType,
    /// Where its three bytes start in the definition.
    pub(crate) declared_at: u16,
    /// Where its value starts in a data record, header included.
    start: u32,
    order: ByteOrder,
    form: Form,
    is_single: bool,
}

/// The commonest ways to store a number, so that reading one takes a single branch.
#[derive(Debug, Clone, Copy)]
enum Form {
    U8,
    U16,
    U32,
    I8,
    I32,
    F32,
    Other,
}

impl FieldDef {
    /// The same field, to be read as `base`, which must suit its size.
    pub(crate) fn read_as(self, base: BaseType) -> Self {
        // Big-endian files are rare, and take the general way.
        let form = match (base, self.order) {
            _ if self.size == 0 => Form::Other,
            (BaseType::Uint8 | BaseType::Enum, _) => Form::U8,
            (BaseType::Sint8, _) => Form::I8,
            (BaseType::Uint16, ByteOrder::Little) => Form::U16,
            (BaseType::Uint32, ByteOrder::Little) => Form::U32,
            (BaseType::Sint32, ByteOrder::Little) => Form::I32,
            (BaseType::Float32, ByteOrder::Little) => Form::F32,
            _ => Form::Other,
        };
        let is_single = usize::from(self.size) == base.size() && base != BaseType::String;
        Self { base, form, is_single, ..self }
    }

    /// Its first element in a data record.
    #[inline(always)]
    pub(crate) fn first(&self, record: &[u8]) -> Number {
        self.with_first(record, |number| number)
    }

    /// Gives `take` its first element. Each form gets its own copy of `take`, which keeps the
    /// number in registers: returning it would send it through memory, at twice the cost.
    #[inline(always)]
    pub(crate) fn with_first<T>(&self, record: &[u8], take: impl FnOnce(Number) -> T) -> T {
        let quad = |base: BaseType, bytes| base.number(u32::from_le_bytes(bytes).into());
        match (self.form, &record[self.start as usize..]) {
            (Form::U8, &[a, ..]) => take(BaseType::Uint8.number(a.into())),
            (Form::I8, &[a, ..]) => take(BaseType::Sint8.number(a.into())),
            (Form::U16, &[a, b, ..]) => {
                take(BaseType::Uint16.number(u16::from_le_bytes([a, b]).into()))
            }
            (Form::U32, &[a, b, c, d, ..]) => take(quad(BaseType::Uint32, [a, b, c, d])),
            (Form::I32, &[a, b, c, d, ..]) => take(quad(BaseType::Sint32, [a, b, c, d])),
            (Form::F32, &[a, b, c, d, ..]) => take(quad(BaseType::Float32, [a, b, c, d])),
            _ => take(self.first_of_any(record)),
        }
    }

    #[inline(never)]
    fn first_of_any(&self, record: &[u8]) -> Number {
        match (self.base, &record[self.range()]) {
            (BaseType::Byte, &[byte]) if byte != 0xFF => Number::Unsigned(byte.into()),
            (BaseType::Byte | BaseType::String, _) | (_, []) => Number::Invalid,
            (base, raw) => base.number(self.order.read(&raw[..base.size()])),
        }
    }

    /// Whether it holds exactly one number.
    #[inline]
    pub(crate) fn is_single(&self) -> bool {
        self.is_single
    }

    /// Tells this field's findings from those of other fields.
    pub(crate) fn subject(&self, definition: &Definition) -> u32 {
        u32::from(definition.num) << 8 | u32::from(self.num)
    }

    /// Where its value is in a data record.
    #[inline]
    pub(crate) fn range(&self) -> Range<usize> {
        self.start as usize..self.start as usize + usize::from(self.size)
    }
}

/// A definition, resolved so that finding a field in a record takes constant time.
#[derive(Debug, Clone)]
pub(crate) struct Definition {
    pub(crate) offset: u64,
    /// The whole record, header included. Empty while the local type is undefined.
    pub(crate) bytes: Vec<u8>,
    pub(crate) num: u16,
    pub(crate) order: ByteOrder,
    pub(crate) fields: Vec<FieldDef>,
    pub(crate) developer: Vec<FieldDef>,
    /// The length of a data record, header included. Zero while the local type is undefined.
    pub(crate) record_length: usize,
    /// Whether it repeats, byte for byte, the definition that its local type had.
    pub(crate) repeated: bool,
    /// Where a full timestamp starts in a data record.
    pub(super) timestamp_at: Option<usize>,
    /// For each field number, its first index in `fields`.
    index: [u8; 256],
}

/// No definition has 256 fields, so this index is never valid.
const ABSENT: u8 = u8::MAX;

impl Default for Definition {
    fn default() -> Self {
        Self {
            offset: 0,
            bytes: Vec::new(),
            num: 0,
            order: ByteOrder::Little,
            fields: Vec::new(),
            developer: Vec::new(),
            record_length: 0,
            repeated: false,
            timestamp_at: None,
            index: [ABSENT; 256],
        }
    }
}

impl Definition {
    pub(crate) const RESERVED_AT: usize = 1;
    pub(crate) const ARCHITECTURE_AT: usize = 2;
    pub(crate) const COUNT_AT: usize = 5;
    pub(super) const MAX_LENGTH: usize = Self::COUNT_AT + 2 * (1 + 255 * 3);

    /// The length of the definition that starts `bytes`, or a lower bound if they are too few.
    pub(crate) fn length(bytes: &[u8]) -> usize {
        let list_end =
            |at: usize| at + 1 + bytes.get(at).map_or(0, |&count| usize::from(count) * 3);
        let native_end = list_end(Self::COUNT_AT);
        if RecordHeader(bytes[0]).has_developer_fields() {
            list_end(native_end)
        } else {
            native_end
        }
    }

    /// Becomes the complete definition in `bytes`, reusing its own storage.
    pub(crate) fn read(&mut self, bytes: &[u8], offset: u64) {
        self.offset = offset;
        // Some writers define a message again before each record. Then all that was worked out
        // still holds.
        self.repeated = self.bytes == bytes;
        if self.repeated {
            return;
        }
        bytes.clone_into(&mut self.bytes);
        self.order =
            if bytes[Self::ARCHITECTURE_AT] == 0 { ByteOrder::Little } else { ByteOrder::Big };
        self.num = self.order.read(&bytes[3..5]) as u16;
        self.record_length = 1;
        let mut at = Self::COUNT_AT;
        // Both lists are a count and then three bytes a field. A definition may end before the
        // second.
        for list in [&mut self.fields, &mut self.developer] {
            list.clear();
            let count = bytes.get(at).copied().unwrap_or(0);
            at += 1;
            list.reserve(count.into());
            for _ in 0..count {
                let (num, size, code) = (bytes[at], bytes[at + 1], bytes[at + 2]);
                let base = BaseType::readable(BaseType::from_code(code), size);
                let (declared_at, start) = (at as u16, self.record_length as u32);
                let (order, form) = (self.order, Form::Other);
                list.push(
                    FieldDef {
                        num,
                        size,
                        code,
                        base,
                        declared_at,
                        start,
                        order,
                        form,
                        is_single: false,
                    }
                    .read_as(base),
                );
                self.record_length += usize::from(size);
                at += 3;
            }
        }
        self.index.fill(ABSENT);
        // Backwards, so that the first of a repeated number is the one that stays.
        for (index, field) in self.fields.iter().enumerate().rev() {
            self.index[usize::from(field.num)] = index as u8;
        }
        // Only four bytes of integer can be the reference for compressed timestamps.
        let full = self.field(TIMESTAMP).filter(|field| field.size == 4 && field.base.size() == 4);
        self.timestamp_at =
            full.filter(|field| !field.base.is_float()).map(|field| field.range().start);
    }

    pub(super) fn undefine(&mut self) {
        self.bytes.clear();
        self.record_length = 0;
    }

    pub(crate) fn header(&self) -> RecordHeader {
        RecordHeader(self.bytes[0])
    }

    /// The native field with this number; the first, if the number is repeated.
    #[inline]
    pub(crate) fn field(&self, num: u8) -> Option<&FieldDef> {
        self.fields.get(usize::from(self.index[usize::from(num)]))
    }

    /// Whether `field` is the first of its number.
    pub(crate) fn is_first(&self, field: &FieldDef) -> bool {
        self.field(field.num).is_some_and(|first| first.declared_at == field.declared_at)
    }

    pub(crate) fn place(&self) -> Place {
        Place::within(&self.bytes, self.offset, 0..self.bytes.len())
    }

    pub(crate) fn byte_place(&self, at: usize) -> Place {
        Place::within(&self.bytes, self.offset, at..at + 1)
    }

    pub(crate) fn field_place(&self, field: &FieldDef) -> Place {
        let at = usize::from(field.declared_at);
        Place::within(&self.bytes, self.offset, at..at + 3)
    }
}
