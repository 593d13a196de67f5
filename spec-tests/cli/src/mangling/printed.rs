//! A file that was encoded as base64 or hexadecimal digits, and never decoded.

use super::{Diagnosis, Mangling, as_text, find, head};
use base64::Engine;
use base64::alphabet::STANDARD;
use base64::engine::{GeneralPurpose, general_purpose::NO_PAD};

/// How far in the digits may start: after `data:...;base64,`, a JSON key or the headers of a mail.
const PREAMBLE_BYTES: usize = 4096;

const BASE64: GeneralPurpose =
    GeneralPurpose::new(&STANDARD, NO_PAD.with_decode_allow_trailing_bits(true));

pub(super) fn diagnose(bytes: &[u8]) -> Option<Diagnosis> {
    if let Some(text) = as_text::utf16_text(bytes) {
        let diagnosis = base64(text.as_bytes()).or_else(|| hexadecimal(text.as_bytes()))?;
        // Two bytes for each character, after the byte order mark.
        return Some(Diagnosis { offset: 2 + 2 * diagnosis.offset, ..diagnosis });
    }
    base64(bytes).or_else(|| hexadecimal(bytes))
}

fn base64(text: &[u8]) -> Option<Diagnosis> {
    // Bytes 9 to 11 of a header are `FIT`, so its digits 12 to 15 are always these.
    let start = find(head(text, PREAMBLE_BYTES), b"RklU")?.checked_sub(12)?;
    let mut digits = Vec::with_capacity(text.len());
    let mut rest = &text[start..];
    loop {
        rest = match rest {
            // Line ends, also as a JSON string has them. JSON may escape `/` too.
            [b'\\', b'n' | b'r', rest @ ..] | [b'\\' | b' ' | b'\t' | b'\r' | b'\n', rest @ ..] => {
                rest
            }
            // The line that ends a PEM block, or a multipart form.
            [b'-', b'-', ..]
                if text[..text.len() - rest.len()].ends_with(b"\n") && is_end_line(rest) =>
            {
                break;
            }
            [byte, rest @ ..] => {
                let Some(digit) = standard_digit(*byte) else { break };
                digits.push(digit);
                rest
            }
            [] => break,
        };
    }
    // One digit alone holds no whole byte. It is left over when the text is cut short.
    digits.truncate(digits.len() - usize::from(digits.len() % 4 == 1));
    let original = BASE64.decode(digits).ok().filter(|file| fitconform_fit::recognise(file))?;
    let message = format!("the file is base64 text{}, not the bytes of a FIT file", from(start));
    let advice = "Decode it before you save it: `base64 -d`, `base64.b64decode` in Python, or \
        `Buffer.from(text, \"base64\")` in Node.js.";
    Some(Diagnosis::new(Mangling::Base64, start, message, advice).with_mended(Some(original)))
}

/// A line of the alphabet for URLs can start with `--` too, but hardly ends so.
fn is_end_line(rest: &[u8]) -> bool {
    let line = rest.split(|&byte| byte == b'\n').next().unwrap_or_default();
    line.trim_ascii_end().ends_with(b"--")
}

/// A digit of either alphabet, the standard one or the one for URLs, in the standard one.
fn standard_digit(byte: u8) -> Option<u8> {
    match byte {
        b'-' => Some(b'+'),
        b'_' => Some(b'/'),
        _ => (byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'/')).then_some(byte),
    }
}

fn hexadecimal(text: &[u8]) -> Option<Diagnosis> {
    // PostgreSQL writes `\x` in front, and most others `0x` or nothing.
    let start = if matches!(text, [b'\\' | b'0', b'x', ..]) { 2 } else { 0 };
    let visible = text[start..].iter().copied().filter(|byte| !byte.is_ascii_whitespace());
    let mut digits: Vec<u8> = visible.take_while(u8::is_ascii_hexdigit).collect();
    digits.truncate(digits.len() / 2 * 2);
    let original = hex::decode(digits).ok().filter(|file| fitconform_fit::recognise(file))?;
    let message = "the file is hexadecimal text, not the bytes of a FIT file".to_owned();
    let advice = "Decode it before you save it: `xxd -r -p`, or `bytes.fromhex` in Python.";
    Some(Diagnosis::new(Mangling::Hex, start, message, advice).with_mended(Some(original)))
}

fn from(start: usize) -> String {
    if start == 0 { String::new() } else { format!(" from byte {start} on") }
}
