//! The wire layer: headers, definitions, records and CRCs, with no knowledge of the profile.

mod damage;
mod definition;
mod header;
mod input;
mod kept;
mod reader;
mod record;
mod sieve;
mod slot;

pub use damage::{Damage, DamageKind};
pub(crate) use definition::{Definition, FieldDef};
pub(crate) use header::{Header, has_signature};
pub(crate) use input::crc;
pub(crate) use kept::Kept;
pub(crate) use reader::{Crc, End, Event, Reader};
pub(crate) use record::{Record, RecordHeader};
pub(crate) use sieve::Sieve;
pub(crate) use slot::Slot;

/// The number of local message types.
pub(crate) const LOCAL_TYPES: usize = 16;
