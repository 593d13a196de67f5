//! Reads records forwards, notices damage, and takes back the records that it may have reached.

use super::layout::{self, Form, Layout, best_start, has_clean_tail, is_near};
use super::{CRC_LENGTH, Cause, Found, Gap, Item, declared_end};
use crate::known::{TIMESTAMP, record};
use crate::wire::{Definition, Header, LOCAL_TYPES, Record, RecordHeader, crc};
use std::cell::Cell;
use std::collections::HashMap;
use std::ops::Range;

/// A record is whole if the bytes after it give this much evidence of being true.
pub(super) const VOUCHED_BITS: f32 = 13.0;
/// Evidence that leaves no doubt.
pub(super) const CERTAIN_BITS: f32 = 40.0;
/// What a time in step with the others is worth, in a record that has no neighbour to resemble.
const TIME_BITS: f32 = 15.0;
/// So many bytes of `00` or `FF`, from a record header on, are a hole.
const FILL_LENGTH: usize = 32;
/// Noise does not pass for more records in a row than this.
const MOST_TAKEN_BACK: usize = 12;
/// A file that ends within this many bytes of its declared end is taken to end in its CRC.
const ABOUT_WHOLE: usize = 4096;
/// A definition that comes more than this many items after a gap casts no doubt on them.
const MOST_DISOWNED: usize = 32;
/// The bytes that may be weighed for each byte of input, which keeps the time linear.
const EFFORT: usize = 400;

/// Whether the CRC of a file is wrong, and stays so when the size in its header is put right.
fn are_records_changed(file: &[u8], header_length: usize) -> bool {
    let mut resized = file.to_vec();
    let size = (file.len() - header_length - CRC_LENGTH) as u32;
    resized[Header::DATA_SIZE_AT].copy_from_slice(&size.to_le_bytes());
    crc(file) != 0 && crc(&resized) != 0
}

/// For each local type, an index into [`Walk::layouts`].
pub(super) type Locals = [Option<usize>; LOCAL_TYPES];

/// Why there is no item at some offset.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Stop {
    End,
    CutShort,
    Fill,
    Undefined,
    Misfit,
}

/// An item that was taken, and what is needed to take it back.
struct Taken {
    item: Item,
    /// For a definition, what its local type was. For a record, where the last of its kind starts.
    replaced: Option<usize>,
    clock: Option<u32>,
    last_record: Option<Item>,
}

pub(super) struct Walk<'b> {
    /// The input, up to where this file's records must end.
    pub(super) bytes: &'b [u8],
    header: Range<usize>,
    pub(super) layouts: Vec<Layout>,
    by_content: HashMap<Vec<u8>, usize>,
    pub(super) locals: Locals,
    /// The local types that may have been defined anew in a gap.
    pub(super) in_doubt: [bool; LOCAL_TYPES],
    /// The local types whose definition came before the last gap.
    is_older_than_gap: [bool; LOCAL_TYPES],
    repeats_definitions: bool,
    /// Records that turned out to be of a definition that is lost.
    disowned: Vec<Range<usize>>,
    /// How often each local type has turned up without a definition that fits.
    strays: [u32; LOCAL_TYPES],
    /// The latest time that was in step with the others.
    pub(super) clock: Option<u32>,
    /// The time of the first `record` message.
    pub(super) first_time: Option<u32>,
    /// The latest `record` message.
    pub(super) last_record: Option<Item>,
    /// The layouts of `record` anywhere in the file, once they have been looked for.
    pub(super) record_layouts: Option<Vec<usize>>,
    pub(super) effort_left: Cell<usize>,
    taken: Vec<Taken>,
    /// The items before this index lie before the last gap, and are settled.
    settled: usize,
    /// Where the reading went on after the last gap.
    resumed_at: usize,
    gaps: Vec<Gap>,
    pub(super) borrowed: Vec<usize>,
}

