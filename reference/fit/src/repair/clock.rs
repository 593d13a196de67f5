//! Works out the times that compressed headers stand for.
//!
//! A compressed header gives a time only to within 32 seconds, and a gap may hide any number of
//! those. So the records after a gap are counted back from the next full time.

use super::Change;
use super::part::Part;
use crate::salvage::Found;
use crate::time::roll_forward;
use crate::wire::RecordHeader;

const TURN: i64 = 1 << RecordHeader::TIME_BITS;
/// A full time may be this many seconds behind the record before it.
const LAG: i64 = 2;

/// `part` has a piece for each item of `found`.
pub(super) fn resolve_compressed_times(part: &mut Part, found: &Found) {
    let (mut clock, mut end) = (0, 0);
    // The compressed records since the last gap, unless a full time has come since.
    let mut adrift: Option<Vec<usize>> = None;
    for (index, item) in found.items.iter().enumerate() {
        if item.start != end {
            give_up(part, found, adrift.replace(Vec::new()));
        }
        end = item.end;
        if item.header.is_definition() {
            continue;
        }
        if let Some(full) = part.record(&part.pieces[index]).timestamp {
            // The count may be ahead too, if it began at a summary that stands first in the file.
            let hidden = (i64::from(full) + LAG - i64::from(clock)).div_euclid(TURN) * TURN;
            shift(part, found, &adrift.take().unwrap_or_default(), hidden);
            clock = full;
        } else if let Some(low) = item.header.time_offset() {
            clock = roll_forward(clock.into(), low.into(), RecordHeader::TIME_BITS) as u32;
            part.pieces[index].compressed_time = Some(clock);
            adrift.iter_mut().for_each(|adrift| adrift.push(index));
        }
    }
    give_up(part, found, adrift);
}

fn shift(part: &mut Part, found: &Found, indexes: &[usize], seconds: i64) {
    let Some(&first) = indexes.first() else { return };
    let message = "counted compressed times back from the next full time";
    part.changes.push(Change::at(found.items[first].start, message));
    for &index in indexes {
        let time = &mut part.pieces[index].compressed_time;
        *time = time.map(|time| u32::try_from(i64::from(time) + seconds).unwrap_or(time));
    }
}

/// Says that some records have no full time between them and a gap, or the end, on either side.
fn give_up(part: &mut Part, found: &Found, adrift: Option<Vec<usize>>) {
    let Some(&first) = adrift.as_ref().and_then(|indexes| indexes.first()) else { return };
    let message = "kept compressed times that may be early by a multiple of 32 seconds";
    part.changes.push(Change::at(found.items[first].start, message));
}
