//! `fitconform redact`.

use super::{Layout, read};
use crate::Verdict;
use crate::files::input::Source;
use crate::files::output;
use crate::terminal::inform;
use anyhow::Result;
use fitconform_core::text::count;
use fitconform_fitness_json::{Omit, redact};
use std::path::PathBuf;

/// Remove private parts from a fitness·json file before sharing it
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fitconform redact ride.json --omit profile,power,comments -o shared.json
  fitconform redact ride.json --omit profile.email,profile.ftp -o shared.json")]
pub(crate) struct Args {
    /// The input; - is stdin
    file: PathBuf,
    /// What to remove: profile, profile.KEY, power, locations, comments, guide, route or unknown
    #[arg(long, value_name = "PARTS", required = true, value_delimiter = ',')]
    omit: Vec<Omit>,
    /// Where to write the rest; - is stdout
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    layout: Layout,
}

impl Args {
    pub(crate) fn execute(self) -> Result<Verdict> {
        let mut document = read(Source::open(&self.file)?)?;
        let removed: Vec<_> = self.omit.iter().map(|part| redact(&mut document, *part)).collect();
        output::write(&self.output, &self.layout.write(&document)?)?;
        for (part, number) in self.omit.iter().zip(removed) {
            inform(format_args!("{part}: removed {}", count(number, "value")));
        }
        // A misspelt key is an unknown one, and may hold just what was to be removed.
        let unknown = redact(&mut document, Omit::Unknown);
        if unknown > 0 {
            inform(format_args!(
                "kept {}; --omit unknown removes them",
                count(unknown, "unknown key")
            ));
        }
        Ok(Verdict::Conforms)
    }
}
