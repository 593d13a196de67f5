//! The formats as the commands see them: their suites, generators and clauses.

use crate::files::input::Source;
use crate::{Error, Format, archive};
use anyhow::{Result, anyhow};
use fitconform_generators::Generator;

pub(crate) use crate::lookup::{clause, clauses, format as parse, pattern as parse_pattern};

/// The suite of every format.
pub(crate) fn all() -> Vec<&'static dyn fitconform_runner::Format> {
    Format::ALL.iter().map(|format| format.suite()).collect()
}

/// The generators of every format.
pub(crate) fn generators() -> Vec<&'static dyn Generator> {
    Format::ALL.iter().map(|format| format.generator()).collect()
}

/// Like [`parse`], but gives the name that the format's suite has.
pub(crate) fn parse_name(name: &str) -> Result<&'static str, Error> {
    parse(name).map(Format::name)
}

/// The format of `source`, unless `--as` has `forced` one.
pub(crate) fn of(source: &Source, forced: Option<Format>) -> Result<Format> {
    forced
        .or_else(|| Format::detect(source.content_name(), source.start()))
        .ok_or_else(|| anyhow!("{}: {}", source.name(), archive::unrecognised(source.start())))
}
