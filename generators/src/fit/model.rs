//! A FIT file as the generators build and edit it. Values are as stored.
//!
//! Names come from the generators' own code, never from input, so a wrong one panics.

use fitconform_fit::profile::{FieldInfo, MessageInfo};
use fitconform_fit::{BaseType, Profile};

pub(super) const TIMESTAMP: u8 = 253;
/// The first of the message numbers that are left to manufacturers.
pub(super) const PRIVATE: u16 = 0xFF00;

/// Files, one after the other. Edits go to the first.
#[derive(Debug, Clone)]
pub(super) struct Chain(pub(super) Vec<File>);

#[derive(Debug, Clone, PartialEq)]
pub(super) struct File {
    pub(super) header_size: u8,
    pub(super) protocol: u8,
    pub(super) profile: u16,
    pub(super) has_header_crc: bool,
    pub(super) messages: Vec<Message>,
    pub(super) fault: Option<FramingFault>,
}

/// What is wrong with a file's framing.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum FramingFault {
    Signature,
    HeaderCrc,
    ZeroSize,
    FileCrc,
    CrcOfRecords,
    /// This many bytes are missing at the end.
    Cut(usize),
    /// The last record lacks a byte, and the size and the CRC agree with that.
    Overrun,
    Trailing(Vec<u8>),
    Replaced(&'static [u8]),
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Message {
    pub(super) num: u16,
    pub(super) local: u8,
    pub(super) big_endian: bool,
    /// A wish, which is met wherever the protocol allows it.
    pub(super) compress: bool,
    pub(super) fields: Vec<Field>,
    pub(super) developer: Vec<Field>,
    pub(super) oddity: Option<Oddity>,
}

/// What is unusual about a message's records.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Oddity {
    ReservedBit,
    DataBit5,
    ReservedByte,
    Architecture,
    Redefined,
    Undefined,
    OnlyDefined,
    /// It has a compressed header whether or not there is a time to refer to.
    Compressed,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Field {
    pub(super) num: u8,
    /// The base type byte of a native field; the developer data index of a developer field.
    pub(super) code: u8,
    /// The bytes in an element.
    pub(super) width: usize,
    /// Little-endian.
    pub(super) data: Vec<u8>,
}

impl Field {
    pub(super) fn new(num: u8, base: BaseType, elements: &[i64]) -> Self {
        let bytes =
            elements.iter().flat_map(|element| element.to_le_bytes().into_iter().take(base.size()));
        Self::raw(num, base, bytes.collect())
    }

    pub(super) fn raw(num: u8, base: BaseType, data: Vec<u8>) -> Self {
        Self { num, code: base.code(), width: base.size(), data }
    }

    /// The same bytes, as a field of this developer.
    pub(super) fn of_developer(self, index: u8) -> Self {
        Self { code: index, ..self }
    }

    /// The bits of the first element.
    pub(super) fn first(&self) -> i64 {
        self.data.iter().take(self.width).rfold(0, |sum, &byte| sum << 8 | i64::from(byte))
    }
}

fn info(name: &str) -> &'static MessageInfo {
    Profile::builtin().message_named(name).unwrap_or_else(|| panic!("no message {name}"))
}

/// A message with these fields.
pub(super) fn message(name: &str, fields: &[(&str, i64)]) -> Message {
    fields.iter().fold(Message::numbered(info(name).num()), |message, (name, value)| {
        message.with(name, *value)
    })
}

impl Message {
    pub(super) fn numbered(num: u16) -> Self {
        Self {
            num,
            local: 0,
            big_endian: false,
            compress: false,
            fields: Vec::new(),
            developer: Vec::new(),
            oddity: None,
        }
    }

    pub(super) fn is(&self, name: &str) -> bool {
        // Going from number to name needs no search.
        Profile::builtin().message(self.num).is_some_and(|own| own.name() == name)
    }

