//! Writes FIT files.

mod draft;
mod error;
mod locals;
mod resolve;
mod storing;

pub use draft::Draft;
pub use error::{WriteError, WriteErrorKind};

use crate::developer::Descriptions;
use crate::expand::Expander;
use crate::known::{TIMESTAMP, field_description};
use crate::message::{Content, Store};
use crate::wire::{Header, LOCAL_TYPES, RecordHeader, crc};
use crate::{BaseType, ByteOrder, Message, Number, Profile};
use locals::{Assignment, Locals};

/// The choices that the protocol leaves to a writer.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct WriteOptions {
    /// The byte order of every message. Little-endian by default.
    pub byte_order: ByteOrder,
    /// 14 by default. 12 leaves out the header CRC; more than 14 adds zeros. Less counts as 12.
    pub header_size: u8,
    /// Whether to move timestamps into record headers wherever they fit. Off by default.
    pub compress_timestamps: bool,
    /// How many local message types to use, from 1 to 16, which is the default.
    pub local_types: u8,
}

impl Default for WriteOptions {
    fn default() -> Self {
        Self {
            byte_order: ByteOrder::Little,
            header_size: Header::SIZE,
            compress_timestamps: false,
            local_types: LOCAL_TYPES as u8,
        }
    }
}

/// Builds a FIT file or chain in memory, and takes care of definitions, sizes and CRCs.
///
/// It writes the messages that it is given: whether they make a valid activity or workout is for
/// [`check`](crate::check) to say. A message that is refused leaves the file as it was.
///
/// ```
/// use fitconform_fit::{Draft, Profile, WriteErrorKind, Writer};
///
/// let mut writer = Writer::new(Profile::builtin());
/// writer.write(&Draft::named("record").set("timestamp", "2024-05-01T08:00:00Z").set("speed", 2.8))?;
/// writer.write(&Draft::numbered(20).set_stored(6, 2920))?;
///
/// let error = writer.write(&Draft::named("record").set("heart_rate", 300)).unwrap_err();
/// assert_eq!(error.kind, WriteErrorKind::OutOfRange);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Writer<'p> {
    profile: &'p Profile,
    options: WriteOptions,
    out: Vec<u8>,
    file: File,
    /// The definition and the content of the message in hand.
    definition: Vec<u8>,
    content: Vec<u8>,
}

/// What starts afresh with each file of a chain.
#[derive(Debug, Default)]
struct File {
    start: usize,
    locals: Locals,
    /// The time reference that a reader will have.
    time: Option<u32>,
    descriptions: Descriptions,
    /// The running totals that a reader will have.
    expander: Expander,
}

impl<'p> Writer<'p> {
    /// A writer with the default options.
    pub fn new(profile: &'p Profile) -> Self {
        Self::with_options(profile, WriteOptions::default())
    }

    /// A writer with these options.
    pub fn with_options(profile: &'p Profile, mut options: WriteOptions) -> Self {
        options.header_size = options.header_size.max(Header::LEGACY_SIZE);
        options.local_types = options.local_types.clamp(1, LOCAL_TYPES as u8);
        // Room for a small file, which would otherwise spend much of its time growing these.
        let mut out = Vec::with_capacity(1000);
        out.resize(options.header_size.into(), 0);
        Self {
            profile,
            options,
            out,
            file: File::default(),
            definition: Vec::with_capacity(128),
            content: Vec::with_capacity(128),
        }
    }

    /// Writes a message given by names or numbers.
    ///
    /// A scaled field that a reader would get anyway, by expanding another field of the message,
    /// is left to that expansion. So decoded messages can be written back as they are.
    ///
    /// # Errors
    ///
    /// If a name is unknown, or a value does not fit its field.
    pub fn write(&mut self, draft: &Draft) -> Result<(), WriteError> {
        let (message, expander) =
            resolve::resolve(draft, self.profile, &self.file.descriptions, &self.file.expander)?;
        self.write_message(&message)?;
        // The running totals move on only once the message is really written.
        self.file.expander = expander;
        Ok(())
    }

    /// Writes a decoded message, without the fields that expansion added.
    ///
    /// # Errors
    ///
    /// If a field has grown past 255 bytes, or there are more than 255 fields.
    pub fn write_message(&mut self, message: &Message<'_>) -> Result<(), WriteError> {
        let time = reference_time(message);
        let compressed = time.filter(|&time| self.can_compress(message, time));
        // This is the last step that can fail, so a refused message leaves the output as it was.
        let flags = self.lay_out(message, compressed.is_some())?;

        let available = usize::from(self.options.local_types);
        let Assignment { local, is_new } =
            self.file.locals.assign(&self.definition, available, compressed.is_some());
        if is_new {
            self.out.push(RecordHeader::DEFINITION | flags | local as u8);
            self.out.extend_from_slice(&self.definition);
        }
        self.out
            .push(compressed.map_or(local as u8, |time| RecordHeader::compressed(local, time).0));
        self.out.extend_from_slice(&self.content);

        self.file.time = time.or(self.file.time);
        if message.num == field_description::NUM {
            let text = |num| Some(message.field(num)?.text()?.to_owned());
            self.file.descriptions.learn(|num| message.uint(num), text);
        }
        Ok(())
    }

