//! `fitconform check`.

mod inspect;
mod policy;
pub(crate) mod report;
pub(crate) mod targets;

use crate::files::output::refuse_overwriting;
use crate::render::{self, Presentation, Report};
use crate::{Verdict, fit, formats};
use anyhow::Result;
use fitconform_runner::Shard;

use inspect::Inspector;
pub(crate) use policy::PolicyArgs;
use rayon::prelude::*;
use report::CheckReport;
use std::num::NonZeroUsize;
use std::path::PathBuf;

/// Judge files, folders and archives, and name each broken clause
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fitconform check ride.fit
  fitconform check --coverage out/                   which clauses did my encoder never reach?
  fitconform check --strict --allow fit.header export.zip
  fitconform check --format html -o report.html out/")]
pub(crate) struct Args {
    /// Files, folders, .gz or .zip archives; - is stdin
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Add the clauses that the files held, broke and never exercised
    #[arg(long)]
    coverage: bool,
    /// Take every input for this format: fit, json or dot
    #[arg(long = "as", value_name = "FORMAT", value_parser = formats::parse_name)]
    forced: Option<&'static str>,
    /// Check only part I of N of the files
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// How many files to check at a time [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    profile: fit::ProfileArg,
    #[command(flatten)]
    policy: PolicyArgs,
    #[command(flatten)]
    presentation: Presentation,
}

impl Args {
    pub(crate) fn execute(self) -> Result<Verdict> {
        let formats = formats::with(self.profile.format()?);
        let policy = self.policy.resolve()?;
        let mut targets = targets::find(&self.paths, self.presentation.file())?;
        if let Some(file) = self.presentation.file() {
            refuse_overwriting(file, &self.paths)?;
        }
        if let Some(shard) = self.shard {
            let own = targets.into_iter().enumerate().filter(|(index, _)| shard.takes(*index));
            targets = own.map(|(_, target)| target).collect();
        }

        let forced = formats.iter().copied().find(|format| Some(format.name()) == self.forced);
        let inspector = || Inspector::new(&formats, forced, &policy, self.coverage);
        let found = if targets.len() > 1 {
            let progress = render::terminal::progress(targets.len() as u64);
            let threads = self.jobs.map_or(0, NonZeroUsize::get).min(targets.len());
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
            let counted = targets.par_iter().inspect(|_| progress.inc(1));
            let found = pool.install(|| {
                counted.fold(inspector, Inspector::inspect).reduce(inspector, Inspector::join)
            });
            progress.finish_and_clear();
            found
        } else {
            targets.iter().fold(inspector(), Inspector::inspect)
        };

        let mut report: CheckReport = found.into_report();
        report.shard = self.shard;
        report.compare_identities();
        self.presentation.show(&Report::Check(&report))?;
        report.verdict()
    }
}

/// The report on one input that is already in hand, such as the trace of a simulated session.
pub(crate) fn report_on(
    path: &str,
    format: &'static dyn fitconform_runner::Format,
    content: &mut dyn std::io::Read,
    policy: &fitconform_core::Policy,
) -> CheckReport {
    let mut inspector = Inspector::new(&[], None, policy, true);
    inspector.judge(path, format, content);
    inspector.into_report()
}
