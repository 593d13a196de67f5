//! Finds the places where a CR was taken out in front of an LF.
//!
//! Such a file is shorter than its header says, like one that was cut. But its records go out of
//! step on the way, and come back into step if the ones that hold an LF may be a byte short.

use super::frame::{self, CRC_LENGTH, Definitions, Extent, Record};
use super::line_ends::{CR, LF};
use std::collections::VecDeque;
use std::ops::Range;

/// How many records after a lost byte can still look right by chance.
const RECORDS_KEPT: usize = 32;
/// How many ways to put the bytes back are tried against the CRC. One in 65,536 passes by chance.
const MOST_TRIES: usize = 64;

pub(super) struct LostReturns {
    pub(super) count: usize,
    /// The offset of the first LF that may have lost its CR.
    pub(super) first: usize,
    /// The file with them put back, if the CRC confirms one way to do that.
    pub(super) original: Option<Vec<u8>>,
}

pub(super) fn restore(bytes: &[u8]) -> Option<LostReturns> {
    let extent = Extent::of(bytes)?;
    let count = extent.file_length().checked_sub(bytes.len())?;
    if count == 0 || count > memchr::memchr_iter(LF, bytes).count() {
        return None;
    }
    let short_records = find_short_records(bytes, extent.start)?;
    // For each lost CR, the LFs that it can have stood before.
    let mut candidates = Vec::new();
    for record in &short_records {
        let feeds = memchr::memchr_iter(LF, &bytes[record.span.clone()]);
        let feeds: Vec<usize> = feeds.map(|offset| record.span.start + offset).collect();
        let spare = feeds.len() - record.lost;
        candidates.extend((0..record.lost).map(|index| feeds[index..=index + spare].to_vec()));
    }
    let first = candidates.first()?[0];
    let original = (candidates.len() == count).then(|| put_back(bytes, &candidates)).flatten();
    // Without the CRC, the bytes found must add up to the bytes missing. A long run may fall back
    // into step by chance a few times. A file that is merely cut short never goes out of step.
    let adds_up = count > 1 && candidates.len().abs_diff(count) <= count / 8;
    let is_convincing = original.is_some() || adds_up && frame::first_misfit(bytes).is_some();
    is_convincing.then_some(LostReturns { count, first, original })
}

/// A data record that lacks some bytes.
struct ShortRecord {
    span: Range<usize>,
    lost: usize,
}

/// A record on the path of the search.
struct Step {
    start: usize,
    end: usize,
    lost: usize,
    is_data: bool,
    /// The definitions in force after it.
    definitions: Definitions,
}

impl Step {
    /// Takes the record for one byte shorter, if it has an LF to account for that.
    fn shorten(&mut self, bytes: &[u8]) -> bool {
        (self.end, self.lost) = (self.end - 1, self.lost + 1);
        let values = bytes.get(self.start + 1..self.end.min(bytes.len())).unwrap_or_default();
        self.is_data && memchr::memchr_iter(LF, values).count() >= self.lost
    }

    fn into_short_record(self) -> Option<ShortRecord> {
        (self.lost > 0).then_some(ShortRecord { span: self.start + 1..self.end, lost: self.lost })
    }
}

/// A depth-first search for records that end just at the CRC. It tries whole records first.
fn find_short_records(bytes: &[u8], start: usize) -> Option<Vec<ShortRecord>> {
    let goal = bytes.len().checked_sub(CRC_LENGTH)?;
    let mut settled = Vec::new();
    let mut path = VecDeque::<Step>::new();
    // No offset is tried twice, which keeps the search linear.
    let mut is_tried = vec![false; goal];
    loop {
        let (offset, mut definitions) = match path.back() {
            Some(last) => (last.end, last.definitions),
            None => (start, Definitions::default()),
        };
        if offset == goal {
            settled.extend(path.into_iter().filter_map(Step::into_short_record));
            return Some(settled);
        }
        let is_new = offset < goal && !std::mem::replace(&mut is_tried[offset], true);
        let record = if is_new { definitions.read(&bytes[offset..]) } else { Record::Misfit };
        if let Record::Data(length) | Record::Definition(length) = record {
            let is_data = matches!(record, Record::Data(_));
            path.push_back(Step {
                start: offset,
                end: offset + length,
                lost: 0,
                is_data,
                definitions,
            });
            if path.len() > RECORDS_KEPT {
                settled.extend(path.pop_front().and_then(Step::into_short_record));
            }
            continue;
        }
        // A dead end: go back to the latest record that can be shorter.
        while !path.back_mut()?.shorten(bytes) {
            path.pop_back();
        }
    }
}

/// Tries each choice of one candidate for each CR. Gives the file if just one has a right CRC.
fn put_back(bytes: &[u8], candidates: &[Vec<usize>]) -> Option<Vec<u8>> {
    let ways = candidates.iter().try_fold(1usize, |ways, feeds| ways.checked_mul(feeds.len()));
    let attempt = |mut way: usize| {
        let mut file = Vec::with_capacity(bytes.len() + candidates.len());
        let mut copied = 0;
        for feeds in candidates {
            // `way` is a number with a digit for each CR.
            let feed = feeds[way % feeds.len()];
            way /= feeds.len();
            if feed <= copied {
                return None;
            }
            file.extend_from_slice(&bytes[copied..feed]);
            file.push(CR);
            copied = feed;
        }
        file.extend_from_slice(&bytes[copied..]);
        frame::is_sound(&file).then_some(file)
    };
    let mut sound = (0..ways.filter(|&ways| ways <= MOST_TRIES)?).filter_map(attempt);
    let only = sound.next()?;
    sound.next().is_none().then_some(only)
}
