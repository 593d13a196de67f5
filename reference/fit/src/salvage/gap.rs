//! Finds how far back some damage reaches, and notes the gap that it leaves.

use super::layout::{best_start, has_clean_tail};
use super::read::{CERTAIN_BITS, Stop, VOUCHED_BITS};
use super::walk::{Taken, Walk};
use super::{CRC_LENGTH, Cause, Gap, Item};
use crate::wire::{LOCAL_TYPES, RecordHeader};

/// Noise does not pass for more records in a row than this.
const MOST_TAKEN_BACK: usize = 12;

impl Walk<'_> {
    /// Deals with the damage that shows at `offset`, and returns where to go on.
    pub(super) fn pass_damage(
        &mut self,
        offset: usize,
        stop: Stop,
        is_complete: bool,
        declared: Option<usize>,
    ) -> usize {
        let local = RecordHeader(self.bytes[offset]).local();
        let is_stray = stop == Stop::Undefined && !self.gaps.is_empty();
        let mut search_from = offset;
        let cause = match stop {
            Stop::CutShort if !is_complete => Cause::CutShort,
            Stop::Fill => {
                let fill = self.bytes[offset];
                let run = self.bytes[offset..].iter().take_while(|&&byte| byte == fill).count();
                self.take_back_filled(offset, offset + run == self.bytes.len());
                // The last zero may be a true header.
                search_from = offset + run - 1;
                Cause::Fill(fill)
            }
            // One stray header may be noise. The same one again is a message that we cannot read.
            _ if is_stray && self.strays[local] > 0 && self.ends_cleanly() => Cause::LostDefinition,
            _ => {
                self.take_back_unvouched(offset, stop);
                Cause::Noise
            }
        };
        self.strays[local] += u32::from(is_stray);
        let unsettled = self.taken[self.settled..].last();
        let start = unsettled.map_or(self.resumed_at, |taken| taken.item.end);
        if cause == Cause::Noise && start < offset {
            // A false record may have run over the start of a true one.
            search_from = start + 1;
        }
        if cause != Cause::LostDefinition {
            self.in_doubt = [true; LOCAL_TYPES];
            self.is_older_than_gap = [true; LOCAL_TYPES];
        }
        // The search must move on, even if the last one led to nothing that could be kept.
        if search_from == self.resumed_at {
            search_from += 1;
        }
        let limit = self.bytes.len();
        let mut resumed =
            if cause == Cause::CutShort { None } else { self.resume(search_from, limit) };
        if cause == Cause::Noise && !is_stray {
            resumed = resumed.map(|offset| self.doubtful_head(offset).unwrap_or(offset));
        }
        let junk_start = declared.filter(|&end| end > offset && end + CRC_LENGTH <= limit);
        let end = resumed.or(junk_start).unwrap_or(limit);
        (self.settled, self.resumed_at) = (self.taken.len(), end);
        if start < end {
            self.gaps.push(Gap { range: start..end, cause });
        }
        end
    }

    fn ends_cleanly(&self) -> bool {
        let last = self.taken[self.settled..].last();
        last.is_none_or(|last| has_clean_tail(&self.evidence(last.item, last.replaced)))
    }

    /// Takes back items until the bytes after the last one vouch for it.
    fn take_back_unvouched(&mut self, offset: usize, stop: Stop) {
        let mut support = 0.0;
        let header = RecordHeader(self.bytes[offset]);
        // The start of a record that is spoiled further on still vouches for the one before it.
        if let Some(definition) = self.locals[header.local()]
            && (header.0 < 0x10 && stop != Stop::Undefined)
        {
            let layout = &self.layouts[definition];
            let end = self.bytes.len().min(offset + layout.definition.record_length);
            let item = Item { start: offset, end, header, definition };
            support = best_start(&self.evidence(item, layout.latest));
        }
        for _ in 0..MOST_TAKEN_BACK {
            let Some(last) = self.taken[self.settled..].last() else { return };
            let evidence = self.evidence(last.item, last.replaced);
            let is_sure_definition =
                last.item.header.is_definition() && evidence[0] >= CERTAIN_BITS;
            if support >= VOUCHED_BITS || is_sure_definition {
                return;
            }
            support = best_start(&evidence).max(evidence.iter().sum::<f32>() + support);
            self.take_back();
        }
    }

    /// Takes back the items that the run of one byte at `offset` reaches back into.
    fn take_back_filled(&mut self, offset: usize, is_last: bool) {
        let fill = self.bytes[offset];
        let before = self.bytes[self.header.end..offset].iter().rev();
        let run_start = offset - before.take_while(|&&byte| byte == fill).count();
        while let Some(&Taken { item, replaced, .. }) = self.taken[self.settled..].last()
            && item.end > run_start
        {
            // Padding follows a whole record, which may well end as the one before it did.
            let tail = run_start.saturating_sub(item.start)..item.end - item.start;
            let ends_alike = |before: usize| self.bytes[before..][tail].iter().all(|&b| b == fill);
            if is_last && !item.header.is_definition() && replaced.is_some_and(ends_alike) {
                return;
            }
            self.take_back();
        }
    }
}
