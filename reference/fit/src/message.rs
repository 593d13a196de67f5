//! A data message with its values.

use crate::profile::{FieldInfo, MessageInfo, Reading};
use crate::{BaseType, ByteOrder, Description, Number, Value, known};
use std::sync::Arc;

/// A data message. Fields with no data are left out.
///
/// A [`Decoder`](crate::Decoder) lends the same message again and again, so that it allocates
/// nothing per record. Clone it to keep it.
#[derive(Debug, Clone, Default)]
pub struct Message<'p> {
    pub(crate) part: usize,
    pub(crate) offset: u64,
    pub(crate) num: u16,
    pub(crate) info: Option<&'p MessageInfo>,
    pub(crate) slots: Vec<Slot<'p>>,
    pub(crate) developer: Vec<DeveloperSlot>,
    /// The descriptions of the developer fields of its definition. It changes only when they do.
    pub(crate) described: Described,
    pub(crate) store: Store,
    derived: Vec<(&'static str, Value)>,
}

/// The descriptions of a definition's developer fields, in their order.
pub(crate) type Described = Option<Arc<[Option<Arc<Description>>]>>;

/// Where a field's content is.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Content {
    One(Number),
    /// A range of [`Store::numbers`].
    Many {
        start: u32,
        end: u32,
    },
    /// A range of [`Store::text`]. The strings of an array are separated by zeros.
    Text {
        start: u32,
        end: u32,
    },
}

/// The arrays and strings of one message, end to end.
#[derive(Debug, Clone, Default)]
pub(crate) struct Store {
    numbers: Vec<Number>,
    text: String,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Slot<'p> {
    pub(crate) num: u8,
    pub(crate) base: BaseType,
    pub(crate) expanded: bool,
    /// Whether it is written in the record, and has subfields or components or seeds a total.
    pub(crate) bears_on_others: bool,
    pub(crate) info: Option<&'p FieldInfo>,
    /// The reading that applies, unless the field is unknown or left uninterpreted.
    pub(crate) reading: Option<&'p Reading>,
    pub(crate) content: Content,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct DeveloperSlot {
    pub(crate) index: u8,
    pub(crate) num: u8,
    pub(crate) base: BaseType,
    /// Its index in [`Message::described`].
    pub(crate) position: u8,
    pub(crate) content: Content,
}

impl<'p> Slot<'p> {
    /// A field that is written in the message, under its main reading.
    pub(crate) fn new(
        num: u8,
        base: BaseType,
        info: Option<&'p FieldInfo>,
        content: Content,
    ) -> Self {
        let reading = info.filter(|info| info.can_read(base)).map(FieldInfo::main);
        let bears_on_others = reading.and(info).is_some_and(|info| {
            info.may_expand() || info.accumulates || !info.subfields().is_empty()
        });
        Self { num, base, expanded: false, bears_on_others, info, reading, content }
    }
}

impl Store {
    /// Reads a field of any shape, unless it has no data.
    pub(crate) fn read(
        &mut self,
        raw: &[u8],
        base: BaseType,
        order: ByteOrder,
        is_string_array: bool,
    ) -> Option<Content> {
        if base.is_blank(raw, order) {
            return None;
        }
        if base != BaseType::String {
            return Some(
                self.add(raw.chunks_exact(base.size()).map(|bytes| base.number(order.read(bytes)))),
            );
        }
        // What follows an empty string is padding or leftovers, and so is all after the first zero
        // unless the profile makes the field an array.
        let pieces = raw.split(|&byte| byte == 0).take_while(|piece| !piece.is_empty());
        Some(self.add_text(
            pieces.take(if is_string_array { usize::MAX } else { 1 }).map(String::from_utf8_lossy),
        ))
    }

    pub(crate) fn add(&mut self, numbers: impl IntoIterator<Item = Number>) -> Content {
        let start = self.numbers.len();
        self.numbers.extend(numbers);
        Content::Many { start: start as u32, end: self.numbers.len() as u32 }
    }

