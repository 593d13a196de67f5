//! `fitconform fuzz`.

mod batch;

use super::export::{extension, write};
use super::run::{AdapterArgs, seconds};
use crate::files::{input, output};
use crate::render::run_text;
use crate::render::style::{BAD, BOLD, paint};
use crate::shell::command_line;
use crate::terminal;
use crate::{Verdict, formats};
use anyhow::{Result, ensure};
use batch::{Batch, Screened};
use fitconform_core::text::{count, printable};
use fitconform_runner::hunt::{Find, Hunt};
use fitconform_runner::report::SCHEMA;
use fitconform_runner::{Adapter, Format, Implementation, child};
use serde_json::json;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

const DEFAULT_RUNS: u64 = 2000;

/// Feed an implementation generated input, compare it with the reference, and shrink what differs
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fitconform fuzz -- python adapter.py
  fitconform fuzz --seed 7 --time 60 --out finds/ -- ./adapter
  fitconform fuzz --replay finds/01-fit.read.offset.fit -- ./adapter

The exit status is 1 if anything was found.")]
pub(crate) struct Args {
    /// The same seed gives the same inputs
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Stop after this many inputs [default: 2000, or no limit with --time]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    runs: Option<u64>,
    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time: Option<Duration>,
    /// Run this many copies of the adapter at a time. The finds are the same
    #[arg(short, long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=256))]
    jobs: u16,
    /// Where to save the finds
    #[arg(long, value_name = "DIR", default_value = "fitconform-finds")]
    out: PathBuf,
    /// Try only this saved input, and save nothing
    #[arg(long, value_name = "FILE", conflicts_with_all = ["seed", "runs", "time", "jobs", "out"])]
    replay: Option<PathBuf>,
    /// Fuzz only this format: fit, json or dot
    #[arg(long = "as", value_name = "FORMAT", value_parser = formats::parse)]
    forced: Option<crate::Format>,
    #[command(flatten)]
    adapter: AdapterArgs,
}

/// The fuzzing of one format.
struct Campaign {
    format: crate::Format,
    suite: &'static dyn Format,
    hunt: Hunt<'static>,
}

impl Args {
    pub(crate) fn execute(self) -> Result<Verdict> {
        let replayed = self.replay.as_deref().map(input::read_verbatim).transpose()?;
        let mut adapters =
            (0..self.jobs).map(|_| self.adapter.start()).collect::<Result<Vec<_>>>()?;
        let mut campaigns = self.campaigns(&adapters[0])?;
        let runs = match &replayed {
            Some(input) => replay(&mut campaigns, &mut adapters[0], input)?,
            None => self.search(&mut campaigns, &mut adapters),
        };
        // The adapters end here, so that nothing that they print comes between the finds.
        let halted = adapters.iter().find_map(Implementation::halted);
        drop(adapters);

        let mut out = self.describe_and_save(&campaigns)?;
        let finds = count_finds(&campaigns);
        let compared: u64 = campaigns.iter().map(|campaign| campaign.hunt.compared()).sum();
        let summary = format!(
            "{} in {}, with {} compared",
            count(finds, "find"),
            count(runs, "run"),
            count(compared, "answer")
        );
        writeln!(out, "{}", paint(BOLD, &summary))?;
        output::print(&out)?;
        if let Some(why) = halted {
            anyhow::bail!("{why}");
        }
        // An adapter that refuses everything has no finds, but that is no pass.
        ensure!(
            compared > 0 || finds > 0 || replayed.is_some(),
            "the adapter gave no answer that could be compared"
        );
        Ok(Verdict::of(finds == 0))
    }

    /// One for each format that the adapter offers an operation of.
    fn campaigns(&self, adapter: &dyn Implementation) -> Result<Vec<Campaign>> {
        let hello = adapter.hello();
        let mut campaigns = Vec::new();
        for &format in crate::Format::ALL {
            if self.forced.is_some_and(|forced| forced != format) {
                continue;
            }
            let hunt = Hunt::new(format.suite(), format.generator());
            if !hunt.operations(&hello).is_empty() {
                campaigns.push(Campaign { format, suite: format.suite(), hunt });
            }
        }
        ensure!(!campaigns.is_empty(), "the adapter offers no operation to fuzz");
        Ok(campaigns)
    }

    /// Returns the text about every find. A replayed input is saved already.
    fn describe_and_save(&self, campaigns: &[Campaign]) -> Result<String> {
        let mut out = String::new();
        let mut number = 0;
        for Campaign { suite, hunt, .. } in campaigns {
            for find in hunt.finds() {
                number += 1;
                let path = self.replay.clone().unwrap_or_else(|| self.path(number, *suite, find));
                writeln!(out, "{}", self.describe(*suite, find, &path, self.replay.is_some())?)?;
                if self.replay.is_none() {
                    self.save(*suite, find, &path)?;
                }
            }
        }
        Ok(out)
    }

