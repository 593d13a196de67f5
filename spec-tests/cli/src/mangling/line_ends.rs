//! Text mode, which rewrites the bytes 0x0D (CR) and 0x0A (LF) wherever they occur.

use super::frame::{self, Extent};
use super::{Diagnosis, Mangling, find, lost_returns};
use fitconform_core::text::count;

pub(super) const CR: u8 = b'\r';
pub(super) const LF: u8 = b'\n';

const ADVICE: &str = "Open the file in binary mode (\"wb\" and \"rb\"), and transfer it as binary: \
    `binary` in FTP, and `*.fit binary` in .gitattributes.";

/// Without a CRC to confirm it, this many line ends must all look changed.
const CONVINCING_LINE_ENDS: usize = 8;

pub(super) fn diagnose(bytes: &[u8]) -> Option<Diagnosis> {
    added_returns(bytes)
        .or_else(|| replaced(bytes, CR, LF))
        .or_else(|| replaced(bytes, LF, CR))
        .or_else(|| removed_returns(bytes))
}

fn text_mode(offset: usize, change: String) -> Diagnosis {
    let message = format!("the file was written or transferred in text mode: {change}");
    Diagnosis::new(Mangling::LineEnds, offset, message, ADVICE)
}

/// LF became CR LF, as on Windows.
fn added_returns(bytes: &[u8]) -> Option<Diagnosis> {
    // An added CR can move the signature, but not the header's first byte.
    let first = find(bytes, b"\r\n").filter(|_| matches!(bytes[0], 12 | 14))?;
    let mut stripped = Vec::with_capacity(bytes.len());
    for line in bytes.split_inclusive(|&byte| byte == LF) {
        match line {
            [text @ .., CR, LF] => stripped.extend(text.iter().chain(&[LF])),
            // Text mode leaves no LF alone.
            [.., LF] => return None,
            last => stripped.extend(last),
        }
    }
    let extent = Extent::of(&stripped)?;
    let added = bytes.len() - stripped.len();
    let change = format!("LF (0a) became CR LF (0d 0a), in {}", count(added, "place"));
    let diagnosis = text_mode(first, change);
    if frame::is_sound(&stripped) {
        return Some(diagnosis.with_mended(Some(stripped)));
    }
    // Some programs leave a CR LF as it is. Then too many were just taken out.
    if let Some(original) = lost_returns::restore(&stripped).and_then(|lost| lost.original) {
        let added = bytes.len().checked_sub(original.len()).filter(|&added| added > 0)?;
        let change = format!("LF (0a) became CR LF (0d 0a), in {}", count(added, "place"));
        return Some(text_mode(first, change).with_mended(Some(original)));
    }
    let has_derailed = Extent::of(bytes).is_none() || frame::first_misfit(bytes).is_some();
    if added < CONVINCING_LINE_ENDS || !has_derailed {
        return None;
    }
    // The file has another fault as well: it is cut short, say, or was never finished.
    if frame::first_misfit(&stripped).is_none() {
        return Some(diagnosis.with_mended(Some(stripped)));
    }
    (bytes.len() > extent.file_length()).then_some(diagnosis)
}

/// Every `old` became `new`, as when Python reads text, or a transfer goes to an old Mac.
fn replaced(bytes: &[u8], old: u8, new: u8) -> Option<Diagnosis> {
    if bytes.contains(&old) {
        return None;
    }
    Extent::of(bytes)?;
    let first = memchr::memchr(new, bytes)?;
    let name = |byte| if byte == CR { "CR (0d)" } else { "LF (0a)" };
    let diagnosis = text_mode(first, format!("every {} became {}", name(old), name(new)));
    // This gives the original only if that had no `new` of its own.
    let swapped: Vec<u8> = bytes.iter().map(|&byte| if byte == new { old } else { byte }).collect();
    if frame::is_sound(&swapped) {
        return Some(diagnosis.with_mended(Some(swapped)));
    }
    is_oddly_absent(bytes, old).then_some(diagnosis)
}

/// Whether all the other small byte values are common, so that `absent` should be too.
fn is_oddly_absent(bytes: &[u8], absent: u8) -> bool {
    let mut occurrences = [0usize; 256];
    bytes.iter().for_each(|&byte| occurrences[usize::from(byte)] += 1);
    let mut others = (0..32).filter(|&byte| byte != absent);
    others.all(|byte| occurrences[usize::from(byte)] >= CONVINCING_LINE_ENDS)
}

/// CR LF became LF, as on the way from Windows.
fn removed_returns(bytes: &[u8]) -> Option<Diagnosis> {
    // A program that works line by line also ends the last one. Only the CRC can show that.
    let unended = || lost_returns::restore(bytes.strip_suffix(&[LF])?);
    let lost =
        lost_returns::restore(bytes).or_else(|| unended().filter(|it| it.original.is_some()))?;
    let places = count(lost.count, "place");
    let change = format!("CR LF (0d 0a) became LF (0a), in {places}, so it seems truncated");
    Some(text_mode(lost.first, change).with_mended(lost.original))
}
