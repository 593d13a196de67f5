//! From bytes to the text form.

use super::layout::DEVELOPER;
use super::{MAGIC, VERSION, literal};
use crate::developer::Descriptions;
use crate::known::field_description;
use crate::wire::{
    Crc, Definition, Event, FieldDef, Header, LOCAL_TYPES, Reader, Record, RecordHeader,
};
use crate::{BaseType, Profile, time};
use std::io::{self, Write};
use std::ops::Range;

/// Writes any bytes in the text form.
///
/// Whatever cannot be read as FIT becomes `bytes` lines, under a comment that says why. Numbers
/// stand beside all names, so the text assembles the same under any profile.
///
/// # Errors
///
/// Only if `out` fails.
pub fn dump(bytes: &[u8], profile: &Profile, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{MAGIC} {VERSION}")?;
    write_lines(bytes, profile, out, |_, _| {})
}

/// The bytes in consecutive runs, each with its line of the text form.
pub fn annotate(bytes: &[u8], profile: &Profile) -> Vec<(Range<usize>, String)> {
    let mut runs: Vec<(Range<usize>, String)> = Vec::new();
    let written = write_lines(bytes, profile, &mut Vec::new(), |text, end| {
        let start = runs.last().map_or(0, |(run, _)| run.end);
        let lines = String::from_utf8_lossy(text);
        let lines = lines.lines().filter(|line| !line.starts_with("bytes "));
        let meaning: Vec<_> =
            lines.map(|line| line.rsplit_once("  # ").map_or(line, |cut| cut.0)).collect();
        if end > start || !meaning.is_empty() {
            runs.push((start..end, meaning.join("; ")));
        }
        text.clear();
    });
    debug_assert!(written.is_ok(), "memory is read and written without error");
    runs
}

/// `after_each` is told how many bytes the text covers, whenever it has grown.
fn write_lines<W: Write>(
    bytes: &[u8],
    profile: &Profile,
    out: &mut W,
    mut after_each: impl FnMut(&mut W, usize),
) -> io::Result<()> {
    let mut ends = record_ends(bytes)?.into_iter();
    let mut dumper = Dumper {
        bytes,
        profile,
        out,
        done: 0,
        descriptions: Descriptions::default(),
        columns: Default::default(),
    };
    let mut reader = Reader::new(bytes);
    while let Some(event) = reader.next()? {
        match event {
            Event::Header(header) => dumper.header(header, ends.next().unwrap_or_default())?,
            Event::Definition(definition) => dumper.definition(definition)?,
            Event::Record(record) => dumper.record(&record)?,
            Event::Damage(damage) => writeln!(dumper.out, "# {damage}")?,
            Event::End(end) => dumper.end(end.place.offset, end.crc)?,
        }
        after_each(dumper.out, dumper.done);
    }
    dumper.catch_up(bytes.len() as u64, 0)?;
    after_each(dumper.out, dumper.done);
    Ok(())
}

/// Where each file's `end` line will stand, which decides whether its header states a size.
fn record_ends(bytes: &[u8]) -> io::Result<Vec<u64>> {
    let mut ends = Vec::new();
    let mut reader = Reader::new(bytes);
    while let Some(event) = reader.next()? {
        if let Event::End(end) = event {
            ends.push(end.place.offset);
        }
    }
    Ok(ends)
}

struct Dumper<'a, W> {
    bytes: &'a [u8],
    profile: &'a Profile,
    out: &'a mut W,
    /// The bytes before this offset are in the text.
    done: usize,
    descriptions: Descriptions,
    /// For each local type, its native and then its developer fields.
    columns: [Vec<Column>; LOCAL_TYPES],
}

struct Column {
    label: String,
    base: BaseType,
    /// A repeated label is always written, or a later value would slide into its place.
    repeated: bool,
}

