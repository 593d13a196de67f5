//! What the parts of a simulated sensor share.

use super::body::Body;
use super::clock::Clock;
use super::radio::Radio;
use super::rng::Rng;
use crate::Characteristic;
use crate::codec::Notification;

#[derive(Debug)]
pub(super) struct Hardware {
    pub(super) radio: Radio,
    pub(super) clock: Clock,
    pub(super) is_clock_shared: bool,
    pub(super) body: Body,
    pub(super) rng: Rng,
}

impl Hardware {
    /// When a stream or a recording that starts now has its first sample.
    pub(super) fn first_sample(&mut self, period: i64) -> i64 {
        let time = self.clock.next_sample(self.radio.now, period);
        // A replay brings the real sensor's timestamps, unless those of a root come first.
        if let Some(timestamp) = self.body.begin(time).filter(|_| !self.is_clock_shared) {
            self.clock = Clock::new(time, timestamp);
        }
        time
    }

    /// Sends a message in the next connection interval.
    pub(super) fn reply(&mut self, message: &Notification) {
        self.radio.queue(Characteristic::NOTIFICATION, padded(message.encode().ok()));
    }

    /// Sends a message now.
    pub(super) fn notify(&mut self, message: &Notification) {
        self.radio.send(Characteristic::NOTIFICATION, padded(message.encode().ok()));
    }
}

/// A message at the full size of its characteristic, as the specification's examples have it.
pub(super) fn padded(message: Option<Vec<u8>>) -> Vec<u8> {
    let mut bytes = message.unwrap_or_default();
    bytes.resize(Characteristic::NOTIFICATION.size(), 0);
    bytes
}
