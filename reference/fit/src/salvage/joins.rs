//! Finds where bytes may have gone missing. That can join the head of one record to the tail of
//! another, and the result looks true.

use super::{Cause, Found, Item, layout};
use crate::known::event;
use std::collections::HashMap;

/// A step in time is rare if fewer than one in so many are as long.
const RARE: usize = 50;
/// At most one record in so many is given up for a join that only the times hint at.
const AFFORDABLE: usize = 150;

/// The `record` messages that may be joins, in a file that is `missing` bytes short.
pub(super) fn suspects(bytes: &[u8], found: &Found, missing: usize) -> Vec<Item> {
    if found.gaps.is_empty() { at_broken_beats(bytes, found, missing) } else { before_gaps(found) }
}

/// The last `record` before each gap.
fn before_gaps(found: &Found) -> Vec<Item> {
    let gaps = found.gaps.iter().filter(|gap| gap.cause == Cause::Noise);
    gaps.filter_map(|gap| {
        let before = found.items.partition_point(|item| item.start < gap.range.start);
        found.items[..before].last().copied().filter(|item| found.is_record(item))
    })
    .collect()
}

/// Two `record` messages in a row.
struct Step {
    ends: [Item; 2],
    seconds: usize,
    is_compressed: bool,
}

/// The `record` messages on both sides of a rare step in time. Nothing else shows that a whole
/// number of records is missing there, and that compressed times must be counted anew.
fn at_broken_beats(bytes: &[u8], found: &Found, missing: usize) -> Vec<Item> {
    let steps = steps(bytes, found);
    let mut counts: HashMap<usize, usize> = HashMap::new();
    steps.iter().for_each(|step| *counts.entry(step.seconds).or_default() += 1);
    let rare = steps.iter().filter(|step| counts[&step.seconds] * RARE < steps.len());
    let (compressed, mut full): (Vec<_>, Vec<_>) = rare.partition(|step| step.is_compressed);
    full.retain(|Step { ends: [from, to], seconds, .. }| {
        let stride = to.start - from.start;
        missing.is_multiple_of(stride) && *seconds > missing / stride
    });
    if full.len() > 1 && full.len() * 2 * AFFORDABLE > steps.len() {
        full.clear();
    }
    compressed.into_iter().chain(full).flat_map(|step| step.ends).collect()
}

/// The steps that no event, such as a pause, explains.
fn steps(bytes: &[u8], found: &Found) -> Vec<Step> {
    let is_event = |item: &Item| found.definitions[item.definition].num == event::NUM;
    let marks = found.data().filter(|item| found.is_record(item) || is_event(item));
    let marks: Vec<_> = marks.copied().collect();
    let step = |pair: &[Item]| {
        let (from, to) = (pair[0], pair[1]);
        let time = |item| found.record(bytes, item).timestamp;
        let compressed = layout::step(from.header.0, to.header.0);
        let seconds = compressed.or_else(|| Some(time(from)?.abs_diff(time(to)?) as usize))?;
        Some(Step { ends: [from, to], seconds, is_compressed: compressed.is_some() })
    };
    marks.windows(2).filter(|pair| !pair.iter().any(is_event)).filter_map(step).collect()
}
