//! A FIT file repaired, redacted or as CSV. Each comes with sentences on what was done.

use crate::Answer;
use anyhow::{Context, Result, anyhow};
use fitconform::fit::redact::Private;
use fitconform::fit::{csv, repair};
use fitconform_core::text::count;
use serde::Deserialize;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct RepairOptions {
    fix: Vec<String>,
}

impl RepairOptions {
    pub(crate) fn repair(self, bytes: &[u8]) -> Result<Answer> {
        let options = self.fix.into_iter().fold(repair::Options::default(), repair::Options::fix);
        let repaired = fitconform::repair(bytes, &options)?;
        let changes = repaired.changes.iter().map(ToString::to_string);
        Ok(Answer { value: changes.collect(), bytes: repaired.bytes })
    }
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct RedactOptions {
    keep: Vec<String>,
    shift_days: i32,
}

impl RedactOptions {
    pub(crate) fn redact(&self, bytes: &[u8]) -> Result<Answer> {
        let mut options = fitconform::RedactOptions::default();
        options.keep = self.keep.iter().map(|it| private_kind(it)).collect::<Result<_>>()?;
        options.shift_days = Some(self.shift_days).filter(|&days| days != 0);
        let redaction = fitconform::redact(bytes, &options)?;
        Ok(Answer { value: redaction.remarks.into(), bytes: redaction.bytes })
    }
}

fn private_kind(name: &str) -> Result<Private> {
    Private::ALL.iter().copied().find(|kind| kind.name() == name).with_context(|| {
        let names: Vec<_> = Private::ALL.iter().map(|kind| kind.name()).collect();
        format!("`{name}` cannot be kept: use {}", names.join(", "))
    })
}

pub(crate) fn csv(bytes: &[u8]) -> Result<Answer> {
    let (text, notes) =
        csv::write(bytes).map_err(|damage| anyhow!("{damage}; a repair may mend it"))?;
    let changes = notes.into_iter().map(|(note, times)| {
        let verb = if note.is_dropped { "dropped" } else { "assumed" };
        format!("{verb} {} ({}): {}", note.subject, count(times, "time"), note.reason)
    });
    Ok(Answer { value: changes.collect(), bytes: text.into_bytes() })
}
