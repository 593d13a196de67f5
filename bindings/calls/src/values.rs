//! The options of decoding and generating, as the packages send them.

use crate::Answer;
use anyhow::{Context, Result};
use fitconform::lookup;
use serde::Deserialize;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct DecodeOptions {
    name: String,
    format: Option<String>,
    raw: bool,
    recover: bool,
}

impl DecodeOptions {
    pub(crate) fn decode(&self, bytes: &[u8]) -> Result<Answer> {
        let mut options = fitconform::DecodeOptions::default();
        options.format = self.format.as_deref().map(lookup::format).transpose()?;
        options.raw = self.raw;
        options.recover = self.recover;
        let decoded = fitconform::decode(&self.name, bytes, &options)?;
        Ok(Answer { value: decoded.damage.into(), bytes: decoded.lines })
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct GenerateOptions {
    kind: String,
    /// In decimal, since JavaScript's JSON loses integers beyond 2^53.
    seed: String,
    breaking: Option<String>,
}

impl GenerateOptions {
    pub(crate) fn generate(&self) -> Result<Answer> {
        let seed = self.seed.parse().ok().context("a seed is a whole number from 0 to 2^64 - 1")?;
        Ok(fitconform::generate(&self.kind, seed, self.breaking.as_deref())?.into())
    }
}
