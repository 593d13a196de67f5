//! JSON that is safe to print.

use fitconform_core::text::is_unprintable;
use std::io::{self, Write};

/// Writes `value` as a line of JSON. Unlike plain JSON it escapes every control character, so
/// that none from a file reaches a terminal.
pub(crate) fn write_line(out: &mut dyn Write, value: &impl serde::Serialize) -> io::Result<()> {
    value.serialize(&mut serde_json::Serializer::with_formatter(&mut *out, Escaping))?;
    out.write_all(b"\n")
}

/// [`write_line`] as a string.
pub(crate) fn line(value: &impl serde::Serialize) -> io::Result<String> {
    let mut bytes = Vec::new();
    write_line(&mut bytes, value)?;
    String::from_utf8(bytes).map_err(io::Error::other)
}

struct Escaping;

impl serde_json::ser::Formatter for Escaping {
    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        // serde_json has escaped the control characters of ASCII already, all but DEL.
        if text.bytes().all(|byte| byte < 0x7f) {
            return out.write_all(text.as_bytes());
        }
        text.chars().try_for_each(|c| match is_unprintable(c) {
            true => write!(out, "\\u{:04x}", u32::from(c)),
            false => write!(out, "{c}"),
        })
    }
}