impl<'b> Walk<'b> {
    pub(super) fn new(bytes: &'b [u8], header: Range<usize>) -> Self {
        Self {
            bytes,
            effort_left: Cell::new((bytes.len() - header.start).saturating_mul(EFFORT)),
            resumed_at: header.end,
            header,
            layouts: Vec::new(),
            by_content: HashMap::new(),
            locals: [None; LOCAL_TYPES],
            in_doubt: [false; LOCAL_TYPES],
            is_older_than_gap: [false; LOCAL_TYPES],
            repeats_definitions: false,
            disowned: Vec::new(),
            strays: [0; LOCAL_TYPES],
            clock: None,
            first_time: None,
            last_record: None,
            record_layouts: None,
            taken: Vec::new(),
            settled: 0,
            gaps: Vec::new(),
            borrowed: Vec::new(),
        }
    }

    /// Reads as any reader does. `None` unless the records end where the bytes do.
    pub(super) fn on_trust(mut self) -> Option<Found> {
        let mut offset = self.header.end;
        let mut items = Vec::new();
        while offset < self.bytes.len() {
            let item = self.frame(offset, &self.locals.clone()).ok()?;
            self.locals[item.header.local()] = Some(item.definition);
            offset = item.end;
            items.push(item);
        }
        Some(Found { items, ..self.into_found(offset, true) })
    }

    /// Reads past damage.
    pub(super) fn with_care(mut self) -> Found {
        let all = self.bytes;
        let declared = declared_end(all, &self.header).filter(|&end| end > self.header.end);
        let is_complete =
            declared.is_some_and(|end| all.len().checked_sub(end) == Some(CRC_LENGTH));
        if is_complete {
            self.bytes = &all[..all.len() - CRC_LENGTH];
        }
        let mut offset = self.header.end;
        if self.header.is_empty() {
            offset = self.resume(offset, all.len()).unwrap_or(all.len());
            (self.header, self.resumed_at) = (offset..offset, offset);
        }
        let ends_in_crc = |offset: usize| !is_complete && offset + CRC_LENGTH == all.len();
        while offset < self.bytes.len() && !ends_in_crc(offset) {
            // What follows the declared end is junk, unless it is plainly more of the same.
            if Some(offset) == declared && !self.goes_on(offset) {
                break;
            }
            offset = match self.next(offset) {
                Ok(item) => self.take(item),
                Err(stop) => self.pass_damage(offset, stop, is_complete, declared),
            };
        }
        let disowned = std::mem::take(&mut self.disowned);
        self.drop_items(disowned, Cause::LostDefinition);
        let has_crc = offset + CRC_LENGTH <= all.len();
        // The last two bytes of a file that was cut far short are no CRC, and prove nothing.
        let is_about_whole = declared.is_some_and(|end| end.abs_diff(offset) < ABOUT_WHOLE);
        if has_crc
            && is_about_whole
            && are_records_changed(&all[self.header.start..offset + CRC_LENGTH], self.header.len())
        {
            self.drop_outliers();
        }
        self.into_found(offset, has_crc)
    }

    fn into_found(mut self, records_end: usize, has_crc: bool) -> Found {
        self.gaps.sort_by_key(|gap| gap.range.start);
        Found {
            header: self.header,
            definitions: self.layouts.into_iter().map(|layout| layout.definition).collect(),
            items: self.taken.iter().map(|taken| taken.item).collect(),
            records_end,
            has_crc,
            gaps: self.gaps,
            borrowed: self.borrowed,
        }
    }

    /// Where the records start.
    pub(super) fn first_offset(&self) -> usize {
        self.header.end
    }

    fn goes_on(&mut self, offset: usize) -> bool {
        let chain = self.chain(offset, self.locals);
        self.support(&chain.items, 0) >= CERTAIN_BITS
    }

    /// The index of the layout that this definition gives.
    pub(super) fn layout_of(&mut self, definition: &[u8]) -> usize {
        // Its length tells whether it has developer fields, so the header can be left out.
        if let Some(&index) = self.by_content.get(&definition[1..]) {
            return index;
        }
        self.layouts.push(Layout::new(super::definition(definition)));
        self.by_content.insert(definition[1..].to_vec(), self.layouts.len() - 1);
        self.layouts.len() - 1
    }

