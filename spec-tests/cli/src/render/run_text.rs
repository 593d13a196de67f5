//! A run on the terminal: the clauses by section, each failure, then the scores.

use super::diff::{Diff, Piece};
use super::style::{BAD, BOLD, DIM, DOUBTFUL, GOOD, block, paint};
use super::{Detail, by_section, failures, rerun, title};
use crate::render::style::Style;
use fitconform_core::Basis;
use fitconform_core::text::{count, printable, shorten};
use fitconform_runner::RunReport;
use fitconform_runner::report::{CaseResult, ClauseResult, Failure, Outcome};
use std::collections::{HashMap, HashSet};
use std::fmt::{self, Write};

/// With more failures than this their inputs are left out. Rerunning one shows its own.
const INPUTS_SHOWN: usize = 3;
const BYTES_SHOWN: usize = 12;
const RECORDS_SHOWN: usize = 60;
const VALUE_CHARS: usize = 240;
/// A clause's further failures get one line each.
const EXPLAINED_PER_CLAUSE: usize = 3;

pub(super) fn render(
    runs: &[&RunReport],
    explained: Option<&HashSet<&str>>,
    detail: Detail,
) -> Result<String, fmt::Error> {
    let mut out = String::new();
    for run in runs {
        if runs.len() == 1 {
            clauses(&mut out, run, detail)?;
            let is_news =
                |case: &&CaseResult| explained.is_none_or(|ids| ids.contains(case.id.as_str()));
            let failed: Vec<_> = failures(run).filter(is_news).collect();
            explain(&mut out, run, &failed)?;
        }
        scores(&mut out, run)?;
    }
    Ok(out)
}

fn explain(out: &mut String, run: &RunReport, failed: &[&CaseResult]) -> fmt::Result {
    let mut seen = HashMap::<_, usize>::new();
    let mut further = Vec::new();
    for case in failed {
        let earlier = seen.entry(&case.clauses).or_default();
        *earlier += 1;
        if *earlier > EXPLAINED_PER_CLAUSE {
            further.push(case);
            continue;
        }
        failure(out, run, case, failed.len() <= INPUTS_SHOWN)?;
        writeln!(out)?;
    }
    if further.is_empty() {
        return Ok(());
    }
    writeln!(out, "{}", paint(BOLD, "More failures of those clauses; --only CASE explains one"))?;
    for case in further {
        let message = case.failure.as_ref().map_or("", |failure| &failure.message);
        writeln!(out, "  {}: {}", printable(&case.id), printable(&shorten(message, 100)))?;
    }
    writeln!(out)
}

fn clauses(out: &mut String, run: &RunReport, detail: Detail) -> fmt::Result {
    let shown = run
        .clauses
        .iter()
        .filter(|result| result.cases > 0 && !(detail.quiet && result.outcome == Outcome::Pass));
    let sections = by_section(shown, |result| result.clause.section.clone());
    for (section, results) in &sections {
        writeln!(out, "{}", paint(BOLD, section))?;
        for result in results {
            clause(out, run, result)?;
        }
    }
    if sections.is_empty() { Ok(()) } else { writeln!(out) }
}

fn clause(out: &mut String, run: &RunReport, result: &ClauseResult) -> fmt::Result {
    let cases: Vec<_> = run.cases_of(&result.clause.id).collect();
    let worst = cases.iter().max_by_key(|case| case.outcome).and_then(|case| case.failure.as_ref());
    let (style, remark) = match (result.outcome, worst) {
        (Outcome::Pass, _) => (GOOD, String::new()),
        (Outcome::Incomplete, _) => {
            (DIM, format!(": {} of {} run", cases.len(), count(result.cases, "case")))
        }
        (Outcome::Unsupported, Some(failure)) => {
            (DOUBTFUL, format!(": {}", shorten(&failure.message, 80)))
        }
        _ => {
            let failed = cases.iter().filter(|case| case.outcome >= Outcome::Fail).count();
            (BAD, format!(": {failed} of {}", count(cases.len(), "case")))
        }
    };
    let basis = match result.clause.basis {
        Basis::Stated => String::new(),
        basis => paint(DIM, &format!(" ({basis})")),
    };
    let word = paint(style, &format!("{:11}", result.outcome));
    writeln!(out, "  {word}  {}{basis}{}", printable(&result.clause.id), printable(&remark))
}

