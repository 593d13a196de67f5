//! Takes out of a FIT file what could tell who made it, or where.
//!
//! Values are blanked in place. Every byte stays at its offset and a wrong CRC stays as wrong, so a
//! fault of the file's structure still shows.
//!
//! ```
//! use fitconform_fit::redact::{Options, redact};
//! use fitconform_fit::{Decoder, Profile, text};
//!
//! let ride = text::assemble(
//!     "header\n message record position_lat=600000000 heart_rate=140\n end",
//!     Profile::builtin(),
//! )?;
//! let redacted = redact(&ride, &Options::default())?;
//! let mut decoder = Decoder::new(&redacted.bytes[..], Profile::builtin());
//! let record = decoder.next_message()?.unwrap();
//! assert!(record.named("position_lat").is_none());
//! assert_eq!(record.uint(3), Some(140));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod classes;
mod framing;

pub use classes::{Private, Telling};

use crate::developer::Descriptions;
use crate::known::{field_description, monitoring};
use crate::patch::{blank, is_time, overwrite};
use crate::salvage::{self, Found};
use crate::time::FIRST_DATE;
use crate::wire::{FieldDef, Record};
use crate::{BaseType, ByteOrder, Profile};
use classes::Class;
use std::collections::{BTreeMap, BTreeSet};

/// What to keep, and what to move.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Options {
    kept: Vec<Private>,
    days: i32,
}

impl Options {
    /// Leaves this kind of value in the file.
    pub fn keep(mut self, kind: Private) -> Self {
        self.kept.push(kind);
        self
    }

    /// Moves every date by this many days. The time of day stays.
    pub fn shift_days(self, days: i32) -> Self {
        Self { days, ..self }
    }
}

/// A file without its private parts.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Redacted {
    /// The file, which is as long as the input.
    pub bytes: Vec<u8>,
    /// For each kind, the fields that were blanked, and how many values each had.
    pub removed: BTreeMap<Private, BTreeMap<String, u64>>,
    /// The same for what [`Options::keep`] left in.
    pub kept: BTreeMap<Private, BTreeMap<String, u64>>,
    /// What is left that could still tell on someone.
    pub remaining: BTreeSet<Telling>,
    /// How many bytes were overwritten because they are in no sound message.
    pub unreadable_bytes: u64,
    /// How many times were moved.
    pub shifted: u64,
}

/// Why there is no redacted file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RedactError {
    /// The input holds no FIT header and no FIT message.
    #[error("it holds no FIT header and no FIT message")]
    NotFit,
    /// The shift would take a date out of the years that FIT can state.
    #[error("a shift of {0} days takes a date out of the years 1998 to 2126, which FIT can state")]
    ShiftTooLarge(i32),
}

/// Blanks positions, names and other text, serial numbers, the user's profile, and all that the
/// profile does not name. The input may be broken.
///
/// # Errors
///
/// If the input is not FIT, or the dates cannot be moved so far.
pub fn redact(bytes: &[u8], options: &Options) -> Result<Redacted, RedactError> {
    let files = salvage::files(bytes);
    if files.is_empty() {
        return Err(RedactError::NotFit);
    }
    let mut redacted = Redacted { bytes: bytes.to_vec(), ..Redacted::default() };
    redacted.unreadable_bytes = framing::wipe_unreadable(bytes, &files, &mut redacted.bytes);
    for found in &files {
        redact_file(bytes, found, options, &mut redacted)?;
    }
    framing::carry_crcs_over(bytes, &files, &mut redacted.bytes);
    Ok(redacted)
}

/// A field of a definition, what is to become of it, and how many values it has had.
struct Plan {
    field: FieldDef,
    is_developer: bool,
    class: Class,
    values: u64,
}

