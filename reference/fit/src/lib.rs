//! A reference implementation of Garmin's FIT format.
//!
//! | To | Use |
//! |---|---|
//! | judge a file, or many | [`check`], [`Checker`] |
//! | read its values | [`Decoder`], and the readers in [`plugins`] |
//! | write one | [`Writer`] |
//! | exchange messages as JSON | [`json`] |
//! | edit its bytes as text | [`text`] |
//! | exchange it as the vendor's CSV | [`csv`] |
//! | mend it, or take out what is private | [`repair`], [`redact`] |
//!
//! ```
//! use fitconform_fit::{Decoder, Draft, Profile, Value, Writer};
//!
//! let profile = Profile::builtin();
//! let mut writer = Writer::new(profile);
//! writer.write(&Draft::named("file_id").set("type", "activity"))?;
//! writer.write(&Draft::named("record").set("altitude", 6960.8))?;
//! let bytes = writer.finish()?;
//!
//! let mut decoder = Decoder::new(&bytes[..], profile);
//! decoder.next_message()?;
//! let record = decoder.next_message()?.unwrap();
//! assert_eq!(record.named("altitude").unwrap().stored(), Value::Int(37304));
//!
//! let checked = fitconform_fit::check(&bytes[..], profile)?;
//! assert!(checked.findings.broke("fit.activity.session-required"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod base_type;
pub mod csv;
mod decoder;
mod developer;
mod documents;
mod expand;
pub mod json;
mod known;
mod message;
mod patch;
pub mod plugins;
pub mod profile;
pub mod redact;
pub mod repair;
mod rules;
mod salvage;
pub mod text;
mod time;
mod value;
mod wire;
mod writer;

pub use base_type::{BaseType, ByteOrder, Number};
pub use decoder::{DecodeError, Decoder};
pub use developer::Description;
pub use documents::DOCUMENTS;
pub use message::{DeveloperField, Field, Message};
pub use profile::Profile;
pub use rules::{Checked, Checker, Identity, PLATFORMS, check, clauses};
pub use value::Value;
pub use wire::{Damage, DamageKind};
pub use writer::{Draft, WriteError, WriteErrorKind, WriteOptions, Writer};

/// Whether the first bytes of an input carry the FIT signature.
pub fn recognise(start: &[u8]) -> bool {
    wire::has_signature(start)
}
