//! Finds the places where a CR was taken out in front of an LF.
//!
//! Such a file is shorter than its header says, like one that was cut. Any LF may have lost a CR,
//! so a record can be read in several ways. The search follows them all, and keeps the reading in
//! which each record looks most like the one before it. The CRC then says whether that is right.

use super::frame::{self, CRC_LENGTH, Definitions, Extent, Record};
use super::line_ends::{CR, LF};
use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

/// How many ways to read one record are tried, those with the fewest lost bytes first.
const READINGS_TRIED: usize = 48;
const PATHS_KEPT: usize = 8;
/// The search gives up when it has looked at each byte this often, or at this many in all.
const WORK_PER_BYTE: usize = 1000;
const MOST_WORK: usize = 500_000_000;
const LONGEST_DEFINITION: usize = 6 + 3 * 255 + 1 + 3 * 255;
/// Lost bytes that lie further apart than this are not the work of one hole.
const SPREAD_BYTES: usize = 4096;

// What a reading costs, roughly in bits of surprise.
const SAME_BYTE_COST: u64 = 1;
const NEAR_BYTE_COST: u64 = 4;
const CHANGED_BYTE_COST: u64 = 10;
const NEW_BYTE_COST: u64 = 5;
const LOST_BYTE_COST: u64 = 2;
const USUAL_BYTE_COST: u64 = 4;

pub(super) struct LostReturns {
    pub(super) count: usize,
    /// The offset of the first LF that lost its CR.
    pub(super) first: usize,
    /// The file with them put back, if its CRC confirms that.
    pub(super) original: Option<Vec<u8>>,
}

pub(super) fn restore(bytes: &[u8]) -> Option<LostReturns> {
    // The offsets of the LFs, in all the files of a chain.
    let mut feeds = Vec::new();
    let mut missing = 0;
    for part in frame::parts(bytes) {
        let file = &bytes[part.clone()];
        let extent = Extent::of(file)?;
        let short_by = extent.file_length().checked_sub(file.len())?;
        // Text mode leaves a CR LF only where the file had CR CR LF, which is rare.
        let survivors = memchr::memmem::find_iter(file, b"\r\n").count();
        if short_by > memchr::memchr_iter(LF, file).count() || survivors > 1 + short_by / 4 {
            return None;
        }
        // A file that is merely cut never goes out of step. By chance, a lost byte or two may not.
        if short_by > 2 && frame::first_misfit(file).is_none() {
            return None;
        }
        if short_by > 0 {
            feeds.extend(search(file, extent.start)?.iter().map(|feed| part.start + feed));
        }
        missing += short_by;
    }
    let first = *feeds.first()?;
    let original =
        Some(with_returns(bytes, 0, &feeds, usize::MAX)).filter(|it| frame::is_sound(it));
    // Without the CRC, the bytes found must be as many as are missing. They must also lie apart,
    // since one small hole can be made up for by the LFs around it.
    let is_spread = feeds.last()? - first > SPREAD_BYTES;
    let is_convincing = original.is_some() || feeds.len() == missing && is_spread;
    is_convincing.then_some(LostReturns { count: missing, first, original })
}

/// Up to `length` bytes from `start` on, with a CR in front of each of the `feeds`.
fn with_returns(bytes: &[u8], start: usize, feeds: &[usize], length: usize) -> Vec<u8> {
    let end = bytes.len().min(start.saturating_add(length));
    let mut restored = Vec::with_capacity(end - start + feeds.len());
    let mut copied = start;
    for &feed in feeds.iter().take_while(|&&feed| feed < end) {
        restored.extend_from_slice(&bytes[copied..feed]);
        restored.push(CR);
        copied = feed;
    }
    restored.extend_from_slice(&bytes[copied..end]);
    restored.truncate(length);
    restored
}

/// One way to read the file up to the start of a record.
#[derive(Clone, Default)]
struct Path {
    cost: u64,
    definitions: Definitions,
    /// The latest record of each local message type.
    latest: [Option<Rc<[u8]>>; 16],
    /// The latest LF that lost its CR, as an index into [`Search::losses`].
    last_loss: Option<usize>,
}

/// A link in the list of one path's lost bytes. Paths share the start of their lists.
struct Loss {
    feed: usize,
    previous: Option<usize>,
}

struct Search<'b> {
    bytes: &'b [u8],
    /// The cheapest path to each offset that is still ahead.
    paths: BTreeMap<usize, Path>,
    losses: Vec<Loss>,
    work: usize,
}