    /// The item at `start`, however odd it is.
    fn frame(&mut self, start: usize, locals: &Locals) -> Result<Item, Stop> {
        let rest = &self.bytes[start..];
        let header = RecordHeader(*rest.first().ok_or(Stop::End)?);
        if header.is_definition() {
            let bytes = rest.get(..Definition::length(rest)).ok_or(Stop::CutShort)?;
            let definition = self.layout_of(bytes);
            return Ok(Item { start, end: start + bytes.len(), header, definition });
        }
        let definition = locals[header.local()].ok_or(Stop::Undefined)?;
        let end = start + self.layouts[definition].definition.record_length;
        if end > self.bytes.len() {
            return Err(Stop::CutShort);
        }
        Ok(Item { start, end, header, definition })
    }

    /// The item at `start`, if it is one that a device could have written.
    pub(super) fn read(&mut self, start: usize, locals: &Locals) -> Result<Item, Stop> {
        let rest = &self.bytes[start..];
        let header = RecordHeader(*rest.first().ok_or(Stop::End)?);
        let run = &rest[..rest.len().min(FILL_LENGTH)];
        let is_run = matches!(header.0, 0 | 0xFF) && run.iter().all(|&byte| byte == header.0);
        let definition = locals[header.local()].map(|index| &self.layouts[index].definition);
        // A shorter run at the very end is fill too, once it would make a whole record.
        let fill_length = definition.map_or(1, |it| it.record_length).min(FILL_LENGTH);
        if is_run && run.len() >= fill_length {
            return Err(Stop::Fill);
        }
        let is_plausible = if header.is_definition() {
            match rest.get(..Definition::length(rest)) {
                Some(bytes) => layout::form(bytes) > Form::Garbage,
                None => rest.get(Definition::ARCHITECTURE_AT).is_none_or(|&order| order <= 1),
            }
        } else if header.time_offset().is_some() {
            // A header with a time in it makes no sense for a message that has its own.
            definition.is_some_and(|it| it.field(TIMESTAMP).is_none())
        } else {
            // Some writers repeat the definition's developer flag in its records.
            let may_be_flagged = definition.is_some_and(|it| !it.developer.is_empty());
            header.0 & RecordHeader::RESERVED == 0
                && (may_be_flagged || !header.has_developer_fields())
        };
        if is_plausible { self.frame(start, locals) } else { Err(Stop::Misfit) }
    }

    fn next(&mut self, offset: usize) -> Result<Item, Stop> {
        let item = self.read(offset, &self.locals.clone())?;
        if item.header.is_definition() {
            return Ok(item);
        }
        if self.in_doubt[item.header.local()] && !self.still_fits(item) {
            return Err(Stop::Undefined);
        }
        if self.is_out_of_step(item) {
            return Err(Stop::Misfit);
        }
        Ok(item)
    }

    /// Returns the offset after the item.
    fn take(&mut self, item: Item) -> usize {
        let (clock, last_record, local) = (self.clock, self.last_record, item.header.local());
        self.in_doubt[local] = false;
        let replaced = if item.header.is_definition() {
            self.note_definition(item);
            self.locals[local].replace(item.definition)
        } else {
            self.advance_clock(item);
            let layout = &mut self.layouts[item.definition];
            let latest = layout.latest;
            layout.learn(self.bytes, item.start);
            latest
        };
        self.taken.push(Taken { item, replaced, clock, last_record });
        item.end
    }

    /// A writer that never repeats a definition now gives the one that we took to be in force. So
    /// another came in the gap, and the records since then were not what they seemed.
    fn note_definition(&mut self, item: Item) {
        let local = item.header.local();
        let spans_gap = std::mem::take(&mut self.is_older_than_gap[local]);
        if self.locals[local] != Some(item.definition) {
            return;
        }
        if spans_gap
            && !self.repeats_definitions
            && self.taken.len() - self.settled <= MOST_DISOWNED
        {
            let since = self.taken[self.settled..].iter().map(|taken| taken.item);
            self.disowned
                .extend(since.filter(|it| it.header.local() == local).map(|it| it.start..it.end));
        }
        self.repeats_definitions |= !spans_gap;
    }

