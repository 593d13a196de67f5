//! The formats as the commands see them: their suites, generators and clauses.

use crate::files::input::Source;
use crate::{Format, archive};
use anyhow::{Context, Result, anyhow};
use fitconform_core::text::suggestion;
use fitconform_core::{Clause, selects};
use fitconform_generators::Generator;

/// The suite of every format.
pub(crate) fn all() -> Vec<&'static dyn fitconform_runner::Format> {
    Format::ALL.iter().map(|format| format.suite()).collect()
}

/// The generators of every format.
pub(crate) fn generators() -> Vec<&'static dyn Generator> {
    Format::ALL.iter().map(|format| format.generator()).collect()
}

/// Every clause of every format.
pub(crate) fn clauses() -> Vec<&'static Clause> {
    Format::ALL.iter().flat_map(|format| format.clauses()).collect()
}

/// The clause with this id.
pub(crate) fn clause(id: &str) -> Result<&'static Clause> {
    let clauses = clauses();
    clauses.iter().copied().find(|clause| clause.id == id).with_context(|| {
        format!("there is no clause `{id}`{}", suggestion(id, clauses.iter().map(|c| c.id)))
    })
}

/// Reads a clause id or a prefix. One that selects nothing is a typo, and would hide a fault.
pub(crate) fn parse_pattern(pattern: &str) -> Result<String> {
    let ids: Vec<_> = clauses().iter().map(|clause| clause.id).collect();
    if ids.iter().any(|id| selects(pattern, id)) {
        return Ok(pattern.to_owned());
    }
    let prefixes = ids.iter().filter_map(|id| Some(id.rsplit_once('.')?.0));
    let hint = suggestion(pattern, ids.iter().copied().chain(prefixes));
    Err(anyhow!("no clause matches `{pattern}`{hint}"))
}

/// Reads the value of `--as`.
pub(crate) fn parse(name: &str) -> Result<Format, String> {
    Format::named(name).ok_or_else(|| {
        let names: Vec<_> = Format::ALL.iter().map(|format| format.name()).collect();
        format!("expected one of {}", names.join(", "))
    })
}

/// Like [`parse`], but gives the name that the format's suite has.
pub(crate) fn parse_name(name: &str) -> Result<&'static str, String> {
    parse(name).map(Format::name)
}

/// The format of `source`, unless `--as` has `forced` one.
pub(crate) fn of(source: &Source, forced: Option<Format>) -> Result<Format> {
    forced
        .or_else(|| Format::detect(source.content_name(), source.start()))
        .ok_or_else(|| anyhow!("{}: {}", source.name(), archive::unrecognised(source.start())))
}
