//! How a sensor moves.

use super::pose::Pose;
use super::rng::Rng;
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
#[derive(Debug, Clone, Default)]
pub(super) struct Swing {
    hertz: f64,
    degrees: Vector,
    acceleration: Vector,
    turn_rate: f64,
    heading: f64,
    phases: Vector,
}

impl Swing {
    pub(super) fn new(pattern: Pattern, rng: &mut Rng) -> Self {
        let still = Self::default();
        let mut swing = match pattern {
            Pattern::Still => still,
            Pattern::Walk => Self {
                hertz: 0.9,
                degrees: [5.0, 25.0, 6.0],
                acceleration: [2.0, 0.8, 3.0],
                ..still
            },
            Pattern::Spin => Self { turn_rate: 90.0, ..still },
            Pattern::Shake => Self {
                hertz: 7.0,
                degrees: [70.0, 10.0, 10.0],
                acceleration: [230.0, 40.0, 40.0],
                ..still
            },
        };
        // The order of these draws is part of what a seed gives.
        swing.hertz *= rng.between(0.9, 1.1);
        swing.heading = rng.between(-170.0, 170.0);
        swing.phases = [(); 3].map(|()| rng.between(0.0, TAU));
        swing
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