/// The offsets of the LFs that lost a CR, on the cheapest path that ends just at the file's CRC.
fn search(bytes: &[u8], start: usize) -> Option<Vec<usize>> {
    let goal = bytes.len().checked_sub(CRC_LENGTH)?;
    let paths = BTreeMap::from([(start, Path::default())]);
    let mut search = Search { bytes, paths, losses: Vec::new(), work: 0 };
    let best = loop {
        let (offset, path) = search.paths.pop_first()?;
        if offset == goal {
            break path;
        }
        if offset > goal || search.work > MOST_WORK.min(WORK_PER_BYTE.saturating_mul(bytes.len())) {
            return None;
        }
        search.read_record(offset, &path);
        search.prune();
    };
    let losses = std::iter::successors(best.last_loss, |&loss| search.losses[loss].previous);
    let mut feeds: Vec<usize> = losses.map(|loss| search.losses[loss].feed).collect();
    feeds.reverse();
    Some(feeds)
}

impl Search<'_> {
    /// Continues `path` with each reading of the record at `offset`.
    fn read_record(&mut self, offset: usize, path: &Path) {
        let mut readings = VecDeque::from([Vec::new()]);
        for _ in 0..READINGS_TRIED {
            let Some(feeds) = readings.pop_front() else { return };
            let end = self.try_reading(offset, path, &feeds).min(self.bytes.len());
            // Each later LF in the record gives one more reading.
            let from = feeds.last().map_or(offset, |last| last + 1).min(end);
            let later = memchr::memchr_iter(LF, &self.bytes[from..end]).take(READINGS_TRIED);
            readings.extend(later.map(|at| [&feeds[..], &[from + at]].concat()));
        }
    }

    /// A path that is out of step can look right for a long time, so only the best few are kept.
    fn prune(&mut self) {
        // Paths end at different offsets, and a longer one has had more bytes to pay for.
        let excess = |(&end, path): (&usize, &Path)| {
            (path.cost.cast_signed() - (USUAL_BYTE_COST * end as u64).cast_signed(), end)
        };
        while self.paths.len() > PATHS_KEPT {
            let Some((_, worst)) = self.paths.iter().map(excess).max() else { return };
            self.paths.remove(&worst);
        }
    }

    /// Reads the record with a CR before each of the `feeds`. Returns how far its bytes reach.
    fn try_reading(&mut self, offset: usize, path: &Path, feeds: &[usize]) -> usize {
        let header = if feeds.first() == Some(&offset) { CR } else { self.bytes[offset] };
        let mut definitions = path.definitions;
        let length = match definitions.read(&[header]) {
            Record::Data(length) => length,
            Record::Misfit => return offset + 1,
            // One byte of a definition says nothing of its length.
            Record::Definition(_) | Record::CutShort => LONGEST_DEFINITION,
        };
        let record = with_returns(self.bytes, offset, feeds, length);
        let local = frame::local_type(header);
        let (length, cost, latest) = match definitions.read(&record) {
            Record::Data(length) => {
                (length, cost_after(&path.latest[local], &record), Some(record.into()))
            }
            Record::Definition(length) => (length, SAME_BYTE_COST * length as u64, None),
            // A lost byte may be why it is no definition. Byte 5 is its number of fields.
            _ => return offset + 6 + 3 * usize::from(record.get(5).copied().unwrap_or(0)),
        };
        self.work += length + 16;
        let end = offset + length - feeds.len().min(length - 1);
        let cost = path.cost + cost + LOST_BYTE_COST * feeds.len() as u64;
        let is_inside = feeds.last().is_none_or(|&last| last <= end);
        if is_inside && self.paths.get(&end).is_none_or(|other| cost < other.cost) {
            let mut longer = Path { cost, definitions, ..path.clone() };
            longer.latest[local] = latest;
            for &feed in feeds {
                self.losses.push(Loss { feed, previous: longer.last_loss });
                longer.last_loss = Some(self.losses.len() - 1);
            }
            self.paths.insert(end, longer);
        }
        end
    }
}

/// Most bytes of a record are the same as in the one before it, or nearly, as long as both are in step.
fn cost_after(previous: &Option<Rc<[u8]>>, record: &[u8]) -> u64 {
    let Some(previous) = previous else { return NEW_BYTE_COST * record.len() as u64 };
    let cost = |(old, new): (&u8, &u8)| match new.wrapping_sub(*old).cast_signed().unsigned_abs() {
        0 => SAME_BYTE_COST,
        1..=8 => NEAR_BYTE_COST,
        _ => CHANGED_BYTE_COST,
    };
    previous.iter().zip(record).map(cost).sum()
}
