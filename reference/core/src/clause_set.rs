//! A set of clauses that is cheap enough to add to for every record.

use crate::Clause;

const FIRST_SLOTS: usize = 256;

/// Clauses are statics, so the set goes by their addresses: open addressing, at most half full.
#[derive(Debug, Clone, Default)]
pub(crate) struct ClauseSet {
    /// Their number is a power of two, or zero while the set is empty.
    slots: Vec<Option<&'static Clause>>,
    length: usize,
}

impl ClauseSet {
    /// Statics lie side by side, so neighbours get slots that are a few apart.
    #[inline]
    fn home(&self, clause: &'static Clause) -> usize {
        std::ptr::from_ref(clause).addr() >> 4 & self.slots.len().wrapping_sub(1)
    }

    #[inline]
    pub(crate) fn insert(&mut self, clause: &'static Clause) {
        let at_home = self.slots.get(self.home(clause)).copied().flatten();
        if !at_home.is_some_and(|own| std::ptr::eq(own, clause)) {
            self.insert_further(clause);
        }
    }

    #[inline(never)]
    fn insert_further(&mut self, clause: &'static Clause) {
        if self.slots.is_empty() {
            self.slots = vec![None; FIRST_SLOTS];
        }
        let mut slot = self.home(clause);
        while let Some(own) = self.slots[slot] {
            if std::ptr::eq(own, clause) {
                return;
            }
            slot = (slot + 1) & (self.slots.len() - 1);
        }
        self.slots[slot] = Some(clause);
        self.length += 1;
        if self.length * 2 > self.slots.len() {
            let larger = Self { slots: vec![None; self.slots.len() * 2], length: 0 };
            std::mem::replace(self, larger).iter().for_each(|clause| self.insert(clause));
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &'static Clause> + '_ {
        self.slots.iter().flatten().copied()
    }
}

#[test]
fn it_holds_each_of_many_clauses_once() {
    use crate::{Basis, Document, Level, Role, Severity};
    static SPEC: Document = Document::new("Test", "1", &[]);
    let kind = (Level::Must, Role::Writer, Basis::Stated, Severity::Error);
    let clauses: &[Clause] = (0..1000)
        .map(|_| Clause::declare("", (&SPEC, &[]), kind, [""; 3], &[]))
        .collect::<Vec<_>>()
        .leak();
    let mut set = ClauseSet::default();
    clauses.iter().chain(clauses).for_each(|clause| set.insert(clause));
    assert_eq!(set.iter().count(), 1000);
}