    pub(crate) fn add_text(
        &mut self,
        pieces: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Content {
        let start = self.text.len();
        for (index, piece) in pieces.into_iter().enumerate() {
            self.text.extend((index > 0).then_some('\0'));
            self.text.push_str(piece.as_ref());
        }
        Content::Text { start: start as u32, end: self.text.len() as u32 }
    }

    /// `content` with one more element.
    pub(crate) fn append(&mut self, content: Content, number: Number) -> Content {
        let mut start = self.numbers.len() as u32;
        match content {
            // An array must lie in one piece. The last one can grow in place, and any other is
            // copied to the end.
            Content::Many { start: first, end } if end == start => start = first,
            Content::Many { start: first, end } => {
                self.numbers.extend_from_within(first as usize..end as usize)
            }
            Content::One(first) => self.numbers.push(first),
            Content::Text { .. } => {}
        }
        self.numbers.push(number);
        Content::Many { start, end: self.numbers.len() as u32 }
    }

    #[inline]
    pub(crate) fn numbers<'a>(&'a self, content: &'a Content) -> &'a [Number] {
        match content {
            Content::One(number) => std::slice::from_ref(number),
            Content::Many { start, end } => &self.numbers[*start as usize..*end as usize],
            Content::Text { .. } => &[],
        }
    }

    pub(crate) fn text(&self, content: &Content) -> Option<&str> {
        match *content {
            Content::Text { start, end } => Some(&self.text[start as usize..end as usize]),
            _ => None,
        }
    }

    fn value(&self, content: &Content, array: bool, element: impl Fn(Number) -> Value) -> Value {
        match (self.text(content), self.numbers(content)) {
            (Some(text), _) if text.contains('\0') => text.split('\0').collect(),
            (Some(text), _) => text.into(),
            (None, &[number]) if !array => element(number),
            (None, numbers) => numbers.iter().copied().map(element).collect(),
        }
    }
}

impl<'p> Message<'p> {
    /// Becomes an empty message, keeping its storage.
    #[inline]
    pub(crate) fn reset(&mut self, num: u16, info: Option<&'p MessageInfo>) {
        (self.num, self.info) = (num, info);
        self.slots.clear();
        self.developer.clear();
        self.store.numbers.clear();
        self.store.text.clear();
        self.derived.clear();
    }

    /// Which file of a chain it is in, from 0.
    pub fn part(&self) -> usize {
        self.part
    }

    /// The offset of its record in the input.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The global message number.
    pub fn num(&self) -> u16 {
        self.num
    }

    /// Its name, if the profile knows it.
    pub fn name(&self) -> Option<&'p str> {
        self.info.map(MessageInfo::name)
    }

    /// The native fields: those in the record, then those that expansion added.
    #[inline]
    pub fn fields(&self) -> impl Iterator<Item = Field<'_, 'p>> {
        self.slots.iter().map(|slot| Field { slot, store: &self.store })
    }

    /// The native field with this number.
    #[inline]
    pub fn field(&self, num: u8) -> Option<Field<'_, 'p>> {
        self.fields().find(|field| field.num() == num)
    }

    /// The native field that has this name, as a main field or as the active subfield.
    pub fn named(&self, name: &str) -> Option<Field<'_, 'p>> {
        self.fields().find(|field| {
            field.name() == Some(name) || field.info().map(FieldInfo::name) == Some(name)
        })
    }

    /// The stored value of a field, if it is an integer that is not negative.
    #[inline]
    pub fn uint(&self, num: u8) -> Option<u64> {
        self.field(num)?.numbers().first()?.as_u64()
    }

    /// Its time in FIT seconds, from its timestamp field or its compressed header.
    pub fn timestamp(&self) -> Option<u64> {
        self.uint(known::TIMESTAMP)
    }

    /// The developer fields.
    #[inline]
    pub fn developer_fields(&self) -> impl Iterator<Item = DeveloperField<'_>> {
        self.developer.iter().map(|slot| DeveloperField {
            slot,
            described: &self.described,
            store: &self.store,
        })
    }

    /// Adds or replaces a native field, in stored values. It is for plugins.
    pub fn set(&mut self, num: u8, base: BaseType, numbers: impl IntoIterator<Item = Number>) {
        let content = self.store.add(numbers);
        self.slots.retain(|slot| slot.num != num);
        self.slots.push(Slot::new(num, base, self.info.and_then(|info| info.field(num)), content));
        self.select_subfields();
    }

    /// Attaches a value that the profile has no field for. It is for plugins.
    pub fn derive(&mut self, name: &'static str, value: impl Into<Value>) {
        self.derived.push((name, value.into()));
    }

