//! The seeded choices of one sensor.

use super::Fault;

#[derive(Debug, Clone)]
pub(super) struct Rng {
    state: u64,
    faults: Vec<Fault>,
}

impl Rng {
    pub(super) fn new(seed: u64, sensor: usize, faults: &[Fault]) -> Self {
        Self { state: seed ^ (sensor as u64) << 48, faults: faults.to_vec() }
    }

    /// A number below `bound`, by SplitMix64.
    pub(super) fn below(&mut self, bound: u32) -> u32 {
        self.state = self.state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.state ^ self.state >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        (((mixed >> 32) * u64::from(bound)) >> 32) as u32
    }

    pub(super) fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * f64::from(self.below(u32::MAX)) / f64::from(u32::MAX)
    }

    pub(super) fn has(&self, fault: Fault) -> bool {
        self.faults.contains(&fault)
    }

    /// Whether `fault` is on and occurs now, as it does about once in `times`.
    pub(super) fn occurs(&mut self, fault: Fault, times: u32) -> bool {
        self.has(fault) && self.below(times) == 0
    }

    /// Whether `fault` was on. It is off from now on.
    pub(super) fn take_fault(&mut self, fault: Fault) -> bool {
        let was_on = self.has(fault);
        self.faults.retain(|&other| other != fault);
        was_on
    }
}
