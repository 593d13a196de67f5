//! The FIT side of `fitconform redact`.

use crate::RedactOptions;
use crate::files::input::Source;
use crate::files::output;
use crate::terminal::inform;
use anyhow::{Context, Result};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use fitconform_fit::redact::Private;
use std::path::Path;

#[derive(clap::Args)]
#[command(next_help_heading = "FIT")]
pub(crate) struct Redaction {
    /// Leave these in the file
    #[arg(long, value_name = "KINDS", value_delimiter = ',', value_parser = kinds())]
    keep: Vec<Private>,
    /// Move every date by this many days, such as -400
    #[arg(long, value_name = "DAYS", allow_negative_numbers = true)]
    shift_dates: Option<i32>,
}

fn kinds() -> impl TypedValueParser<Value = Private> {
    PossibleValuesParser::new(Private::ALL.iter().map(|kind| kind.name())).try_map(|name| {
        Private::ALL.iter().copied().find(|kind| kind.name() == name).ok_or("no such kind")
    })
}

impl Redaction {
    pub(crate) fn is_used(&self) -> bool {
        !self.keep.is_empty() || self.shift_dates.is_some()
    }

    pub(crate) fn execute(&self, source: Source, path: &Path) -> Result<()> {
        let name = source.name().to_owned();
        let options = RedactOptions { keep: self.keep.clone(), shift_days: self.shift_dates };
        let redaction = crate::redact(&source.bytes()?, &options).context(name)?;
        output::write(path, &redaction.bytes)?;
        redaction.remarks.iter().for_each(inform);
        Ok(())
    }
}
