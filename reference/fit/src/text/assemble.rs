//! From the text form to bytes.

use super::layout::{Layout, spare_bits};
use super::words::{self, integer, pair, quote};
use super::{MAGIC, VERSION};
use crate::Profile;
use crate::wire::{Header, LOCAL_TYPES, RecordHeader, crc};
use fitconform_core::limits::IN_MEMORY_BYTES;
use fitconform_core::text::suggestion;

/// A line of the text form that makes no sense.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {problem}")]
#[non_exhaustive]
pub struct AssembleError {
    /// The line, counted from 1.
    pub line: usize,
    /// What is wrong with it.
    pub problem: String,
}

/// Turns the text form into bytes. It does not judge them: writing bad files is half its purpose.
///
/// # Errors
///
/// At the first line that is malformed, uses an unknown name or has a value that does not fit.
pub fn assemble(text: &str, profile: &Profile) -> Result<Vec<u8>, AssembleError> {
    let mut assembler =
        Assembler { profile, out: Vec::new(), open: None, layouts: Default::default() };
    for (index, line) in text.trim_start_matches('\u{feff}').lines().enumerate() {
        assembler.line(line).map_err(|problem| AssembleError { line: index + 1, problem })?;
    }
    // A text with no `end` line stands for a file with no CRC.
    assembler.close_header();
    Ok(assembler.out)
}

struct Assembler<'t, 'p> {
    profile: &'p Profile,
    out: Vec<u8>,
    open: Option<OpenHeader>,
    layouts: [Option<Layout<'t, 'p>>; LOCAL_TYPES],
}

/// A header whose data size and CRC are filled in when its records end.
struct OpenHeader {
    start: usize,
    end: usize,
    data_size: Option<u32>,
    crc: Option<u16>,
}

impl<'t, 'p> Assembler<'t, 'p> {
    fn line(&mut self, line: &'t str) -> Result<(), String> {
        if self.out.len() as u64 > IN_MEMORY_BYTES {
            return Err(format!("the output passes the limit of {} MiB", IN_MEMORY_BYTES >> 20));
        }
        let words = words::split(line)?;
        let Some((&keyword, rest)) = words.split_first() else { return Ok(()) };
        match keyword {
            MAGIC if rest == [VERSION.to_string()] => Ok(()),
            MAGIC => Err(format!("this release reads version {VERSION} of the text form")),
            "header" => self.header(rest),
            "define" => {
                let local = local_type(rest.first())?;
                self.define(local, Layout::define(&rest[1..], self.profile)?)
            }
            "data" => self.data(rest),
            "message" => self.message(rest),
            "bytes" => rest
                .iter()
                .try_for_each(|word| words::bytes(word).map(|bytes| self.out.extend(bytes))),
            "end" => self.end(rest),
            _ => {
                let hint =
                    suggestion(keyword, ["header", "define", "data", "message", "bytes", "end"]);
                Err(format!("{} does not start a line of the FIT text form{hint}", quote(keyword)))
            }
        }
    }

    fn header(&mut self, words: &[&str]) -> Result<(), String> {
        self.close_header();
        let mut open = OpenHeader { start: self.out.len(), end: 0, data_size: None, crc: None };
        let (mut size, mut protocol) = (Header::SIZE, Header::PROTOCOL_2);
        let mut profile = self.profile.version().unwrap_or(0);
        let (mut signature, mut extra) = (Header::SIGNATURE.to_vec(), Vec::new());
        for word in words {
            match pair(word)? {
                ("size", value) => size = integer(value)?,
                ("protocol", value) => protocol = integer(value)?,
                ("profile", value) => profile = integer(value)?,
                ("data_size", value) => open.data_size = Some(integer(value)?),
                ("crc", value) => open.crc = Some(integer(value)?),
                ("signature", value) => signature = words::bytes(value)?,
                ("extra", value) => extra = words::bytes(value)?,
                (key, _) => return Err(format!("a header has no {}", quote(key))),
            }
        }
        let mut bytes = Header::start(size, protocol, profile, 0);
        let fixed = if size >= Header::SIZE { Header::CRC_AT.end } else { Header::CRC_AT.start };
        // A size below 12 is written as asked, but the header still gets its fixed fields.
        bytes.resize(fixed.max(size.into()), 0);
        if signature.len() != Header::SIGNATURE.len() || fixed + extra.len() > bytes.len() {
            return Err(
                "the signature takes 4 bytes, and the extra bytes must fit the header's size"
                    .into(),
            );
        }
        if open.crc.is_some() && size < Header::SIZE {
            return Err(format!("a header of {size} bytes has no room for a CRC"));
        }
        bytes[Header::SIGNATURE_AT].copy_from_slice(&signature);
        bytes[fixed..fixed + extra.len()].copy_from_slice(&extra);
        self.out.append(&mut bytes);
        self.open = Some(OpenHeader { end: self.out.len(), ..open });
        self.layouts = Default::default();
        Ok(())
    }

