//! Turns records into messages.

use crate::developer::Descriptions;
use crate::expand::Expander;
use crate::known::{TIMESTAMP, field_description};
use crate::message::{Content, Described, DeveloperSlot, Slot};
use crate::plugins::Plugin;
use crate::profile::{FieldInfo, MessageInfo};
use crate::wire::{Definition, Event, FieldDef, LOCAL_TYPES, Reader, Record};
use crate::{BaseType, Damage, Message, Number, Profile};
use std::io::{self, Read};
use std::sync::Arc;

/// Why a [`Decoder`] has no message to give.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// The source failed. Do not read on.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The file is damaged. Reading on recovers what can still be found.
    #[error(transparent)]
    Damaged(Box<Damage>),
}

/// Reads the data messages of a FIT file or chain, from any source, in constant memory.
///
/// Faults that leave the size of a record known, such as an unknown base type, are read past in
/// silence; [`check`](crate::check) reports those. It does its own buffering.
///
/// ```
/// use fitconform_fit::{DecodeError, Decoder, Profile};
///
/// let bytes = fitconform_fit::text::assemble(
///     "header\n message record heart_rate=140\n end crc=0xbad",
///     Profile::builtin(),
/// )?;
/// let mut decoder = Decoder::new(&bytes[..], Profile::builtin());
/// assert_eq!(decoder.next_message()?.unwrap().uint(3), Some(140));
/// assert!(matches!(decoder.next_message(), Err(DecodeError::Damaged(_))));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Decoder<'p, R> {
    reader: Reader<R>,
    interpreter: Interpreter<'p>,
}

/// All that a decoder knows besides its place in the input.
struct Interpreter<'p> {
    profile: &'p Profile,
    raw: bool,
    files: usize,
    plans: [Plan<'p>; LOCAL_TYPES],
    descriptions: Descriptions,
    expander: Expander,
    message: Message<'p>,
    plugins: Vec<Box<dyn Plugin>>,
}

/// A definition joined to the profile, once, so that a record needs no lookups.
#[derive(Default)]
struct Plan<'p> {
    info: Option<&'p MessageInfo>,
    steps: Vec<Step<'p>>,
    /// Whether any field has subfields or components, or seeds a running total.
    interprets: bool,
    /// The developer fields, each with its described base type. A description may arrive after the
    /// definition, so they are resolved at a record, and again after any new description.
    developer: Vec<FieldDef>,
    described: Described,
}

struct Step<'p> {
    field: FieldDef,
    slot: Slot<'p>,
}

impl<'p, R: Read> Decoder<'p, R> {
    /// A decoder that expands components and selects subfields.
    pub fn new(source: R, profile: &'p Profile) -> Self {
        Self::with_plugins(source, profile, Vec::new())
    }

    pub(crate) fn with_plugins(
        source: R,
        profile: &'p Profile,
        plugins: Vec<Box<dyn Plugin>>,
    ) -> Self {
        let interpreter = Interpreter {
            profile,
            raw: false,
            files: 0,
            plans: Default::default(),
            descriptions: Descriptions::default(),
            expander: Expander::default(),
            message: Message::default(),
            plugins,
        };
        Self { reader: Reader::new(source), interpreter }
    }

    /// With `true`, gives only the fields that are in each record, and its resolved timestamp.
    #[must_use]
    pub fn raw(mut self, raw: bool) -> Self {
        self.interpreter.raw = raw;
        self
    }

    /// The next data message, or `None` at the end of the input.
    ///
    /// # Errors
    ///
    /// If the source fails, or at each fault in the framing. A file's CRC comes after its
    /// messages, so they cannot be trusted until `None` is reached without an error.
    #[inline]
    pub fn next_message(&mut self) -> Result<Option<&Message<'p>>, DecodeError> {
        // Nearly every event is a data record in the middle of the buffer, and takes this short
        // way.
        match self.reader.usual_record() {
            Some(header) => Ok(Some(self.interpreter.record(&self.reader.take_record(header)))),
            None => self.message_after_other_events(),
        }
    }

    #[inline(never)]
    fn message_after_other_events(&mut self) -> Result<Option<&Message<'p>>, DecodeError> {
        let interpreter = &mut self.interpreter;
        loop {
            match self.reader.next()? {
                Some(Event::Record(record)) => return Ok(Some(interpreter.record(&record))),
                // A definition that only repeats the last one keeps its plan.
                Some(Event::Definition(definition)) if !definition.repeated => {
                    interpreter.plans[definition.header().local()]
                        .resolve(definition, interpreter.profile);
                }
                Some(Event::Header(_)) => interpreter.start_file(),
                Some(Event::Damage(damage)) => return Err(DecodeError::Damaged(damage)),
                Some(Event::Definition(_) | Event::End(_)) => {}
                None => return Ok(None),
            }
        }
    }
}