    fn advance_clock(&mut self, item: Item) {
        let record = self.record(item);
        let (time, is_record) = (record.timestamp, record.num() == record::NUM);
        // One wild time moves nothing. Two records that agree set the clock anew.
        let reference = self.last_record.filter(|_| is_record);
        let reference = reference.and_then(|last| self.record(last).timestamp);
        let is_first_record = is_record && self.last_record.is_none();
        if let Some(time) = time
            && (is_first_record
                || self.clock.is_none_or(|clock| is_near(clock, time))
                || reference.is_some_and(|last| is_near(last, time)))
        {
            self.clock = Some(time);
        }
        if is_first_record {
            self.first_time = time;
        }
        if is_record {
            self.last_record = Some(item);
        }
    }

    fn take_back(&mut self) {
        let Some(Taken { item, replaced, clock, last_record }) = self.taken.pop() else { return };
        (self.clock, self.last_record) = (clock, last_record);
        if item.header.is_definition() {
            self.locals[item.header.local()] = replaced;
        } else {
            let layout = &mut self.layouts[item.definition];
            (layout.latest, layout.seen) = (replaced, layout.seen - 1);
        }
    }

    pub(super) fn record(&self, item: Item) -> Record<'_> {
        super::record(&self.bytes[item.start..item.end], &self.layouts[item.definition].definition)
    }

    /// The evidence of each byte of an item, given where a neighbour of its kind starts.
    pub(super) fn evidence(&self, item: Item, neighbour: Option<usize>) -> Vec<f32> {
        let bytes = &self.bytes[item.start..item.end];
        self.spend(bytes.len());
        if item.header.is_definition() {
            return vec![match layout::form(bytes) {
                Form::Flawless => CERTAIN_BITS,
                _ if bytes[Definition::RESERVED_AT] == 0 && bytes.len() > 12 => VOUCHED_BITS,
                _ => 0.0,
            }];
        }
        let layout = &self.layouts[item.definition];
        let share = (layout.seen + 1) as f32 / (self.taken.len() + 1) as f32;
        let header_bits = match item.header.time_offset() {
            None => (256.0 * share).log2().max(0.0),
            Some(_) if layout.seen > 2 && !layout.has_beat() => -VOUCHED_BITS,
            Some(_) => {
                let beat = |neighbour: usize| {
                    let (earlier, later) = (neighbour.min(item.start), neighbour.max(item.start));
                    layout.beat(self.bytes[earlier], self.bytes[later])
                };
                // Its local type takes two bits, and its flag one.
                (8.0 * share).log2() + neighbour.map_or(0.0, beat)
            }
        };
        let mut evidence = vec![header_bits];
        if let Some(neighbour) = neighbour {
            evidence.extend(layout.resemblance(bytes, &self.bytes[neighbour..]));
        } else if bytes.len() == layout.definition.record_length
            && let Some((clock, time)) = self.clock.zip(self.record(item).timestamp)
        {
            evidence.push(if is_near(clock, time) { TIME_BITS } else { -TIME_BITS });
        }
        evidence
    }

    pub(super) fn spend(&self, effort: usize) {
        self.effort_left.set(self.effort_left.get().saturating_sub(effort));
    }

    /// Deals with the damage that shows at `offset`, and returns where to go on.
    fn pass_damage(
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
        let resumed = if cause == Cause::CutShort { None } else { self.resume(search_from, limit) };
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

    /// Drops the `record` messages that have noise wholly inside them, which no header shows.
    fn drop_outliers(&mut self) {
        let mut neighbours: HashMap<usize, [Option<Item>; 2]> = HashMap::new();
        let mut outliers = Vec::new();
        for &Taken { item, .. } in &self.taken {
            if item.header.is_definition() || self.record(item).num() != record::NUM {
                continue;
            }
            let [before, middle] = neighbours.entry(item.definition).or_default();
            match before.zip(*middle) {
                Some((a, b))
                    if layout::is_outlier(&self.record(a), &self.record(b), &self.record(item)) =>
                {
                    outliers.push(b.start..b.end);
                }
                _ => *before = *middle,
            }
            *middle = Some(item);
        }
        self.drop_items(outliers, Cause::Noise);
    }

    fn drop_items(&mut self, mut ranges: Vec<Range<usize>>, cause: Cause) {
        ranges.sort_by_key(|range| range.start);
        self.taken.retain(|taken| {
            ranges.binary_search_by_key(&taken.item.start, |range| range.start).is_err()
        });
        self.gaps.extend(ranges.into_iter().map(|range| Gap { range, cause }));
    }
}
