//! What a rule works out for a definition, kept for the next file that has the same one.

use crate::wire::{Definition, LOCAL_TYPES, Record};

/// A rule's plan for each definition of a catalogue.
///
/// A plan must follow from the definition's bytes and the profile alone. If it also has room for
/// what one file shows, the rule resets that when it is prepared.
pub(crate) struct Plans<P> {
    /// First one for each local type, for definitions that the catalogue had no room for. Then
    /// one for each entry.
    all: Vec<Option<P>>,
    /// For each local type, the index in `all` of its plan.
    in_force: [usize; LOCAL_TYPES],
}

impl<P> Default for Plans<P> {
    fn default() -> Self {
        Self { all: Vec::new(), in_force: [0; LOCAL_TYPES] }
    }
}

impl<P> Plans<P> {
    /// Puts the plan of `definition` in force for its local type, and makes it if there is none.
    pub(super) fn prepare(&mut self, definition: &Definition, make: impl FnOnce() -> P) -> &mut P {
        let local = definition.local();
        let index = definition.entry.map_or(local, |entry| LOCAL_TYPES + entry);
        if self.all.len() <= index {
            self.all.resize_with(index + 1, || None);
        }
        if definition.entry.is_none() {
            self.all[index] = None;
        }
        self.in_force[local] = index;
        self.all[index].get_or_insert_with(make)
    }

    /// The plan in force for a local type that was prepared.
    #[inline]
    pub(super) fn of_local(&self, local: usize) -> Option<&P> {
        self.all.get(self.in_force[local])?.as_ref()
    }

    /// The plan for a record, whose definition was prepared.
    #[inline]
    pub(super) fn of(&self, record: &Record<'_>) -> Option<&P> {
        self.of_local(record.local())
    }

    #[inline]
    pub(super) fn of_mut(&mut self, record: &Record<'_>) -> Option<&mut P> {
        self.all.get_mut(self.in_force[record.local()])?.as_mut()
    }
}