    fn close_header(&mut self) -> Option<OpenHeader> {
        let open = self.open.take()?;
        let data_size = open.data_size.unwrap_or((self.out.len() - open.end) as u32);
        let header = &mut self.out[open.start..open.end];
        header[Header::DATA_SIZE_AT].copy_from_slice(&data_size.to_le_bytes());
        // The header's CRC covers the data size, so it comes second.
        let sum = open.crc.unwrap_or_else(|| crc(&header[..Header::CRC_AT.start]));
        if let Some(place) = header.get_mut(Header::CRC_AT) {
            place.copy_from_slice(&sum.to_le_bytes());
        }
        Some(open)
    }

    fn end(&mut self, words: &[&str]) -> Result<(), String> {
        let open = self.close_header().ok_or("there is no header for this end")?;
        let sum = match words {
            [] => crc(&self.out[open.start..]),
            ["crc=none"] => return Ok(()),
            ["crc=records"] => crc(&self.out[open.end..]),
            [word] if word.starts_with("crc=") => integer(pair(word)?.1)?,
            _ => return Err("end takes only crc=NUMBER, crc=records or crc=none".into()),
        };
        self.out.extend(sum.to_le_bytes());
        Ok(())
    }

    fn data(&mut self, words: &[&str]) -> Result<(), String> {
        let local = local_type(words.first())?;
        let mut header = local;
        let mut values = Vec::new();
        for word in &words[1..] {
            if let Some(offset) = word.strip_prefix('@') {
                header = compressed_header(local, offset)?;
            } else if let Some(bits) = word.strip_prefix("+bits=") {
                header |= spare_bits(bits)?;
            } else {
                values.push(pair(word)?);
            }
        }
        let layout = self.layouts[usize::from(local)].as_ref();
        let layout = layout.ok_or_else(|| {
            format!("local type {local} is not defined; use `bytes` to write it anyway")
        })?;
        self.out.push(header);
        self.out.extend(layout.content(&values)?);
        Ok(())
    }

    /// A data record, after a definition if its local type does not have the right one already.
    fn message(&mut self, words: &[&'t str]) -> Result<(), String> {
        let (local, words) = match words.split_first() {
            Some((first, rest)) if first.starts_with("local=") => {
                (local_type(Some(&pair(first)?.1))?, rest)
            }
            _ => (0, words),
        };
        let (layout, content) = Layout::implied(words, self.profile)?;
        let current =
            self.layouts[usize::from(local)].as_ref().map(|layout| layout.definition(local));
        if current != Some(layout.definition(local)) {
            self.define(local, layout)?;
        }
        self.out.push(local);
        self.out.extend(content);
        Ok(())
    }

    fn define(&mut self, local: u8, layout: Layout<'t, 'p>) -> Result<(), String> {
        self.out.extend(layout.definition(local)?);
        self.layouts[usize::from(local)] = Some(layout);
        Ok(())
    }
}

fn local_type(word: Option<&&str>) -> Result<u8, String> {
    let local = word
        .and_then(|word| integer::<u8>(word).ok())
        .filter(|&local| usize::from(local) < LOCAL_TYPES);
    local.ok_or_else(|| "expected a local message type from 0 to 15".to_owned())
}

fn compressed_header(local: u8, offset: &str) -> Result<u8, String> {
    let offset: u32 = integer(offset)?;
    if offset >> RecordHeader::TIME_BITS != 0
        || usize::from(local) >= RecordHeader::COMPRESSED_LOCAL_TYPES
    {
        return Err(
            "a compressed header takes a local type from 0 to 3 and an offset from @0 to @31"
                .into(),
        );
    }
    Ok(RecordHeader::compressed(local.into(), offset).0)
}
