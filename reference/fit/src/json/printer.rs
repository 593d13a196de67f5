//! The fast way to a message's line. [`Line`](super::Line) is the plain way, and its oracle.

use super::Form;
use super::tokens::{self, Calendar};
use crate::message::Described;
use crate::profile::{Meaning, MessageInfo, Reading};
use crate::{BaseType, DeveloperField, Field, Message, Number};
use std::sync::Arc;

/// Writes messages as lines of JSON, several times as fast as serializing a [`Line`](super::Line).
///
/// The JSON is the same. Characters that could steer a terminal are escaped too.
///
/// ```
/// use fitconform_fit::json::{Form, Printer};
/// use fitconform_fit::{Decoder, Profile, text};
///
/// let bytes = text::assemble("header\n message hrv time=500\n end", Profile::builtin())?;
/// let mut decoder = Decoder::new(&bytes[..], Profile::builtin());
/// let mut line = Vec::new();
/// Printer::new(Form::Scaled).print(decoder.next_message()?.unwrap(), &mut line);
/// assert!(line.ends_with(b"\"fields\":{\"time\":[0.5]},\"developer\":[]}\n"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Printer {
    form: Form,
    calendar: Calendar,
    /// The `types` of the message in hand, which are gathered while its fields are written.
    types: Vec<u8>,
    openings: Openings,
}

/// All of each developer field's object but its value, for the definition that was seen last.
#[derive(Debug, Default)]
struct Openings {
    /// Holding on to the descriptions keeps their address from being used for others.
    described: Described,
    /// By position in the definition. Empty until the field has had a value.
    texts: Vec<Vec<u8>>,
}

impl Printer {
    /// A printer of lines in this form.
    pub fn new(form: Form) -> Self {
        Self {
            form,
            calendar: Calendar::default(),
            types: Vec::new(),
            openings: Openings::default(),
        }
    }

    /// Appends the line of `message`, with its line end, to `out`.
    pub fn print(&mut self, message: &Message<'_>, out: &mut Vec<u8>) {
        out.extend_from_slice(b"{\"part\":");
        tokens::integer(message.part(), out);
        out.extend_from_slice(b",\"offset\":");
        tokens::integer(message.offset(), out);
        out.extend_from_slice(b",\"num\":");
        tokens::integer(message.num(), out);
        out.extend_from_slice(b",\"name\":");
        optional_string(message.name(), out);

        out.extend_from_slice(b",\"fields\":{");
        self.types.clear();
        for field in message.fields() {
            self.field(&field, out);
        }
        close(b'}', out);
        if !self.types.is_empty() {
            out.extend_from_slice(b",\"types\":{");
            out.extend_from_slice(&self.types);
            close(b'}', out);
        }

        out.extend_from_slice(b",\"developer\":[");
        for field in message.developer_fields() {
            out.extend_from_slice(self.openings.of(&field, message));
            developer_value(&field, out);
            out.extend_from_slice(b"},");
        }
        close(b']', out);
        derived(message, out);
        out.extend_from_slice(b"}\n");
    }

    #[inline(always)]
    fn field(&mut self, field: &Field<'_, '_>, out: &mut Vec<u8>) {
        let (base, is_scaled) = (field.base_type(), self.form == Form::Scaled);
        let reading = field.reading().filter(|_| is_scaled);
        let key_at = out.len();
        match reading.or(field.info().filter(|_| is_scaled).map(|info| info.main())) {
            Some(named) if named.has_plain_name() => {
                out.push(b'"');
                out.extend_from_slice(named.name().as_bytes());
                out.extend_from_slice(b"\":");
            }
            Some(named) => {
                tokens::string(named.name(), out);
                out.push(b':');
            }
            None => {
                out.push(b'"');
                tokens::integer(field.num(), out);
                out.extend_from_slice(b"\":");
            }
        }
        if field.info().is_none_or(|info| info.base_type() != base) {
            self.types.extend_from_slice(&out[key_at..]);
            self.types.push(b'"');
            self.types.extend_from_slice(base.name().as_bytes());
            self.types.extend_from_slice(b"\",");
        }

        // A float with no scale is shown as it is stored, even in a field of an enum.
        let reading = reading.filter(|reading| reading.is_scaled() || !base.is_float());
        match field.numbers() {
            [] => tokens::value(&field.stored(), out),
            &[only] if !field.is_array() => self.element(only, reading, base, out),
            many => {
                tokens::list(many, out, |&number, out| self.element(number, reading, base, out))
            }
        }
        out.push(b',');
    }

