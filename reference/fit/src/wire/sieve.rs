//! Tells in a few instructions that a record is much like an earlier one.

use super::Slot;
use std::ops::{Range, RangeInclusive};

/// So many bytes are compared at once.
const LANES: usize = 16;

/// A range of values for each byte of a record.
///
/// Most checks ask whether a value is valid and within limits, and its top byte alone can say so.
/// A sieve is made from one record that passed them all, and lets through those that must too.
#[derive(Debug, Default)]
pub(crate) struct Sieve {
    /// It has the record's header, which is always limited.
    first: Block,
    /// They end with the last one that limits a byte.
    later: Vec<Block>,
}

#[derive(Debug, Clone, Copy)]
struct Block {
    least: [u8; LANES],
    most: [u8; LANES],
}

impl Default for Block {
    fn default() -> Self {
        Self { least: [0; LANES], most: [u8::MAX; LANES] }
    }
}

impl Block {
    /// Marks in `excess` the bytes that are out of range.
    #[inline(always)]
    fn sift(&self, bytes: &[u8; LANES], excess: &mut [u8; LANES]) {
        // No branch and no early exit, so that the compiler makes vector instructions of it.
        for (lane, &byte) in bytes.iter().enumerate() {
            excess[lane] |=
                self.least[lane].saturating_sub(byte) | byte.saturating_sub(self.most[lane]);
        }
    }
}

impl Sieve {
    /// Lets every record through.
    pub(crate) fn open(&mut self) {
        self.first = Block::default();
        self.later.clear();
    }

    /// Lets through only records whose byte at `at` is in `allowed`.
    pub(crate) fn limit_byte(&mut self, at: usize, allowed: RangeInclusive<u8>) {
        let (index, lane) = (at / LANES, at % LANES);
        if self.later.len() < index {
            self.later.resize(index, Block::default());
        }
        let block = if index == 0 { &mut self.first } else { &mut self.later[index - 1] };
        block.least[lane] = block.least[lane].max(*allowed.start());
        block.most[lane] = block.most[lane].min(*allowed.end());
    }

    /// Lets through only records that have these bytes as `record` has them.
    pub(crate) fn keep_bytes(&mut self, record: &[u8], bytes: Range<usize>) {
        for at in bytes {
            self.limit_byte(at, record[at]..=record[at]);
        }
    }

    /// Lets through only records whose field is like that of `record`: invalid if that is, and
    /// otherwise valid, with its bits in `allowed`. Those of `record` must be in it.
    pub(crate) fn keep_within(&mut self, record: &[u8], slot: Slot, allowed: RangeInclusive<u32>) {
        let Some(bits) = slot.get(record) else {
            return slot.bytes_from_top().for_each(|at| self.keep_bytes(record, at..at + 1));
        };
        // Only the part of the range on this side of the invalid value will do.
        let (mut least, mut most) = (i64::from(*allowed.start()), i64::from(*allowed.end()));
        if bits < slot.invalid() {
            most = most.min(i64::from(slot.invalid()) - 1);
        } else {
            least = least.max(i64::from(slot.invalid()) + 1);
        }
        // From the top, find the first byte that keeps the value in range whatever the lower ones are.
        let mut shift = slot.mask().count_ones();
        for at in slot.bytes_from_top() {
            shift -= 8;
            let higher_bytes = i64::from(bits) >> (shift + 8) << (shift + 8);
            let first = ((least - higher_bytes + (1 << shift) - 1) >> shift).max(0);
            let last = (((most - higher_bytes + 1) >> shift) - 1).min(0xFF);
            if (first..=last).contains(&record[at].into()) {
                return self.limit_byte(at, first as u8..=last as u8);
            }
            self.keep_bytes(record, at..at + 1);
        }
    }

    /// Whether the record that `bytes` start with gets through. It never does if too few bytes
    /// follow it to fill the last block.
    #[inline(always)]
    pub(crate) fn passes(&self, bytes: &[u8]) -> bool {
        let Some([first, later @ ..]) = bytes.as_chunks::<LANES>().0.get(..=self.later.len())
        else {
            return false;
        };
        let mut excess = [0; LANES];
        self.first.sift(first, &mut excess);
        for (block, bytes) in self.later.iter().zip(later) {
            block.sift(bytes, &mut excess);
        }
        excess == [0; LANES]
    }
}

#[test]
fn only_valid_values_in_range_get_through_and_the_example_does() {
    use super::Definition;
    use crate::BaseType;
    for (architecture, base) in
        [(0, BaseType::Uint16), (1, BaseType::Sint16), (0, BaseType::Uint16z)]
    {
        let mut definition = Definition::default();
        definition.read(&[0x40, 0, architecture, 0, 0, 1, 0, 2, base.code()], 0);
        let slot = Slot::of_type(&definition, 0, base);
        let record = |bits: u32| {
            let mut bytes = vec![0];
            definition.order.write(bits.into(), 2, &mut bytes);
            bytes.resize(LANES, 0);
            bytes
        };
        for (example, allowed) in [
            (3100, 200..=48_500),
            (230, 200..=48_500),
            (0xFFF0, 0..=0xFFFF),
            (0x7F00, 0..=0xFFFF),
            (5, 0..=9),
        ] {
            let mut sieve = Sieve::default();
            sieve.keep_within(&record(example), slot, allowed.clone());
            let through: Vec<_> =
                (0..=0xFFFF).filter(|&bits| sieve.passes(&record(bits))).collect();
            assert!(through.contains(&example) && through.len() > 1, "{base} {example}");
            assert!(
                through
                    .iter()
                    .all(|&bits| allowed.contains(&bits) && u64::from(bits) != base.invalid())
            );
        }
    }
}
