//! A definition as the text form states it.

use super::literal;
use super::words::{self, integer, quote};
use crate::profile::{MessageInfo, Reading};
use crate::wire::RecordHeader;
use crate::{BaseType, ByteOrder, Profile};
use fitconform_core::text::suggestion;

/// A developer field's label starts with this: `dev.INDEX.NUMBER`.
pub(super) const DEVELOPER: &str = "dev.";

/// A definition, with the labels that data lines use for its fields.
#[derive(Debug, Clone)]
pub(super) struct Layout<'t, 'p> {
    num: u16,
    info: Option<&'p MessageInfo>,
    reserved: u8,
    architecture: u8,
    /// Bits of the record header besides the definition flag and the local type.
    bits: u8,
    columns: Vec<Column<'t, 'p>>,
}

#[derive(Debug, Clone)]
struct Column<'t, 'p> {
    label: &'t str,
    num: u8,
    /// The developer data index, if it is a developer field.
    developer: Option<u8>,
    /// The base type byte.
    code: u8,
    /// `None` until a value decides it.
    size: Option<u8>,
    reading: Option<&'p Reading>,
}

/// Splits `label(number)`.
fn labelled(word: &str) -> Option<(&str, &str)> {
    word.strip_suffix(')')?.split_once('(')
}

impl<'t, 'p> Layout<'t, 'p> {
    /// An empty layout for the message that `word` names.
    fn new(word: Option<&&str>, profile: &'p Profile) -> Result<Self, String> {
        let word = *word.ok_or("expected a message name or number")?;
        let num = match (labelled(word), profile.message_named(word)) {
            (Some((_, num)), _) => integer(num)?,
            (None, Some(info)) => info.num(),
            (None, None) => integer(word).map_err(|_| {
                let hint = suggestion(word, profile.messages().iter().map(MessageInfo::name));
                format!("there is no message {}{hint}", quote(word))
            })?,
        };
        Ok(Self {
            num,
            info: profile.message(num),
            reserved: 0,
            architecture: 0,
            bits: 0,
            columns: Vec::new(),
        })
    }

