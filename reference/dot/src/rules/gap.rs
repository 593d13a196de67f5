//! The time between two connections, which decides what is still known of a sensor.

use crate::trace::SECOND;
use crate::{Event, Op, Side};

/// The button takes 3 s to power a sensor off, and 2 s to power it on.
const POWER_CYCLE: i64 = 5 * SECOND;
/// After this long, another host may have connected and changed anything.
const ANOTHER_HOST: i64 = 60 * SECOND;

/// What may have happened to a sensor since its last connection.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Gap {
    /// Nothing: there was no time to restart it.
    Brief,
    /// A restart would have been possible, but there is no sign of one.
    Short,
    /// It went to sleep or powered off. What is in its flash has lasted.
    Restart,
    /// Anything.
    Long,
}

/// When a sensor was last known to be on and connected.
#[derive(Debug, Default)]
pub(super) struct Presence {
    last_seen: Option<i64>,
    has_gone_down: bool,
    /// The start of a [`Gap::Short`], until a sample shows the sensor's clock.
    unverified_since: Option<i64>,
}

impl Presence {
    pub(super) fn last_seen(&self) -> Option<i64> {
        self.last_seen
    }

    /// Follows each event of a connection.
    pub(super) fn see(&mut self, event: &Event) {
        match event.op {
            Op::Disconnect(Some(Side::Sensor)) => self.has_gone_down = true,
            // A lost link is noticed late, so the sensor may have been gone for a while.
            Op::Disconnect(by) if by != Some(Side::Host) => return,
            _ => {}
        }
        self.last_seen = Some(event.time);
    }

    pub(super) fn goes_down(&mut self) {
        self.has_gone_down = true;
    }

    /// The gap before a connection that starts at `time`.
    pub(super) fn connect(&mut self, time: i64) -> Gap {
        let has_gone_down = std::mem::take(&mut self.has_gone_down);
        let gap = match self.last_seen.map(|seen| time.saturating_sub(seen)) {
            None | Some(ANOTHER_HOST..) => Gap::Long,
            Some(_) if has_gone_down => Gap::Restart,
            Some(POWER_CYCLE..) => Gap::Short,
            Some(_) => Gap::Brief,
        };
        if gap == Gap::Short {
            self.unverified_since = self.unverified_since.or(self.last_seen);
        }
        gap
    }

    /// Whether a sample's timestamp shows that the sensor restarted in the last gap after all.
    pub(super) fn has_restarted(&mut self, time: i64, timestamp: u32) -> bool {
        // The clock counts from power-on.
        self.unverified_since.take().is_some_and(|since| i64::from(timestamp) <= time - since)
    }
}
