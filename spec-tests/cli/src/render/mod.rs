//! Reports in each format, all made from what their JSON holds.

mod check_text;
pub(crate) mod comparison;
mod diff;
mod html;
mod junit;
pub(crate) mod markdown;
pub(crate) mod run_text;
pub(crate) mod terminal;

use crate::check::report::{CheckReport, FileReport, Finding};
use crate::files::output;
use anyhow::Result;
use fitconform_core::Severity;
use fitconform_runner::RunReport;
use fitconform_runner::report::{CaseResult, ClauseInfo, Outcome};
use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

/// What is to be shown.
pub(crate) enum Report<'r> {
    Check(&'r CheckReport),
    Runs {
        runs: &'r [&'r RunReport],
        /// The only cases whose failure the terminal explains, if a baseline knows the others.
        explained: Option<HashSet<&'r str>>,
    },
}

#[derive(clap::Args)]
#[command(next_help_heading = "Report")]
pub(crate) struct Presentation {
    /// The form of the report
    #[arg(long, default_value = "text")]
    format: Form,
    /// Write the report to this file, and show the text form too
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    detail: Detail,
}

#[derive(Clone, Copy, clap::Args)]
struct Detail {
    /// Show notes too: legacy forms and advice. JSON always has them
    #[arg(long)]
    notes: bool,
    /// Leave out the files and clauses that are fine
    #[arg(short, long)]
    quiet: bool,
}

impl Detail {
    fn findings(self, file: &FileReport) -> impl Iterator<Item = &Finding> {
        file.findings.iter().filter(move |finding| self.notes || finding.severity > Severity::Note)
    }
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Form {
    Text,
    Json,
    Junit,
    Markdown,
    Html,
}

impl Presentation {
    /// The file that the report goes to.
    pub(crate) fn file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| *path != "-")
    }

    pub(crate) fn show(&self, report: &Report<'_>) -> Result<()> {
        let Some(file) = self.file() else {
            return output::print(&self.render(self.format, report)?);
        };
        output::print(&self.render(Form::Text, report)?)?;
        let text = self.render(self.format, report)?;
        output::write(file, anstream::adapter::strip_str(&text).to_string().as_bytes())
    }

    fn render(&self, form: Form, report: &Report<'_>) -> Result<String> {
        let detail = self.detail;
        Ok(match (report, form) {
            (Report::Check(report), Form::Text) => check_text::render(report, detail)?,
            (Report::Check(report), Form::Json) => output::json_text(report)?,
            (Report::Check(report), Form::Junit) => junit::check(report, detail)?,
            (Report::Check(report), Form::Markdown) => markdown::check(report, detail)?,
            (Report::Check(report), Form::Html) => html::check::page(report, detail),
            (Report::Runs { runs, explained }, Form::Text) => {
                run_text::render(runs, explained.as_ref(), detail)?
            }
            (Report::Runs { runs, .. }, Form::Json) => {
                runs.iter().map(output::json_text).collect::<Result<_>>()?
            }
            (Report::Runs { runs, .. }, Form::Junit) => junit::runs(runs)?,
            (Report::Runs { runs, .. }, Form::Markdown) => markdown::runs(runs)?,
            (Report::Runs { runs, .. }, Form::Html) => html::runs::page(runs),
        })
    }
}

/// `items` grouped under their headings, which come in the order of documents and sections.
pub(crate) fn by_section<T>(
    items: impl IntoIterator<Item = T>,
    heading: impl Fn(&T) -> String,
) -> Vec<(String, Vec<T>)> {
    let mut groups = BTreeMap::<_, Vec<T>>::new();
    for item in items {
        let heading = heading(&item);
        let (document, section) = heading.split_once('§').unwrap_or((&heading, ""));
        let number = section.split(' ').next().unwrap_or_default().split('.');
        let number: Vec<_> = number.map(|part| part.parse().unwrap_or(u32::MAX)).collect();
        // A protocol comes before what is built on it.
        let key = (!document.contains("Protocol"), document.to_owned(), number, heading.clone());
        groups.entry(key).or_default().push(item);
    }
    groups.into_iter().map(|((.., heading), items)| (heading, items)).collect()
}

/// The name and version of what a run scored, and the edition of the suite.
fn title(run: &RunReport) -> String {
    let name = format!("{} {}", run.implementation.name, run.implementation.version);
    let name = fitconform_core::text::shorten(name.trim(), 80);
    let shard = run.shard.map(|shard| format!(", shard {}/{}", shard.index, shard.count));
    format!("{name} (edition {}{})", run.edition, shard.unwrap_or_default())
}

/// The scored cases of a run that got a wrong answer, or none.
fn failures(run: &RunReport) -> impl Iterator<Item = &CaseResult> {
    run.offered().filter(|case| case.outcome >= Outcome::Fail && !case.clauses.is_empty())
}

/// The clauses that any of the runs is scored on, each with its outcome in every run.
fn compared<'r>(runs: &[&'r RunReport]) -> Vec<(&'r ClauseInfo, Vec<Option<Outcome>>)> {
    let mut rows = BTreeMap::new();
    for (column, run) in runs.iter().enumerate() {
        for result in run.clauses.iter().filter(|result| result.cases > 0) {
            let row = rows
                .entry(&result.clause.id)
                .or_insert_with(|| (&result.clause, vec![None; runs.len()]));
            row.1[column] = Some(result.outcome);
        }
    }
    rows.into_values().collect()
}

/// `words` as a line for a POSIX shell.
pub(crate) fn command_line<'w>(words: impl IntoIterator<Item = &'w str>) -> String {
    shlex::Quoter::new().allow_nul(true).join(words).unwrap_or_default()
}

/// The command that runs one case again.
fn rerun(run: &RunReport, case: &CaseResult) -> String {
    let adapter = run.command.iter().map(String::as_str);
    command_line(["fitconform", "run", "--only", &case.id, "--"].into_iter().chain(adapter))
}
