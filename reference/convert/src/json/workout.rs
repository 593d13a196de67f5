//! A FIT workout and a guide: the order of steps, and their repeats.

use super::error::Error;
use super::options::{Options, creation_date};
use super::sink::{Entry, Sink, ensure_numbered, timestamp};
use super::source::File;
use super::sport::{self, FitSport};
use super::step::{self, Step};
use crate::Report;
use fitconform_fitness_json::model::{Guide, Interval, Sport};
use std::num::NonZeroU64;

/// The most blocks that writing out nested repeats may give.
const UNROLLED_BLOCKS: usize = 100_000;

/// Steps that follow each other, and how often they are done.
struct Run {
    /// The index of the first step.
    first: usize,
    /// The indices of the steps that are work, with inner repeats written out.
    steps: Vec<usize>,
    /// `None` for a single step outside any repeat.
    rounds: Option<NonZeroU64>,
}

pub(super) fn read(
    file: &File<'_>,
    options: &Options,
    report: &mut Report,
) -> Result<Guide, Error> {
    let (mut steps, mut sport) = (Vec::new(), FitSport::default());
    let (mut created, mut title, mut description) = (None, None, None);
    file.read(report, |message, _| match message.name() {
        "file_id" => created = message.date("time_created"),
        "workout" => {
            sport = FitSport::of(message);
            (title, description) = (message.text("wkt_name"), message.text("wkt_description"));
        }
        "workout_step" => steps.push(Step::of(message)),
        _ => {}
    })?;
    if steps.is_empty() {
        return Err(Error::Content("the workout has no steps".into()));
    }
    let (sport, environment) = sport.convert(false, options, report)?;
    let blocks: Vec<_> = steps.iter().map(|step| step.block(sport, report)).collect();
    let mut intervals: Vec<Interval> = Vec::new();
    for run in runs(&steps, report)? {
        let blocks = run.steps.iter().filter_map(|&index| blocks[index].clone());
        let repeats = run.rounds.unwrap_or(NonZeroU64::MIN);
        // Steps that are done once join the interval before them, if that is done once too.
        match intervals.last_mut().filter(|last| last.repeats.get() == 1 && repeats.get() == 1) {
            Some(last) => last.blocks.extend(blocks),
            None => {
                let mut interval = Interval::new(sport, environment, blocks.collect());
                interval.repeats = repeats;
                intervals.push(interval);
            }
        }
    }
    let mut guide =
        Guide::new(created.unwrap_or_else(|| creation_date(options, report)), intervals);
    (guide.title, guide.description) = (title, description);
    Ok(guide)
}

/// Folds each repeat step and the steps that it covers into one run.
fn runs(steps: &[Step], report: &mut Report) -> Result<Vec<Run>, Error> {
    let too_long = || {
        Error::Content(format!(
            "the workout unrolls to more than the limit of {UNROLLED_BLOCKS} blocks"
        ))
    };
    let mut runs: Vec<Run> = Vec::new();
    let mut room = UNROLLED_BLOCKS;
    for (index, step) in steps.iter().enumerate() {
        room = room.checked_sub(1).ok_or_else(too_long)?;
        let Some((from, rounds)) = step.repeat(report) else {
            runs.push(Run { first: index, steps: vec![index], rounds: None });
            continue;
        };
        // The runs since the step that it goes back to become one.
        let at = from.and_then(|from| runs.binary_search_by_key(&from, |run| run.first).ok());
        let covered = runs.split_off(at.ok_or_else(|| {
            let problem = "does not go back to an earlier step outside other repeats";
            Error::Content(format!("step {index} is a repeat that {problem}"))
        })?);
        let mut outer = Run { first: covered[0].first, steps: Vec::new(), rounds: Some(rounds) };
        for inner in covered {
            let times = inner.rounds.map_or(1, NonZeroU64::get) as usize;
            let added = inner.steps.len().saturating_mul(times - 1);
            room = room.checked_sub(added).ok_or_else(too_long)?;
            if added > 0 {
                report.changed("nested repeat", "intervals do not nest, so it is written out");
            }
            outer.steps.extend(inner.steps.repeat(times));
        }
        runs.push(outer);
    }
    Ok(runs)
}

/// The one sport that a FIT workout has room for.
fn only_sport(
    intervals: &[&Interval],
    options: &Options,
    report: &mut Report,
) -> Result<Sport, Error> {
    let has = |sport: &Sport| intervals.iter().any(|interval| interval.sport == *sport);
    let sports: Vec<_> = Sport::ALL.iter().copied().filter(has).collect();
    let names = sports.iter().map(|sport| sport.name()).collect::<Vec<_>>().join(", ");
    let problem = format!("a FIT workout has one sport, and the guide has {names}");
    let is_lost = |sport| has(&sport) && options.sport != Some(sport);
    match (&sports[..], options.sport) {
        ([], _) => Err(Error::Content("the guide has no blocks, and FIT needs a step".into())),
        ([only], _) => Ok(*only),
        (_, None) => Err(Error::Sport(problem)),
        _ if is_lost(Sport::Wheelchair) || is_lost(Sport::Handcycle) => {
            Err(Error::Content(format!("{problem}; a para-sport is never written as another")))
        }
        (_, Some(chosen)) => {
            report.changed("sport", format!("{problem}, so all of it is {chosen}, as chosen"));
            Ok(chosen)
        }
    }
}

pub(super) fn write(guide: &Guide, options: &Options, out: &mut Sink) -> Result<(), Error> {
    let intervals: Vec<_> = guide.intervals.iter().filter(|it| !it.blocks.is_empty()).collect();
    let chosen = only_sport(&intervals, options, &mut out.report)?;
    let environment = intervals[0].environment;
    if intervals.iter().any(|interval| interval.environment != environment) {
        out.report.changed("env", format!("a FIT workout has one, so all of it is {environment}"));
    }
    let (sport, sub_sport) = sport::to_fit(chosen, environment, &mut out.report);
    out.lacks("guide.symbol", guide.symbol.is_some());
    out.lacks("guide.symbol_color", guide.symbol_color.is_some());
    out.lacks("guide.author", guide.author.is_some());
    out.lacks("guide.ref", guide.reference.is_some());
    out.lacks("interval without blocks", guide.intervals.len() - intervals.len());

    let mut steps = Vec::new();
    for interval in intervals {
        out.lacks("interval.title", interval.title.is_some());
        out.lacks("interval.description", interval.description.is_some());
        let first = steps.len() as u64;
        steps.extend(interval.blocks.iter().map(|block| step::entry(block, chosen, out)));
        if interval.repeats.get() > 1 {
            let repeat =
                Entry::new("workout_step").set("duration_type", "repeat_until_steps_cmplt");
            let repeat = repeat.set("duration_step", first).set("target_type", "open");
            steps.push(repeat.set("repeat_steps", interval.repeats.get()));
        }
    }
    ensure_numbered(steps.len(), "steps")?;
    out.file_id("workout", timestamp(guide.created)?)?;
    let workout = Entry::new("workout")
        .set("sport", sport)
        .set("sub_sport", sub_sport)
        .set("num_valid_steps", steps.len() as u64)
        .offer("wkt_name", out.text("guide.title", guide.title.as_deref()))
        .offer("wkt_description", out.text("guide.description", guide.description.as_deref()));
    out.write(workout)?;
    steps.into_iter().enumerate().try_for_each(|(index, step)| out.write(step.index(index)))
}
