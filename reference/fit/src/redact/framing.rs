//! Wipes the bytes that are in no sound message, and keeps a broken file broken in the same way.

use crate::known::TIMESTAMP;
use crate::patch::blank;
use crate::salvage::{self, CRC_LENGTH, Found};
use crate::wire::{Definition, Event, Header, Reader, RecordHeader, crc};
use std::ops::Range;

/// So many zeros in a row are a hole, and give nothing away.
const HOLE: usize = 8;

/// Overwrites what cannot be read, since it may be positions out of step. Returns how many
/// bytes that changed.
pub(super) fn wipe_unreadable(bytes: &[u8], files: &[Found], out: &mut [u8]) -> u64 {
    let mut is_kept = vec![false; bytes.len()];
    let mut keep = |range: Range<usize>| {
        is_kept[range.start.min(bytes.len())..range.end.min(bytes.len())].fill(true);
    };
    for found in files {
        // A long header may carry anything after the usual part.
        keep(
            found.header.start
                ..found.header.end.min(found.header.start + usize::from(Header::SIZE)),
        );
        found.items.iter().for_each(|item| keep(item.start..item.end));
        keep(found.records_end..found.range().end);
        found.gaps.iter().for_each(|gap| keep(gap.range.start..gap.range.start + 1));
    }
    let mut offset = 0;
    for run in bytes.chunk_by(|a, b| a == b) {
        if run[0] == 0 && run.len() >= HOLE {
            keep(offset..offset + run.len());
        }
        offset += run.len();
    }
    let (mut wiped, stand_ins) = (0, stand_ins(bytes, files, &is_kept));
    for at in (0..bytes.len()).filter(|&at| !is_kept[at] && bytes[at] != stand_ins[at]) {
        out[at] = stand_ins[at];
        wiped += 1;
    }
    wiped
}

/// For each offset, a byte that gives nothing away, and leads a plain reader as the true one does.
///
/// Such a reader walks on into damage, and may take the bytes of a position for headers, sizes or
/// times. So it is given only what it needs to take the same way and stop at the same fault.
fn stand_ins(bytes: &[u8], files: &[Found], is_kept: &[bool]) -> Vec<u8> {
    let (mut reader, mut out) = (Reader::new(bytes), vec![0xFF; bytes.len()]);
    let mut times = TrueTimes::of(bytes, files);
    while let Ok(Some(event)) = reader.next() {
        match event {
            Event::Record(record) => {
                let out = &mut out[record.offset as usize..];
                out[0] = bare(RecordHeader(record.bytes[0]));
                for field in &record.definition.fields {
                    blank(&mut out[field.range()], field.base, record.definition.order);
                }
                if let Some(field) = record.definition.field(TIMESTAMP).filter(|it| it.size == 4)
                    && record.timestamp.is_some_and(|time| times.admit(time))
                {
                    out[field.range()].copy_from_slice(record.raw(field));
                }
            }
            Event::Definition(definition) => {
                let start = definition.offset as usize;
                outline(definition, &is_kept[start..], &mut out[start..]);
            }
            Event::Damage(damage) => {
                let start = damage.place.offset as usize;
                if let Some(&byte) = bytes.get(start) {
                    out[start] = byte;
                }
            }
            Event::Header(_) | Event::End(_) => {}
        }
    }
    out
}

/// A record header with only the bits that say what follows it.
fn bare(header: RecordHeader) -> u8 {
    match header.time_offset() {
        Some(seconds) => header.0 - seconds,
        None if header.is_definition() => header.0 & !RecordHeader::RESERVED,
        None => header.local() as u8,
    }
}

/// Writes a definition that is as long as this one, and whose records are too.
fn outline(definition: &Definition, is_kept: &[bool], out: &mut [u8]) {
    let architecture = definition.bytes[Definition::ARCHITECTURE_AT];
    out[0] = bare(definition.header());
    out[Definition::RESERVED_AT] = 0;
    out[Definition::ARCHITECTURE_AT] = architecture.min(2);
    out[Definition::COUNT_AT] = definition.fields.len() as u8;
    if definition.header().has_developer_fields() {
        out[Definition::COUNT_AT + 1 + 3 * definition.fields.len()] =
            definition.developer.len() as u8;
    }
    // Every third byte is a size. Only their sum steers a reader, so it is shared out evenly.
    let fields = definition.fields.iter().chain(&definition.developer);
    let sizes = fields.map(|field| usize::from(field.declared_at) + 1);
    let sizes: Vec<_> = sizes.filter(|&at| !is_kept[at]).collect();
    let sum: usize = sizes.iter().map(|&at| usize::from(definition.bytes[at])).sum();
    for (index, &at) in sizes.iter().enumerate() {
        out[at] = ((sum + index) / sizes.len()) as u8;
    }
}

/// Tells times from other numbers. Latitudes that are read out of step follow each other as times do.
struct TrueTimes {
    /// Those of the sound messages, in order.
    sound: Vec<u32>,
    latest: Option<u32>,
}

impl TrueTimes {
    fn of(bytes: &[u8], files: &[Found]) -> Self {
        let mut sound = Vec::new();
        for found in files {
            sound.extend(found.data().filter_map(|&item| found.record(bytes, item).timestamp));
        }
        sound.sort_unstable();
        Self { sound, latest: None }
    }

    /// Whether `time` is near that of a sound message, or the last that was admitted.
    fn admit(&mut self, time: u32) -> bool {
        const NEAR: u32 = 3_600;
        let next = self.sound.partition_point(|&sound| sound < time.saturating_sub(NEAR));
        let mut known = self.sound.get(next).into_iter().chain(&self.latest);
        let is_true = known.any(|known| known.abs_diff(time) <= NEAR);
        if is_true {
            self.latest = Some(time);
        }
        is_true
    }
}

/// Makes each CRC as right or as wrong for the new bytes as it was for the old ones.
pub(super) fn carry_crcs_over(bytes: &[u8], files: &[Found], out: &mut [u8]) {
    for found in files.iter().filter(|found| found.has_crc) {
        let (start, end) = (found.header.start, found.records_end);
        let old = u16::from_le_bytes([bytes[end], bytes[end + 1]]);
        // Zero is what a writer leaves when it never comes to the CRC.
        let is_declared = salvage::declared_end(bytes, &found.header) == Some(end);
        let old_sum = crc(&bytes[start..end]);
        if old == old_sum || (old != 0 && is_declared) {
            let new = old ^ old_sum ^ crc(&out[start..end]);
            out[end..end + CRC_LENGTH].copy_from_slice(&new.to_le_bytes());
        }
    }
}
