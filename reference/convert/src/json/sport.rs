//! Sports and environments.

use super::error::Error;
use super::options::Options;
use super::source::SourceMessage;
use crate::Report;
use fitconform_fitness_json::model::Environment::{self, Indoor, Outdoor, Virtual};
use fitconform_fitness_json::model::Sport::{
    self, Cycle, Handcycle, Run, Swim, Transition, Walk, Wheelchair,
};

/// A sport and environment that mean the same as FIT's sport and sub-sport.
#[derive(PartialEq)]
struct Pair<'n> {
    sport: Sport,
    environment: Environment,
    fit_sport: &'n str,
    sub_sport: &'n str,
}

const fn pair<'n>(
    sport: Sport,
    environment: Environment,
    fit_sport: &'n str,
    sub_sport: &'n str,
) -> Pair<'n> {
    Pair { sport, environment, fit_sport, sub_sport }
}

static EQUIVALENT: [Pair<'static>; 19] = [
    pair(Run, Outdoor, "running", "generic"),
    pair(Run, Indoor, "running", "indoor_running"),
    pair(Run, Virtual, "running", "virtual_activity"),
    pair(Cycle, Outdoor, "cycling", "generic"),
    pair(Cycle, Indoor, "cycling", "indoor_cycling"),
    pair(Cycle, Virtual, "cycling", "virtual_activity"),
    pair(Swim, Outdoor, "swimming", "open_water"),
    pair(Swim, Indoor, "swimming", "lap_swimming"),
    pair(Swim, Virtual, "swimming", "virtual_activity"),
    pair(Walk, Outdoor, "walking", "generic"),
    pair(Walk, Indoor, "walking", "indoor_walking"),
    pair(Walk, Virtual, "walking", "virtual_activity"),
    pair(Transition, Outdoor, "transition", "generic"),
    pair(Transition, Virtual, "transition", "virtual_activity"),
    pair(Wheelchair, Outdoor, "wheelchair_push_run", "generic"),
    pair(Wheelchair, Indoor, "wheelchair_push_run", "indoor_wheelchair_run"),
    pair(Wheelchair, Virtual, "wheelchair_push_run", "virtual_activity"),
    pair(Handcycle, Outdoor, "cycling", "hand_cycling"),
    pair(Handcycle, Indoor, "cycling", "indoor_hand_cycling"),
];

/// A FIT sport and sub-sport.
#[derive(Debug, Clone, Default)]
pub(super) struct FitSport {
    pub(super) sport: Option<String>,
    sub_sport: Option<String>,
}

impl FitSport {
    pub(super) fn of(message: &mut SourceMessage<'_>) -> Self {
        Self { sport: message.word("sport"), sub_sport: message.word("sub_sport") }
    }

    /// The sport and environment. `has_positions` tells whether outdoors is more than a guess.
    pub(super) fn convert(
        &self,
        has_positions: bool,
        options: &Options,
        report: &mut Report,
    ) -> Result<(Sport, Environment), Error> {
        let sub_sport = self.sub_sport.as_deref().unwrap_or("generic");
        let main = self.sport.as_deref().unwrap_or_default();
        let shown =
            if sub_sport == "generic" { main.into() } else { format!("{main} ({sub_sport})") };
        let environment = match sub_sport {
            "virtual_activity" => Virtual,
            "treadmill" | "spin" | "lap_swimming" => Indoor,
            _ if sub_sport.starts_with("indoor_") || main == "fitness_equipment" => Indoor,
            _ => Outdoor,
        };
        // The sub-sport goes first, since it is all that marks some para-sports.
        let sport = match (main, sub_sport) {
            (_, "hand_cycling" | "indoor_hand_cycling") => Some(Handcycle),
            (_, "indoor_wheelchair_walk" | "indoor_wheelchair_run") => Some(Wheelchair),
            ("wheelchair_push_run" | "wheelchair_push_walk", _) => Some(Wheelchair),
            ("running", _) | ("fitness_equipment", "treadmill" | "indoor_running") => Some(Run),
            ("cycling", _) | ("fitness_equipment", "spin" | "indoor_cycling") => Some(Cycle),
            ("walking" | "hiking", _) | ("fitness_equipment", "indoor_walking") => Some(Walk),
            ("swimming", _) => Some(Swim),
            ("transition", _) => Some(Transition),
            _ => None,
        };
        let problem = match main {
            "" => "the file names no sport".into(),
            _ => format!("fitness·json has no sport like {shown}"),
        };
        let chosen = sport.or(options.sport).ok_or_else(|| Error::Sport(problem.clone()))?;
        if sport.is_none() {
            report.assumed("sport", format!("{problem}, so it is {chosen}, as chosen"));
        } else if !EQUIVALENT.contains(&pair(chosen, environment, main, sub_sport)) {
            report.changed("sport", format!("{shown} became {environment} {chosen}"));
        }
        if environment == Outdoor && sub_sport == "generic" && !has_positions {
            report.assumed("env", "the file does not say, so it is outdoor");
        }
        Ok((chosen, environment))
    }
}

/// The FIT sport and sub-sport.
pub(super) fn to_fit(
    sport: Sport,
    environment: Environment,
    report: &mut Report,
) -> (&'static str, &'static str) {
    let find = |wanted| EQUIVALENT.iter().find(|it| it.sport == sport && it.environment == wanted);
    let Some(pair) = find(environment).or(find(Indoor)).or(find(Outdoor)) else {
        return ("generic", "generic");
    };
    let nearest = pair.environment;
    if nearest != environment {
        report.changed("env", format!("FIT has no {environment} {sport}, so it is {nearest}"));
    }
    (pair.fit_sport, pair.sub_sport)
}

/// How many of fitness·json's cadence make one of FIT's. On foot, FIT counts pairs of steps.
pub(super) fn cadence_factor(sport: Sport) -> f64 {
    if matches!(sport, Run | Walk | Transition) { 2.0 } else { 1.0 }
}
