//! Judges the records that were read by an assumed definition.
//!
//! A gap may hide a new definition. So from a gap to its next definition, a local type is read by
//! a guess: the definition from before the gap, or one that is borrowed from elsewhere in the file.
//! Once the whole file is read, each such run is held against the records that needed no guess.

use super::layout::is_continuous;
use super::values::{Ranges, is_erratic};
use super::{Cause, Found, Item};
use crate::known::{event, record};
use crate::wire::LOCAL_TYPES;
use std::collections::{HashMap, HashSet};

/// A run of no more records than this is too short to prove itself.
const SHORT_RUN: usize = 8;
/// A long run is judged by so many of its first records, as values may go anywhere later.
const HEAD: usize = 16;

/// The messages of one local type that were read by one guess.
struct Run {
    records: Vec<Item>,
    is_borrowed: bool,
    /// How many of them have a gap right after them.
    before_gaps: usize,
    /// Whether the file goes on to define the local type anew.
    is_closed: bool,
}

/// What is known of a local type at some place in the file.
#[derive(Default, Clone, Copy)]
struct Local {
    /// The definition that the file last gave it.
    stated: Option<usize>,
    is_assumed: bool,
    /// An index into [`Survey::runs`].
    run: Option<usize>,
    /// How often it has changed to a layout of `record`.
    changes: usize,
}

/// The messages of a file, by how they were read.
#[derive(Default)]
struct Survey {
    runs: Vec<Run>,
    /// For each definition, the records that needed no guess.
    proven: HashMap<usize, Vec<Item>>,
    locals: [Local; LOCAL_TYPES],
    /// The definitions of `record` that the file states, by local type and length of record.
    by_length: HashMap<(usize, usize), HashSet<usize>>,
}

pub(super) fn drop_doubtful_runs(bytes: &[u8], found: &mut Found) {
    if found.gaps.is_empty() {
        return;
    }
    let survey = Survey::of(found);
    let timer = timer_events(bytes, found);
    let ranges: HashMap<_, _> = (survey.proven.iter())
        .filter(|(_, records)| found.is_record(&records[0]))
        .map(|(&definition, records)| (definition, Ranges::of(bytes, found, records)))
        .collect();
    let mut doubtful = Vec::new();
    for run in &survey.runs {
        let first = run.records[0];
        if !found.is_record(&first) {
            // They may be records, whose definition was in the gap.
            if survey.has_rival(found, first) {
                doubtful.extend(&run.records);
            }
            continue;
        }
        let is_short = run.records.len() <= SHORT_RUN;
        let is_shared = survey.locals[first.header.local()].changes > 1;
        // A writer that has one local type for everything may log a pause as another message with
        // the very layout of `record`, and changes that layout often.
        let may_be_other = is_shared && run.is_closed && (is_short || is_in_pause(run, &timer));
        let strays = |records: &[Item]| {
            ranges.get(&first.definition).map(|ranges| ranges.strays(bytes, found, records))
        };
        // A wrong length leaves bytes over after most records.
        let is_framed = run.before_gaps * 2 <= run.records.len();
        let head = &run.records[..run.records.len().min(HEAD)];
        let is_misread = if survey.has_rival(found, first) {
            // The framing cannot tell the two layouts apart, so every field has to.
            strays(head) != Some(0)
        } else if run.is_borrowed || is_short {
            // One sensor may have come or gone, but a wrong layout moves several fields.
            let has_others = found.definitions[first.definition].fields.len() > 2;
            strays(&run.records).is_none_or(|count| count > usize::from(is_framed && has_others))
        } else {
            // The definition from before the gap nearly always holds, and much is at stake.
            let leaps = survey.proven_before(first).is_some_and(|last| {
                !is_continuous(&found.record(bytes, last), &found.record(bytes, first))
            });
            is_erratic(bytes, found, head) || (leaps && strays(head) > Some(1))
        };
        if may_be_other || is_misread {
            doubtful.extend(&run.records);
        }
    }
    found.drop_records(doubtful, Cause::LostDefinition);
}