/// One failed case, over several lines.
pub(super) fn failure(
    out: &mut String,
    run: &RunReport,
    case: &CaseResult,
    with_input: bool,
) -> fmt::Result {
    let label = paint(BAD, &format!("{}[{}]", case.outcome, case.clauses.join(", ")));
    writeln!(out, "{label}: {}\n  {}", paint(BOLD, &case.id), printable(&case.about))?;
    if let Some(failure) = &case.failure {
        difference(out, failure, with_input)?;
    }
    writeln!(out, "  {} {}", paint(BOLD, "rerun:"), printable(&rerun(run, case)))
}

/// What was expected, what came instead and, `with_input`, what was sent.
pub(crate) fn difference(out: &mut String, failure: &Failure, with_input: bool) -> fmt::Result {
    writeln!(out, "  {}", block(&failure.message, "    "))?;
    if !(failure.expected.is_empty() && failure.actual.is_empty()) {
        let diff = Diff::new(&failure.expected, &failure.actual);
        side(out, GOOD, "- expected: ", &diff.expected)?;
        side(out, BAD, "+ actual:   ", &diff.actual)?;
    }
    if !with_input {
        return Ok(());
    }
    if !failure.input.is_empty() {
        writeln!(out, "  {} {}", paint(BOLD, "input:"), block(&failure.input, "         "))?;
    }
    for run in failure.bytes.iter().take(RECORDS_SHOWN) {
        let hex: Vec<_> =
            run.bytes.iter().take(BYTES_SHOWN).map(|byte| format!("{byte:02x}")).collect();
        let hex = hex.join(" ") + if run.bytes.len() > BYTES_SHOWN { " …" } else { "" };
        let bytes = paint(DIM, &format!("{:6} | {hex:1$} |", run.offset, BYTES_SHOWN * 3 + 1));
        writeln!(out, "{bytes} {}", printable(&shorten(&run.text, VALUE_CHARS)))?;
    }
    if failure.bytes.len() > RECORDS_SHOWN {
        writeln!(out, "{}", paint(DIM, "     … | `fitconform export` writes the whole input"))?;
    }
    Ok(())
}

/// One side of a difference, and under it a mark at each place where it differs.
fn side(out: &mut String, style: Style, label: &str, pieces: &[Piece]) -> fmt::Result {
    let mut line = paint(style, label);
    let mut marks = " ".repeat(label.len());
    let mut room = VALUE_CHARS;
    for piece in pieces {
        let text = printable(&piece.text);
        let text = shorten(&text, room);
        let width = text.chars().count();
        line += &paint(if piece.differs { style.invert() } else { style }, &text);
        marks += &if piece.differs { "^" } else { " " }.repeat(width);
        room = room.saturating_sub(width);
        if room == 0 {
            break;
        }
    }
    writeln!(out, "  {line}")?;
    if marks.contains('^') {
        writeln!(out, "  {}", paint(style, marks.trim_end()))?;
    }
    Ok(())
}

fn scores(out: &mut String, run: &RunReport) -> fmt::Result {
    writeln!(out, "{}", paint(BOLD, &format!("{}: {}", title(run), run.scores)))?;
    for (op, scores) in run.operations.iter().filter(|_| run.operations.len() > 1) {
        writeln!(out, "  {:12} {scores}", printable(op))?;
    }
    for (topic, knowledge) in &run.knowledge {
        writeln!(out, "  {}: {knowledge}", printable(topic))?;
    }
    if run.offered().next().is_none() {
        let offers = shorten(&run.implementation.supports.join(", "), 200).into_owned();
        writeln!(
            out,
            "  no case was run: none is of an operation that it offers ({})",
            printable(&offers)
        )?;
    }
    Ok(())
}
