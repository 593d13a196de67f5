//! The vendor's CSV, for `fitconform convert`.

use crate::files::input::Source;
use anyhow::{Result, anyhow};
use fitconform_convert::{LossKind, Report};
use fitconform_fit::csv::{self, Notes};
use std::io::Write;

pub(crate) fn from_fit(source: Source, out: &mut dyn Write) -> Result<Report> {
    let name = source.name().to_owned();
    let (text, notes) = csv::write(&source.bytes()?)
        .map_err(|damage| anyhow!("{name}: {damage}; `fitconform repair` may mend it"))?;
    out.write_all(text.as_bytes())?;
    Ok(report(notes))
}

pub(crate) fn to_fit(source: Source, out: &mut dyn Write) -> Result<Report> {
    let name = source.name().to_owned();
    // Not line by line, since a line end inside a quoted cell must stay as it is.
    let text = decode(source.bytes()?).map_err(|why| anyhow!("{name}: {why}"))?;
    let (bytes, notes) = csv::read(&text).map_err(|error| anyhow!("{name}: {error}"))?;
    out.write_all(&bytes)?;
    Ok(report(notes))
}

/// UTF-8, or the UTF-16 that a spreadsheet saves as "Unicode text".
fn decode(bytes: Vec<u8>) -> Result<String, String> {
    let unit = match bytes[..] {
        [0xFF, 0xFE, ..] => u16::from_le_bytes,
        [0xFE, 0xFF, ..] => u16::from_be_bytes,
        _ => {
            return String::from_utf8(bytes).map_err(|error| {
                let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
                let line = valid.split(|&byte| byte == b'\n').count();
                format!("line {line}: it is not UTF-8; save the file as \"CSV UTF-8\"")
            });
        }
    };
    let (pairs, odd_byte) = bytes.as_chunks();
    let text = String::from_utf16(&pairs.iter().copied().map(unit).collect::<Vec<_>>());
    text.ok().filter(|_| odd_byte.is_empty()).ok_or_else(|| "it is broken UTF-16".to_owned())
}

fn report(notes: Notes) -> Report {
    let mut report = Report::default();
    for (note, times) in notes {
        let kind = if note.is_dropped { LossKind::Dropped } else { LossKind::Assumed };
        report.add(kind, note.subject, note.reason, times);
    }
    report
}
