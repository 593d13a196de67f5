//! A FIT file repaired, redacted or as CSV. Each comes with sentences on what was done.

use crate::Answer;
use anyhow::{Context, Result, anyhow, bail};
use fitconform::fit::redact::{self, Private};
use fitconform::fit::{csv, repair};
use fitconform::mangling::{self, Mangling};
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
        refuse_mangled(bytes)?;
        let mut options = redact::Options::default().shift_days(self.shift_days);
        for name in &self.keep {
            options = options.keep(private_kind(name)?);
        }
        let redacted = redact::redact(bytes, &options)?;
        let mut changes = Vec::new();
        for (verb, kinds) in [("removed", &redacted.removed), ("kept", &redacted.kept)] {
            for (kind, fields) in kinds {
                let values = count(fields.values().sum::<u64>(), "value");
                let names: Vec<_> = fields.keys().map(String::as_str).collect();
                changes.push(format!("{verb} {} ({values}): {}", kind.name(), names.join(", ")));
            }
        }
        if redacted.unreadable_bytes > 0 {
            let bytes = count(redacted.unreadable_bytes, "byte");
            changes.push(format!("overwrote {bytes} outside any sound message"));
        }
        if redacted.shifted > 0 {
            let times = count(redacted.shifted, "time");
            changes.push(format!("moved {times} by {} days", self.shift_days));
        }
        changes.extend(redacted.remaining.iter().map(|what| format!("still there: {what}")));
        Ok(Answer { value: changes.into(), bytes: redacted.bytes })
    }
}

fn private_kind(name: &str) -> Result<Private> {
    Private::ALL.iter().copied().find(|kind| kind.name() == name).with_context(|| {
        let names: Vec<_> = Private::ALL.iter().map(|kind| kind.name()).collect();
        format!("`{name}` cannot be kept: use {}", names.join(", "))
    })
}

/// In most mangled files the values are not where the definitions say, and could slip through.
fn refuse_mangled(bytes: &[u8]) -> Result<()> {
    let Some(diagnosis) = mangling::diagnose(bytes) else { return Ok(()) };
    match diagnosis.mangling {
        Mangling::Prefix | Mangling::Http | Mangling::Multipart => Ok(()),
        Mangling::LineEnds if diagnosis.mended.is_none() => Ok(()),
        _ => bail!("{}; repair it first", diagnosis.message),
    }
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
