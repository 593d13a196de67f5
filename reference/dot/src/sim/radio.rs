//! A sensor's end of the link, and the log of what passes over it.

use crate::gatt::DEFAULT_MTU;
use crate::{Characteristic, Event, Op, SensorId, Side};
use std::collections::VecDeque;

/// How long a reply takes: one connection interval.
pub(super) const LATENCY: i64 = 15_000;

#[derive(Debug)]
pub(super) struct Link {
    pub(super) mtu: u16,
    pub(super) subscriptions: Vec<Characteristic>,
    /// When it will be lost.
    pub(super) drops: Option<i64>,
}

/// A notification that waits for the next connection interval.
#[derive(Debug)]
struct Queued {
    due: i64,
    which: Characteristic,
    bytes: Vec<u8>,
}

#[derive(Debug)]
pub(super) struct Radio {
    pub(super) id: SensorId,
    pub(super) now: i64,
    pub(super) link: Option<Link>,
    pub(super) events: Vec<Event>,
    queue: VecDeque<Queued>,
}

impl Radio {
    pub(super) fn new(id: SensorId) -> Self {
        Self { id, now: 0, link: None, events: Vec::new(), queue: VecDeque::new() }
    }

    pub(super) fn log(&mut self, op: Op) {
        self.events.push(Event::new(self.now, self.id.clone(), op));
    }

    pub(super) fn connect(&mut self, drops: Option<i64>) {
        self.link = Some(Link { mtu: DEFAULT_MTU, subscriptions: Vec::new(), drops });
        self.log(Op::Connect);
    }

    pub(super) fn disconnect(&mut self, by: Side) {
        self.queue.clear();
        if self.link.take().is_some() {
            self.log(Op::Disconnect(Some(by)));
        }
    }

    /// Notifies now, after whatever is queued.
    pub(super) fn send(&mut self, which: Characteristic, bytes: Vec<u8>) {
        self.flush(i64::MAX);
        self.deliver(which, bytes);
    }

    /// Notifies in the next connection interval.
    pub(super) fn queue(&mut self, which: Characteristic, bytes: Vec<u8>) {
        self.queue.push_back(Queued { due: self.now + LATENCY, which, bytes });
    }

    /// Sends what is queued for `until` or earlier.
    pub(super) fn flush(&mut self, until: i64) {
        while self.queue.front().is_some_and(|next| next.due <= until) {
            if let Some(Queued { which, bytes, .. }) = self.queue.pop_front() {
                self.deliver(which, bytes);
            }
        }
    }

    pub(super) fn due(&self) -> Option<i64> {
        let drops = self.link.as_ref().and_then(|link| link.drops);
        self.queue.front().map(|next| next.due).into_iter().chain(drops).min()
    }

    fn deliver(&mut self, which: Characteristic, mut bytes: Vec<u8>) {
        if let Some(link) = self.link.as_ref().filter(|link| link.subscriptions.contains(&which)) {
            // ATT cuts a notification to the MTU less its own header, and says nothing.
            bytes.truncate(usize::from(link.mtu) - 3);
            self.log(Op::Notify(which, bytes));
        }
    }
}
