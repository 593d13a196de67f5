//! The connection: its MTU, its subscriptions, and what each characteristic allows.

use super::context::{ALL, RuleContext};
use crate::documents::SPEC;
use crate::gatt::{ATTRIBUTES, DEFAULT_MTU, table};
use crate::layouts::LATE;
use crate::{Characteristic, Op};
use fitconform_core::clauses;
use std::collections::BTreeMap;

clauses! {
    MTU = "dot.link.mtu", SPEC["3", "5"], Must Host Stated Error,
        text: "The link carries each value whole: up to 63 bytes for a measurement and 160 for a message.",
        why: "Bluetooth cuts a notification to 3 bytes less than the MTU, which is 20 until the host asks for more.",
        fix: "Request an MTU of 163 or more after connecting, and read long values to their end.";
    PROPERTY = "dot.link.property", SPEC["2", "3", "4", "5"], Must Host Stated Error,
        text: "A host reads, writes and subscribes only where the characteristic has that property.",
        why: "The operation fails. Often two characteristics have been mixed up.",
        fix: "Write commands to 7001, read acknowledges from 7002, and subscribe to 7003 and 2002 to 2004.";
    PRIVATE = "dot.link.private", SPEC["3"], Should Host Stated Warning,
        text: "A host leaves characteristics 2005 and 2008 alone.",
        why: "They are for the vendor's tools, and their effect is not published.",
        fix: "Skip them when reading or subscribing to everything that discovery finds.";
    NOTIFIES = "dot.link.notifies", SPEC["2", "3", "4", "5"], Must Sensor Stated Error,
        text: "A sensor notifies only on characteristics that have the notify property.",
        why: "No host listens anywhere else.",
        fix: "Keep the value for the host to read.";
    SUBSCRIPTION = "dot.link.subscription", SPEC["3.1"], Must Sensor Inferred Warning,
        text: "A sensor notifies only while the host is subscribed.",
        why: "Bluetooth stacks drop other notifications. It can also mean that the trace omits subscriptions.",
        fix: "Test the configuration descriptor before sending, or log subscribe events.";
    EXISTS = "dot.link.exists", SPEC["2", "3", "4", "5"], Should Host Stated Warning,
        text: "A host uses only the characteristics that a sensor has.",
        why: "The operation fails. A sensor has no standard Battery or Device Information service.",
        fix: "Check the UUID. The battery level is on 3001, and the firmware version on 1001.";
}

#[derive(Debug, Default)]
pub(super) struct Link {
    /// Whether the trace shows the start of the connection.
    pub(super) is_whole: bool,
    pub(super) mtu: Option<u16>,
    subscriptions: BTreeMap<Characteristic, Subscription>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Subscription {
    On,
    EndedAt(i64),
}

/// Judges the choice of characteristic, and says whether the event is worth judging further.
pub(super) fn is_allowed(cx: &mut RuleContext<'_>) -> bool {
    let op = &cx.event.op;
    let Some(which) = op.characteristic() else { return true };
    let Some(attribute) = which.attribute() else {
        unlisted(which, cx);
        return false;
    };
    cx.held(&EXISTS);
    let name = attribute.name;
    let is_public = attribute.size > 0;
    if let Op::Notify(..) = op {
        // What the vendor's own tools are sent is not published.
        if !is_public {
            return false;
        }
        return cx.check(&NOTIFIES, attribute.notifies(), ALL, || {
            (format!("a notification comes on {name} ({which})"), "none there")
        });
    }
    if !cx.check(&PRIVATE, is_public, ALL, || (format!("{name} ({which}) is used"), "no use of it"))
    {
        return false;
    }
    let allowed = match op {
        Op::Read(..) => attribute.readable(),
        Op::Write(..) => attribute.writable(),
        _ => attribute.notifies(),
    };
    cx.check(&PROPERTY, allowed, ALL, || {
        let offered = table::entry(which).map(|entry| entry.properties()).unwrap_or_default();
        let offered = offered.join(" or ").replace("notify", "subscribe");
        (format!("{name} ({which}) does not allow {}", op.name()), offered)
    })
}

/// Judges the use of a characteristic that the specification does not list.
fn unlisted(which: Characteristic, cx: &mut RuleContext<'_>) {
    // Bytes from the sensor show that it has the characteristic, as later firmware may.
    let has_answered = matches!(&cx.event.op, Op::Read(_, bytes) if !bytes.is_empty())
        || matches!(cx.event.op, Op::Notify(..));
    // Some firmware has further services, whose contents are not published.
    let is_listed_service =
        ATTRIBUTES.iter().any(|row| row.characteristic.service() == which.service());
    if is_listed_service && !has_answered && table::entry(which).is_none() {
        let message = format!("the sensor has no characteristic {which} to {}", cx.event.op.name());
        cx.broke(&EXISTS, ALL, &message, "one that discovery finds");
    }
}

impl Link {
    pub(super) fn is_subscribed(&self, which: Characteristic) -> Option<bool> {
        let seen = self.subscriptions.get(&which).map(|&state| state == Subscription::On);
        // Each connection starts with no subscription.
        seen.or(self.is_whole.then_some(false))
    }

    pub(super) fn set_subscription(
        &mut self,
        which: Characteristic,
        is_on: bool,
        cx: &RuleContext<'_>,
    ) {
        let state = if is_on { Subscription::On } else { Subscription::EndedAt(cx.event.time) };
        self.subscriptions.insert(which, state);
    }

    pub(super) fn notify(&mut self, which: Characteristic, cx: &mut RuleContext<'_>) {
        let holds = match self.subscriptions.get(&which) {
            Some(Subscription::On) => return cx.held(&SUBSCRIPTION),
            Some(&Subscription::EndedAt(ended)) if cx.since(ended) <= LATE => return,
            Some(Subscription::EndedAt(_)) => false,
            None => !self.is_whole,
        };
        // Whatever the reason, the host evidently gets these.
        self.subscriptions.insert(which, Subscription::On);
        cx.check(&SUBSCRIPTION, holds, ALL, || {
            (format!("a notification comes on {which} without a subscription"), "none")
        });
    }

    /// The most bytes of a value that one packet of this event carries.
    pub(super) fn room(&self, cx: &RuleContext<'_>) -> usize {
        let header = if matches!(cx.event.op, Op::Read(..)) { 1 } else { 3 };
        usize::from(self.mtu.unwrap_or(DEFAULT_MTU)).saturating_sub(header)
    }

    /// Whether the event's value is shorter than `needed` because it filled its packet. That is
    /// the host's fault, and the sensor is not to be blamed for the size.
    pub(super) fn is_cut(&self, needed: usize, cx: &mut RuleContext<'_>) -> bool {
        let size = cx.event.op.bytes().map_or(0, <[u8]>::len);
        // A value that always fits says nothing of the MTU, and nor does one that ends elsewhere.
        if needed + 3 <= DEFAULT_MTU.into() || size < needed && size != self.room(cx) {
            return false;
        }
        let is_read = matches!(cx.event.op, Op::Read(..));
        !cx.check(&MTU, size >= needed, ALL, || {
            let mtu = self.mtu.unwrap_or(DEFAULT_MTU);
            let message =
                format!("only {size} of {needed} bytes arrived, as an MTU of {mtu} gives");
            let remedy = if is_read { ", or a long read" } else { "" };
            (message, format!("an MTU of {} or more{remedy}", needed + 3))
        })
    }
}
