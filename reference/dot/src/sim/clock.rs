//! A sensor's microsecond clock.

/// Synced sensors share one, so they sample at the same instants and stamp them alike.
#[derive(Debug, Clone, Copy)]
pub(super) struct Clock {
    /// The time of the simulation from which sampling periods count.
    epoch: i64,
    /// The timestamp at that time.
    start: u32,
}

impl Clock {
    pub(super) fn new(epoch: i64, start: u32) -> Self {
        Self { epoch, start }
    }

    pub(super) fn timestamp(self, time: i64) -> u32 {
        self.start.wrapping_add((time - self.epoch) as u32)
    }

    /// The first sampling instant after `time`.
    pub(super) fn next_sample(self, time: i64, period: i64) -> i64 {
        // Periods count from the epoch and not from the start, so synced sensors sample together.
        time + period - (time - self.epoch).rem_euclid(period)
    }
}
