//! A sensor at one instant of its motion.

use crate::rotation::{Rotation, Vector};

/// All that a motion decides. Every other quantity is worked out from two of these.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Pose {
    pub(super) orientation: Rotation,
    /// m/s² in the earth's frame.
    pub(super) free_acceleration: Vector,
    /// Status bits that the source has set.
    pub(super) clipped: u16,
}
