//! The `file_id` message, which every file starts with.

use super::{file_types, upload};
use crate::Profile;
use crate::documents::{FILE_TYPES, PROTOCOL};
use crate::known::file_creator;
use crate::known::file_id::{
    self, MANUFACTURER, NUMBER, PRODUCT, SERIAL_NUMBER, TIME_CREATED, TYPE,
};
use crate::wire::{Header, Kept, Record};
use fitconform_core::text::shorten;
use fitconform_core::{Breach, Clause, Findings, Place, clauses};
use std::borrow::Cow;

clauses! {
    REQUIRED = "fit.file-id.required", PROTOCOL["4.8", "4.8.1"], Must Writer Stated Error,
        text: "A file has a file_id message.",
        why: "Without it nothing says what kind of file this is, and platforms and devices refuse it.",
        fix: "Write a file_id, with at least its type, as the first message.";
    FIRST = "fit.file-id.first", PROTOCOL["4.8"], Must Writer Stated Warning,
        text: "The file_id comes before every data message other than file_creator.",
        why: "Some devices and platforms read only the first message to decide what to do with a file.",
        fix: "Write it before all others, developer messages included.";
    CREATOR_FIRST = "fit.file-id.before-creator", PROTOCOL["4.8"], Must Writer Stated Note,
        text: "The file_id comes before file_creator too.",
        why: "It is meant to be the first message. Garmin's watches put file_creator first in their settings, and readers cope.",
        fix: "Swap the two.";
    CHAINED = "fit.chain.file-id", PROTOCOL["3.3.4", "4.8"], Must Writer Stated Note,
        text: "Each later file of a chain has a file_id too.",
        why: "It is a FIT file in its own right. Heart rate straps leave it out; such a part gets only the protocol checks.",
        fix: "Start each file of the chain with a file_id.";
    HAS_TYPE = "fit.file-id.type", FILE_TYPES["3.1.1"], Must Writer Stated Error,
        text: "The file_id has a type.",
        why: "It decides what the file is; even an unfinished file has it.",
        fix: "Set file_id.type, for example to 4 for an activity.";
    SINGLE = "fit.file-id.single", FILE_TYPES["3.1.1"], Should Writer Stated Warning,
        text: "A file has only one file_id.",
        why: "Readers differ on which one counts.",
        fix: "Write one. To join files, chain them whole, each with its header and CRC.";
    FIELDS = "fit.file-id.fields", FILE_TYPES["3.1", "3.1.1"], Must Writer Stated Warning,
        text: "The file_id has a manufacturer. That of a workout or a course has a product and a serial number too.",
        why: "Devices tell workouts and courses apart by them. Only a file that its target device will complete may omit them.",
        fix: "Set all three. Manufacturer 255 is for development, and a serial number of 0 counts as none.";
    PRODUCT_AND_SERIAL = "fit.file-id.product-and-serial", FILE_TYPES["3.1", "3.1.1"], Must Writer Stated Note,
        text: "The file_id of every other type of file has a product and a serial number too.",
        why: "They identify the device. Many programs and some watches leave them out.",
        fix: "Set both. A serial number of 0 counts as none.";
    CREATED = "fit.file-id.time-created", FILE_TYPES["8.1", "9.1", "11.1", "15.1", "17.1", "18.1"], Must Writer Stated Warning,
        text: "The file_id of an activity, workout, course, monitoring, segment or segment list file has time_created.",
        why: "It tells apart the files of one device.",
        fix: "Set file_id.time_created.";
    UNIQUE = "fit.file-id.unique", FILE_TYPES["8.1.1"], Must Writer Observed Warning,
        text: "Different workouts, and different courses, have different file_id messages.",
        why: "Devices take two files with the same file_id for one, and keep only one of them.",
        fix: "Give each file its own time_created or serial_number.",
        untestable: "It takes two files, and a case is one. `check` judges it across the files of a run.";
}

/// What devices know a workout or a course by.
///
/// Two files with the same `key` and another `fingerprint` break `clause`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Identity {
    /// The clause that asks for a key of one's own.
    pub clause: &'static Clause,
    /// The fields of the `file_id`.
    pub key: String,
    /// A hash of the file's data records.
    pub fingerprint: u64,
    /// The `file_id` record.
    pub place: Place,
}

/// The maker and the product that a `file_id` names.
pub(super) fn writer(record: &Record<'_>) -> Option<String> {
    let name = |num| Some(Cow::from(record.reading(num)?.name_of(record.uint(num)?)?));
    let maker = record.uint(MANUFACTURER)?;
    let maker = name(MANUFACTURER).unwrap_or_else(|| format!("manufacturer {maker}").into());
    let own_name = || {
        let name = String::from_utf8_lossy(record.text(file_id::PRODUCT_NAME)?);
        Some(shorten(&name, 40).into_owned().into())
    };
    let number = || Some(format!("product {}", record.uint(PRODUCT).filter(|&id| id > 0)?).into());
    Some(match name(PRODUCT).or_else(own_name).or_else(number) {
        Some(product) => [&*maker, " ", &product].concat(),
        None => maker.into_owned(),
    })
}

/// Enough for the usual key of an [`Identity`].
const KEY_BYTES: usize = 112;
const FNV_BASIS: u64 = 0xcbf2_9ce4_8422_2325;
const FNV_PRIME: u64 = 0x0000_0100_0000_01b3;

pub(super) struct FileId {
    is_first_file: bool,
    seen: bool,
    /// A `file_creator` that came before any `file_id`.
    early_creator: Option<Kept>,
    /// The first other message that did.
    early_other: Option<Kept>,
    identity: Option<Identity>,
}