impl Survey {
    fn of(found: &Found) -> Self {
        let mut survey = Self::default();
        let gaps = found.gaps.iter().filter(|gap| gap.cause != Cause::LostDefinition);
        let mut gaps = gaps.peekable();
        for (index, &item) in found.items.iter().enumerate() {
            while gaps.next_if(|gap| gap.range.start < item.start).is_some() {
                survey.pass_gap();
            }
            if item.header.is_definition() {
                survey.define(found, item);
            } else {
                let next = found.items.get(index + 1);
                survey.add(item, next.is_some_and(|next| next.start != item.end));
            }
        }
        survey
    }

    fn pass_gap(&mut self) {
        for local in &mut self.locals {
            local.is_assumed = true;
            // A borrowed definition stands or falls as a whole, over any gaps that it leads into.
            local.run = local.run.filter(|&run| self.runs[run].is_borrowed);
        }
    }

    fn define(&mut self, found: &Found, item: Item) {
        let local = &mut self.locals[item.header.local()];
        if let Some(run) = local.run {
            self.runs[run].is_closed = true;
        }
        let is_record = found.definitions[item.definition].num == record::NUM;
        let is_change = is_record && local.stated != Some(item.definition);
        let changes = local.changes + usize::from(is_change);
        *local = Local { stated: Some(item.definition), is_assumed: false, run: None, changes };
        if is_record {
            self.by_length.entry(shape(found, item)).or_default().insert(item.definition);
        }
    }

    /// The last record of this one's definition that came before it, and needed no guess.
    fn proven_before(&self, item: Item) -> Option<Item> {
        let proven = self.proven.get(&item.definition)?;
        proven[..proven.partition_point(|it| it.start < item.start)].last().copied()
    }

    /// Whether the file also gives this record's local type another layout of `record`, as long.
    fn has_rival(&self, found: &Found, item: Item) -> bool {
        let alike = self.by_length.get(&shape(found, item));
        alike.is_some_and(|alike| alike.iter().any(|&other| other != item.definition))
    }

    fn add(&mut self, item: Item, is_before_gap: bool) {
        let local = &mut self.locals[item.header.local()];
        let is_borrowed = local.stated != Some(item.definition);
        if !local.is_assumed && !is_borrowed {
            return self.proven.entry(item.definition).or_default().push(item);
        }
        let same = local.run.filter(|&run| self.runs[run].records[0].definition == item.definition);
        let index = same.unwrap_or_else(|| {
            let run = Run { records: Vec::new(), is_borrowed, before_gaps: 0, is_closed: false };
            self.runs.push(run);
            self.runs.len() - 1
        });
        local.run = Some(index);
        self.runs[index].records.push(item);
        self.runs[index].before_gaps += usize::from(is_before_gap);
    }
}

/// What the framing shows of a record: its local type and its length.
fn shape(found: &Found, item: Item) -> (usize, usize) {
    (item.header.local(), found.definitions[item.definition].record_length)
}

/// A start or a stop of the timer.
struct TimerEvent {
    offset: usize,
    starts: bool,
}

fn timer_events(bytes: &[u8], found: &Found) -> Vec<TimerEvent> {
    let timer_event = |&item: &Item| {
        let message = found.record(bytes, item);
        let is_timer = message.num() == event::NUM && message.uint(event::EVENT) == Some(0);
        let starts = message.uint(event::EVENT_TYPE) == Some(0);
        is_timer.then_some(TimerEvent { offset: item.start, starts })
    };
    found.data().filter_map(timer_event).collect()
}

/// Whether the timer may stand still all through a run. The gap before it may hide a stop or a start.
fn is_in_pause(run: &Run, timer: &[TimerEvent]) -> bool {
    let (first, last) = (run.records[0], run.records[run.records.len() - 1]);
    let (before, after) = timer.split_at(timer.partition_point(|it| it.offset < first.start));
    let Some(earlier) = before.last() else { return false };
    let starts_later = after.first().is_some_and(|next| next.starts && next.offset > last.start);
    starts_later || (run.is_borrowed && !earlier.starts)
}
