//! `fitconform generate`.

use crate::files::output;
use crate::{Verdict, formats};
use anyhow::{Context, Result, bail};
use fitconform_core::text::suggestion;
use fitconform_generators::{Dice, GenerateError, Generator};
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

/// A kind of file, and what makes it.
struct Kind {
    name: &'static str,
    generator: &'static dyn Generator,
}

impl Kind {
    fn all() -> Vec<Self> {
        let of = |generator: &'static dyn Generator| {
            generator.kinds().into_iter().map(move |name| Self { name, generator })
        };
        formats::generators().into_iter().flat_map(of).collect()
    }

    /// Generators keep no list of the clauses that they can break, so this tries it.
    fn can_break(&self, clause: &str) -> bool {
        self.generator.broken(self.name, clause, &mut Dice::seeded(0)).is_ok()
    }
}

impl Args {
    pub(crate) fn execute(self) -> Result<Verdict> {
        let kinds = Kind::all();
        let names = || kinds.iter().map(|kind| kind.name);
        let Some(name) = &self.kind else { return list(names()) };
        let kind = kinds.iter().find(|kind| kind.name == name).with_context(|| {
            format!("`{name}` is none of the kinds that --list shows{}", suggestion(name, names()))
        })?;
        if self.list {
            let ids = formats::clauses().into_iter().map(|clause| clause.id);
            return list(ids.filter(|id| kind.can_break(id)));
        }
        let dice = &mut Dice::seeded(self.seed);
        let made = match &self.clause {
            Some(id) => kind.generator.broken(name, formats::clause(id)?.id, dice),
            None => kind.generator.valid(name, dice),
        };
        if let Err(error @ GenerateError::CannotBreak { clause, .. }) = &made {
            match kinds.iter().find(|other| other.can_break(clause)) {
                Some(other) => bail!("{error}; {} can", other.name),
                None => {
                    bail!("no single input can break {clause}; see `fitconform explain {clause}`")
                }
            }
        }
        output::write(&self.output, &made?)?;
        Ok(Verdict::Conforms)
    }
}

fn list<'n>(names: impl Iterator<Item = &'n str>) -> Result<Verdict> {
    output::print(&names.flat_map(|name| [name, "\n"]).collect::<String>())?;
    Ok(Verdict::Conforms)
}
