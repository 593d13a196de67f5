//! `fitconform run`, and `fitconform adapter`, its other end.

use crate::commands::presentation::{Presentation, Report};
use crate::files::input::Source;
use crate::files::output;
use crate::terminal::{inform, progress};
use crate::{Verdict, formats};
use anyhow::{Context, Result, ensure};
use fitconform_core::text::count;
use fitconform_runner::baseline::{Baseline, Change};
use fitconform_runner::{
    Adapter, Case, NEWEST_EDITION, Reference, RunReport, Selection, Shard, child, run_with_progress,
};
use std::collections::HashSet;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// Score an implementation, clause by clause
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fitconform run -- python adapter.py
  fitconform run --only fit.header -- ./adapter
  fitconform run --baseline known-failures.txt --bless -- ./adapter
  fitconform run --baseline known-failures.txt --edition 2 --bless -- ./adapter
  fitconform run --format html -o report.html -- ./adapter")]
pub(crate) struct Args {
    /// Run only these cases, clauses or operations: ids or prefixes
    #[arg(long, value_name = "IDS", value_delimiter = ',')]
    only: Vec<String>,
    /// Run only part I of N of the clauses
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// The edition of the suite [default: the baseline's, or else the newest]
    #[arg(long, value_name = "N", value_parser = edition)]
    edition: Option<u32>,
    /// Also fail on clauses that are observed or inferred, and not stated
    #[arg(long, conflicts_with = "baseline")]
    strict: bool,
    /// A file of known failures: fail only on a new failure, a new pass or a dead entry
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Rewrite the baseline to match this run
    #[arg(long, requires = "baseline")]
    bless: bool,
    #[command(flatten)]
    adapter: AdapterArgs,
    #[command(flatten)]
    presentation: Presentation,
}

#[derive(clap::Args)]
pub(crate) struct AdapterArgs {
    /// How long to wait for each answer, and again for each 64 KiB of a large input
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
    /// The program that speaks the adapter protocol, and its arguments
    #[arg(last = true, required = true, value_name = "ADAPTER")]
    command: Vec<OsString>,
}

/// Reads a positive number of seconds.
pub(crate) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a number of seconds above 0")
}

/// Reads the number of an edition that this release has.
pub(crate) fn edition(text: &str) -> Result<u32, String> {
    let edition = text.parse().ok().filter(|edition| (1..=NEWEST_EDITION).contains(edition));
    edition.ok_or_else(|| format!("this release has editions 1 to {NEWEST_EDITION}"))
}

/// Makes Ctrl-C end the wait for a child, so that its process group is killed on the way out.
pub(crate) fn catch_interrupts() -> Result<()> {
    match ctrlc::set_handler(child::interrupt) {
        // An earlier copy of the adapter has seen to it.
        Err(ctrlc::Error::MultipleHandlers) => Ok(()),
        result => result.context("cannot catch Ctrl-C"),
    }
}

impl AdapterArgs {
    pub(crate) fn start(&self) -> Result<Adapter> {
        catch_interrupts()?;
        Ok(Adapter::start(&self.command, self.timeout)?)
    }

    pub(crate) fn words(&self) -> Vec<String> {
        self.command.iter().map(|word| word.to_string_lossy().into_owned()).collect()
    }
}

