//! `fitconform play`.

use super::read;
use crate::Verdict;
use crate::files::input::Source;
use crate::files::output;
use crate::terminal::{complain, inform};
use anyhow::{Context, Result, bail};
use fitconform_fitness_json::Document;
use fitconform_fitness_json::model::{Guide, Metric, Profile, Time, Workout};
use fitconform_fitness_json::player::{EmptyGuide, Step, Unresolvable, Zones, replay, steps};
use serde_json::json;
use std::io::Write;
use std::path::{Path, PathBuf};

/// List the blocks of a fitness·json guide in order, with the athlete's targets
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fitconform play hills.json --profile me.json
  fitconform play hills.json --zones heart_rate=0,120,140,160,175,200
  fitconform play hills.json --workout ride.json    when each block ended in a recording")]
pub(crate) struct Args {
    /// A guide, or a workout that holds one; - is stdin
    file: PathBuf,
    /// Follow the guide through the samples of this workout; a manual lap ends a block
    #[arg(long, value_name = "FILE")]
    workout: Option<PathBuf>,
    /// The athlete, for relative targets [default: the workout's profile]
    #[arg(long, value_name = "FILE")]
    profile: Option<PathBuf>,
    /// The edges of a metric's zones, from the lower edge of index 0 upwards
    #[arg(long, value_name = "METRIC=EDGES", value_parser = zone_edges)]
    zones: Vec<(Metric, Vec<f64>)>,
    /// Stop after this many blocks
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    limit: usize,
}

fn zone_edges(text: &str) -> Result<(Metric, Vec<f64>), &'static str> {
    let (metric, edges) = text.split_once('=').unwrap_or((text, ""));
    let metric =
        Metric::named(metric).ok_or("the metric is heart_rate, cadence, power or speed")?;
    let edges: Result<Vec<f64>, _> = edges.split(',').map(|edge| edge.trim().parse()).collect();
    let rises =
        |edges: &Vec<f64>| edges.len() > 1 && edges.is_sorted_by(|a, b| a < b && b.is_finite());
    let edges = edges
        .ok()
        .filter(rises)
        .ok_or("the edges are two or more rising numbers, as in power=0,150,200")?;
    Ok((metric, edges))
}

fn load(path: &Path) -> Result<Document> {
    read(Source::open(path)?)
}

fn wrong_kind<T>(path: &Path, document: &Document, wanted: &str) -> Result<T> {
    bail!("{} is a {}, not a {wanted}", path.display(), document.kind())
}

/// How many different reasons for a target without a range are reported.
const PROBLEMS_SHOWN: usize = 10;

struct Inputs {
    guide: Guide,
    /// The recording to follow the guide through.
    workout: Option<Workout>,
    profile: Profile,
}

impl Args {
    /// A workout can hold all three, and each flag replaces one of them.
    fn inputs(&self) -> Result<Inputs> {
        let (guide, mut workout) = match load(&self.file)? {
            Document::Guide(guide) => (*guide, None),
            Document::Workout(mut workout) => {
                let lacks = || format!("{} is a workout that holds no guide", self.file.display());
                (workout.guide.take().with_context(lacks)?, Some(*workout))
            }
            other => return wrong_kind(&self.file, &other, "guide"),
        };
        if let Some(path) = &self.workout {
            workout = match load(path)? {
                Document::Workout(workout) => Some(*workout),
                other => return wrong_kind(path, &other, "workout"),
            };
        }
        let profile = match &self.profile {
            None => workout.as_mut().and_then(|it| it.profile.take()).unwrap_or_default(),
            Some(path) => match load(path)? {
                Document::Profile(profile) => *profile,
                other => return wrong_kind(path, &other, "profile"),
            },
        };
        Ok(Inputs { guide, workout, profile })
    }

    pub(crate) fn execute(self) -> Result<Verdict> {
        let Inputs { guide, workout, profile } = self.inputs()?;
        let zones = self.zones.iter().fold(Zones::default(), |zones, (metric, edges)| {
            zones.with(*metric, edges.windows(2).map(|pair| pair[0]..pair[1]))
        });
        let name = || self.file.display().to_string();
        steps(&guide).next().ok_or(EmptyGuide::default()).with_context(name)?;
        // A guide may repeat without end, so its blocks are never collected.
        let mut blocks: Box<dyn Iterator<Item = (Step<'_>, Option<Time>)>> = match &workout {
            Some(workout) => Box::new(replay(&guide, workout).into_iter()),
            None => Box::new(steps(&guide).map(|step| (step, None))),
        };
        let mut problems = Vec::new();
        output::write_with(Path::new("-"), |out| {
            blocks.by_ref().take(self.limit).try_for_each(|(step, end)| {
                let problem = print(step, end, &profile, &zones, out)?;
                let is_new =
                    |it: &Unresolvable| problems.len() < PROBLEMS_SHOWN && !problems.contains(it);
                problems.extend(problem.filter(is_new));
                Ok(())
            })
        })?;
        if blocks.next().is_some() {
            inform(format_args!("stopped after {} blocks; --limit shows more", self.limit));
        }
        for problem in &problems {
            let way_out = match problem {
                Unresolvable::Missing(_) => "; --profile names a profile",
                Unresolvable::NoSuchZone { .. } => "; --zones gives them",
                _ => "",
            };
            complain(format_args!("a target has no range: {problem}{way_out}"));
        }
        Ok(if problems.is_empty() { Verdict::Conforms } else { Verdict::Unreadable })
    }
}

/// Prints one block, and returns why its target has no range, if that is so.
fn print(
    step: Step<'_>,
    end: Option<Time>,
    profile: &Profile,
    zones: &Zones,
    out: &mut dyn Write,
) -> Result<Option<Unresolvable>> {
    let (block, aim) = (step.block, step.aim(profile, zones));
    let mut until = block.completion.trigger.to_string();
    if let Some((condition, value)) = block.completion.condition.zip(block.completion.value) {
        until += &format!(" {condition} {value}");
    }
    // 1.1 times 200 should read 220, and not 220.00000000000003.
    let tidy = |number: f64| (number * 1e6).round() / 1e6;
    let target = aim.as_ref().ok().and_then(Option::as_ref).map(|aim| {
        json!({"metric": aim.metric.name(), "lower": tidy(aim.range.start), "upper": tidy(aim.range.end)})
    });
    let mut line = json!({
        "interval": step.interval_index,
        "round": step.round,
        "block": step.block_index,
        "sport": step.interval.sport.name(),
        "type": block.kind.name(),
        "until": until,
        "target": target,
        "unresolved": aim.as_ref().err().map(ToString::to_string),
        "end": end.map(|end| end.to_string()),
        "description": block.description,
    });
    // What does not apply is left out.
    line.as_object_mut().into_iter().for_each(|line| line.retain(|_, value| !value.is_null()));
    output::json_line(out, &line)?;
    Ok(aim.err())
}