fn redact_file(
    bytes: &[u8],
    found: &Found,
    options: &Options,
    redacted: &mut Redacted,
) -> Result<(), RedactError> {
    let mut plans: Vec<_> = found.definitions.iter().map(plan).collect();
    let mut descriptions = Descriptions::default();
    for item in found.data() {
        let record = found.record(bytes, *item);
        let (out, order) = (&mut redacted.bytes[item.start..item.end], record.definition.order);
        for Plan { field, is_developer, class, values } in &mut plans[item.definition] {
            let base = match is_developer {
                true => descriptions.base_type(field.code, field.num, field.size),
                false => field.base,
            };
            // An empty string may still have the remains of an earlier one after its zero.
            let has_value = match base {
                BaseType::String => record.raw(field).iter().any(|&byte| byte != 0),
                _ => !base.is_blank(record.raw(field), order),
            };
            *values += u64::from(has_value);
            if matches!(class, Class::Private(kind) if !options.kept.contains(kind)) {
                erase(&mut out[field.range()], base, order);
            } else if options.days != 0 && !*is_developer {
                redacted.shifted += u64::from(shift(&record, field, options.days, out)?);
            }
        }
        if record.num() == field_description::NUM {
            descriptions.read(&record);
        }
    }
    for (definition, plans) in found.definitions.iter().zip(plans) {
        plans.iter().for_each(|plan| redacted.tally(definition.num, plan, options));
    }
    Ok(())
}

fn plan(definition: &crate::wire::Definition) -> Vec<Plan> {
    let native = definition.fields.iter().map(|&field| {
        let class = classes::of(definition.num, &field);
        Plan { field, is_developer: false, class, values: 0 }
    });
    let class = Class::Private(Private::Developer);
    let developer = definition.developer.iter().map(|&field| Plan {
        field,
        is_developer: true,
        class,
        values: 0,
    });
    native.chain(developer).collect()
}

impl Redacted {
    fn tally(&mut self, message: u16, plan: &Plan, options: &Options) {
        let kind = match plan.class {
            _ if plan.values == 0 => return,
            Class::Harmless => return,
            Class::Telling(telling) => return self.remaining.extend([telling]),
            Class::Private(kind) => kind,
        };
        let (profile, field) = (Profile::builtin(), plan.field);
        let name = match profile.message(message) {
            _ if plan.is_developer => format!("developer field {}.{}", field.code, field.num),
            Some(info) if info.field(field.num).is_none() => format!("fields of {}", info.name()),
            Some(_) => profile.field_label(message, field.num),
            None => profile.message_label(message),
        };
        let list = if options.kept.contains(&kind) { &mut self.kept } else { &mut self.removed };
        *list.entry(kind).or_default().entry(name).or_default() += plan.values;
    }
}

fn erase(value: &mut [u8], base: BaseType, order: ByteOrder) {
    if base != BaseType::String {
        return blank(value, base, order);
    }
    // Text keeps its length, its zeros and its bad bytes, since those are what trips a reader.
    let mask: Vec<u8> = (value.utf8_chunks())
        .flat_map(|chunk| {
            let text = chunk.valid().bytes().map(|byte| if byte == 0 { 0 } else { b'x' });
            text.chain(chunk.invalid().iter().map(|_| 0xFF))
        })
        .collect();
    value.copy_from_slice(&mask);
}

/// Moves the field if it holds a date, or the low bits of one. Returns whether it did.
///
/// A day is a multiple of 32 seconds, so compressed headers stay right as they are.
fn shift(
    record: &Record<'_>,
    field: &FieldDef,
    days: i32,
    out: &mut [u8],
) -> Result<bool, RedactError> {
    let seconds = i64::from(days) * 86_400;
    let Some(old) = field.first(record.bytes).as_u64() else { return Ok(false) };
    let new = match (record.num(), field.num) {
        (monitoring::NUM, monitoring::TIMESTAMP_16) => old.wrapping_add_signed(seconds),
        (monitoring::NUM, monitoring::TIMESTAMP_MIN_8) => old.wrapping_add_signed(seconds / 60),
        _ if old >= FIRST_DATE && is_time(record, field) => (old.checked_add_signed(seconds))
            .filter(|new| (FIRST_DATE..u32::MAX.into()).contains(new))
            .ok_or(RedactError::ShiftTooLarge(days))?,
        _ => return Ok(false),
    };
    overwrite(out, field, record.definition.order, new);
    Ok(true)
}
