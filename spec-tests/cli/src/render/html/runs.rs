//! The page of one run, or of several side by side.

use super::{Text, badge, frame, rule};
use crate::render::diff::{Diff, Piece};
use crate::render::{by_section, compared, rerun, title};
use fitconform_core::Basis;
use fitconform_runner::RunReport;
use fitconform_runner::report::{CaseResult, ClauseInfo, Outcome, Score};
use maud::{Markup, html};

pub(in crate::render) fn page(runs: &[&RunReport]) -> String {
    let heading = match runs {
        [run] => title(run),
        _ => format!("{} implementations compared", runs.len()),
    };
    let top = html! {
        div.cards { @for (index, run) in runs.iter().enumerate() { (card(run, (runs.len() > 1).then_some(index + 1))) } }
        p.quiet {
            "Conformance counts the clauses that a specification states. Real-world fitness counts "
            "those observed in practice, or inferred. A clause passes when all its cases do."
        }
    };
    let body = html! {
        @if runs.len() > 1 {
            div.columns { span {} span.cells { @for (index, run) in runs.iter().enumerate() {
                span title=(Text(&title(run))) { span.number { (index + 1) } span.name { (Text(&run.implementation.name)) } }
            } } }
        }
        @for (section, rows) in by_section(compared(runs), |(clause, _)| clause.section.clone()) {
            section {
                h2 { (Text(&section)) }
                @for (clause, outcomes) in rows { (row(runs, clause, &outcomes)) }
            }
        }
    };
    let mut filters = vec![("fail", "Failed"), ("unsupported", "Unsupported"), ("pass", "Passed")];
    filters.extend((runs.len() > 1).then_some(("differs", "Differences")));
    filters.extend([("stated", "Stated"), ("practice", "Real-world")]);
    frame(&heading, &top, &filters, &body)
}

fn clause_facts(clause: &ClauseInfo) -> Markup {
    let source = format!("{}; {}, {}", clause.source, clause.level, clause.basis);
    rule(&clause.text, &source, &clause.fix)
}

fn card(run: &RunReport, number: Option<usize>) -> Markup {
    let meter = |label: &str, score: Score| {
        html! {
            div.score { span { (label) } b { (score) } progress value=(score.passed) max=(score.total.max(1)) {} }
        }
    };
    html! {
        div.card {
            @if let Some(number) = number { h2 { span.number { (number) } (Text(&title(run))) } }
            (meter("Conformance", run.scores.conformance))
            (meter("Real-world fitness", run.scores.fitness))
            @for (op, scores) in &run.operations {
                p.quiet { code { (Text(op)) } " " (scores.conformance) " and " (scores.fitness) }
            }
            @for (topic, knowledge) in &run.knowledge { p.quiet { (Text(topic)) ": " (knowledge) } }
        }
    }
}

fn row(runs: &[&RunReport], clause: &ClauseInfo, outcomes: &[Option<Outcome>]) -> Markup {
    let scored: Vec<_> = outcomes.iter().flatten().collect();
    let mut tags = vec![if clause.basis == Basis::Stated { "stated" } else { "practice" }];
    tags.extend(scored.contains(&&Outcome::Fail).then_some("fail"));
    tags.extend(scored.contains(&&Outcome::Unsupported).then_some("unsupported"));
    tags.extend(scored.iter().all(|&&outcome| outcome == Outcome::Pass).then_some("pass"));
    tags.extend(scored.windows(2).any(|pair| pair[0] != pair[1]).then_some("differs"));
    html! {
        details.row data-tags=(tags.join(" ")) {
            summary {
                span { code { (Text(&clause.id)) } @if clause.basis != Basis::Stated { " " span.quiet { (clause.basis) } } }
                span.cells.several[runs.len() > 1] { @for outcome in outcomes {
                    @match outcome {
                        Some(outcome) => (badge(&outcome.to_string())),
                        None => span.badge.absent title="It offers no operation that this clause is about" { "n/a" },
                    }
                } }
            }
            div.inside {
                (clause_facts(clause))
                @for run in runs {
                    @for case in run.cases_of(&clause.id).filter(|case| case.outcome != Outcome::Pass) {
                        (failure(run, case, runs.len() > 1))
                    }
                }
            }
        }
    }
}

fn side(pieces: &[Piece]) -> Markup {
    html! {
        pre { @for piece in pieces {
            @if piece.differs { mark { (Text(&piece.text)) } } @else { (Text(&piece.text)) }
        } }
    }
}

fn failure(run: &RunReport, case: &CaseResult, names_run: bool) -> Markup {
    let failure = case.failure.clone().unwrap_or_default();
    let diff = Diff::new(&failure.expected, &failure.actual);
    html! {
        article {
            h3 { (badge(&case.outcome.to_string())) " " @if names_run { (Text(&title(run))) ": " } code { (Text(&case.id)) } }
            p.quiet { (Text(&case.about)) }
            p.message { (Text(&failure.message)) }
            @if !(failure.expected.is_empty() && failure.actual.is_empty()) {
                div.diff {
                    div.expected { b { "Expected" } (side(&diff.expected)) }
                    div.actual { b { "Actual" } (side(&diff.actual)) }
                }
            }
            @if !failure.input.is_empty() { pre { (Text(&failure.input)) } }
            @if !failure.bytes.is_empty() {
                div.bytes { @for annotation in &failure.bytes {
                    span.quiet { (annotation.offset) }
                    span { @for byte in &annotation.bytes { (format!("{byte:02x} ")) } }
                    span { (Text(&annotation.text)) }
                } }
            }
            @if case.outcome >= Outcome::Fail { pre.command { (Text(&rerun(run, case))) } }
        }
    }
}