impl Args {
    pub(crate) fn execute(self) -> Result<Verdict> {
        if let Some(file) = self.presentation.file() {
            output::refuse_overwriting(file, &self.adapter.command)?;
            let is_baseline = self.baseline.as_ref().is_some_and(|it| output::are_same(it, file));
            ensure!(!is_baseline, "{} is also the input; choose another output", file.display());
        }
        let baseline = self.baseline.as_deref().map(|path| self.read_baseline(path)).transpose()?;
        self.presentation.refuse_unsafe_output()?;
        let report = self.run(baseline.as_ref().map(Baseline::edition).or(self.edition))?;

        let Some((baseline, path)) = baseline.zip(self.baseline.as_deref()) else {
            self.presentation.show(&Report::Runs { runs: &[&report], explained: None })?;
            return Ok(Verdict::of(report.conforms(self.strict)));
        };
        let left_out = self.left_out(&report)?;
        let left_out = |id: &str| left_out.contains(id);
        let changes = baseline.compare(&report, left_out);
        let new_failures = changes.iter().filter_map(|change| match change {
            Change::NewFailure(case) if !self.bless => Some(case.id.as_str()),
            _ => None,
        });
        let explained = Some(new_failures.collect());
        self.presentation.show(&Report::Runs { runs: &[&report], explained })?;

        let (name, number) = (path.display(), count(changes.len(), "change"));
        if self.bless {
            output::update(path, baseline.blessed(&report, left_out).to_string().as_bytes())?;
            inform(format_args!("{name}: rewritten, with {number}"));
        } else if changes.is_empty() {
            inform(format_args!("{name}: the run matches"));
        } else {
            changes.iter().for_each(inform);
            inform(format_args!("{name}: {number}; --bless rewrites it to match"));
        }
        if let Some(notice) = baseline.newer_edition_notice().filter(|_| self.edition.is_none()) {
            inform(format_args!(
                "{name}: {notice}; --edition {NEWEST_EDITION} tries it, and with --bless moves to it"
            ));
        }
        // A baseline cannot excuse an adapter that gets nothing right.
        Ok(Verdict::of(
            (self.bless || changes.is_empty()) && (self.is_partial() || report.passes_something()),
        ))
    }

    fn is_partial(&self) -> bool {
        self.shard.is_some() || !self.only.is_empty()
    }

    fn run(&self, edition: Option<u32>) -> Result<RunReport> {
        let mut selection = Selection::default();
        selection.only.clone_from(&self.only);
        selection.shard = self.shard;
        selection.edition = edition;
        let mut adapter = self.adapter.start()?;
        let bar = progress(0);
        let report = run_with_progress(&formats::all(), &mut adapter, &selection, &mut |step| {
            bar.set_length(step.total as u64);
            bar.set_position(step.done as u64);
            bar.set_message(step.next.to_owned());
        });
        bar.finish_and_clear();
        let mut report = report?;
        report.command = self.adapter.words();
        Ok(report)
    }

    /// The baseline, as one of the edition that is to be run.
    fn read_baseline(&self, path: &Path) -> Result<Baseline> {
        if !path.exists() {
            ensure!(self.bless, "{} does not exist; --bless writes it", path.display());
            return Ok(Baseline::default().with_edition(self.edition.unwrap_or(NEWEST_EDITION)));
        }
        let baseline: Baseline =
            Source::open(path)?.text()?.parse().with_context(|| path.display().to_string())?;
        let Some(edition) = self.edition else { return Ok(baseline) };
        // The file would claim an edition whose other cases were never tried.
        ensure!(
            edition == baseline.edition() || !(self.bless && self.is_partial()),
            "{} is of edition {}; moving it to {edition} takes a run without --only or --shard",
            path.display(),
            baseline.edition()
        );
        Ok(baseline.with_edition(edition))
    }

    /// The ids of the cases that `--only`, `--shard` or an earlier `--edition` kept from the run.
    fn left_out(&self, report: &RunReport) -> Result<HashSet<String>> {
        // A baseline that is rewritten for an earlier edition drops the later cases.
        let keeps_later = self.edition.is_some() && !self.bless;
        if !self.is_partial() && !keeps_later {
            return Ok(HashSet::new());
        }
        let is_left_out = |case: &Case| {
            if case.edition > report.edition { keeps_later } else { self.is_partial() }
        };
        let mut ids = HashSet::new();
        for format in formats::all() {
            let edition = if keeps_later { NEWEST_EDITION } else { report.edition };
            ids.extend(
                format.cases_up_to(edition)?.into_iter().filter(is_left_out).map(|case| case.id),
            );
        }
        for case in &report.cases {
            ids.remove(&case.id);
        }
        Ok(ids)
    }
}

pub(crate) fn serve_reference() -> Result<Verdict> {
    fitconform_runner::serve(
        &mut Reference::new(&formats::all()),
        io::stdin().lock(),
        io::stdout().lock(),
    )?;
    Ok(Verdict::Conforms)
}
