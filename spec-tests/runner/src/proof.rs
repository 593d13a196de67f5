//! What stands behind each clause: cases that can fail, and witnesses that we did not write.
//!
//! `docs/evidence.md` has the method.

use crate::corpus::CaseError;
use crate::evidence::{self, Side};
use crate::reference::{validate, validator_hello};
use crate::report::Outcome;
use crate::{Case, Fault, Format, Implementation, Reference, run_case};
use fitconform_core::Clause;

pub use crate::evidence::Mutants;

/// What is known to stand behind one clause.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Standing {
    /// The clause.
    pub clause: &'static Clause,
    /// The ids of its cases.
    pub cases: Vec<String>,
    /// Whether the reference passes its cases, and they fail an implementation that lacks the
    /// clause: a validator with no rule for it, and each named fault of a reader or writer.
    pub tested: bool,
    /// Whether it is tested and, if validators have cases for it, its rule has mutants and the
    /// cases catch them all.
    pub proven: bool,
    /// The mutants of its rule in the reference checker.
    pub mutants: Mutants,
    /// The libraries, real files and worked examples that agree with it, and could have disagreed.
    pub witnesses: Vec<String>,
    /// Those that disagree.
    pub against: Vec<String>,
}

/// The format's own faults, and a validator for each clause that overlooks only that clause.
///
/// Those validators are subjects for tests of the runner. They prove nothing about a clause, since
/// any case with a broken input catches them.
pub fn faults<'f>(format: &'f dyn Format, cases: &[Case]) -> Vec<Fault<'f>> {
    let is_checked = |id: &str| cases.iter().any(|case| case.tests(id) && is_validation(case));
    let blind = format.clauses().into_iter().filter(|clause| is_checked(clause.id)).map(|clause| {
        Fault::new(clause.id, "overlooks the clause", validator_hello(format), move |request| {
            validate(format, request, Some(clause.id))
        })
    });
    format.faults().into_iter().chain(blind).collect()
}

pub(crate) fn is_validation(case: &Case) -> bool {
    case.op.ends_with(".check")
}

/// Whether `case` is run against `fault`, and gets a wrong answer.
pub(crate) fn catches(format: &dyn Format, case: &Case, fault: &mut dyn Implementation) -> bool {
    fault.hello().offers(&case.op) && run_case(format, case, fault).outcome == Outcome::Fail
}

/// Runs the reference and every fault against each clause's cases.
///
/// # Errors
///
/// If the corpus is malformed.
pub fn standings(format: &dyn Format) -> Result<Vec<Standing>, CaseError> {
    standings_of(format, &format.clauses())
}

/// Like [`standings`], for some of the format's clauses.
///
/// # Errors
///
/// If the corpus is malformed.
pub fn standings_of(
    format: &dyn Format,
    clauses: &[&'static Clause],
) -> Result<Vec<Standing>, CaseError> {
    let cases = format.cases()?;
    let mut faults = format.faults();
    Ok(clauses.iter().map(|clause| standing(format, clause, &cases, &mut faults)).collect())
}

fn standing(
    format: &dyn Format,
    clause: &'static Clause,
    all_cases: &[Case],
    faults: &mut [Fault<'_>],
) -> Standing {
    let cases: Vec<_> = all_cases.iter().filter(|case| case.tests(clause.id)).collect();
    let tested = is_tested(format, clause, &cases, faults);
    let mutants = evidence::mutants(format.name(), clause.id);
    let has_rule = cases.iter().any(|case| is_validation(case));
    let proven = tested && (!has_rule || mutants.caught > 0 && mutants.survived == 0);

    // An example of a whole file is no witness, since we fill in what it leaves out. One that
    // prints both bytes and their meaning is.
    let mut witnesses = evidence::witnesses(format.name(), clause.id, Side::For);
    witnesses.extend(examples(cases.iter().copied().filter(|case| tested && !is_validation(case))));
    let mut against = evidence::witnesses(format.name(), clause.id, Side::Against);
    let breaks_it = |case: &&Case| case.tolerates.iter().any(|id| id == clause.id);
    against.extend(examples(all_cases.iter().filter(breaks_it)));

    let cases = cases.iter().map(|case| case.id.clone()).collect();
    Standing { clause, cases, tested, proven, mutants, witnesses, against }
}

fn is_tested(
    format: &dyn Format,
    clause: &Clause,
    cases: &[&Case],
    faults: &mut [Fault<'_>],
) -> bool {
    let mut reference = Reference::new(&[format]);
    let passes = |case: &&Case| run_case(format, case, &mut reference).outcome == Outcome::Pass;
    if cases.is_empty() || !cases.iter().all(passes) {
        return false;
    }
    let (for_validators, for_codecs): (Vec<&Case>, Vec<&Case>) =
        cases.iter().partition(|case| is_validation(case));
    let has_broken_input = for_validators.iter().any(|case| case.inputs.len() > 1);
    if !for_validators.is_empty() && !has_broken_input {
        return false;
    }
    let mut faults: Vec<_> = faults.iter_mut().filter(|fault| fault.clause == clause.id).collect();
    let has_fault =
        |case: &&Case| faults.iter().any(|fault| fault.implementation.hello().offers(&case.op));
    if !for_codecs.iter().all(has_fault) {
        return false;
    }
    faults
        .iter_mut()
        .all(|fault| cases.iter().any(|case| catches(format, case, &mut *fault.implementation)))
}

/// The worked examples among `cases`, each once.
fn examples<'c>(cases: impl Iterator<Item = &'c Case>) -> Vec<String> {
    let places = cases.filter_map(|case| case.example.as_ref());
    let mut examples: Vec<_> = places.map(|place| format!("the example in {place}")).collect();
    examples.sort();
    examples.dedup();
    examples
}
