//! Counts the files that held and broke each clause.

use super::report::{ClauseCoverage, Tally};
use crate::Format;
use fitconform_core::Clause;
use std::collections::{BTreeMap, BTreeSet};

/// The clauses that a report will list.
#[derive(Default)]
pub(super) struct Coverage {
    /// By their addresses, which are quicker to compare than their ids.
    clauses: BTreeMap<usize, Counted>,
    formats: BTreeSet<Format>,
}

struct Counted {
    clause: &'static Clause,
    held: u64,
    broken: u64,
}

impl Coverage {
    /// Notes that a file of this format was judged.
    pub(super) fn saw(&mut self, format: Format) {
        self.formats.insert(format);
    }

    /// Lists `clause`, because a finding names it.
    pub(super) fn mention(&mut self, clause: &'static Clause) {
        self.entry(clause);
    }

    /// Counts one file that exercised `clause`.
    pub(super) fn count(&mut self, clause: &'static Clause, is_broken: bool) {
        let counted = self.entry(clause);
        counted.held += u64::from(!is_broken);
        counted.broken += u64::from(is_broken);
    }

    fn entry(&mut self, clause: &'static Clause) -> &mut Counted {
        let address = std::ptr::from_ref(clause).addr();
        self.clauses.entry(address).or_insert(Counted { clause, held: 0, broken: 0 })
    }

    pub(super) fn append(&mut self, other: Self) {
        self.formats.extend(other.formats);
        for theirs in other.clauses.into_values() {
            let ours = self.entry(theirs.clause);
            ours.held += theirs.held;
            ours.broken += theirs.broken;
        }
    }

    /// The clauses by id. `with_tallies` adds the counts, and the clauses that no file exercised.
    #[cfg_attr(not(feature = "runner"), allow(unused_mut))]
    pub(super) fn into_clauses(mut self, with_tallies: bool) -> Vec<ClauseCoverage> {
        #[cfg(feature = "runner")]
        if with_tallies {
            for format in self.formats.clone() {
                exercisable(format).for_each(|clause| self.mention(clause));
            }
        }
        let listed = self.clauses.into_values().map(|counted| ClauseCoverage {
            info: counted.clause.into(),
            tally: with_tallies.then(|| Tally::new(counted.held, counted.broken)),
        });
        let mut listed: Vec<_> = listed.collect();
        listed.sort_by(|a, b| a.info.id.cmp(&b.info.id));
        listed
    }
}

/// A file can exercise just the clauses that a validator can be tested on.
#[cfg(feature = "runner")]
fn exercisable(format: Format) -> impl Iterator<Item = &'static Clause> {
    let cases = format.suite().cases().into_iter().flatten();
    cases.filter(|case| case.op.ends_with(".check")).filter_map(|case| case.clause)
}