impl<W: Write> Dumper<'_, W> {
    /// Writes the bytes before `offset` that no line covers, and counts `length` more as done.
    fn catch_up(&mut self, offset: u64, length: usize) -> io::Result<()> {
        for chunk in self.bytes[self.done..offset as usize].chunks(32) {
            writeln!(self.out, "bytes {}", hex::encode(chunk))?;
        }
        self.done = offset as usize + length;
        Ok(())
    }

    fn header(&mut self, header: &Header, records_end: u64) -> io::Result<()> {
        let size = header.bytes.len();
        self.catch_up(header.offset, size)?;
        self.descriptions = Descriptions::default();
        write!(
            self.out,
            "header size={size} protocol={:#04x} profile={}",
            header.protocol(),
            header.profile()
        )?;
        if header.end() + u64::from(header.data_size()) != records_end {
            write!(self.out, " data_size={}", header.data_size())?;
        }
        if let Some(crc) = header.stored_crc().filter(|&crc| crc != header.computed_crc()) {
            write!(self.out, " crc={crc:#06x}")?;
        }
        let fixed = header.stored_crc().map_or(Header::CRC_AT.start, |_| Header::CRC_AT.end);
        if size > fixed {
            write!(self.out, " extra={}", hex::encode(&header.bytes[fixed..]))?;
        }
        writeln!(self.out)
    }

    fn end(&mut self, offset: u64, crc: Option<Crc>) -> io::Result<()> {
        self.catch_up(offset, crc.map_or(0, |_| 2))?;
        match crc {
            None => writeln!(self.out, "end crc=none"),
            Some(Crc { stored, computed }) if stored != computed => {
                writeln!(self.out, "end crc={stored:#06x}")
            }
            Some(_) => writeln!(self.out, "end"),
        }
    }

    fn definition(&mut self, definition: &Definition) -> io::Result<()> {
        self.catch_up(definition.offset, definition.bytes.len())?;
        let header = definition.header();
        let info = self.profile.message(definition.num);
        match info {
            Some(info) => {
                write!(self.out, "define {} {}({})", header.local(), info.name(), definition.num)?
            }
            None => write!(self.out, "define {} {}", header.local(), definition.num)?,
        }
        match definition.bytes[Definition::ARCHITECTURE_AT] {
            0 => {}
            1 => write!(self.out, " big-endian")?,
            other => write!(self.out, " architecture={other}")?,
        }
        if let reserved @ 1.. = definition.bytes[Definition::RESERVED_AT] {
            write!(self.out, " reserved={reserved}")?;
        }
        let unimplied = if definition.developer.is_empty() { RecordHeader::DEVELOPER } else { 0 };
        if let bits @ 1.. = header.0 & (RecordHeader::RESERVED | unimplied) {
            write!(self.out, " bits={bits:#04x}")?;
        }

        let mut columns = Vec::new();
        for field in &definition.fields {
            let name = info.and_then(|info| info.field(field.num)).map(|info| info.name());
            let label = name.map_or_else(|| field.num.to_string(), str::to_owned);
            let number = name.map(|_| format!("({})", field.num)).unwrap_or_default();
            write!(self.out, " {label}{number}:{}", shape(field.code, field))?;
            columns.push(Column { label, base: field.base, repeated: false });
        }
        for field in &definition.developer {
            let base = self.descriptions.base_type(field.code, field.num, field.size);
            let label = format!("{DEVELOPER}{}.{}", field.code, field.num);
            write!(self.out, " {label}:{}", shape(base.code(), field))?;
            columns.push(Column { label, base, repeated: false });
        }
        for at in 0..columns.len() {
            columns[at].repeated =
                columns[at + 1..].iter().any(|later| later.label == columns[at].label);
        }
        self.columns[header.local()] = columns;
        writeln!(self.out)
    }

    fn record(&mut self, record: &Record<'_>) -> io::Result<()> {
        self.catch_up(record.offset, record.bytes.len())?;
        let (header, definition) = (record.header(), record.definition);
        write!(self.out, "data {}", header.local())?;
        match (header.time_offset(), header.0 & (RecordHeader::RESERVED | RecordHeader::DEVELOPER))
        {
            (Some(offset), _) => write!(self.out, " @{offset}")?,
            (None, 0) => {}
            (None, bits) => write!(self.out, " +bits={bits:#04x}")?,
        }
        let fields = definition.fields.iter().chain(&definition.developer);
        for (field, Column { label, base, repeated }) in fields.zip(&self.columns[header.local()]) {
            let raw = record.raw(field);
            if *repeated || raw != literal::blank(*base, raw.len(), definition.order) {
                write!(self.out, " {label}={}", literal::show(raw, *base, definition.order))?;
            }
        }
        if record.num() == field_description::NUM {
            self.descriptions.read(record);
        }
        write!(
            self.out,
            "  # {} at byte {}",
            self.profile.message_label(record.num()),
            record.offset
        )?;
        match record.timestamp {
            Some(seconds) => writeln!(self.out, ", {}", time::show(seconds)),
            None => writeln!(self.out),
        }
    }
}

/// `uint16`, `uint16[3]`, or `uint16/5` and `0x13/2` for what the protocol does not allow.
fn shape(code: u8, field: &FieldDef) -> String {
    let size = usize::from(field.size);
    match BaseType::from_code(code).filter(|base| base.code() == code) {
        Some(base) if size == base.size() => base.to_string(),
        Some(base) if size % base.size() == 0 => format!("{base}[{}]", size / base.size()),
        Some(base) => format!("{base}/{size}"),
        None => format!("{code:#04x}/{size}"),
    }
}
