//! `fitconform decode`.

use super::{dot, fit, json};
use crate::files::input::Source;
use crate::files::output;
use crate::{Format, Verdict, formats};
use anyhow::Result;
use std::path::PathBuf;

/// Print the values in a file as JSON Lines
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fitconform decode ride.fit
  fitconform decode --recover truncated.fit -o saved.jsonl
  fitconform decode --merge-hr swim.fit")]
pub(crate) struct Args {
    /// The input; - is stdin
    file: PathBuf,
    /// Where to write the lines
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    /// Take the input for this format: fit, json or dot
    #[arg(long = "as", value_name = "FORMAT", value_parser = formats::parse)]
    forced: Option<Format>,
    #[command(flatten)]
    fit: fit::values::Decoding,
    #[command(flatten)]
    dot: dot::values::Decoding,
}

impl Args {
    pub(crate) fn execute(self) -> Result<Verdict> {
        let source = Source::open(&self.file)?;
        let format = formats::of(&source, self.forced)?;
        output::write_listing(&self.output, |out| match format {
            Format::Fit => self.fit.decode(source, out),
            Format::Json => json::decode(source, out),
            Format::Dot => self.dot.decode(source, out),
        })
    }
}
