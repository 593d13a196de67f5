//! Seeded files, the same as those of `fitconform generate`.

use crate::clause_ids;
use anyhow::{Context, Result};
use fitconform::Format;
use fitconform::generators::Dice;
use fitconform_core::text::suggestion;
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Options {
    kind: String,
    /// In decimal, since JavaScript's JSON loses integers beyond 2^53.
    seed: String,
    breaking: Option<String>,
}

pub(crate) fn kinds() -> impl Iterator<Item = &'static str> {
    Format::ALL.iter().flat_map(|format| format.generator().kinds())
}

impl Options {
    pub(crate) fn generate(&self) -> Result<Vec<u8>> {
        let kind = self.kind.as_str();
        let mut generators = Format::ALL.iter().map(|format| format.generator());
        let generator = generators.find(|it| it.kinds().contains(&kind)).with_context(|| {
            format!("`{kind}` is not a kind of file{}", suggestion(kind, kinds()))
        })?;
        let seed = self.seed.parse().ok().context("a seed is a whole number from 0 to 2^64 - 1")?;
        let dice = &mut Dice::seeded(seed);
        let Some(clause) = &self.breaking else { return Ok(generator.valid(kind, dice)?) };
        let ids = clause_ids();
        let id = ids.iter().find(|id| *id == clause).with_context(|| {
            format!("there is no clause `{clause}`{}", suggestion(clause, ids.iter().copied()))
        })?;
        Ok(generator.broken(kind, id, dice)?)
    }
}