impl FileId {
    pub(super) fn new(is_first_file: bool) -> Self {
        Self { is_first_file, seen: false, early_creator: None, early_other: None, identity: None }
    }

    /// Adds a record to the hash of a workout or a course.
    #[inline(always)]
    pub(super) fn fingerprint(&mut self, record: &Record<'_>) {
        // The file_id is the key. Two files with the same content may define it differently.
        if let Some(identity) = self.identity.as_mut().filter(|it| it.place.offset != record.offset)
        {
            let hash = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(FNV_PRIME);
            identity.fingerprint = record.bytes.iter().fold(identity.fingerprint, hash);
        }
    }

    /// Whether more records of this kind can be of no interest.
    pub(super) fn is_done_with(&self, record: &Record<'_>) -> bool {
        self.seen && record.num() != file_id::NUM
    }

    /// Returns the file's type, when this record is the one that gives it.
    pub(super) fn record(&mut self, record: &Record<'_>, out: &mut Findings) -> Option<u64> {
        if record.num() == file_id::NUM {
            return self.file_id(record, out);
        }
        if !self.seen {
            let is_creator = record.num() == file_creator::NUM;
            let early = if is_creator { &mut self.early_creator } else { &mut self.early_other };
            early.get_or_insert_with(|| record.keep());
        }
        None
    }

    #[cold]
    fn file_id(&mut self, record: &Record<'_>, out: &mut Findings) -> Option<u64> {
        let is_repeat = std::mem::replace(&mut self.seen, true);
        out.check(&SINGLE, !is_repeat, || {
            Breach::new(record.place(), "the file has a second file_id", "only one")
        });
        if is_repeat {
            return None;
        }
        self.check_first(out);
        require(&HAS_TYPE, record, TYPE, out);
        let kind = record.uint(TYPE)?;
        check_type_for_upload(kind, record, out);
        let Some(file_type) = file_types::find(kind) else { return Some(kind) };

        let is_plan = matches!(kind, file_types::WORKOUT | file_types::COURSE);
        require(&FIELDS, record, MANUFACTURER, out);
        for num in [PRODUCT, SERIAL_NUMBER] {
            require(if is_plan { &FIELDS } else { &PRODUCT_AND_SERIAL }, record, num, out);
        }
        if file_type.needs_time_created {
            require(&CREATED, record, TIME_CREATED, out);
        }
        if is_plan {
            self.identity = identity(record, out);
        }
        Some(kind)
    }

    fn check_first(&self, out: &mut Findings) {
        out.exercise(&FIRST);
        out.exercise(&CREATOR_FIRST);
        let (clause, early) = match (&self.early_other, &self.early_creator) {
            (Some(other), _) => (&FIRST, other),
            (None, Some(creator)) => (&CREATOR_FIRST, creator),
            (None, None) => return,
        };
        early.with_record(|early| {
            out.breach(clause, || {
                let name = Profile::builtin().message_label(early.num());
                Breach::new(
                    early.place(),
                    format!("{name} comes before the file_id"),
                    "a file_id record",
                )
            });
        });
    }

    pub(super) fn finish(&mut self, header: &Header, out: &mut Findings) -> Option<Identity> {
        let (clause, file) = if self.is_first_file {
            (&REQUIRED, "the file")
        } else {
            (&CHAINED, "a later file of the chain")
        };
        out.check(clause, self.seen, || {
            let early = [&self.early_creator, &self.early_other].into_iter().flatten();
            let first = early.map(|record| record.place(&[])).min_by_key(|place| place.offset);
            let place = first.unwrap_or(Place::at(header.end()));
            Breach::new(place, format!("{file} has no file_id message"), "a file_id record first")
        });
        self.identity.take()
    }
}

fn require(clause: &'static Clause, record: &Record<'_>, num: u8, out: &mut Findings) {
    out.check_each(clause, num.into(), record.has(num), || super::view::missing(record, &[num]));
}

fn identity(record: &Record<'_>, out: &Findings) -> Option<Identity> {
    let named =
        |num| Some((Profile::builtin().field(file_id::NUM, num)?.name(), record.uint(num)?));
    let fields = [TYPE, MANUFACTURER, PRODUCT, SERIAL_NUMBER, TIME_CREATED, NUMBER].map(named);
    // A file with only a type is unfinished, and gets its identity from the device.
    fields.iter().flatten().nth(1)?;
    let mut key = String::with_capacity(KEY_BYTES);
    for (name, value) in fields.into_iter().flatten() {
        let lead = if key.is_empty() { "file_id (" } else { ", " };
        key.extend([lead, name, " ", itoa::Buffer::new().format(value)]);
    }
    key.push(')');
    let place = if out.describes(&UNIQUE) { record.place() } else { Place::at(record.offset) };
    Some(Identity { clause: &UNIQUE, key, fingerprint: FNV_BASIS, place })
}

/// Judges the `file_id` that says the file is of this `kind`.
fn check_type_for_upload(kind: u64, record: &Record<'_>, out: &mut Findings) {
    let breach = |expected| {
        let found = format!("the file's type is {}", file_types::name(kind, Profile::builtin()));
        Breach::new(record.field_place(TYPE), found, expected)
    };
    out.check(&upload::IS_ACTIVITY, kind == file_types::ACTIVITY, || breach("an activity"));
    out.check(&upload::NOT_WORKOUT, kind != file_types::WORKOUT, || {
        breach("an activity or a course")
    });
}
