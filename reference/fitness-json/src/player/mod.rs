//! Follows a guide: which block is on, when it ends, and what to aim for.
//!
//! ```
//! use fitconform_fitness_json::model::*;
//! use fitconform_fitness_json::player::{Player, Zones};
//!
//! let minute = Completion::when(Trigger::Time, Condition::AtLeast, 60.0);
//! let hard = Target::Relative(RelativeTarget::new(Metric::Power, Anchor::Threshold, 1.0, 1.25));
//! let block = Block::aiming(BlockType::Work, minute, Some(hard));
//! let mut interval = Interval::new(Sport::Cycle, Environment::Indoor, vec![block]);
//! interval.repeats = 2.try_into()?;
//! let guide = Guide::new(Time::from_unix(0.0), vec![interval]);
//! let mut athlete = Profile::new();
//! athlete.cycling_threshold_power = Some(200);
//!
//! let mut player = Player::new(&guide, Time::from_unix(1000.0))?;
//! let aim = player.current().unwrap().aim(&athlete, &Zones::default())?.unwrap();
//! assert_eq!(aim.range, 200.0..250.0);
//!
//! let mut sample = Sample::new(Time::from_unix(1060.0));
//! sample.power = Some(230.0);
//! assert!(player.feed(&sample).is_some());
//! assert_eq!(player.current().unwrap().round, 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod aim;
mod meter;
mod replay;

pub(crate) use aim::has_anchor;
pub use aim::{Aim, Unresolvable, Zones};
pub use replay::replay;

use crate::model::{Block, Guide, Interval, Sample, Time};
use meter::Meter;

/// One block, in one round of its interval.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Step<'g> {
    /// The interval.
    pub interval: &'g Interval,
    /// The block.
    pub block: &'g Block,
    /// The place of the interval in the guide, from 0.
    pub interval_index: usize,
    /// The round of the interval, from 0.
    pub round: u64,
    /// The place of the block in the interval, from 0.
    pub block_index: usize,
}

impl<'g> Step<'g> {
    /// The first block in or after the interval at `index`.
    fn first(guide: &'g Guide, index: usize) -> Option<Self> {
        let mut rest = guide.intervals.iter().enumerate().skip(index);
        rest.find_map(|(interval_index, interval)| {
            let block = interval.blocks.first()?;
            Some(Self { interval, block, interval_index, round: 0, block_index: 0 })
        })
    }

    fn next(self, guide: &'g Guide) -> Option<Self> {
        let blocks = &self.interval.blocks;
        // After the last block comes the first one of the next round.
        let block_index = (self.block_index + 1) % blocks.len();
        let round = self.round + u64::from(block_index == 0);
        if round == self.interval.repeats.get() {
            return Self::first(guide, self.interval_index + 1);
        }
        Some(Self { block: &blocks[block_index], round, block_index, ..self })
    }
}

/// The blocks of a guide in the order that they are done. Repeats take no memory.
pub fn steps(guide: &Guide) -> impl Iterator<Item = Step<'_>> {
    std::iter::successors(Step::first(guide, 0), |step| step.next(guide))
}

/// A guide with nothing to do.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, thiserror::Error)]
#[error("the guide has no blocks")]
#[non_exhaustive]
pub struct EmptyGuide;

/// Moves through a guide as samples come in.
///
/// A block begins at the moment that the one before it ends, so a sample ends one block at most.
/// A mean is the plain mean of the samples. A 3, 10 or 30 second mean is compared only once the
/// block is that old. A block that lacks its condition or value ends only by [`skip`](Self::skip).
#[derive(Debug, Clone)]
pub struct Player<'g> {
    guide: &'g Guide,
    current: Option<Step<'g>>,
    meter: Meter,
}

impl<'g> Player<'g> {
    /// Begins the first block at `start`.
    ///
    /// # Errors
    ///
    /// If the guide has no blocks.
    pub fn new(guide: &'g Guide, start: Time) -> Result<Self, EmptyGuide> {
        let first = Step::first(guide, 0).ok_or(EmptyGuide)?;
        Ok(Self { guide, current: Some(first), meter: Meter::new(start) })
    }

    /// The block that is on, or `None` once the guide is finished.
    pub fn current(&self) -> Option<Step<'g>> {
        self.current
    }

    /// Takes the next sample. Returns the block that it ends, if it ends one.
    pub fn feed(&mut self, sample: &Sample) -> Option<Step<'g>> {
        if !sample.is_valid() {
            return None;
        }
        let completion = &self.current?.block.completion;
        let measured = self.meter.measure(sample, completion.trigger)?;
        if !completion.condition?.holds(measured, completion.value?) {
            return None;
        }
        self.skip(sample.time)
    }

    /// Says that the next samples are of another activity, whose distance counts from zero again.
    pub fn begin_activity(&mut self) {
        self.meter.zero_distance();
    }

    /// Ends the current block at `time`, as the athlete may at any moment, and returns it.
    pub fn skip(&mut self, time: Time) -> Option<Step<'g>> {
        let ended = self.current?;
        self.current = ended.next(self.guide);
        self.meter.restart(time);
        Some(ended)
    }
}
