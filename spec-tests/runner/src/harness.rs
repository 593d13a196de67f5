//! Runs a format's own suite under `cargo test`: a test for each case, each fault and each audit.
//!
//! Call [`main`] from a test target that has `harness = false`.

use crate::Implementation;
use crate::proof::{catches, is_validation, standings};
use crate::report::Outcome;
use crate::{Case, Format, Input, Reference, Reply, Request, run_case};
use fitconform_core::{Basis, Document, Severity, selects};
use libtest_mimic::{Arguments, Failed, Trial};
use serde_json::json;
use std::collections::{BTreeMap, BTreeSet};

type Audit = fn(&dyn Format) -> Result<Vec<String>, Failed>;

/// Runs the tests and exits. `unstated_errors` lists the clauses that are errors by a ruling,
/// although no specification states them.
///
/// # Panics
///
/// If the corpus is malformed.
pub fn main(format: &'static dyn Format, unstated_errors: &'static [&'static str]) -> ! {
    let cases: &[Case] = format.cases().unwrap_or_else(|error| panic!("{error}")).leak();
    let mut trials: Vec<_> = cases
        .iter()
        .map(|case| Trial::test(&case.id, move || verdict(golden(format, case)?)))
        .collect();
    trials.extend(format.faults().iter().enumerate().map(|(index, fault)| {
        let name = format!("fault {}: {}", fault.clause, fault.name);
        Trial::test(name, move || verdict(isolated(format, cases, index)))
    }));
    let audits: [(&str, Audit); 3] = [
        ("every testable clause is tested", untested),
        ("every section has clauses or a reason", unaccounted),
        ("lazy adapters pass no clause", lazy_passes),
    ];
    trials.extend(audits.map(|(name, audit)| Trial::test(name, move || verdict(audit(format)?))));
    trials.push(Trial::test("the registry is sound", move || {
        verdict(unsound(format, unstated_errors))
    }));
    libtest_mimic::run(&Arguments::from_args(), trials).exit()
}

fn verdict(problems: Vec<String>) -> Result<(), Failed> {
    if problems.is_empty() { Ok(()) } else { Err(problems.join("\n").into()) }
}

/// The reference passes; a valid input breaks nothing; a broken one breaks just its clause.
fn golden(format: &dyn Format, case: &Case) -> Result<Vec<String>, Failed> {
    let mut problems = Vec::new();
    if let Some(failure) = run_case(format, case, &mut Reference::new(&[format])).failure {
        let (message, expected, actual) = (failure.message, failure.expected, failure.actual);
        problems.push(format!("{message}: expected {expected}, got {actual}"));
    }
    for (index, input) in case.inputs.iter().enumerate().filter(|_| is_validation(case)) {
        let Input::Bytes(bytes) = input else { continue };
        let findings = format.check(&mut &bytes[..])?.findings;
        let mut expected: BTreeSet<_> = case.tolerates.iter().map(String::as_str).collect();
        expected.extend(case.clause.filter(|_| index > 0).map(|clause| clause.id));
        let list = findings.list();
        if list.iter().map(|finding| finding.clause.id).collect::<BTreeSet<_>>() != expected {
            let found: Vec<_> = list.iter().map(|f| (f.clause.id, &f.breach.message)).collect();
            problems.push(format!("input {index} should break {expected:?}, but: {found:?}"));
        }
    }
    Ok(problems)
}

/// A fault fails its own clause, and just those others that it owns up to.
fn isolated(format: &dyn Format, cases: &[Case], index: usize) -> Vec<String> {
    let mut fault = format.faults().swap_remove(index);
    // A broad case may fall to any fault, so it counts only for its own clause.
    let counted = cases.iter().filter(|case| !case.broad || case.tests(fault.clause));
    let caught = counted.filter(|case| catches(format, case, &mut *fault.implementation));
    let failed: BTreeSet<_> = caught.filter_map(|case| Some(case.clause?.id)).collect();
    let expected: BTreeSet<_> = fault.also.iter().copied().chain([fault.clause]).collect();
    let passes = expected.difference(&failed).map(|id| format!("it passes {id}"));
    passes.chain(failed.difference(&expected).map(|id| format!("it also fails {id}"))).collect()
}

fn untested(format: &dyn Format) -> Result<Vec<String>, Failed> {
    let mut standings = standings(format)?;
    standings.retain(|standing| standing.tested == standing.clause.untestable.is_some());
    Ok(standings.iter().map(|s| format!("{} ({} cases)", s.clause.id, s.cases.len())).collect())
}

fn unaccounted(format: &dyn Format) -> Result<Vec<String>, Failed> {
    let clauses = format.clauses();
    let cited = |document: &Document, number: &str| {
        let own = clauses.iter().filter(|clause| std::ptr::eq(clause.document, document));
        own.flat_map(|clause| clause.sections).any(|section| selects(number, section))
    };
    let mut problems = Vec::new();
    for document in format.documents() {
        for section in document.sections {
            if cited(document, section.number) == section.no_clause.is_some() {
                let (title, number) = (document.title, section.number);
                problems.push(format!("{title} §{number} needs either clauses or a reason"));
            }
        }
    }
    Ok(problems)
}

fn lazy_passes(format: &dyn Format) -> Result<Vec<String>, Failed> {
    let hello = Reference::new(&[format]).hello();
    let cases = format.cases()?;
    let mut by_clause = BTreeMap::<_, Vec<_>>::new();
    for case in &cases {
        if let Some(clause) = case.clause {
            by_clause.entry(clause.id).or_default().push(case);
        }
    }
    let empty = [json!(null), json!([]), json!({}), json!(""), json!({"findings": []})];
    let refusals = [Reply::Rejected, Reply::Unsupported, Reply::Error].map(|r| r(String::new()));
    let mut problems = Vec::new();
    for reply in empty.map(Reply::Ok).into_iter().chain(refusals) {
        for op in &hello.supports {
            // With one operation and its features, since a clause needs all that are on offer.
            let mut hello = hello.clone();
            hello.supports.retain(|feature| selects(op, feature));
            let mut lazy = (hello, |_: &Request| reply.clone());
            let passed = by_clause.iter().filter(|(_, own)| passes(format, own, &mut lazy));
            problems.extend(passed.map(|(clause, _)| format!("`{reply}` passes {clause}")));
        }
    }
    Ok(problems)
}

/// Whether a run would pass the clause that has these cases. It stops at the first that says no.
fn passes(format: &dyn Format, cases: &[&Case], implementation: &mut dyn Implementation) -> bool {
    let hello = implementation.hello();
    let offered = cases.iter().filter(|case| hello.offers(&case.op));
    let results = offered.map(|case| run_case(format, case, implementation));
    let mut scored = results.filter(|result| !result.clauses.is_empty()).peekable();
    scored.peek().is_some() && scored.all(|result| result.outcome == Outcome::Pass)
}

fn unsound(format: &dyn Format, unstated_errors: &[&str]) -> Vec<String> {
    let mut seen = BTreeSet::new();
    let mut problems = Vec::new();
    for clause in format.clauses() {
        let is_unstated = clause.severity == Severity::Error && clause.basis != Basis::Stated;
        let checks = [
            (seen.insert(clause.id), "is declared twice"),
            (selects(format.name(), clause.id), "does not start with its format's name"),
            (is_unstated == unstated_errors.contains(&clause.id), "is an error only if stated"),
            (clause.sections.iter().all(|s| clause.document.section(s).is_some()), "is miscited"),
        ];
        let failed = checks.iter().filter(|(holds, _)| !holds);
        problems.extend(failed.map(|(_, problem)| format!("{} {problem}", clause.id)));
    }
    problems
}
