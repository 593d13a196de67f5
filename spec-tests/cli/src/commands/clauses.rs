//! `fitconform clauses`.

use crate::files::output;
use crate::render::by_section;
use crate::render::markdown::escape;
use crate::render::style::{BAD, BOLD, DIM, GOOD, paint};
use crate::{Verdict, formats};
use anyhow::{Result, bail};
use fitconform_core::text::{count, suggestion};
use fitconform_core::{Level, selects};
use fitconform_runner::proof::{Standing, standings_of};
use fitconform_runner::report::SCHEMA;
use serde_json::{Value, json};
use std::fmt::Write;

/// List the clauses, and what stands behind each
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fitconform clauses fit.workout
  fitconform clauses --format json

A clause is tested when its cases fail an implementation that lacks it. It is proven when they also
catch every bug that was planted in it. It is corroborated when a library, real files or a worked
example agree with it and could have disagreed, and disputed when one of those disagrees.
The exit status is 1 if a testable must or should is not tested.")]
pub(crate) struct Args {
    /// Only these clauses: ids or prefixes
    #[arg(value_name = "IDS")]
    only: Vec<String>,
    /// The form of the list
    #[arg(long, default_value = "text")]
    format: Form,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Form {
    Text,
    Json,
    Markdown,
}

impl Args {
    pub(crate) fn execute(self) -> Result<Verdict> {
        let listed = select(&self.only)?;
        let text = match self.format {
            Form::Text => text(&listed)?,
            Form::Markdown => markdown(&listed)?,
            Form::Json => {
                let clauses: Vec<_> = listed.iter().map(to_json).collect();
                output::json_text(&json!({"schema": SCHEMA, "clauses": clauses}))?
            }
        };
        output::print(&text)?;
        let is_owed =
            |standing: &&Standing| is_testable(standing) && standing.clause.level != Level::May;
        Ok(Verdict::of(listed.iter().filter(is_owed).all(|standing| standing.tested)))
    }
}

/// The standings of the clauses that any pattern selects, or of all.
pub(super) fn select(patterns: &[String]) -> Result<Vec<Standing>> {
    let ids: Vec<_> = formats::clauses().iter().map(|clause| clause.id).collect();
    if let Some(idle) = patterns.iter().find(|pattern| !ids.iter().any(|id| selects(pattern, id))) {
        bail!("no clause matches `{idle}`{}", suggestion(idle, ids));
    }
    let is_wanted =
        |id: &str| patterns.is_empty() || patterns.iter().any(|pattern| selects(pattern, id));
    let mut listed = Vec::new();
    for format in formats::all() {
        let mut wanted = format.clauses();
        wanted.retain(|clause| is_wanted(clause.id));
        if !wanted.is_empty() {
            listed.extend(standings_of(format, &wanted)?);
        }
    }
    Ok(listed)
}

fn is_testable(standing: &Standing) -> bool {
    standing.clause.untestable.is_none()
}

pub(super) fn to_json(standing: &Standing) -> Value {
    let clause = standing.clause;
    json!({
        "id": clause.id,
        "level": clause.level,
        "basis": clause.basis,
        "role": clause.role,
        "severity": clause.severity,
        "source": clause.source(),
        "section": clause.heading(),
        "text": clause.text,
        "why": clause.why,
        "fix": clause.fix,
        "testable": is_testable(standing),
        "untestable_because": clause.untestable,
        "cases": standing.cases.len(),
        "tested": standing.tested,
        "proven": standing.proven,
        "mutants": standing.mutants,
        "corroborated": !standing.witnesses.is_empty(),
        "witnesses": standing.witnesses,
        "against": standing.against,
    })
}

fn summary(listed: &[Standing]) -> String {
    let number =
        |holds: fn(&Standing) -> bool| listed.iter().filter(|standing| holds(standing)).count();
    format!(
        "{}, of which {} testable, {} tested, {} proven, {} corroborated and {} disputed",
        count(listed.len(), "clause"),
        number(is_testable),
        number(|standing| standing.tested),
        number(|standing| standing.proven),
        number(|standing| !standing.witnesses.is_empty()),
        number(|standing| !standing.against.is_empty()),
    )
}

fn text(listed: &[Standing]) -> Result<String> {
    let mut out = String::new();
    let width = listed.iter().map(|standing| standing.clause.id.len()).max().unwrap_or(0);
    for (section, standings) in by_section(listed, |standing| standing.clause.heading()) {
        writeln!(out, "{}", paint(BOLD, &section))?;
        for standing in standings {
            let clause = standing.clause;
            let (id, level, role, basis) = (clause.id, clause.level, clause.role, clause.basis);
            writeln!(out, "  {id:width$}  {level:6} {role:6} {basis:8}  {}", marks(standing))?;
        }
    }
    writeln!(out, "\n{}", summary(listed))?;
    Ok(out)
}

/// What stands behind a clause, in a few words.
fn marks(standing: &Standing) -> String {
    let mut marks = match standing {
        _ if !is_testable(standing) => paint(DIM, "untestable"),
        Standing { proven: true, .. } => paint(GOOD, "proven"),
        Standing { tested: true, .. } => "tested".to_owned(),
        _ => paint(BAD, "not tested"),
    };
    if !standing.witnesses.is_empty() {
        marks += ", corroborated";
    }
    if !standing.against.is_empty() {
        marks += ", disputed";
    }
    marks
}

fn markdown(listed: &[Standing]) -> Result<String> {
    let mut out = format!("# Clauses\n\n{}.\n", summary(listed));
    for (section, standings) in by_section(listed, |standing| standing.clause.heading()) {
        writeln!(out, "\n## {}", escape(&section))?;
        for standing in standings {
            let clause = standing.clause;
            writeln!(out, "\n### `{}`\n\n{}\n", clause.id, escape(clause.text))?;
            for (label, fact) in super::explain::facts(standing) {
                writeln!(out, "- {label}: {}", escape(&fact))?;
            }
        }
    }
    let is_listed = |name: &str| listed.iter().any(|standing| selects(name, standing.clause.id));
    writeln!(out, "\n## Sections without a clause\n\n| Section | Why |\n|---|---|")?;
    for document in
        formats::all().iter().filter(|f| is_listed(f.name())).flat_map(|f| f.documents())
    {
        for (section, why) in document.sections.iter().filter_map(|s| Some((s, s.no_clause?))) {
            let name = format!(
                "{} {}, §{} {}",
                document.title, document.revision, section.number, section.title
            );
            writeln!(out, "| {} | {} |", escape(&name), escape(why))?;
        }
    }
    Ok(out)
}
