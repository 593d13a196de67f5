//! What the sensors of one synchronization have in common: their root and their clock.

use super::Checked;
use super::context::{RuleContext, blame, seconds};
use super::sync::SYNCING;
use crate::codec::{Command, elapsed};
use crate::documents::SPEC;
use crate::trace::SECOND;
use crate::{Address, Characteristic, Event, Op, SensorId};
use fitconform_core::{Place, clauses};
use std::collections::{BTreeMap, BTreeSet};

clauses! {
    ROOT = "dot.sync.root", SPEC["5.3.2", "1.3"], Must Host Stated Error,
        text: "StartSync gives the root's address least significant byte first.",
        why: "The sensors would listen for a root that does not exist.",
        fix: "Send the bytes in the opposite order to the printed address.";
    SAME_ROOT = "dot.sync.same-root", SPEC["5.3.2", "5.3"], Should Host Inferred Warning,
        text: "Sensors that are synchronized together are given the same root.",
        why: "A sensor with a root of its own shares its clock with no other.",
        fix: "Send the address of one sensor to all of them, that one included.";
    TIME_BASE = "dot.sync.time-base", SPEC["5.3"], Must Sensor Stated Warning,
        text: "Synced sensors stamp their samples by one clock. The checker allows 5 s for the delays of the link.",
        why: "It is what synchronization is for.",
        fix: "Take the root's clock.";
}

/// How much longer one sensor's first sample may take to arrive than another's.
const DELAY: i64 = 5 * SECOND;

/// A StartSync.
#[derive(Debug)]
struct Start {
    root: Address,
    time: i64,
    place: Place,
}

/// The first sample of a synced sensor.
#[derive(Debug)]
struct Stamp {
    sensor: SensorId,
    time: i64,
    timestamp: u32,
}

/// The sensors that were last told to synchronize at about the same time.
#[derive(Debug, Default)]
pub(super) struct Group {
    starts: BTreeMap<SensorId, Start>,
    last_start: i64,
    /// The first sample by each root's clock.
    clocks: BTreeMap<Address, Stamp>,
    /// The sensors whose clock has been looked at.
    compared: BTreeSet<SensorId>,
}

fn root_of(event: &Event) -> Option<Address> {
    let Op::Write(Characteristic::COMMAND, bytes) = &event.op else { return None };
    let Ok(Command::StartSync { root }) = Command::decode(bytes) else { return None };
    Some(root)
}

/// For a StartSync: whether its root is a sensor of the trace with its bytes reversed, if the
/// root is a sensor of the trace at all.
pub(super) fn root_is_reversed(
    event: &Event,
    is_known: impl Fn(&SensorId) -> bool,
) -> Option<bool> {
    let root = root_of(event)?;
    let is_known = |address: Address| {
        let id = address.into();
        id == event.sensor || is_known(&id) || address.is_vendors()
    };
    if is_known(root) { Some(false) } else { is_known(root.reversed()).then_some(true) }
}

pub(super) fn root(is_reversed: Option<bool>, cx: &mut RuleContext<'_>) {
    if let Some(is_reversed) = is_reversed {
        cx.check(&ROOT, !is_reversed, 3..9, || {
            ("the root's address is sent in its printed order", "its bytes the other way round")
        });
    }
}

impl Group {
    /// `round` is when the StartSync was sent whose success this event's sensor has reported.
    pub(super) fn event(&mut self, round: Option<i64>, cx: &mut RuleContext<'_>) {
        if let Some(root) = root_of(cx.event) {
            if cx.since(self.last_start) > SYNCING {
                self.end_round(cx.checked);
            }
            self.last_start = cx.event.time;
            let start = Start { root, time: cx.event.time, place: cx.place(3..9) };
            self.starts.insert(cx.event.sensor.clone(), start);
        } else if let (Some(round), Op::Notify(which, bytes)) = (round, &cx.event.op)
            && which.is_payload()
            && let Some(&timestamp) = bytes.first_chunk()
        {
            self.sample(round, u32::from_le_bytes(timestamp), cx);
        }
    }

    fn sample(&mut self, round: i64, timestamp: u32, cx: &mut RuleContext<'_>) {
        let Event { sensor, time, .. } = cx.event;
        let Some(start) = self.starts.get(sensor).filter(|start| start.time == round) else {
            return;
        };
        // Later samples may wait in a queue for any time, so only the first is compared.
        if !self.compared.insert(sensor.clone()) {
            return;
        }
        let own = || Stamp { sensor: sensor.clone(), time: *time, timestamp };
        let first = self.clocks.entry(start.root).or_insert_with(own);
        if first.sensor == *sensor {
            return;
        }
        let expected = first.timestamp.wrapping_add(cx.since(first.time) as u32);
        let offset = i64::from(elapsed(expected, timestamp)).abs();
        cx.check(&TIME_BASE, offset <= DELAY, 0..4, || {
            let message = format!("the clock is {} from that of {}", seconds(offset), first.sensor);
            (message, format!("a timestamp near {expected}"))
        });
    }

    /// No further sensor will join this synchronization.
    pub(super) fn end_round(&mut self, checked: &mut Checked) {
        let starts = std::mem::take(self).starts;
        if starts.len() < 2 {
            return;
        }
        // A host may well synchronize two groups at once, but a group of one is of no use.
        let mut members = BTreeMap::<Address, usize>::new();
        starts.values().for_each(|start| *members.entry(start.root).or_default() += 1);
        let alone = starts.into_values().filter(|start| members[&start.root] == 1);
        let Some(Start { root, place, .. }) = alone.max_by_key(|start| start.time) else {
            return checked.findings.exercise(&SAME_ROOT);
        };
        let message = format!("no other sensor is given the root {root}");
        checked
            .findings
            .breach(&SAME_ROOT, || blame(&SAME_ROOT, place, &message, "one root for all"));
    }
}
