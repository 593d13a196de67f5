//! Runs a format's validator cases against each planted mutant of its checker.
//!
//! It prints a line for each mutant that is wrong in one clause: the clause, `caught` or
//! `survived`, and the change. `docs/evidence.md` has the method.

mod inputs;

use fitconform_generators::{self as generators, Generator};
use fitconform_runner::report::Outcome;
use fitconform_runner::{Case, Format, Reference, run_case};
use inputs::{Sample, Samples};
use std::collections::{BTreeMap, BTreeSet};
use switch::Mutant;

/// How many of the samples that a mutant reaches are tried, to find the clause that it is wrong in.
const TRIED: usize = 300;
/// No table of the specifications is longer. A rule with more subjects applies to any field.
const MOST_ROWS: usize = 24;

struct Trial<'a> {
    format: &'a dyn Format,
    cases: &'a [Case],
    samples: &'a Samples,
    mutant: &'a Mutant,
    /// The samples for which the mutant changes a value.
    reached: Vec<&'a Sample>,
}

impl Trial<'_> {
    /// The clauses that the mutant is wrong about for `sample`: the one that it misses, or those
    /// that it finds in a valid input. `None` if it panics.
    fn mistakes(&self, sample: &Sample) -> Option<BTreeSet<String>> {
        let verdict = switch::with(self.mutant, || sample.verdict(self.format))?;
        Some(if sample.broken.is_empty() { verdict } else { &sample.broken - &verdict })
    }

    /// The one clause that the mutant is wrong in. A mutant of shared code has none.
    fn clause(&self) -> Option<String> {
        let mut wrong = BTreeSet::new();
        for sample in self.reached.iter().step_by(self.reached.len().div_ceil(TRIED)) {
            wrong.extend(self.mistakes(sample)?);
            if wrong.len() > 1 {
                return None;
            }
        }
        wrong.pop_first()
    }

    /// Whether all that the mutant does is never to report `clause`. Any case with a broken input
    /// catches that, so it is no evidence.
    fn only_hides(&self, clause: &str) -> bool {
        let mut broken = self.samples.all.iter().filter(|sample| sample.broken.contains(clause));
        broken.all(|sample| self.mistakes(sample).is_some_and(|wrong| wrong.contains(clause)))
    }

    fn is_caught(&self, clause: &str) -> bool {
        let reached: BTreeSet<_> = self.reached.iter().filter_map(|sample| sample.case).collect();
        let mut cases: Vec<_> = reached.into_iter().map(|index| &self.cases[index]).collect();
        cases.retain(|case| case.clause.is_some());
        // The clause's own cases are the likeliest to end the search.
        cases.sort_by_key(|case| !case.tests(clause));
        cases.into_iter().any(|case| {
            let run = || run_case(self.format, case, &mut Reference::new(&[self.format]));
            switch::with(self.mutant, run).outcome != Outcome::Pass
        })
    }
}

/// The rows of each clause: the subjects that hold in some input. One that never holds is a wrong
/// value, such as a misspelt key.
fn tables(samples: &Samples) -> BTreeMap<&'static str, Vec<&String>> {
    let mut tables: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for mutant in samples.reached.keys() {
        if let Mutant::Row { clause, subject, holds: false } = mutant {
            tables.entry(*clause).or_default().push(subject);
        }
    }
    tables.retain(|_, rows| rows.len() <= MOST_ROWS);
    tables
}

fn judge(format: &dyn Format, generator: &dyn Generator) {
    let mut cases = format.cases().expect("a sound corpus");
    cases.retain(|case| case.op.ends_with(".check"));
    let samples = Samples::new(format, generator, &cases);
    let tables = tables(&samples);
    let is_wanted = |mutant: &Mutant| match mutant {
        Mutant::Row { clause, subject, .. } => {
            tables.get(clause).is_some_and(|rows| rows.contains(&subject))
        }
        _ => true,
    };
    // From here on a panic is a mutant's, and expected.
    std::panic::set_hook(Box::new(|_| {}));
    for (mutant, reached) in samples.reached.iter().filter(|(mutant, _)| is_wanted(mutant)) {
        let reached = reached.iter().map(|&index| &samples.all[index]).collect();
        let trial = Trial { format, cases: &cases, samples: &samples, mutant, reached };
        let Some(clause) = trial.clause().filter(|clause| !trial.only_hides(clause)) else {
            continue;
        };
        let outcome = if trial.is_caught(&clause) { "caught" } else { "survived" };
        println!("{clause}\t{outcome}\t{mutant}");
    }
}

fn main() {
    match std::env::args().nth(1).as_deref() {
        Some("fit") => judge(&fitconform_suite_fit::Fit::default(), &generators::fit::Fit),
        Some("json") => judge(&fitconform_suite_json::FitnessJson, &generators::json::FitnessJson),
        Some("dot") => judge(&fitconform_suite_dot::Dot, &generators::dot::Dot),
        _ => panic!("usage: judge fit|json|dot"),
    }
}