impl<'p> Interpreter<'p> {
    fn start_file(&mut self) {
        self.message.part = self.files;
        self.files += 1;
        // Nothing carries over from one file of a chain to the next.
        self.descriptions = Descriptions::default();
        self.expander = Expander::default();
    }

    fn record(&mut self, record: &Record<'_>) -> &Message<'p> {
        let plan = &mut self.plans[record.header().local()];
        plan.read(record, &mut self.message);
        if !record.definition.developer.is_empty() {
            plan.read_developer_fields(record, &self.descriptions, &mut self.message);
        }
        if plan.interprets && !self.raw {
            self.expander.expand(&mut self.message);
        }
        if record.num() == field_description::NUM {
            self.descriptions.read(record);
            // Any definition may use the new description, so each looks its fields up again.
            self.plans.iter_mut().for_each(|plan| plan.described = None);
        }
        for plugin in &mut self.plugins {
            plugin.apply(&mut self.message);
        }
        &self.message
    }
}

impl<'p> Plan<'p> {
    fn resolve(&mut self, definition: &Definition, profile: &'p Profile) {
        self.info = profile.message(definition.num);
        self.steps.clear();
        self.steps.reserve(definition.fields.len());
        self.interprets = false;
        self.described = None;
        // Of a field number that is listed twice, the first counts.
        for &field in definition.fields.iter().filter(|field| definition.is_first(field)) {
            let info = self.info.and_then(|info| info.field(field.num));
            let slot = Slot::new(field.num, field.base, info, Content::One(Number::Invalid));
            self.interprets |= slot.bears_on_others;
            self.steps.push(Step { field, slot });
        }
    }

    #[inline]
    fn read(&self, record: &Record<'_>, message: &mut Message<'p>) {
        message.reset(record.num(), self.info);
        message.offset = record.offset;
        for Step { field, slot } in &self.steps {
            // A single number needs no room in the store, and most fields are one.
            if field.is_single() {
                field.with_first(
                    record.bytes,
                    #[inline(always)]
                    |number| {
                        if !matches!(number, Number::Invalid) {
                            message.slots.push(Slot { content: Content::One(number), ..*slot });
                        }
                    },
                );
            } else {
                let strings = slot.info.is_some_and(FieldInfo::is_array);
                let content = message.store.read(
                    record.raw(field),
                    field.base,
                    record.definition.order,
                    strings,
                );
                message.slots.extend(content.map(|content| Slot { content, ..*slot }));
            }
        }
        // A compressed header's time is shown as if it were a field, unless a real field has one.
        if let (Some(_), Some(time)) = (record.header().time_offset(), record.timestamp)
            && message.field(TIMESTAMP).is_none()
        {
            let info = self.info.and_then(|info| info.field(TIMESTAMP));
            let content = Content::One(Number::Unsigned(time.into()));
            message.slots.insert(0, Slot::new(TIMESTAMP, BaseType::Uint32, info, content));
        }
    }

    #[inline]
    fn read_developer_fields(
        &mut self,
        record: &Record<'_>,
        descriptions: &Descriptions,
        message: &mut Message<'p>,
    ) {
        let described = self.described.get_or_insert_with(|| {
            let fields = record.definition.developer.iter();
            self.developer = fields
                .clone()
                .map(|f| f.read_as(descriptions.base_type(f.code, f.num, f.size)))
                .collect();
            fields.map(|field| descriptions.get(field.code, field.num).cloned()).collect()
        });
        // Cloning an `Arc` is an atomic write, too slow to do for every record.
        if !message.described.as_ref().is_some_and(|own| Arc::ptr_eq(own, described)) {
            message.described = Some(Arc::clone(described));
        }
        for (field, position) in self.developer.iter().zip(0..=u8::MAX) {
            let slot = |content| DeveloperSlot {
                index: field.code,
                num: field.num,
                base: field.base,
                position,
                content,
            };
            if field.is_single() {
                field.with_first(
                    record.bytes,
                    #[inline(always)]
                    |number| {
                        if !matches!(number, Number::Invalid) {
                            message.developer.push(slot(Content::One(number)));
                        }
                    },
                );
            } else {
                let content = message.store.read(
                    record.raw(field),
                    field.base,
                    record.definition.order,
                    false,
                );
                message.developer.extend(content.map(slot));
            }
        }
    }
}
