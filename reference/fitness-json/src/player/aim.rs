//! Turns a target into numbers.

use super::Step;
use crate::model::{Anchor, Metric, Profile, Sport, Target};
use std::collections::HashMap;
use std::ops::Range;

/// What to aim for, in the metric's own unit.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Aim {
    /// What is measured.
    pub metric: Metric,
    /// The values that are on target. The upper bound is not one of them.
    pub range: Range<f64>,
}

/// An athlete's training zones. The format refers to them, but has no place for them.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Zones {
    sets: HashMap<Metric, Vec<Range<f64>>>,
}

impl Zones {
    /// Sets the zones of a metric. A target's index is a place in them, from 0.
    #[must_use]
    pub fn with(mut self, metric: Metric, zones: impl IntoIterator<Item = Range<f64>>) -> Self {
        self.sets.insert(metric, zones.into_iter().collect());
        self
    }
}

/// Why a target has no range.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Unresolvable {
    /// No profile has a key for it.
    #[error("a profile has no key for the {anchor} {metric} in the sport {sport}")]
    NoSuchFigure {
        /// The target's metric.
        metric: Metric,
        /// The target's anchor.
        anchor: Anchor,
        /// The interval's sport.
        sport: Sport,
    },
    /// This profile lacks the key, or has zero or less in it.
    #[error("the profile has no usable {0}")]
    Missing(&'static str),
    /// The athlete's zones do not include it.
    #[error("zone {index} of {metric} is wanted, and the athlete has {zones} such zones")]
    NoSuchZone {
        /// The target's metric.
        metric: Metric,
        /// The target's index.
        index: i64,
        /// How many zones the athlete has for the metric.
        zones: usize,
    },
}

/// One of an athlete's figures, such as the threshold power.
struct Figure {
    /// The keys of a profile that hold it, for a message.
    keys: &'static str,
    value: Option<f64>,
}

/// The figure that a relative target refers to. `None` if no profile has a key for it.
fn figure(metric: Metric, anchor: Anchor, sport: Sport, profile: &Profile) -> Option<Figure> {
    let whole = |keys, value: Option<i64>| Some(Figure { keys, value: value.map(|it| it as f64) });
    let on_foot = matches!(sport, Sport::Run | Sport::Transition);
    match (metric, anchor, sport) {
        (Metric::HeartRate, Anchor::Min, _) => whole("`hrr`", profile.resting_heart_rate),
        (Metric::HeartRate, Anchor::Max, _) => whole("`hrmax`", profile.max_heart_rate),
        (Metric::HeartRate, Anchor::Threshold, _) => whole("`lthr`", profile.threshold_heart_rate),
        (Metric::Power, Anchor::Threshold, Sport::Cycle | Sport::Handcycle) => {
            whole("`ftp`", profile.cycling_threshold_power)
        }
        (Metric::Power, Anchor::Threshold, _) if on_foot => {
            whole("`rftpw`", profile.running_threshold_power)
        }
        (Metric::Speed, Anchor::Threshold, _) if on_foot => {
            Some(Figure { keys: "`run_tpace`", value: profile.running_threshold_speed })
        }
        (Metric::Speed, Anchor::Test, Sport::Swim) => {
            let speed = profile.swim_test().map(|(distance, time)| distance / time);
            Some(Figure { keys: "`swim_test_dist` and `swim_test_time`", value: speed })
        }
        _ => None,
    }
}

/// Whether a profile can hold the figure, for any sport.
pub(crate) fn has_anchor(metric: Metric, anchor: Anchor) -> bool {
    Sport::ALL.iter().any(|&sport| figure(metric, anchor, sport, &Profile::new()).is_some())
}

impl Step<'_> {
    /// The range of the block's target for this athlete, or `None` if it has no target.
    ///
    /// # Errors
    ///
    /// If the profile or the zones lack what the target refers to.
    pub fn aim(&self, profile: &Profile, zones: &Zones) -> Result<Option<Aim>, Unresolvable> {
        let (metric, range) = match self.block.target() {
            None => return Ok(None),
            Some(Target::Value(target)) => (target.metric, target.lower..target.upper),
            Some(Target::Relative(target)) => {
                let (metric, anchor, sport) = (target.metric, target.anchor, self.interval.sport);
                let Figure { keys, value } = figure(metric, anchor, sport, profile)
                    .ok_or(Unresolvable::NoSuchFigure { metric, anchor, sport })?;
                let value = value.filter(|value| *value > 0.0 && value.is_finite());
                let value = value.ok_or(Unresolvable::Missing(keys))?;
                (metric, target.lower * value..target.upper * value)
            }
            Some(Target::Zone(target)) => {
                let (metric, index) = (target.metric, target.index);
                let set = zones.sets.get(&metric).map_or(&[][..], Vec::as_slice);
                let zone = usize::try_from(index).ok().and_then(|index| set.get(index));
                let missing = Unresolvable::NoSuchZone { metric, index, zones: set.len() };
                (metric, zone.ok_or(missing)?.clone())
            }
        };
        Ok(Some(Aim { metric, range }))
    }
}
