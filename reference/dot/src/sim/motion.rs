//! How a sensor moves.

use super::luck::Luck;
use super::pose::Pose;
use super::{Replay, named};
use crate::rotation::{Rotation, Vector};
use crate::trace::SECOND;
use std::f64::consts::TAU;

named! {
    /// A made-up motion. Its pace, phases and heading follow from the seed.
    Pattern {
        /// Lying flat.
        Still = "still",
        /// Swinging like a walker's thigh.
        Walk = "walk",
        /// Turning about the vertical at 90 degrees a second.
        Spin = "spin",
        /// Shaken hard enough to clip the accelerometer and the gyroscope.
        Shake = "shake",
    }
}

/// How a sensor moves.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Motion {
    /// By a formula.
    Pattern(Pattern),
    /// As a real sensor did.
    Replay(Replay),
}

/// A [`Pattern`] with its choices made.
#[derive(Debug, Clone)]
pub(super) struct Swing {
    hertz: f64,
    degrees: Vector,
    acceleration: Vector,
    turn_rate: f64,
    heading: f64,
    phases: Vector,
}

impl Swing {
    pub(super) fn new(pattern: Pattern, luck: &mut Luck) -> Self {
        let (hertz, degrees, acceleration, turn_rate) = match pattern {
            Pattern::Still => (0.0, [0.0; 3], [0.0; 3], 0.0),
            Pattern::Walk => (0.9, [5.0, 25.0, 6.0], [2.0, 0.8, 3.0], 0.0),
            Pattern::Spin => (0.0, [0.0; 3], [0.0; 3], 90.0),
            Pattern::Shake => (7.0, [70.0, 10.0, 10.0], [230.0, 40.0, 40.0], 0.0),
        };
        let (hertz, heading) = (hertz * luck.between(0.9, 1.1), luck.between(-170.0, 170.0));
        let phases = [(); 3].map(|()| luck.between(0.0, TAU));
        Self { hertz, degrees, acceleration, turn_rate, heading, phases }
    }

    pub(super) fn pose(&self, time: i64) -> Pose {
        let seconds = time as f64 / SECOND as f64;
        let cycle = TAU * (self.hertz * seconds).fract();
        let waves = self.phases.map(|phase| libm::sincos(cycle + phase));
        let mut angles: Vector = std::array::from_fn(|axis| self.degrees[axis] * waves[axis].0);
        angles[2] += self.heading + self.turn_rate * seconds % 720.0;
        Pose {
            orientation: Rotation::from_euler(angles),
            free_acceleration: std::array::from_fn(|axis| self.acceleration[axis] * waves[axis].1),
            clipped: 0,
        }
    }
}
