//! The first byte of a data record.

use super::framing::DEFINED;
use crate::documents::PROTOCOL;
use crate::wire::{Record, RecordHeader, Sieve};
use fitconform_core::{Breach, Findings, Place, clauses};

clauses! {
    RESERVED_BIT = "fit.record.reserved-bit", PROTOCOL["4.1.1"], Must Writer Stated Warning,
        text: "Bit 4 of a normal record header is zero.",
        why: "It is often a local message type above 15, which readers take for another type.",
        fix: "Use local message types 0 to 15, and redefine one when they run out.";
    DATA_BIT_5 = "fit.record.data-bit-5", PROTOCOL["4.1.1"], Should Writer Stated Warning,
        text: "Bit 5 of a data record's normal header is zero.",
        why: "It announces developer fields only in a definition, and is reserved in data.",
        fix: "Set the developer flag on the definition alone.";
    TIME_REFERENCE = "fit.timestamp.reference", PROTOCOL["4.1.2"], Must Writer Stated Error,
        text: "A compressed timestamp comes after a message with a full timestamp, in the same file.",
        why: "It holds only five bits of the time; without the rest, readers give a date in 1989.",
        fix: "Give the first timed message of each file a timestamp field and a normal header.";
}

#[inline(always)]
pub(crate) fn check(record: &Record<'_>, out: &mut Findings) {
    if record.header().0
        & (RecordHeader::COMPRESSED | RecordHeader::DEVELOPER | RecordHeader::RESERVED)
        != 0
    {
        check_flags(record, out);
    }
}

/// Narrows `sieve` to the headers that are as sound as this one. Returns `false` if it is not.
pub(crate) fn narrow(record: &Record<'_>, sieve: &mut Sieve) -> bool {
    let header = record.header();
    let Some(offset) = header.time_offset() else {
        sieve.limit_byte(0, header.0..=header.0);
        return header.0 & (RecordHeader::DEVELOPER | RecordHeader::RESERVED) == 0;
    };
    // Any time offset will do, since a file that has had a reference keeps one.
    let first = header.0 - offset;
    sieve.limit_byte(0, first..=first + ((1 << RecordHeader::TIME_BITS) - 1));
    record.timestamp.is_some()
}

fn check_flags(record: &Record<'_>, out: &mut Findings) {
    let header = record.header();
    if header.time_offset().is_some() {
        out.check(&TIME_REFERENCE, record.timestamp.is_some(), || {
            let message = "a compressed timestamp comes before any full timestamp";
            Breach::new(record.header_place(), message, "an earlier message with a timestamp field")
        });
    } else {
        reserved_bit(header, || record.header_place(), out);
        out.check(&DATA_BIT_5, header.0 & RecordHeader::DEVELOPER == 0, || {
            let expected = format!("{:02x}", header.0 & !RecordHeader::DEVELOPER);
            Breach::new(record.header_place(), "a data record's header has bit 5 set", expected)
        });
    }
}

/// Notes the clauses that a data record exercises merely by being there.
pub(super) fn first_use(out: &mut Findings) {
    out.exercise(&DEFINED);
    out.exercise(&DATA_BIT_5);
}

pub(super) fn reserved_bit(
    header: RecordHeader,
    place: impl FnOnce() -> Place,
    out: &mut Findings,
) {
    out.check(&RESERVED_BIT, header.0 & RecordHeader::RESERVED == 0, || {
        let expected = format!("{:02x}", header.0 & !RecordHeader::RESERVED);
        Breach::new(place(), "a record header has its reserved bit 4 set", expected)
    });
}