    /// Returns the number of runs. If the adapter halts, what was found until then is kept.
    fn search(&self, campaigns: &mut [Campaign], adapters: &mut [Adapter]) -> u64 {
        let most = self.runs.unwrap_or(if self.time.is_some() { u64::MAX } else { DEFAULT_RUNS });
        let started = Instant::now();
        let is_over =
            || child::interrupted() || self.time.is_some_and(|time| started.elapsed() >= time);
        // The bar counts seconds if only the time is limited, and runs otherwise.
        let by_time = self.time.filter(|_| self.runs.is_none());
        let progress = terminal::progress(by_time.map_or(most, |time| time.as_secs()));
        let formats: Vec<_> = campaigns.iter().map(|campaign| campaign.format).collect();
        let mut run = 0;
        'search: while run < most && (run == 0 || !is_over()) {
            let batch = Batch {
                formats: &formats,
                seed: self.seed,
                runs: run..most.min(run + batch::RUNS),
                is_over: &is_over,
            };
            let screened = batch.screen(adapters);
            if screened.is_empty() {
                break;
            }
            for Screened { turn, input, screening } in screened {
                let hunt = &mut campaigns[turn].hunt;
                if hunt.follow_up(&mut adapters[0], (run, &input), screening, &is_over).is_err() {
                    break 'search;
                }
                run += 1;
            }
            let found = count_finds(campaigns);
            progress.set_position(by_time.map_or(run, |_| started.elapsed().as_secs()));
            progress.set_message(format!(
                "{}, {}",
                if by_time.is_some() { "s" } else { "runs" },
                count(found, "find")
            ));
        }
        progress.finish_and_clear();
        run
    }

    fn path(&self, number: usize, format: &dyn Format, find: &Find) -> PathBuf {
        let cause =
            find.result.clauses.first().cloned().unwrap_or_else(|| find.result.outcome.to_string());
        self.out.join(format!("{number:02}-{cause}.{}", extension(format, &find.input)))
    }

    fn replay_command(&self, format: &dyn Format, path: &Path) -> String {
        let (path, adapter) = (path.to_string_lossy(), self.adapter.words());
        let start = ["fitconform", "fuzz", "--as", format.name(), "--replay", &path, "--"];
        command_line(start.into_iter().chain(adapter.iter().map(String::as_str)))
    }

    fn describe(
        &self,
        format: &dyn Format,
        find: &Find,
        path: &Path,
        with_input: bool,
    ) -> Result<String> {
        let result = &find.result;
        let mut out =
            format!("{}: {}", paint(BAD, &result.outcome.to_string()), paint(BOLD, &result.op));
        writeln!(out, ", in {}, first in run {}", count(find.count, "run"), find.run)?;
        if let Some(clause) = result.clauses.first().and_then(|id| formats::clause(id).ok()) {
            writeln!(
                out,
                "  {} {} ({}): {}",
                paint(BOLD, "likely clause:"),
                clause.id,
                clause.basis,
                clause.text
            )?;
        }
        if let Some(failure) = &result.failure {
            run_text::difference(&mut out, failure, with_input)?;
        }
        writeln!(
            out,
            "  {} {}",
            paint(BOLD, "replay:"),
            printable(&self.replay_command(format, path))
        )?;
        Ok(out)
    }

    /// Saves the input, a description to read and the same as JSON.
    fn save(&self, format: &dyn Format, find: &Find, path: &Path) -> Result<()> {
        write(path, &find.input)?;
        let described = self.describe(format, find, path, true)?;
        write(&path.with_extension("txt"), crate::render::style::strip(&described).as_bytes())?;
        let lines: String =
            format.annotate(&find.input).iter().map(|run| format!("{}\n", run.text)).collect();
        if !lines.is_empty() {
            write(&path.with_extension("dump"), lines.as_bytes())?;
        }
        let replay = self.replay_command(format, path);
        let json = json!({"schema": SCHEMA, "seed": self.seed, "run": find.run, "count": find.count, "result": find.result, "replay": replay});
        write(&path.with_extension("find.json"), output::json_text(&json)?.as_bytes())
    }
}

fn count_finds(campaigns: &[Campaign]) -> usize {
    campaigns.iter().map(|campaign| campaign.hunt.finds().len()).sum()
}

fn replay(
    campaigns: &mut Vec<Campaign>,
    adapter: &mut dyn Implementation,
    input: &[u8],
) -> Result<u64> {
    if campaigns.len() > 1 {
        campaigns.retain(|campaign| campaign.suite.recognise(input, false));
    }
    ensure!(campaigns.len() == 1, "the format of the input is not clear; --as names it");
    // Saying that time is up keeps the input from being shrunk again.
    campaigns[0].hunt.try_input(adapter, (0, input), &|| true)?;
    Ok(1)
}
