//! Wipes the bytes that are in no sound message, and keeps a broken file broken in the same way.

use crate::known::TIMESTAMP;
use crate::patch::blank;
use crate::salvage::{self, CRC_LENGTH, Found};
use crate::wire::{Definition, Event, Header, Reader, crc};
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
    keep_what_steers_a_reader(bytes, &mut keep);
    let mut offset = 0;
    for run in bytes.chunk_by(|a, b| a == b) {
        if run[0] == 0 && run.len() >= HOLE {
            keep(offset..offset + run.len());
        }
        offset += run.len();
    }
    let (mut wiped, blanks) = (0, blanks(bytes));
    for at in (0..bytes.len()).filter(|&at| !is_kept[at] && bytes[at] != blanks[at]) {
        out[at] = blanks[at];
        wiped += 1;
    }
    wiped
}

/// For each offset, the byte that means "no data" to a plain reader there.
fn blanks(bytes: &[u8]) -> Vec<u8> {
    let (mut reader, mut blanks) = (Reader::new(bytes), vec![0xFF; bytes.len()]);
    while let Ok(Some(event)) = reader.next() {
        let Event::Record(record) = event else { continue };
        let out = &mut blanks[record.offset as usize..];
        for field in &record.definition.fields {
            blank(&mut out[field.range()], field.base, record.definition.order);
        }
    }
    blanks
}

/// A plain reader walks on into damage. The few bytes that steer it there are kept, so that it
/// takes the same way and stops at the same fault. No four of them in a row can be a position.
fn keep_what_steers_a_reader(bytes: &[u8], keep: &mut impl FnMut(Range<usize>)) {
    let mut reader = Reader::new(bytes);
    let mut clock: Option<u32> = None;
    while let Ok(Some(event)) = reader.next() {
        match event {
            Event::Record(record) => {
                let start = record.offset as usize;
                keep(start..start + 1);
                // A time in step with the last one is a time, and no position.
                let is_in_step = |(last, time): (u32, u32)| last.abs_diff(time) < 3_600;
                if let Some(field) = record.definition.field(TIMESTAMP).filter(|it| it.size == 4)
                    && clock.zip(record.timestamp).is_some_and(is_in_step)
                {
                    keep(start + field.range().start..start + field.range().end);
                }
                clock = record.timestamp.or(clock);
            }
            Event::Definition(definition) => {
                let start = definition.offset as usize;
                keep(start..start + Definition::ARCHITECTURE_AT + 1);
                keep(start + Definition::COUNT_AT..start + Definition::COUNT_AT + 1);
                for field in definition.fields.iter().chain(&definition.developer) {
                    let size_at = start + usize::from(field.declared_at) + 1;
                    keep(size_at..size_at + 1);
                }
                if definition.header().has_developer_fields() {
                    let count_at = start + Definition::COUNT_AT + 1 + 3 * definition.fields.len();
                    keep(count_at..count_at + 1);
                }
            }
            Event::Damage(damage) => {
                let start = damage.place.offset as usize;
                keep(start..start + 1);
            }
            Event::Header(_) | Event::End(_) => {}
        }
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
