//! Follows a guide through a finished recording.

use super::{Player, Step};
use crate::model::{Activity, Guide, LapTrigger, Sample, Time, Workout};

/// The blocks that begin during `workout`, each with its end if that comes. A manual lap is taken
/// for the athlete's request for the next block. There are none if either is empty.
pub fn replay<'g>(guide: &'g Guide, workout: &Workout) -> Vec<(Step<'g>, Option<Time>)> {
    let Some(mut player) = workout.start().and_then(|start| Player::new(guide, start).ok()) else {
        return Vec::new();
    };
    let mut blocks = Vec::new();
    for activity in &workout.activities {
        player.begin_activity();
        for event in events(activity) {
            let ended = match event {
                Event::Sample(sample) => player.feed(sample),
                Event::ManualLap(time) => player.skip(time),
            };
            blocks.extend(ended.map(|step| (step, Some(event.time()))));
        }
    }
    blocks.extend(player.current().map(|step| (step, None)));
    blocks
}

/// What can end a block.
#[derive(Clone, Copy)]
enum Event<'a> {
    Sample(&'a Sample),
    ManualLap(Time),
}

impl Event<'_> {
    fn time(self) -> Time {
        match self {
            Self::Sample(sample) => sample.time,
            Self::ManualLap(time) => time,
        }
    }
}

/// By time. The sort is stable, so a sample comes before a lap of the same moment.
fn events(activity: &Activity) -> Vec<Event<'_>> {
    let manual = activity.laps.iter().filter(|lap| lap.trigger == LapTrigger::Manual);
    let mut events: Vec<_> = activity.samples.iter().map(Event::Sample).collect();
    events.extend(manual.map(|lap| Event::ManualLap(lap.time)));
    events.sort_by(|a, b| a.time().unix().total_cmp(&b.time().unix()));
    events
}
