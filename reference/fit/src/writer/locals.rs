//! Hands out local message types.

use crate::wire::{LOCAL_TYPES, RecordHeader};

/// The local message types of one file.
#[derive(Debug, Default)]
pub(super) struct Locals {
    slots: [Slot; LOCAL_TYPES],
    /// Counts the messages, to tell which type was used longest ago.
    clock: u64,
}

#[derive(Debug, Default)]
struct Slot {
    definition: Vec<u8>,
    last_used: u64,
}

/// The local type that a message gets.
pub(super) struct Assignment {
    pub(super) local: usize,
    /// Whether its definition has to be written first.
    pub(super) is_new: bool,
}

impl Locals {
    /// When all `available` types are taken, the one that was used longest ago is redefined.
    #[inline]
    pub(super) fn assign(
        &mut self,
        definition: &[u8],
        available: usize,
        compressed: bool,
    ) -> Assignment {
        // A compressed header has only two bits for the local type.
        let usable = if compressed {
            available.min(RecordHeader::COMPRESSED_LOCAL_TYPES)
        } else {
            available
        };
        let slots = &mut self.slots[..usable];
        let known = slots.iter().position(|slot| slot.definition == definition);
        let local = known.unwrap_or_else(|| {
            let oldest = (0..usable).min_by_key(|&local| slots[local].last_used).unwrap_or(0);
            definition.clone_into(&mut slots[oldest].definition);
            oldest
        });
        self.clock += 1;
        slots[local].last_used = self.clock;
        Assignment { local, is_new: known.is_none() }
    }
}
