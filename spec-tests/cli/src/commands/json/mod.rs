//! The fitness·json side of the commands, and the commands that only it has.

pub(crate) mod convert;
pub(crate) mod play;
pub(crate) mod redact;
pub(crate) mod schema;

use crate::files::input::Source;
use anyhow::{Context, Result, anyhow};
use fitconform_fitness_json::{Document, Style};

#[derive(clap::Args)]
#[command(next_help_heading = "fitness·json")]
pub(crate) struct Layout {
    /// Write no white space
    #[arg(long)]
    compact: bool,
}

impl Layout {
    fn write(&self, document: &Document) -> Result<Vec<u8>> {
        let style = if self.compact { Style::Compact } else { Style::Pretty };
        let text = fitconform_fitness_json::write(document, style);
        Ok(text.context("the result would not be valid fitness·json")?.into())
    }

    pub(crate) fn encode(&self, source: Source) -> Result<Vec<u8>> {
        self.write(&read(source)?)
    }
}

fn read(source: Source) -> Result<Document> {
    let name = source.name().to_owned();
    fitconform_fitness_json::read(&source.bytes()?).map_err(|error| anyhow!("{name}: {error}"))
}
