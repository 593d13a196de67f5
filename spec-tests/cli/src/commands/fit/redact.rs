//! The FIT side of `fitconform redact`.

use crate::files::input::Source;
use crate::files::output;
use crate::mangling::{self, Mangling};
use crate::terminal::inform;
use crate::{Checker, Format, Severity};
use anyhow::{Context, Result, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use fitconform_core::text::count;
use fitconform_fit::redact::{Options, Private, Redacted, redact};
use std::collections::{BTreeMap, BTreeSet};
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
        let bytes = source.bytes()?;
        // In these forms the values are not where the definitions say, and could slip through.
        if let Some(diagnosis) = mangling::diagnose(&bytes)
            && !matches!(
                diagnosis.mangling,
                Mangling::Prefix | Mangling::Http | Mangling::Multipart
            )
            && (diagnosis.mended.is_some() || diagnosis.mangling != Mangling::LineEnds)
        {
            bail!("{name}: {}; use `fitconform repair` first", diagnosis.message);
        }
        let options = Options::default().shift_days(self.shift_dates.unwrap_or(0));
        let options = self.keep.iter().copied().fold(options, Options::keep);
        let redacted = redact(&bytes, &options).context(name)?;
        output::write(path, &redacted.bytes)?;
        self.report(&redacted);
        compare_faults(&bytes, &redacted.bytes);
        Ok(())
    }

    fn report(&self, redacted: &Redacted) {
        let list = |verb: &str, kinds: &BTreeMap<Private, BTreeMap<String, u64>>| {
            for (kind, fields) in kinds {
                let values = count(fields.values().sum::<u64>(), "value");
                let names: Vec<_> = fields.keys().map(String::as_str).collect();
                inform(format_args!("{verb} {} ({values}): {}", kind.name(), names.join(", ")));
            }
        };
        list("removed", &redacted.removed);
        if redacted.unreadable_bytes > 0 {
            let bytes = count(redacted.unreadable_bytes, "byte");
            inform(format_args!("overwrote {bytes} outside any sound message"));
        } else if redacted.removed.is_empty() {
            inform("found nothing to remove");
        }
        if let Some(days) = self.shift_dates {
            inform(format_args!("moved {} by {days} days", count(redacted.shifted, "time")));
        }
        list("still there, by --keep:", &redacted.kept);
        redacted.remaining.iter().for_each(|what| inform(format_args!("still there: {what}")));
    }
}

/// A bug report is of no use without its fault, so any change in the findings is said.
fn compare_faults(before: &[u8], after: &[u8]) {
    let broken = |bytes: &[u8]| -> BTreeSet<String> {
        let Ok(report) = Checker::new().format(Format::Fit).check(bytes) else {
            return BTreeSet::new();
        };
        let faults = report.findings().filter(|finding| finding.severity >= Severity::Warning);
        faults.map(|finding| finding.clause.clone()).collect()
    };
    let (before, after) = (broken(before), broken(after));
    for id in before.difference(&after) {
        inform(format_args!("no longer shows {id}, which was in what is removed"));
    }
    for id in after.difference(&before) {
        inform(format_args!("now breaks {id}, for want of what is removed"));
    }
}
