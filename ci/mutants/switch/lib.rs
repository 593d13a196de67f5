//! Chooses at run time which of the planted mutants is active, so that one build serves them all.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

/// How many conditions one input may evaluate before its mutant is taken to loop for ever.
const FUEL: u32 = 5_000_000;

/// A place in the source. `plant` makes a static for each.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Site {
    pub file: &'static str,
    pub line: u32,
    pub column: u32,
    /// The code there.
    pub code: &'static str,
}

/// One change to the checker.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mutant {
    /// A condition always has this value.
    Condition(&'static Site, bool),
    /// `<` and `<=`, or `>` and `>=`, change places.
    Boundary(&'static Site),
    /// One row of a clause's table always holds, or never does.
    Row { clause: &'static str, subject: String, holds: bool },
}

impl fmt::Display for Mutant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Condition(Site { file, line, code, .. }, value) => {
                write!(f, "{file}:{line}: `{code}` is always {value}")
            }
            Self::Boundary(Site { file, line, code, .. }) => {
                write!(f, "{file}:{line}: `{code}` has the other answer for equal values")
            }
            Self::Row { subject, holds: true, .. } => write!(f, "row {subject} is dropped"),
            Self::Row { subject, .. } => write!(f, "row {subject} never holds"),
        }
    }
}

/// The mutants that would have changed a value, by cheap keys: most are met again and again.
#[derive(Default)]
struct Log {
    at_sites: BTreeMap<(usize, Option<bool>), Mutant>,
    of_rows: BTreeSet<Mutant>,
}

thread_local! {
    static ACTIVE: RefCell<Option<Mutant>> = const { RefCell::new(None) };
    static LOG: RefCell<Option<Log>> = const { RefCell::new(None) };
    static FUEL_LEFT: Cell<u32> = const { Cell::new(0) };
}

/// Runs `work` with no mutant. Also returns the mutants that could have made a difference to it.
pub fn observe<T>(work: impl FnOnce() -> T) -> (T, Vec<Mutant>) {
    LOG.set(Some(Log::default()));
    let result = work();
    let log = LOG.take().unwrap_or_default();
    (result, log.at_sites.into_values().chain(log.of_rows).collect())
}

/// Runs `work` with `mutant`. `work` must catch its own panics.
pub fn with<T>(mutant: &Mutant, work: impl FnOnce() -> T) -> T {
    ACTIVE.set(Some(mutant.clone()));
    FUEL_LEFT.set(FUEL);
    let result = work();
    ACTIVE.set(None);
    result
}

/// Whether `mutant`, which would change a value here, is the active one.
fn strikes(mutant: Mutant) -> bool {
    let is_active = ACTIVE.with_borrow(|active| {
        let active = active.as_ref()?;
        FUEL_LEFT.set(FUEL_LEFT.get().checked_sub(1).expect("the mutant loops for ever"));
        Some(match (active, &mutant) {
            (Mutant::Condition(a, x), Mutant::Condition(b, y)) => std::ptr::eq(*a, *b) && x == y,
            (Mutant::Boundary(a), Mutant::Boundary(b)) => std::ptr::eq(*a, *b),
            _ => *active == mutant,
        })
    });
    is_active.unwrap_or_else(|| {
        LOG.with_borrow_mut(|log| log.iter_mut().for_each(|log| log.add(mutant.clone())));
        false
    })
}

impl Log {
    fn add(&mut self, mutant: Mutant) {
        let address = |site: &Site| std::ptr::from_ref(site).addr();
        let key = match mutant {
            Mutant::Condition(site, value) => (address(site), Some(value)),
            Mutant::Boundary(site) => (address(site), None),
            Mutant::Row { .. } => {
                self.of_rows.insert(mutant);
                return;
            }
        };
        self.at_sites.entry(key).or_insert(mutant);
    }
}

/// Stands around a condition.
pub fn condition(site: &'static Site, value: bool) -> bool {
    value != strikes(Mutant::Condition(site, !value))
}

/// Stands for a comparison. `shifted` is its value with the other boundary.
pub fn boundary(site: &'static Site, value: bool, shifted: bool) -> bool {
    if value != shifted && strikes(Mutant::Boundary(site)) { shifted } else { value }
}

/// Stands where a clause is judged for one subject, such as a field.
pub fn row(clause: &'static str, subject: &dyn fmt::Debug, holds: bool) -> bool {
    let is_idle = LOG.with_borrow(Option::is_none)
        && ACTIVE.with_borrow(
            |it| !matches!(it, Some(Mutant::Row { clause: own, .. }) if *own == clause),
        );
    if is_idle {
        return holds;
    }
    holds != strikes(Mutant::Row { clause, subject: format!("{subject:#x?}"), holds: !holds })
}
