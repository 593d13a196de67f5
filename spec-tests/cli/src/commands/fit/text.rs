//! `fitconform dump` and `fitconform assemble`.

use super::ProfileArg;
use crate::Verdict;
use crate::files::input::Source;
use crate::files::output;
use anyhow::{Context, Result};
use fitconform_fit::text;
use std::path::PathBuf;

/// Print a FIT file, damaged or not, as text that `assemble` turns back into the same bytes
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fitconform dump ride.fit -o ride.txt")]
pub(crate) struct DumpArgs {
    /// The FIT file; - is stdin
    file: PathBuf,
    /// Where to write the text
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    #[command(flatten)]
    profile: ProfileArg,
}

impl DumpArgs {
    pub(crate) fn execute(self) -> Result<Verdict> {
        let (profile, bytes) = (self.profile.load()?, Source::open(&self.file)?.bytes()?);
        output::write_listing(&self.output, |mut out| {
            text::dump(&bytes, profile, &mut out)?;
            Ok(Verdict::Conforms)
        })
    }
}

/// Make a FIT file from its text form
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fitconform assemble ride.txt -o edited.fit")]
pub(crate) struct AssembleArgs {
    /// The text, as `dump` prints it; - is stdin
    file: PathBuf,
    /// Where to write the FIT file; - is stdout
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    profile: ProfileArg,
}

impl AssembleArgs {
    pub(crate) fn execute(self) -> Result<Verdict> {
        let source = Source::open(&self.file)?;
        let name = source.name().to_owned();
        let bytes = text::assemble(&source.text()?, self.profile.load()?).context(name)?;
        output::write(&self.output, &bytes)?;
        Ok(Verdict::Conforms)
    }
}
