//! Definition messages (FIT Protocol, §4.2.1).

use super::{FieldDef, RecordHeader};
use crate::{ByteOrder, known::TIMESTAMP};
use fitconform_core::Place;
use std::ops::Deref;
use std::sync::Arc;

/// A definition at one place in a file. It dereferences to what its bytes say.
#[derive(Debug, Clone, Default)]
pub(crate) struct Definition {
    pub(crate) offset: u64,
    /// Whether it repeats, byte for byte, the definition that its local type had.
    pub(crate) repeated: bool,
    // Every record needs these, so they are copies that spare it a pointer.
    local: u8,
    pub(crate) num: u16,
    pub(crate) order: ByteOrder,
    /// The length of a data record, header included. Zero while the local type is undefined.
    pub(crate) record_length: usize,
    /// Where a full timestamp starts in a data record.
    pub(super) timestamp_at: Option<usize>,
    pub(super) resolved: Arc<Resolved>,
}

/// The bytes of a definition, resolved so that finding a field in a record takes constant time.
#[derive(Debug)]
pub(crate) struct Resolved {
    /// The whole record, header included.
    pub(crate) bytes: Vec<u8>,
    pub(crate) fields: Vec<FieldDef>,
    pub(crate) developer: Vec<FieldDef>,
    /// Whether each native field has a number of its own, and a type that exists and suits its size.
    pub(crate) has_plain_fields: bool,
    /// Its number in a [`Catalogue`](super::Catalogue), if it is in one.
    pub(crate) entry: Option<usize>,
    num: u16,
    order: ByteOrder,
    record_length: usize,
    timestamp_at: Option<usize>,
    /// For each field number, its first index in `fields`.
    index: [u8; 256],
}

/// No definition has 256 fields, so this index is never valid.
const ABSENT: u8 = u8::MAX;

impl Default for Resolved {
    fn default() -> Self {
        Self {
            bytes: Vec::new(),
            fields: Vec::new(),
            developer: Vec::new(),
            has_plain_fields: true,
            entry: None,
            num: 0,
            order: ByteOrder::Little,
            record_length: 0,
            timestamp_at: None,
            index: [ABSENT; 256],
        }
    }
}

impl Resolved {
    /// Resolves the complete definition in `bytes`.
    pub(super) fn new(bytes: &[u8], entry: Option<usize>) -> Self {
        let is_little = bytes[Definition::ARCHITECTURE_AT] == 0;
        let order = if is_little { ByteOrder::Little } else { ByteOrder::Big };
        let num = order.read(&bytes[3..5]) as u16;
        let mut new = Self { bytes: bytes.to_vec(), entry, num, order, ..Self::default() };
        new.read_fields(bytes);
        // Backwards, so that the first of a repeated number is the one that stays.
        for (index, field) in new.fields.iter().enumerate().rev() {
            let earlier = std::mem::replace(&mut new.index[usize::from(field.num)], index as u8);
            // A type that is unknown, or does not suit the size, is read as another.
            let is_readable = field.code == field.base.code() && field.size > 0;
            new.has_plain_fields &= earlier == ABSENT && field.num != u8::MAX && is_readable;
        }
        // Only four bytes of integer can be the reference for compressed timestamps.
        let full = new.field(TIMESTAMP).filter(|field| field.size == 4 && field.base.size() == 4);
        new.timestamp_at =
            full.filter(|field| !field.base.is_float()).map(|field| field.range().start);
        new
    }

    /// Both lists are a count and then three bytes a field. A definition may end before the second.
    fn read_fields(&mut self, bytes: &[u8]) {
        self.record_length = 1;
        let mut at = Definition::COUNT_AT;
        for list in [&mut self.fields, &mut self.developer] {
            let count = bytes.get(at).copied().unwrap_or(0);
            at += 1;
            list.reserve_exact(count.into());
            for _ in 0..count {
                let field = FieldDef::new(bytes, at, self.record_length, self.order);
                self.record_length += usize::from(field.size);
                list.push(field);
                at += 3;
            }
        }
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
}

impl Deref for Definition {
    type Target = Resolved;

    #[inline]
    fn deref(&self) -> &Resolved {
        &self.resolved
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

    /// Becomes the complete definition in `bytes`.
    pub(crate) fn read(&mut self, bytes: &[u8], offset: u64) {
        self.read_with(bytes, offset, || Arc::new(Resolved::new(bytes, None)));
    }

    /// Like [`Self::read`], for a caller who may have resolved the same bytes before.
    pub(super) fn read_with(
        &mut self,
        bytes: &[u8],
        offset: u64,
        resolve: impl FnOnce() -> Arc<Resolved>,
    ) {
        // Some writers define a message again before each record. Then all that was worked out
        // still holds.
        if self.record_length > 0 && self.bytes == bytes {
            (self.offset, self.repeated) = (offset, true);
            return;
        }
        *self = Self::at(offset, resolve());
    }

    pub(super) fn at(offset: u64, resolved: Arc<Resolved>) -> Self {
        let Resolved { num, order, record_length, timestamp_at, .. } = *resolved;
        let local = resolved.header().local() as u8;
        Self { offset, repeated: false, local, num, order, record_length, timestamp_at, resolved }
    }

    /// The local type that it defines.
    #[inline]
    pub(crate) fn local(&self) -> usize {
        // The mask tells the compiler that the result is a safe index.
        usize::from(self.local & 0x0F)
    }

    pub(super) fn undefine(&mut self) {
        self.record_length = 0;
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
