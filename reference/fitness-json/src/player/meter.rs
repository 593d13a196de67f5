//! Works out what a trigger watches.

use crate::model::{Sample, Time, Trigger};
use std::collections::VecDeque;

/// What has been measured since the current block began.
#[derive(Debug, Clone, Default)]
pub(super) struct Meter {
    /// When the block began, in UNIX seconds.
    start: f64,
    /// Metres since the activity began: now, and when the block began.
    distance: f64,
    start_distance: f64,
    /// The sum and number of the values in the mean.
    sum: f64,
    count: u64,
    /// Those values, oldest first, if the mean is over a window.
    window: VecDeque<Reading>,
}

#[derive(Debug, Clone, Copy)]
struct Reading {
    /// Seconds since the block began.
    elapsed: f64,
    value: f64,
}

/// Rounds off the error that subtracting two doubles leaves, so that 0.3 - 0.1 is 0.2.
fn rounded(difference: f64) -> f64 {
    (difference * 1e6).round() / 1e6
}

impl Meter {
    pub(super) fn new(start: Time) -> Self {
        Self { start: start.unix(), ..Self::default() }
    }

    pub(super) fn restart(&mut self, time: Time) {
        *self = Self { distance: self.distance, start_distance: self.distance, ..Self::new(time) };
    }

    /// A new activity counts its distance from zero, but the block keeps what it has covered.
    pub(super) fn zero_distance(&mut self) {
        self.start_distance -= std::mem::take(&mut self.distance);
    }

    /// Takes in a sample, and gives the value to compare, if the sample has a bearing on it.
    pub(super) fn measure(&mut self, sample: &Sample, trigger: Trigger) -> Option<f64> {
        // A sample gives either the distance so far, or the step since the last one.
        let total = sample.distance.or(sample.displacement.map(|step| self.distance + step));
        self.distance = total.unwrap_or(self.distance);
        let elapsed = rounded(sample.time.unix() - self.start);
        let heart_rate = sample.heart_rate.map(|rate| rate as f64);
        match trigger {
            Trigger::User => None,
            Trigger::Time => Some(elapsed),
            Trigger::Distance => Some(rounded(total? - self.start_distance)),
            Trigger::HeartRate => heart_rate,
            Trigger::Speed => sample.speed,
            Trigger::Cadence => sample.cadence.map(|cadence| cadence as f64),
            Trigger::Power => sample.power,
            Trigger::BlockHeartRate => Some(self.mean_with(heart_rate?)),
            Trigger::BlockSpeed => Some(self.mean_with(sample.speed?)),
            Trigger::BlockPower => Some(self.mean_with(sample.power?)),
            Trigger::Power3 => self.recent_mean(3.0, elapsed, sample.power?),
            Trigger::Power10 => self.recent_mean(10.0, elapsed, sample.power?),
            Trigger::Power30 => self.recent_mean(30.0, elapsed, sample.power?),
        }
    }

    fn mean_with(&mut self, value: f64) -> f64 {
        self.sum += value;
        self.count += 1;
        rounded(self.sum / self.count as f64)
    }

    /// The mean of the last `seconds`, once the block has lasted that long.
    fn recent_mean(&mut self, seconds: f64, elapsed: f64, value: f64) -> Option<f64> {
        while let Some(&oldest) = self.window.front() {
            if rounded(elapsed - oldest.elapsed) < seconds {
                break;
            }
            self.window.pop_front();
            self.sum -= oldest.value;
            self.count -= 1;
        }
        self.window.push_back(Reading { elapsed, value });
        Some(self.mean_with(value)).filter(|_| elapsed >= seconds)
    }
}
