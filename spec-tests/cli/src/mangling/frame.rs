//! Just enough of FIT's framing to test a guess about a mangled file.
//!
//! The real reader is lenient, so that it gets past faults. Here any oddity must count against
//! the guess, so this one is strict.

use crc_fast::{CrcAlgorithm, checksum};
use std::ops::Range;

pub(super) const CRC_LENGTH: usize = 2;
const SIGNATURE_OFFSET: usize = 8;
const TIMESTAMP_FIELD: u8 = 253;

/// Where the header says that the records are.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub(super) start: usize,
    pub(super) end: usize,
}

impl Extent {
    pub(super) fn of(bytes: &[u8]) -> Option<Self> {
        let [size @ 12..=255, _, _, _, a, b, c, d, b'.', b'F', b'I', b'T', ..] = *bytes else {
            return None;
        };
        let start = usize::from(size);
        Some(Self { start, end: start.saturating_add(u32::from_le_bytes([a, b, c, d]) as usize) })
    }

    pub(super) fn file_length(self) -> usize {
        self.end.saturating_add(CRC_LENGTH)
    }
}

/// The length of the first file in `bytes`, if it is whole and its CRC is right.
fn first_sound_length(bytes: &[u8]) -> Option<usize> {
    let file = bytes.get(..Extent::of(bytes)?.file_length())?;
    // A sum over the bytes and their CRC is zero.
    (checksum(CrcAlgorithm::Crc16Arc, file) == 0).then_some(file.len())
}

/// The length of the chain of sound files that `bytes` start with, if there is one.
pub(super) fn sound_length(bytes: &[u8]) -> Option<usize> {
    let mut length = first_sound_length(bytes)?;
    while let Some(next) = first_sound_length(&bytes[length..]) {
        length += next;
    }
    Some(length)
}

/// Whether `bytes` are sound files, and nothing else.
pub(super) fn is_sound(bytes: &[u8]) -> bool {
    sound_length(bytes) == Some(bytes.len())
}

/// The spans of the files of a chain, going by where their headers are and not by their sizes.
pub(super) fn parts(bytes: &[u8]) -> Vec<Range<usize>> {
    let later: Vec<usize> = later_headers(bytes).collect();
    let starts = [0].into_iter().chain(later.iter().copied());
    let ends = later.iter().copied().chain([bytes.len()]);
    starts.zip(ends).map(|(start, end)| start..end).collect()
}

/// The offset of each header that is not at the start.
pub(super) fn later_headers(bytes: &[u8]) -> impl Iterator<Item = usize> {
    let signatures = memchr::memmem::find_iter(bytes, b".FIT");
    let starts = signatures.filter_map(|at| at.checked_sub(SIGNATURE_OFFSET));
    // `.FIT` also occurs in file names. Text has neither of these bytes in front of it.
    starts.filter(|&start| start > 0 && matches!(bytes[start], 12 | 14))
}

/// The local message type that a record's header names.
pub(super) fn local_type(header: u8) -> usize {
    usize::from(if header < 0x80 { header & 0x0f } else { header >> 5 & 3 })
}

/// The offset of the first record that cannot be one. Running out of bytes is not counted.
pub(super) fn first_misfit(bytes: &[u8]) -> Option<usize> {
    let extent = Extent::of(bytes)?;
    // A recording that was never finished declares no records at all.
    let end = if extent.end == extent.start { usize::MAX } else { extent.end };
    let end = end.min(bytes.len().saturating_sub(CRC_LENGTH));
    let mut definitions = Definitions::default();
    let mut offset = extent.start;
    while offset < end {
        match definitions.read(&bytes[offset..]) {
            Record::Data(length) | Record::Definition(length) => offset += length,
            Record::CutShort => return None,
            Record::Misfit => return Some(offset),
        }
    }
    None
}

/// What stands where a record should. Lengths include the record's header.
pub(super) enum Record {
    Data(usize),
    Definition(usize),
    CutShort,
    Misfit,
}

/// What each local message type is defined as.
#[derive(Clone, Copy, Default)]
pub(super) struct Definitions([Option<Definition>; 16]);

#[derive(Clone, Copy)]
struct Definition {
    record_length: u32,
    has_timestamp: bool,
}

impl Definitions {
    /// Measures the record that `bytes` start with, and takes it in if it is a definition.
    pub(super) fn read(&mut self, bytes: &[u8]) -> Record {
        let Some(&header) = bytes.first() else { return Record::CutShort };
        let definition = match header {
            0x00..=0x0f => self.0[local_type(header)],
            0x40..=0x4f | 0x60..=0x6f => return self.define(bytes).unwrap_or(Record::CutShort),
            // A header with a time in it makes no sense for a message that has its own.
            0x80.. => self.0[local_type(header)].filter(|it| !it.has_timestamp),
            _ => None,
        };
        definition.map_or(Record::Misfit, |it| Record::Data(it.record_length as usize))
    }

    /// `None` if the bytes end inside the definition.
    fn define(&mut self, bytes: &[u8]) -> Option<Record> {
        let (&[header, _, byte_order, _, _], rest) = bytes.split_first_chunk()?;
        if byte_order > 1 {
            return Some(Record::Misfit);
        }
        let (fields, rest) = field_list(rest)?;
        let has_developer_fields = header & 0x20 != 0;
        let (developer, rest) =
            if has_developer_fields { field_list(rest)? } else { (&[][..], rest) };
        let is_base_type = |code: u8| code & 0x7f <= 0x10;
        if !fields.iter().all(|&[_, _, base_type]| is_base_type(base_type)) {
            return Some(Record::Misfit);
        }
        let sizes = fields.iter().chain(developer).map(|&[_, size, _]| u32::from(size));
        self.0[local_type(header)] = Some(Definition {
            record_length: 1 + sizes.sum::<u32>(),
            has_timestamp: fields.iter().any(|&[number, ..]| number == TIMESTAMP_FIELD),
        });
        Some(Record::Definition(bytes.len() - rest.len()))
    }
}

/// A count and that many fields of three bytes, and then what follows them.
fn field_list(bytes: &[u8]) -> Option<(&[[u8; 3]], &[u8])> {
    let (&count, rest) = bytes.split_first()?;
    let (fields, rest) = rest.split_at_checked(3 * usize::from(count))?;
    Some((fields.as_chunks().0, rest))
}
