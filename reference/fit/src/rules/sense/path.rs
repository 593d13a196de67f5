//! The line that a track's positions draw.

use super::geo::Position;
use crate::wire::{Kept, Record};

/// The path is measured in strides of about 100 m, in semicircles. That spares most records the
/// arithmetic, and keeps the wander of a receiver that stands still out of the length.
const STRIDE: u32 = 10_000;
/// A receiver's error can move a fix by less than this many metres in an instant.
const SHORTEST_JUMP: f64 = 2000.0;
/// The speed of sound, in m/s.
const FASTEST_TRAVEL: f64 = 343.0;
/// Without real times, only a leg of this many metres shows a jump.
const LONGEST_LEG: f64 = 500_000.0;

#[derive(Clone, Copy, Default)]
struct Fix {
    position: Position,
    time: Option<u32>,
}

#[derive(Default)]
pub(super) struct Path {
    /// Where the current stride began.
    anchor: Option<Position>,
    last: Fix,
    strides: f64,
    pub(super) jumps: u64,
    pub(super) first_jump: Option<Jump>,
}

pub(super) struct Jump {
    pub(super) metres: f64,
    pub(super) seconds: Option<u32>,
    pub(super) record: Kept,
}

impl Path {
    /// `time` is `None` unless it was measured.
    #[inline(always)]
    pub(super) fn visit(&mut self, position: Position, time: Option<u32>, record: &Record<'_>) {
        let is_near = |anchor: Position| {
            anchor.lat.abs_diff(position.lat).max(anchor.long.abs_diff(position.long)) <= STRIDE
        };
        if self.anchor.is_some_and(is_near) {
            self.last = Fix { position, time };
        } else {
            self.stride(position, time, record);
        }
    }

    /// A whole `Fix` would be passed through memory, and that stalls every call of `visit`.
    #[inline(never)]
    fn stride(&mut self, position: Position, time: Option<u32>, record: &Record<'_>) {
        let fix = Fix { position, time };
        // Such a position has a finding of its own.
        if !fix.position.is_real() {
            return;
        }
        let last = std::mem::replace(&mut self.last, fix);
        let Some(anchor) = self.anchor.replace(fix.position) else { return };
        let stride = anchor.metres_to(fix.position);
        if stride < SHORTEST_JUMP {
            self.strides += stride;
            return;
        }
        let metres = last.position.metres_to(fix.position);
        let seconds = last.time.zip(fix.time).map(|(from, to)| from.abs_diff(to));
        let reach = seconds.map_or(LONGEST_LEG, |seconds| f64::from(seconds) * FASTEST_TRAVEL);
        if metres <= reach.max(SHORTEST_JUMP) {
            self.strides += stride;
            return;
        }
        self.jumps += 1;
        self.first_jump.get_or_insert_with(|| Jump { metres, seconds, record: record.keep() });
    }

    /// Its length without the jumps, if it has any position.
    pub(super) fn metres(&self) -> Option<f64> {
        Some(self.strides + self.anchor?.metres_to(self.last.position))
    }

    pub(super) fn end(&self) -> Position {
        self.last.position
    }
}
