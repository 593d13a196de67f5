//! `fitconform repair`.

use crate::files::input::Source;
use crate::files::output;
use crate::terminal::{complain, inform};
use crate::{Checker, Format, Severity, Verdict, formats};
use anyhow::{Result, bail, ensure};
use fitconform_core::text::count;
use fitconform_fit::repair::{ON_REQUEST, Options, RepairError};
use std::path::PathBuf;

/// Mend a broken FIT file, keeping every record that survived, and say what was changed
#[derive(clap::Args)]
#[command(after_help = format!("\
Examples:
  fitconform repair ride.fit -o mended.fit
  fitconform repair ride.fit --fix fit.time.unix-seconds -o mended.fit

--fix takes these clauses:
  {}

The exit status is 0 if OUT conforms. Otherwise nothing is written.", ON_REQUEST.join("\n  ")))]
pub(crate) struct Args {
    /// The FIT file, which is never changed; - is stdin
    file: PathBuf,
    /// Where to write the mended file; - is stdout
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Also mend this mistake of content, which changes or drops values
    #[arg(long, value_name = "CLAUSE", value_delimiter = ',')]
    fix: Vec<String>,
    /// Also write the changes to this file, as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
}

impl Args {
    pub(crate) fn execute(self) -> Result<Verdict> {
        let mut options = Options::default();
        for id in &self.fix {
            options = options.fix(formats::clause(id)?.id);
        }
        let source = Source::open(&self.file)?;
        if let Some(path) = &self.report {
            output::refuse_for_report(path)?;
            ensure!(
                !output::are_same(path, &self.output),
                "--report and --output are the same file"
            );
        }
        let name = source.name().to_owned();
        let bytes = source.bytes()?;
        let repaired = match crate::repair(&bytes, &options) {
            Ok(repaired) => repaired,
            Err(ref error @ RepairError::ErrorsRemain(ref errors)) => {
                complain(format_args!(
                    "{name} cannot be repaired, so nothing was written; {error}"
                ));
                let ids =
                    errors.iter().map(|error| error.clause.id).filter(|id| ON_REQUEST.contains(id));
                if crate::repair(&bytes, &ids.clone().fold(options, Options::fix)).is_ok() {
                    self.offer_fixes(ids);
                }
                return Ok(Verdict::Violates);
            }
            Err(error) => bail!("{name}: {error}"),
        };
        // The report is written first, so that the output stays as it was if that fails.
        output::write_with(&self.output, |out| {
            if let Some(path) = &self.report {
                let json = serde_json::json!({
                    "schema": fitconform_runner::report::SCHEMA,
                    "records": repaired.records,
                    "changes": repaired.changes,
                });
                output::write_report(path, &output::json_text(&json)?)?;
            }
            Ok(out.write_all(&repaired.bytes)?)
        })?;
        repaired.changes.iter().for_each(inform);
        let report = Checker::new().format(Format::Fit).check(&repaired.bytes)?;
        let warnings = report.findings().filter(|finding| finding.severity == Severity::Warning);
        let warnings: Vec<_> = warnings.map(|finding| finding.clause.as_str()).collect();
        let outcome = match repaired.changes.len() {
            0 => "needs no repair, and was copied as it is".to_owned(),
            changes => format!("is repaired, with {}", count(changes, "change")),
        };
        let (records, left) = (count(repaired.records, "record"), count(warnings.len(), "warning"));
        inform(format_args!("{name} {outcome}: {records}, no errors, {left}"));
        self.offer_fixes(warnings.into_iter());
        Ok(Verdict::Conforms)
    }

    fn offer_fixes<'c>(&self, broken: impl Iterator<Item = &'c str> + Clone) {
        for id in ON_REQUEST.iter().filter(|id| !self.fix.iter().any(|fix| fix == *id)) {
            if broken.clone().any(|clause| clause == *id) {
                inform(format_args!(
                    "`--fix {id}` would mend more; `fitconform explain {id}` says what"
                ));
            }
        }
    }
}
