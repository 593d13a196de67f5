//! Changes values inside a data record, for `repair` and `redact`.

use crate::known::TIMESTAMP;
use crate::profile::Meaning;
use crate::wire::{FieldDef, Record};
use crate::{BaseType, ByteOrder, Profile};

/// Sets the first element of a field, which must have one.
pub(crate) fn overwrite(record: &mut [u8], field: &FieldDef, order: ByteOrder, bits: u64) {
    let mut element = Vec::new();
    order.write(bits, field.base.size(), &mut element);
    record[field.range()][..element.len()].copy_from_slice(&element);
}

/// Makes every element of a field's bytes invalid.
pub(crate) fn blank(value: &mut [u8], base: BaseType, order: ByteOrder) {
    let mut invalid = Vec::new();
    order.write(base.invalid(), base.size(), &mut invalid);
    value.iter_mut().zip(invalid.iter().cycle()).for_each(|(byte, invalid)| *byte = *invalid);
}

/// Whether a field of this record holds one time, in seconds.
pub(crate) fn is_time(record: &Record<'_>, field: &FieldDef) -> bool {
    if field.size != 4 || field.base.size() != 4 || field.base.is_float() {
        return false;
    }
    let Some(info) = Profile::builtin().field(record.num(), field.num) else {
        return field.num == TIMESTAMP;
    };
    matches!(info.select(|num| record.uint(num)).meaning(), Meaning::Instant | Meaning::LocalTime)
}