    fn info(&self, name: &str) -> &'static FieldInfo {
        let field =
            Profile::builtin().message(self.num).and_then(|message| message.field_named(name));
        field.unwrap_or_else(|| panic!("no field {name} in message {}", self.num)).0
    }

    pub(super) fn field(&self, num: u8) -> Option<&Field> {
        self.fields.iter().find(|field| field.num == num)
    }

    pub(super) fn get(&self, name: &str) -> Option<i64> {
        self.field(self.info(name).num()).map(Field::first)
    }

    /// Adds `field`, in place of any with its number.
    pub(super) fn put(&mut self, field: Field) {
        match self.fields.iter_mut().find(|own| own.num == field.num) {
            Some(own) => *own = field,
            None => self.fields.push(field),
        }
    }

    pub(super) fn set_all(&mut self, name: &str, elements: &[i64]) -> Option<()> {
        let info = self.info(name);
        self.put(Field::new(info.num(), info.base_type(), elements));
        Some(())
    }

    pub(super) fn set(&mut self, name: &str, value: i64) -> Option<()> {
        self.set_all(name, &[value])
    }

    pub(super) fn add(&mut self, name: &str, change: i64) -> Option<()> {
        self.set(name, self.get(name)? + change)
    }

    pub(super) fn set_bytes(&mut self, name: &str, bytes: &[u8]) -> Option<()> {
        let info = self.info(name);
        self.put(Field::raw(info.num(), info.base_type(), bytes.to_vec()));
        Some(())
    }

    pub(super) fn unset(&mut self, name: &str) -> Option<()> {
        let num = self.info(name).num();
        self.fields.remove(self.fields.iter().position(|field| field.num == num)?);
        Some(())
    }

    pub(super) fn with(self, name: &str, value: i64) -> Self {
        self.with_all(name, &[value])
    }

    pub(super) fn with_all(mut self, name: &str, elements: &[i64]) -> Self {
        self.set_all(name, elements);
        self
    }

    pub(super) fn with_text(mut self, name: &str, text: &str) -> Self {
        self.set_bytes(name, &[text.as_bytes(), &[0]].concat());
        self
    }

    pub(super) fn at(self, local: u8) -> Self {
        Self { local, ..self }
    }

    pub(super) fn odd(self, oddity: Oddity) -> Self {
        Self { oddity: Some(oddity), ..self }
    }
}

impl File {
    /// Fixed, so that a seed gives the same bytes after the built-in profile is updated.
    const PROFILE: u16 = 21_141;

    pub(super) fn new(messages: Vec<Message>) -> Self {
        let profile = Self::PROFILE;
        Self {
            header_size: 14,
            protocol: 0x20,
            profile,
            has_header_crc: true,
            messages,
            fault: None,
        }
    }
}

impl Chain {
    pub(super) fn file(&mut self) -> &mut File {
        &mut self.0[0]
    }

    pub(super) fn all(&mut self, name: &str) -> impl DoubleEndedIterator<Item = &mut Message> {
        let num = info(name).num();
        self.file().messages.iter_mut().filter(move |message| message.num == num)
    }

    pub(super) fn first(&mut self, name: &str) -> Option<&mut Message> {
        self.all(name).next()
    }

    pub(super) fn second(&mut self, name: &str) -> Option<&mut Message> {
        self.all(name).nth(1)
    }

    pub(super) fn last(&mut self, name: &str) -> Option<&mut Message> {
        self.all(name).next_back()
    }

    /// Removes every message of these kinds.
    pub(super) fn remove(&mut self, names: &[&str]) -> Option<()> {
        self.retain(|message| !names.iter().any(|name| message.is(name)))
    }

    /// Succeeds if anything went.
    pub(super) fn retain(&mut self, keeps: impl FnMut(&Message) -> bool) -> Option<()> {
        let messages = &mut self.file().messages;
        let before = messages.len();
        messages.retain(keeps);
        (messages.len() < before).then_some(())
    }

    /// Puts messages right after the `file_id`.
    pub(super) fn insert(&mut self, messages: impl IntoIterator<Item = Message>) -> Option<()> {
        self.file().messages.splice(1..1, messages);
        Some(())
    }

    pub(super) fn append(&mut self, message: Message) -> Option<()> {
        self.file().messages.push(message);
        Some(())
    }

    /// Writes the first message of this kind twice.
    pub(super) fn repeat(&mut self, name: &str) -> Option<()> {
        let messages = &mut self.file().messages;
        let at = messages.iter().position(|message| message.is(name))?;
        messages.insert(at, messages[at].clone());
        Some(())
    }

    /// Moves the last message of this kind to the end of the file.
    pub(super) fn postpone(&mut self, name: &str) -> Option<()> {
        let messages = &mut self.file().messages;
        let at = messages.iter().rposition(|message| message.is(name))?;
        messages[at..].rotate_left(1);
        Some(())
    }
}
