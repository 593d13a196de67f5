//! What every rule that looks at data records can do.

use crate::wire::{Definition, Record, Sieve};
use fitconform_core::{Findings, Place};

/// Judges some clauses over the data records of one file.
pub(super) trait Rule {
    /// Called before the first record under a definition. Returns whether to be shown its records.
    fn prepare(&mut self, definition: &Definition, out: &mut Findings) -> bool;

    fn record(&mut self, record: &Record<'_>, out: &mut Findings);

    /// Narrows `sieve` to the records that are sure to be as sound as this one, which the rule has
    /// just seen. It is then not shown those. Returns `false` if it has to see every record.
    ///
    /// This is only for speed, and only rules that see the bulk of a file need it.
    fn narrow(&self, _record: &Record<'_>, _sieve: &mut Sieve) -> bool {
        false
    }

    /// Says how many records of a local type its sieve has kept from the rule.
    fn count_unseen(&mut self, _local: usize, _records: u64) {}

    /// Called at the end of every file, to judge what was seen.
    fn conclude(&mut self, _out: &mut Findings) {}

    /// Called after that if all records were read, to judge what is absent too.
    fn finish(&mut self, _end: &Place, _out: &mut Findings) {}
}

pub(super) type Rules<'p> = Vec<Box<dyn Rule + 'p>>;