    /// Ends this file, and starts the next of a chain.
    ///
    /// # Errors
    ///
    /// If the records of this file take 4 GiB or more.
    pub fn chain(&mut self) -> Result<(), WriteError> {
        self.close()?;
        self.file = File { start: self.out.len(), ..File::default() };
        self.out.resize(self.out.len() + usize::from(self.options.header_size), 0);
        Ok(())
    }

    /// Ends the file, and returns all the bytes.
    ///
    /// # Errors
    ///
    /// If the records of this file take 4 GiB or more.
    pub fn finish(mut self) -> Result<Vec<u8>, WriteError> {
        self.close()?;
        Ok(self.out)
    }

    fn can_compress(&self, message: &Message<'_>, time: u32) -> bool {
        // Five bits can only count forward, and by less than 32 s.
        let gap = self.file.time.and_then(|reference| time.checked_sub(reference));
        self.options.compress_timestamps
            && gap.is_some_and(|gap| gap < 1 << RecordHeader::TIME_BITS)
            && message.field(TIMESTAMP).is_some_and(|field| field.base_type() == BaseType::Uint32)
            // Without its timestamp the definition must still have a field.
            && message.slots.iter().any(|slot| !slot.expanded && slot.num != TIMESTAMP)
    }

    /// Fills `definition` and `content`, and returns the flags for the definition's header.
    fn lay_out(&mut self, message: &Message<'_>, compressed: bool) -> Result<u8, WriteError> {
        let Self { profile, definition, content, .. } = self;
        let order = self.options.byte_order;
        let too_large =
            |place: String, detail: &str| WriteError::new(WriteErrorKind::TooLarge, place, detail);
        let too_many =
            || too_large(profile.message_label(message.num), "it has more than 255 fields");
        content.clear();
        definition.clear();
        definition.extend([0, u8::from(order == ByteOrder::Big)]);
        order.write(message.num.into(), 2, definition);

        let count_at = definition.len();
        definition.push(0);
        for slot in message
            .slots
            .iter()
            .filter(|slot| !(slot.expanded || compressed && slot.num == TIMESTAMP))
        {
            let size = append(&message.store, &slot.content, slot.base, order, content)
                .ok_or_else(|| too_large(profile.field_label(message.num, slot.num), TOO_LONG))?;
            definition.extend([slot.num, size, slot.base.code()]);
            definition[count_at] = definition[count_at].checked_add(1).ok_or_else(too_many)?;
        }
        if message.developer.is_empty() {
            if definition[count_at] == 0 {
                // A definition needs a field, so a message with no data gets an invalid one.
                let first = message.info.and_then(|info| info.fields().first());
                let (num, base) =
                    first.map_or((0, BaseType::Uint8), |info| (info.num(), info.base_type()));
                definition[count_at] = 1;
                definition.extend([num, base.size() as u8, base.code()]);
                order.write(base.invalid(), base.size(), content);
            }
            return Ok(0);
        }
        definition.push(u8::try_from(message.developer.len()).map_err(|_| too_many())?);
        for slot in &message.developer {
            let size = append(&message.store, &slot.content, slot.base, order, content)
                .ok_or_else(|| {
                    too_large(format!("developer field {}.{}", slot.index, slot.num), TOO_LONG)
                })?;
            definition.extend([slot.num, size, slot.index]);
        }
        Ok(RecordHeader::DEVELOPER)
    }

    fn close(&mut self) -> Result<(), WriteError> {
        let size = self.options.header_size;
        let file = &mut self.out[self.file.start..];
        let data_size = u32::try_from(file.len() - usize::from(size)).map_err(|_| {
            WriteError::new(WriteErrorKind::TooLarge, "the file", "its records take 4 GiB or more")
        })?;
        let start =
            Header::start(size, Header::PROTOCOL_2, self.profile.version().unwrap_or(0), data_size);
        file[..start.len()].copy_from_slice(&start);
        // The header's CRC goes in first, since the file's covers it.
        if size >= Header::SIZE {
            file[Header::CRC_AT].copy_from_slice(&crc(&start).to_le_bytes());
        }
        let sum = crc(file);
        self.out.extend(sum.to_le_bytes());
        Ok(())
    }
}

/// The time that a reader will take from this message as its reference: one integer of four bytes.
fn reference_time(message: &Message<'_>) -> Option<u32> {
    let field = message.field(TIMESTAMP)?;
    let base = field.base_type();
    match field.numbers() {
        [Number::Invalid] => None,
        [number] if base.size() == 4 && !base.is_float() => Some(base.bits(*number) as u32),
        _ => None,
    }
}

const TOO_LONG: &str = "its value takes more than 255 bytes";

/// Appends a field's bytes and returns their number, if a definition can state it.
#[inline]
fn append(
    store: &Store,
    content: &Content,
    base: BaseType,
    order: ByteOrder,
    out: &mut Vec<u8>,
) -> Option<u8> {
    let start = out.len();
    if let Some(text) = store.text(content) {
        out.extend_from_slice(text.as_bytes());
        out.push(0);
    }
    for &number in store.numbers(content) {
        order.write(base.bits(number), base.size(), out);
    }
    u8::try_from(out.len() - start).ok()
}
