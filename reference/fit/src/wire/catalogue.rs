//! The definitions that a reader has resolved. Devices write the same ones in every file.

use super::definition::Resolved;
use foldhash::HashSet;
use std::borrow::Borrow;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// The most definitions that are kept, and the most bytes that they may have as a file holds them.
const MOST_ENTRIES: usize = 4096;
const MOST_BYTES: usize = 256 << 10;

/// Resolved definitions by their bytes. Entries are numbered from 0, and keep their numbers.
#[derive(Default)]
pub(crate) struct Catalogue {
    entries: HashSet<Entry>,
    bytes: usize,
}

/// It is found by the definition's own bytes, so that they are in memory once.
struct Entry(Arc<Resolved>);

impl Borrow<[u8]> for Entry {
    fn borrow(&self) -> &[u8] {
        &self.0.bytes
    }
}

impl Hash for Entry {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.bytes[..].hash(state);
    }
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.0.bytes == other.0.bytes
    }
}

impl Eq for Entry {}

impl Catalogue {
    pub(super) fn resolve(&mut self, bytes: &[u8]) -> Arc<Resolved> {
        if let Some(Entry(known)) = self.entries.get(bytes) {
            return Arc::clone(known);
        }
        if self.is_full() {
            return Arc::new(Resolved::new(bytes, None));
        }
        let resolved = Arc::new(Resolved::new(bytes, Some(self.entries.len())));
        self.entries.insert(Entry(Arc::clone(&resolved)));
        self.bytes += bytes.len();
        resolved
    }

    /// Whether it takes no more entries.
    pub(crate) fn is_full(&self) -> bool {
        self.entries.len() >= MOST_ENTRIES || self.bytes >= MOST_BYTES
    }
}

#[test]
fn a_full_catalogue_still_resolves_but_keeps_no_more() {
    let definition = |num: u16| [0x40, 0, 0, num as u8, (num >> 8) as u8, 1, 0, 1, 2];
    let mut catalogue = Catalogue::default();
    let entries: Vec<_> = (0..5000).map(|num| catalogue.resolve(&definition(num)).entry).collect();
    assert_eq!((entries[4095], entries[4096]), (Some(4095), None));
    assert_eq!(catalogue.resolve(&definition(7)).entry, Some(7));
    assert_eq!(catalogue.resolve(&definition(4999)).fields.len(), 1);
}
