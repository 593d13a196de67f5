//! From a motion to samples whose quantities agree with one another.

use super::motion::Swing;
use super::pose::Pose;
use super::rng::Rng;
use super::{Motion, Replay};
use crate::codec::{Sample, Status};
use crate::inertial::GRAVITY;
use crate::rotation::{Rotation, Vector};
use crate::trace::SECOND;

const ACCELEROMETER_RANGE: f64 = 16.0 * GRAVITY;
const GYROSCOPE_RANGE: f64 = 2000.0;
/// The earth's field towards east, north and up: of strength 1, with a dip of 60°.
const EARTH_FIELD: Vector = [0.0, 0.5, -0.866_025_403_784_438_6];

#[derive(Debug, Clone)]
enum Source {
    Swing(Swing),
    /// With the time of its first row, once something has begun to sample it.
    Replay(Replay, Option<i64>),
}

#[derive(Debug, Clone)]
pub(super) struct Body {
    source: Source,
    /// What a heading reset turns the earth's frame by.
    heading: Rotation,
}

impl Body {
    pub(super) fn new(motion: &Motion, rng: &mut Rng) -> Self {
        let source = match motion {
            Motion::Pattern(pattern) => Source::Swing(Swing::new(*pattern, rng)),
            Motion::Replay(replay) => Source::Replay(replay.clone(), None),
        };
        Self { source, heading: Rotation::NONE }
    }

    /// Starts a replay at `time` unless it has started, and gives its first timestamp.
    pub(super) fn begin(&mut self, time: i64) -> Option<u32> {
        let Source::Replay(replay, start @ None) = &mut self.source else { return None };
        *start = Some(time);
        Some(replay.first_timestamp())
    }

    /// Whether the real sensor's sample at `time` was lost.
    pub(super) fn is_lost(&self, time: i64) -> bool {
        matches!(&self.source, Source::Replay(replay, Some(start)) if replay.is_lost(time - start))
    }

    pub(super) fn reset_heading(&mut self, time: i64) {
        let [_, _, yaw] = self.pose(time).orientation.euler();
        self.heading = Rotation::from_euler([0.0, 0.0, -yaw]);
    }

    pub(super) fn revert_heading(&mut self) {
        self.heading = Rotation::NONE;
    }

    fn pose(&self, time: i64) -> Pose {
        match &self.source {
            Source::Swing(swing) => swing.pose(time),
            Source::Replay(replay, start) => replay.pose(time - start.unwrap_or(0)),
        }
    }

    /// Every quantity, over the `period` that ends at `time`.
    pub(super) fn sample(&self, time: i64, period: i64, timestamp: u32) -> Sample {
        let seconds = period as f64 / SECOND as f64;
        let Pose { orientation, free_acceleration: [east, north, up], clipped } = self.pose(time);
        // Rates and deltas come from two poses, so that they agree with the orientation.
        let dq = self.pose(time - period).orientation.inverse().times(orientation).shortest();
        let to_sensor = orientation.inverse();
        let felt = to_sensor.apply([east, north, up + GRAVITY]);
        let (acceleration, acc_bits) = clip(felt, ACCELEROMETER_RANGE);
        let (rate, gyr_bits) = clip(dq.turn().map(|angle| angle / seconds), GYROSCOPE_RANGE);
        // A clipped accelerometer spoils the free acceleration too.
        let free = match orientation.apply(acceleration) {
            [east, north, up] if acc_bits != 0 => [east, north, up - GRAVITY],
            _ => [east, north, up],
        };
        let clipped = clipped | acc_bits | gyr_bits << 3;
        let reported = self.heading.times(orientation);
        Sample {
            timestamp: Some(timestamp),
            quaternion: narrow(reported.0),
            euler: narrow(reported.euler()),
            free_acceleration: narrow(self.heading.apply(free)),
            dq: narrow(dq.0),
            dv: narrow(acceleration.map(|part| part * seconds)),
            acceleration: narrow(acceleration),
            angular_velocity: narrow(rate),
            magnetic_field: narrow(to_sensor.apply(EARTH_FIELD)),
            status: Some(Status::new(clipped | Status::MAG_IS_NEW)),
            clip_count_acc: Some((clipped & 0o07 != 0).into()),
            clip_count_gyr: Some((clipped & 0o70 != 0).into()),
            opaque: Vec::new(),
        }
    }
}

/// The vector within its range, and a bit for each axis that was not.
fn clip(vector: Vector, range: f64) -> (Vector, u16) {
    let bits = (0..3).filter(|&axis| vector[axis].abs() > range).map(|axis| 1 << axis).sum();
    (vector.map(|part| part.clamp(-range, range)), bits)
}

fn narrow<const N: usize>(numbers: [f64; N]) -> Option<[f32; N]> {
    // Adding zero turns -0 into 0.
    Some(numbers.map(|number| number as f32 + 0.0))
}
