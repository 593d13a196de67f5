//! `fitconform generate`.

use crate::files::output;
use crate::generate::{can_break, generate, generator_of, kinds};
use crate::{Verdict, lookup};
use anyhow::Result;
use std::path::PathBuf;

/// Make a valid input, or one that breaks a single clause
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fitconform generate --list
  fitconform generate fit-activity --seed 7 -o ride.fit
  fitconform generate fit-workout --break fit.workout.step-count -o bad.fit")]
pub(crate) struct Args {
    /// What to make, such as fit-activity, json-guide or dot-stream
    #[arg(required_unless_present = "list")]
    kind: Option<String>,
    /// The same seed gives the same bytes, on every platform
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Break this clause, and no other
    #[arg(long = "break", value_name = "CLAUSE")]
    clause: Option<String>,
    /// Where to write it
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    /// List the kinds or, with KIND, the clauses that it can break
    #[arg(long)]
    list: bool,
}

impl Args {
    pub(crate) fn execute(self) -> Result<Verdict> {
        let Some(kind) = &self.kind else { return list(kinds().into_iter()) };
        if self.list {
            generator_of(kind)?;
            let ids = lookup::clauses().into_iter().map(|clause| clause.id);
            return list(ids.filter(|id| can_break(kind, id)));
        }
        output::write(&self.output, &generate(kind, self.seed, self.clause.as_deref())?)?;
        Ok(Verdict::Conforms)
    }
}

fn list<'n>(names: impl Iterator<Item = &'n str>) -> Result<Verdict> {
    output::print(&names.flat_map(|name| [name, "\n"]).collect::<String>())?;
    Ok(Verdict::Conforms)
}
