//! The reference's guide player, behind the adapter protocol.

use crate::codec::document;
use fitconform_fitness_json::model::{Metric, Sample, Time};
use fitconform_fitness_json::player::{Player, Zones};
use fitconform_fitness_json::{Document, Kind};
use serde::Deserialize;
use serde_json::{Value, json};
use std::collections::BTreeMap;

#[derive(Deserialize)]
struct PlayRequest {
    guide: Value,
    #[serde(default)]
    profile: Value,
    /// By metric, the bounds of each zone from index 0 on.
    #[serde(default)]
    zones: BTreeMap<String, Vec<[f64; 2]>>,
    start: f64,
    events: Vec<Event>,
}

/// A sample, or the athlete's request for the next block.
#[derive(Deserialize)]
struct Event {
    t: f64,
    #[serde(default)]
    skip: bool,
    hr: Option<i64>,
    c: Option<i64>,
    p: Option<f64>,
    s: Option<f64>,
    d: Option<f64>,
    cd: Option<f64>,
}

impl Event {
    fn sample(&self) -> Sample {
        let mut sample = Sample::new(Time::from_unix(self.t));
        sample.heart_rate = self.hr;
        sample.cadence = self.c;
        sample.power = self.p;
        sample.speed = self.s;
        sample.displacement = self.d;
        sample.distance = self.cd;
        sample
    }
}

/// Each block that begins, with its end if it has come, and its target if it has a range.
pub(crate) fn play(request: &Value) -> Result<Value, String> {
    let request = PlayRequest::deserialize(request).map_err(|error| error.to_string())?;
    let (Document::Guide(guide), Document::Profile(profile)) =
        (document(Kind::Guide, &request.guide)?, document(Kind::Profile, &request.profile)?)
    else {
        return Err("the input has no guide and profile".into());
    };
    let mut zones = Zones::default();
    for (name, set) in &request.zones {
        let metric = Metric::named(name).ok_or_else(|| format!("{name} is not a metric"))?;
        zones = zones.with(metric, set.iter().map(|[lower, upper]| *lower..*upper));
    }
    let start = Time::from_unix(request.start);
    let mut player = Player::new(&guide, start).map_err(|error| error.to_string())?;
    let mut blocks = Vec::new();
    for event in &request.events {
        let sample = event.sample();
        let ended = if event.skip { player.skip(sample.time) } else { player.feed(&sample) };
        blocks.extend(ended.map(|step| (step, Some(event.t))));
    }
    // The block that is still running has no end.
    blocks.extend(player.current().map(|step| (step, None)));
    let line = blocks.into_iter().map(|(step, end)| {
        let target = step.aim(&profile, &zones).ok().flatten().map(|aim| {
            json!({"metric": aim.metric.name(), "lower": aim.range.start, "upper": aim.range.end})
        });
        json!({"interval": step.interval_index, "block": step.block_index, "end": end, "target": target})
    });
    Ok(line.collect())
}
