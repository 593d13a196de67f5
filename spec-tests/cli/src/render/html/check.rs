//! The page of a check: each finding on its bytes.

use super::{Text, badge, clause_facts, frame};
use crate::Verdict;
use crate::check::report::{CheckReport, FileReport, Finding};
use crate::render::{Detail, by_section};
use fitconform_core::Place;
use maud::{Markup, html};

/// With more files than this, even those with findings start folded.
const FILES_UNFOLDED: usize = 5;

pub(in crate::render) fn page(report: &CheckReport, detail: Detail) -> String {
    let has_coverage = report.coverage().next().is_some();
    let top = html! { @if has_coverage { p { (report.coverage_summary()) "." } }
        @if let Some(caveat) = report.platform_caveat() { p { (Text(&caveat)) } }
    };
    let mut files: Vec<_> = report.files.iter().collect();
    files.sort_by_key(|file| {
        (std::cmp::Reverse(file.verdict), detail.findings(file).next().is_none())
    });
    let body = html! {
        section { h2 { "Files" } @for file in files { (row(report, file, detail)) } }
        @for (section, clauses) in by_section(report.coverage(), |(clause, _)| clause.section.clone()) {
            section {
                h2 { (Text(&section)) }
                @for (clause, tally) in clauses {
                    details.row data-tags=(tally.outcome.word()) {
                        summary { code { (Text(&clause.id)) } span.cells { (badge(tally.outcome.word())) } }
                        div.inside {
                            (clause_facts(clause))
                            p.quiet { "Files that held it: " (tally.held) ". Files that broke it: " (tally.broken) "." }
                        }
                    }
                }
            }
        }
    };
    let mut filters = vec![
        ("faulty", "Not conforming"),
        ("warning", "With warnings"),
        ("conforms", "Conforming"),
    ];
    if has_coverage {
        filters.extend([("broken", "Clauses broken"), ("unexercised", "Never exercised")]);
    }
    frame(&report.summary(), &top, &filters, &body)
}

fn row(report: &CheckReport, file: &FileReport, detail: Detail) -> Markup {
    let (word, tag) = match file.verdict {
        Verdict::Conforms => ("conforms", "conforms"),
        Verdict::Violates => ("violates", "faulty"),
        Verdict::Unreadable => ("unreadable", "faulty"),
    };
    let severities = detail.findings(file).map(|finding| format!(" {}", finding.severity));
    html! {
        details.row data-tags={ (tag) (severities.collect::<String>()) } open[report.files.len() <= FILES_UNFOLDED] {
            summary {
                span { code { (Text(&file.path)) } @if detail.findings(file).next().is_some() { " " span.quiet { (file.counts()) } } }
                span.cells { (badge(word)) }
            }
            div.inside {
                p.quiet { (Text(&file.summary)) }
                @for finding in detail.findings(file) { (diagnostic(report, finding)) }
            }
        }
    }
}

fn diagnostic(report: &CheckReport, finding: &Finding) -> Markup {
    html! {
        article {
            h3 {
                (badge(&finding.severity.to_string())) " " code { (Text(&finding.clause)) } " "
                span.quiet { (Text(&finding.position())) @if finding.count > 1 { ", the first of " (finding.count) } }
            }
            p.message { (Text(&finding.message)) }
            (marked(&finding.place))
            @if !finding.expected.is_empty() { p { b { "Expected: " } (Text(&finding.expected)) } }
            @if let Some(clause) = report.clause(&finding.clause) { (clause_facts(clause)) }
        }
    }
}

fn marked(place: &Place) -> Markup {
    html! {
        @if let Some(quote) = &place.quote {
            pre { (Text(&quote.before)) mark { (Text(&quote.marked)) } (Text(&quote.after)) }
        }
        @if let Some(content) = &place.content {
            pre {
                (Text(&content.name))
                @for field in &content.fields {
                    @let row = format!("{}: {}", field.name, field.value);
                    "\n  " @if field.marked { mark { (Text(&row)) } } @else { (Text(&row)) }
                }
            }
        } @else if let Some(excerpt) = &place.excerpt {
            pre {
                span.quiet { (excerpt.offset) ": " }
                @for (_, byte, is_marked) in place.marked_bytes() {
                    @if is_marked { mark { (format!("{byte:02x}")) } } @else { (format!("{byte:02x}")) }
                    " "
                }
            }
        }
    }
}