    /// The same as [`Reading::interpret`], without making a value.
    #[inline(always)]
    fn element(
        &mut self,
        number: Number,
        reading: Option<&Reading>,
        base: BaseType,
        out: &mut Vec<u8>,
    ) {
        let Some(reading) = reading else { return tokens::stored(number, base, out) };
        if reading.meaning() != Meaning::Quantity && self.named(number, reading, out) {
            return;
        }
        match number.as_f64() {
            Some(stored) if reading.is_scaled() => tokens::float(reading.scaled(stored), out),
            _ => tokens::stored(number, BaseType::Float64, out),
        }
    }

    /// Writes a name, a flag or a time. Returns `false` if the number is none of these.
    fn named(&mut self, number: Number, reading: &Reading, out: &mut Vec<u8>) -> bool {
        let Some(number) = number.as_u64() else { return false };
        match reading.meaning() {
            Meaning::Instant => self.calendar.time(number, "Z", out),
            Meaning::LocalTime => self.calendar.time(number, "", out),
            Meaning::Bool if number < 2 => {
                out.extend_from_slice(if number == 1 { b"true" } else { b"false" });
                true
            }
            Meaning::Closed | Meaning::Open => {
                reading.name_of(number).map(|name| tokens::string(name, out)).is_some()
            }
            Meaning::Bool | Meaning::Quantity => false,
        }
    }
}

/// Ends an object or a list, in which every item was followed by a comma.
#[inline(always)]
fn close(bracket: u8, out: &mut Vec<u8>) {
    match out.last_mut() {
        Some(last @ b',') => *last = bracket,
        _ => out.push(bracket),
    }
}

fn optional_string(text: Option<&str>, out: &mut Vec<u8>) {
    match text {
        Some(text) => tokens::string(text, out),
        None => out.extend_from_slice(b"null"),
    }
}

fn developer_value(field: &DeveloperField<'_>, out: &mut Vec<u8>) {
    match field.numbers() {
        &[only] if field.base_type() != BaseType::Byte => {
            tokens::stored(only, field.base_type(), out)
        }
        _ => tokens::value(&field.value(), out),
    }
}

fn derived(message: &Message<'_>, out: &mut Vec<u8>) {
    if message.derived().is_empty() {
        return;
    }
    out.extend_from_slice(b",\"derived\":{");
    for (name, value) in message.derived() {
        tokens::string(name, out);
        out.push(b':');
        tokens::value(value, out);
        out.push(b',');
    }
    close(b'}', out);
}

impl Openings {
    fn of(&mut self, field: &DeveloperField<'_>, message: &Message<'_>) -> &[u8] {
        // The decoder makes new descriptions for each definition, and after each description.
        let held = self.described.as_ref().zip(message.described.as_ref());
        if !held.is_some_and(|(own, theirs)| Arc::ptr_eq(own, theirs)) {
            self.described.clone_from(&message.described);
            self.texts.iter_mut().for_each(Vec::clear);
        }
        let position = field.position();
        if self.texts.len() <= position {
            self.texts.resize_with(position + 1, Vec::new);
        }
        let text = &mut self.texts[position];
        if text.is_empty() {
            opening(field, message.info, text);
        }
        text
    }
}

fn opening(field: &DeveloperField<'_>, message: Option<&MessageInfo>, out: &mut Vec<u8>) {
    let description = field.description();
    out.extend_from_slice(
        format!("{{\"index\":{},\"num\":{},\"name\":", field.index(), field.num()).as_bytes(),
    );
    optional_string(description.and_then(|description| description.name.as_deref()), out);
    if let Some(units) = description.and_then(|description| description.units.as_deref()) {
        out.extend_from_slice(b",\"units\":");
        tokens::string(units, out);
    }
    out.extend_from_slice(b",\"type\":");
    tokens::string(field.base_type().name(), out);
    if let Some(native) = description.and_then(|description| description.native_field) {
        out.extend_from_slice(b",\"native_field_num\":");
        tokens::integer(native, out);
        if let Some(info) = message.and_then(|message| message.field(native)) {
            out.extend_from_slice(b",\"overrides\":");
            tokens::string(info.name(), out);
        }
    }
    out.extend_from_slice(b",\"value\":");
}
