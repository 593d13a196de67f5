//! Bytes that were decoded as characters, and then saved as text.

use super::{Diagnosis, Mangling, find, frame, head};

const ADVICE: &str = "Keep the file as bytes from end to end, never as a string: use \
    `response.content` and \"wb\" in Python, `arrayBuffer()` or a Buffer in JavaScript, and \
    `-OutFile` rather than `>` in PowerShell.";

/// The characters of the bytes 0x80 to 0x9f in Windows-1252. Elsewhere it is Latin-1.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// A shorter file may be valid UTF-8 by chance.
const CONVINCING_CHARACTERS: usize = 4;

pub(super) fn diagnose(bytes: &[u8]) -> Option<Diagnosis> {
    if let Some(text) = utf16_text(bytes) {
        return undo(&text, "UTF-16", 0);
    }
    // The signature is at byte 8, and each character before it may have grown to three bytes.
    find(head(bytes, 32), b".FIT")?;
    // A real file is not valid UTF-8: its definitions have lone bytes above 0x7f.
    let text = utf8_text(bytes)?;
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    match bytes.iter().position(|byte| !byte.is_ascii()) {
        Some(first_changed) => undo(text, "UTF-8", first_changed),
        None => ascii(text),
    }
}

fn saved_as(encoding: &str, offset: usize, effect: &str) -> Diagnosis {
    let message = format!("the file's bytes were saved as {encoding} text: {effect}");
    Diagnosis::new(Mangling::SavedAsText, offset, message, ADVICE)
}

fn undo(text: &str, encoding: &str, offset: usize) -> Option<Diagnosis> {
    if !text.starts_with(['\x0c', '\x0e']) || !text.contains(".FIT") {
        return None;
    }
    let original: Option<Vec<u8>> = text.chars().map(byte_of).collect();
    let original = original.filter(|bytes| fitconform_fit::recognise(bytes));
    let is_confirmed = original.as_deref().is_some_and(frame::is_sound);
    let changed = text.chars().filter(|c| !c.is_ascii()).count();
    if !is_confirmed && changed < CONVINCING_CHARACTERS {
        return None;
    }
    let effect = match &original {
        Some(_) => "each byte was taken for a character, and encoded again",
        None if text.contains(char::REPLACEMENT_CHARACTER) => {
            "most bytes above 7f became the replacement character U+FFFD, and are lost"
        }
        None => "bytes above 7f were changed or dropped",
    };
    Some(saved_as(encoding, offset, effect).with_mended(original))
}

/// An ASCII encoder writes `?` for what it cannot hold.
fn ascii(text: &str) -> Option<Diagnosis> {
    let is_convincing = fitconform_fit::recognise(text.as_bytes())
        && text.matches('?').count() >= CONVINCING_CHARACTERS
        && frame::first_misfit(text.as_bytes()).is_some();
    let first = text.find('?').filter(|_| is_convincing)?;
    Some(saved_as("ASCII", first, "each byte above 7f became `?`, and is lost"))
}

/// The byte that Latin-1 or Windows-1252 reads as `character`.
fn byte_of(character: char) -> Option<u8> {
    let in_windows = || WINDOWS_1252.chars().zip(0x80..).find(|(own, _)| *own == character);
    u8::try_from(character).ok().or_else(|| Some(in_windows()?.1))
}

/// `bytes` as text, if they are UTF-8. The last character may be cut.
fn utf8_text(bytes: &[u8]) -> Option<&str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => Some(text),
        Err(error) if error.error_len().is_none() => utf8_text(&bytes[..error.valid_up_to()]),
        Err(_) => None,
    }
}

/// `bytes` as text, if they are UTF-16 with a byte order mark, as Windows PowerShell writes.
pub(super) fn utf16_text(bytes: &[u8]) -> Option<String> {
    let (units, _) = bytes.strip_prefix(b"\xff\xfe")?.as_chunks();
    let characters = char::decode_utf16(units.iter().copied().map(u16::from_le_bytes));
    Some(characters.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect())
}
