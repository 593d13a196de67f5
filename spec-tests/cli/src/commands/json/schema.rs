//! `fitconform schema`.

use crate::Verdict;
use crate::files::output;
use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use fitconform_fitness_json::{Kind, schema};
use std::path::PathBuf;

/// Print the JSON Schema of a kind of fitness·json file
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fitconform schema workout -o workout.schema.json")]
pub(crate) struct Args {
    /// The kind of file
    #[arg(value_parser = kinds())]
    kind: Kind,
    /// Where to write it
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,
}

fn kinds() -> impl TypedValueParser<Value = Kind> {
    let names = PossibleValuesParser::new(Kind::ALL.map(Kind::name));
    names.try_map(|name| Kind::named(&name).ok_or("no such kind"))
}

impl Args {
    pub(crate) fn execute(self) -> Result<Verdict> {
        output::write_listing(&self.output, |out| {
            writeln!(out, "{:#}", schema(self.kind))?;
            Ok(Verdict::Conforms)
        })
    }
}