    /// Reads the words of a `define` line after the local type.
    pub(super) fn define(words: &[&'t str], profile: &'p Profile) -> Result<Self, String> {
        let mut layout = Self::new(words.first(), profile)?;
        for &word in &words[1..] {
            match word.split_once('=') {
                Some(("reserved", value)) => layout.reserved = integer(value)?,
                Some(("architecture", value)) => layout.architecture = integer(value)?,
                Some(("bits", value)) => layout.bits = spare_bits(value)?,
                Some(_) => {
                    return Err(format!(
                        "{} is not reserved=, architecture= or bits=",
                        quote(word)
                    ));
                }
                None if word == "big-endian" => layout.architecture = 1,
                None => {
                    let mut column = layout.column(word)?;
                    column.size = column.size.or(Some(column.declared().size() as u8));
                    layout.columns.push(column);
                }
            }
        }
        Ok(layout)
    }

    /// Reads the words of a `message` line, where the values decide the sizes, and gives the
    /// record's content too.
    pub(super) fn implied(
        words: &[&'t str],
        profile: &'p Profile,
    ) -> Result<(Self, Vec<u8>), String> {
        let mut layout = Self::new(words.first(), profile)?;
        let mut values = Vec::new();
        for &word in &words[1..] {
            if word == "big-endian" {
                layout.architecture = 1;
                continue;
            }
            let (field, value) = words::pair(word)?;
            let mut column = layout.column(field)?;
            if column.size.is_none() {
                let length =
                    literal::parse(value, column.declared(), ByteOrder::Little, column.reading)
                        .map_err(|error| format!("{}: {error}", column.label))?
                        .len();
                // A string needs one more byte, for its terminator.
                let size = length + usize::from(value.starts_with('"'));
                column.size = Some(
                    size.try_into().map_err(|_| format!("{field} takes more than 255 bytes"))?,
                );
            }
            values.push((column.label, value));
            layout.columns.push(column);
        }
        let content = layout.content(&values)?;
        Ok((layout, content))
    }

    /// Reads `field`, `field:type`, `field:type[count]` or `field:type/size`.
    fn column(&self, word: &'t str) -> Result<Column<'t, 'p>, String> {
        let (field, shape) = word.split_once(':').unwrap_or((word, ""));
        let (label, num, developer) = if let Some(key) = field.strip_prefix(DEVELOPER) {
            let (index, num) =
                key.split_once('.').ok_or("a developer field is written dev.INDEX.NUMBER")?;
            (field, integer(num)?, Some(integer(index)?))
        } else if let Some((label, num)) = labelled(field) {
            (label, integer(num)?, None)
        } else {
            (field, self.field_number(field)?, None)
        };
        let info = self.info.and_then(|info| info.field(num)).filter(|_| developer.is_none());
        let reading = info.map(|info| {
            // A subfield's name as the label chooses that subfield's names for values.
            info.readings().find(|reading| reading.name() == label).unwrap_or(info.main())
        });

        let (kind, extent) = shape.split_at(shape.find(['[', '/']).unwrap_or(shape.len()));
        let code = match (BaseType::from_name(kind), info) {
            (Some(base), _) => base.code(),
            (None, Some(info)) if kind.is_empty() => info.base_type().code(),
            (None, None) if kind.is_empty() => {
                return Err(format!("{} needs a base type, as in {field}:uint8", quote(field)));
            }
            (None, _) => {
                integer(kind).map_err(|_| format!("{} is not a base type", quote(kind)))?
            }
        };
        let mut column = Column { label, num, developer, code, size: None, reading };
        if let Some(size) = extent.strip_prefix('/') {
            column.size = Some(integer(size)?);
        } else if !extent.is_empty() {
            let count: u8 = integer(extent[1..].strip_suffix(']').ok_or("expected [count]")?)?;
            let size = count.checked_mul(column.declared().size() as u8);
            column.size = Some(size.ok_or_else(|| format!("{field} takes more than 255 bytes"))?);
        }
        Ok(column)
    }

    fn field_number(&self, word: &str) -> Result<u8, String> {
        let named = self.info.and_then(|info| info.field_named(word)).map(|(field, _)| field.num());
        named.or_else(|| integer(word).ok()).ok_or_else(|| {
            let names = self
                .info
                .into_iter()
                .flat_map(MessageInfo::readings)
                .map(|(_, reading)| reading.name());
            format!("the message has no field {}{}", quote(word), suggestion(word, names))
        })
    }

    fn order(&self) -> ByteOrder {
        if self.architecture == 0 { ByteOrder::Little } else { ByteOrder::Big }
    }

    /// The native columns or the developer columns.
    fn columns(&self, developer: bool) -> impl Iterator<Item = &Column<'t, 'p>> {
        self.columns.iter().filter(move |column| column.developer.is_some() == developer)
    }

    /// The definition record.
    pub(super) fn definition(&self, local: u8) -> Result<Vec<u8>, String> {
        let has_developer = self.columns(true).next().is_some();
        let header = RecordHeader::DEFINITION
            | self.bits
            | local
            | if has_developer { RecordHeader::DEVELOPER } else { 0 };
        let mut bytes = vec![header, self.reserved, self.architecture];
        self.order().write(self.num.into(), 2, &mut bytes);
        // `bits=` can set the developer flag by itself, and the second count must then be there
        // too.
        let lists =
            if RecordHeader(header).has_developer_fields() { &[false, true][..] } else { &[false] };
        for &developer in lists {
            bytes.push(
                self.columns(developer)
                    .count()
                    .try_into()
                    .map_err(|_| "a message holds at most 255 fields")?,
            );
            for column in self.columns(developer) {
                bytes.extend([
                    column.num,
                    column.size.unwrap_or(0),
                    column.developer.unwrap_or(column.code),
                ]);
            }
        }
        Ok(bytes)
    }

    /// The content of a data record. A repeated label fills the next field that has it.
    pub(super) fn content(&self, values: &[(&str, &str)]) -> Result<Vec<u8>, String> {
        let mut unused = values.to_vec();
        let mut content = Vec::new();
        for column in self.columns(false).chain(self.columns(true)) {
            let size = column.size.unwrap_or(0);
            let base = BaseType::readable(BaseType::from_code(column.code), size);
            // A field with no value, and the end of a short one, hold the invalid value.
            let mut bytes = literal::blank(base, size.into(), self.order());
            if let Some(at) = unused.iter().position(|(label, _)| *label == column.label) {
                let given = literal::parse(unused.remove(at).1, base, self.order(), column.reading)
                    .map_err(|error| format!("{}: {error}", column.label))?;
                let too_long = || {
                    format!(
                        "{} takes {} bytes, but its field has {size}",
                        column.label,
                        given.len()
                    )
                };
                bytes.get_mut(..given.len()).ok_or_else(too_long)?.copy_from_slice(&given);
            }
            content.append(&mut bytes);
        }
        match unused.first() {
            Some((label, _)) => {
                let others =
                    self.columns.iter().map(|column| column.label).filter(|other| other != label);
                Err(format!(
                    "the definition has no field left for {}{}",
                    quote(label),
                    suggestion(label, others)
                ))
            }
            None => Ok(content),
        }
    }
}

impl Column<'_, '_> {
    fn declared(&self) -> BaseType {
        BaseType::from_code(self.code).unwrap_or(BaseType::Byte)
    }
}

/// The value of `bits=`: bits 4 and 5 of a normal record header.
pub(super) fn spare_bits(word: &str) -> Result<u8, String> {
    let bits: u8 = integer(word)?;
    let others = bits & !(RecordHeader::RESERVED | RecordHeader::DEVELOPER);
    if others == 0 { Ok(bits) } else { Err("bits= takes 0x10, 0x20 or 0x30".into()) }
}