    /// The values that plugins attached.
    pub fn derived(&self) -> &[(&'static str, Value)] {
        &self.derived
    }

    /// Gives each dynamic field the reading that its reference fields select.
    pub(crate) fn select_subfields(&mut self) {
        for index in 0..self.slots.len() {
            // A field with no reading has bytes or text in place of numbers, and stays
            // uninterpreted.
            let Slot { info: Some(info), reading: Some(_), .. } = self.slots[index] else {
                continue;
            };
            if !info.subfields().is_empty() {
                self.slots[index].reading = Some(info.select(|num| self.uint(num)));
            }
        }
    }
}

/// A native field of a [`Message`].
#[derive(Debug, Clone, Copy)]
pub struct Field<'m, 'p> {
    slot: &'m Slot<'p>,
    store: &'m Store,
}

impl<'m, 'p> Field<'m, 'p> {
    /// The field number.
    #[inline]
    pub fn num(&self) -> u8 {
        self.slot.num
    }

    /// The name of the active subfield or else of the field, if the profile knows it.
    pub fn name(&self) -> Option<&'p str> {
        self.slot.reading.map(Reading::name).or(self.slot.info.map(FieldInfo::name))
    }

    /// What the profile says about the field.
    pub fn info(&self) -> Option<&'p FieldInfo> {
        self.slot.info
    }

    /// The reading that applies. There is none for an unknown field, or for bytes or text in a
    /// field that should hold numbers.
    #[inline]
    pub fn reading(&self) -> Option<&'p Reading> {
        self.slot.reading
    }

    /// The base type that it was read as.
    pub fn base_type(&self) -> BaseType {
        self.slot.base
    }

    /// Whether it came from a component of another field.
    pub fn is_expanded(&self) -> bool {
        self.slot.expanded
    }

    /// The stored elements, without allocating. A string has none.
    #[inline]
    pub fn numbers(&self) -> &'m [Number] {
        self.store.numbers(&self.slot.content)
    }

    /// The first string, without allocating. Bytes that are not UTF-8 have become U+FFFD.
    pub fn text(&self) -> Option<&'m str> {
        self.store.text(&self.slot.content)?.split('\0').next()
    }

    /// The stored value.
    pub fn stored(&self) -> Value {
        self.store.value(&self.slot.content, self.is_array(), |number| {
            Value::stored(number, self.slot.base)
        })
    }

    /// The value as the profile means it: scaled, an enum's name, or a time in RFC 3339.
    pub fn value(&self) -> Value {
        match self.slot.reading {
            // A float with no scale goes the stored way, which keeps a float32 short: 0.1, not
            // 0.10000000149.
            Some(reading) if reading.is_scaled() || !self.slot.base.is_float() => {
                self.store
                    .value(&self.slot.content, self.is_array(), |number| reading.interpret(number))
            }
            _ => self.stored(),
        }
    }

    /// Whether a single element is still shown as a list.
    pub(crate) fn is_array(&self) -> bool {
        match self.slot.reading {
            Some(_) => self.slot.info.is_some_and(FieldInfo::is_array),
            None => self.slot.base == BaseType::Byte,
        }
    }
}

/// A developer field of a [`Message`]. Its value is never scaled (FIT Protocol, §4.2.1.5.2.1).
#[derive(Debug, Clone, Copy)]
pub struct DeveloperField<'m> {
    slot: &'m DeveloperSlot,
    described: &'m Described,
    store: &'m Store,
}

impl<'m> DeveloperField<'m> {
    /// The developer data index.
    pub fn index(&self) -> u8 {
        self.slot.index
    }

    /// The field number, which has nothing to do with native field numbers.
    pub fn num(&self) -> u8 {
        self.slot.num
    }

    /// The base type that it was read as: `byte`, if it is not well described.
    pub fn base_type(&self) -> BaseType {
        self.slot.base
    }

    /// Its place among the developer fields of its definition.
    pub(crate) fn position(&self) -> usize {
        self.slot.position.into()
    }

    /// The latest description before this message.
    pub fn description(&self) -> Option<&'m Description> {
        self.described.as_deref()?.get(usize::from(self.slot.position))?.as_deref()
    }

    /// The stored elements, without allocating. A string has none.
    pub fn numbers(&self) -> &'m [Number] {
        self.store.numbers(&self.slot.content)
    }

    /// The value.
    pub fn value(&self) -> Value {
        let base = self.slot.base;
        self.store
            .value(&self.slot.content, base == BaseType::Byte, |number| Value::stored(number, base))
    }
}
