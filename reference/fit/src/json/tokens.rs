//! Writes single JSON values as text, exactly as serde_json would.

use crate::value::EXACT_IN_JSON;
use crate::{BaseType, Number, Value, time};
use fitconform_core::text::is_unprintable;

const DAY: u64 = 86_400;

#[inline(always)]
pub(super) fn integer(number: impl itoa::Integer, out: &mut Vec<u8>) {
    out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

#[inline]
pub(super) fn float(number: f64, out: &mut Vec<u8>) {
    if !number.is_finite() {
        return value(&Value::Float(number), out);
    }
    out.extend_from_slice(zmij::Buffer::new().format_finite(number).as_bytes());
}

/// A number as it is stored.
#[inline(always)]
pub(super) fn stored(number: Number, base: BaseType, out: &mut Vec<u8>) {
    match number {
        Number::Unsigned(whole) if u128::from(whole) <= EXACT_IN_JSON => integer(whole, out),
        Number::Signed(whole) if u128::from(whole.unsigned_abs()) <= EXACT_IN_JSON => {
            integer(whole, out)
        }
        Number::Float(number) if base == BaseType::Float32 => float32(number, out),
        _ => value(&number.into(), out),
    }
}

fn float32(number: f64, out: &mut Vec<u8>) {
    // In this range neither width is written with an exponent.
    let is_plain = number == 0.0 || (1e-4..1e7).contains(&number.abs());
    // A value with few binary places can lie just between two shortest decimals, and there zmij
    // may round the other way than the standard library, which `Value::stored` goes by.
    let can_tie = number.fract() != 0.0 && (number * 16_384.0).fract() == 0.0;
    if !is_plain || can_tie {
        return value(&Value::stored(Number::Float(number), BaseType::Float32), out);
    }
    out.extend_from_slice(zmij::Buffer::new().format_finite(number as f32).as_bytes());
}

/// Any value, by the general and slower way.
pub(super) fn value(value: &Value, out: &mut Vec<u8>) {
    match value {
        Value::Text(text) => string(text, out),
        Value::List(items) => list(items, out, self::value),
        // Neither can fail: the value is a plain one, and the writer is memory.
        _ => _ = serde_json::to_writer(out, value),
    }
}

#[inline(always)]
pub(super) fn list<T>(items: &[T], out: &mut Vec<u8>, mut write: impl FnMut(&T, &mut Vec<u8>)) {
    out.push(b'[');
    for (position, item) in items.iter().enumerate() {
        if position > 0 {
            out.push(b',');
        }
        write(item, out);
    }
    out.push(b']');
}

/// A string. Beyond what JSON asks, it escapes whatever could steer a terminal.
pub(super) fn string(text: &str, out: &mut Vec<u8>) {
    out.push(b'"');
    let is_plain = |byte: u8| (b' '..0x7F).contains(&byte) & (byte != b'"') & (byte != b'\\');
    // Without an early exit, the compiler looks at many bytes at once.
    if text.bytes().fold(true, |all, byte| all & is_plain(byte)) {
        out.extend_from_slice(text.as_bytes());
    } else {
        text.chars().for_each(|character| escape(character, out));
    }
    out.push(b'"');
}

fn escape(character: char, out: &mut Vec<u8>) {
    let short = match character {
        '"' | '\\' => character as u8,
        '\u{8}' => b'b',
        '\u{c}' => b'f',
        '\n' => b'n',
        '\r' => b'r',
        '\t' => b't',
        _ if is_unprintable(character) => {
            return out.extend_from_slice(format!("\\u{:04x}", u32::from(character)).as_bytes());
        }
        _ => return out.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
    };
    out.extend_from_slice(&[b'\\', short]);
}

/// Writes times. It works out the date once for each day, since that is most of the work.
#[derive(Debug, Default)]
pub(super) struct Calendar {
    day: u64,
    /// The opening quote and the date, up to the `T`.
    date: String,
}

impl Calendar {
    /// Returns `false`, and writes nothing, if `seconds` name no date.
    pub(super) fn time(&mut self, seconds: u64, zone: &str, out: &mut Vec<u8>) -> bool {
        if !(time::FIRST_DATE..=u32::MAX.into()).contains(&seconds) {
            return false;
        }
        // The FIT epoch is at midnight, so whole days divide evenly.
        if self.day != seconds / DAY {
            let Some(moment) = time::date(seconds) else { return false };
            (self.day, self.date) = (seconds / DAY, format!("\"{}T", moment.date()));
        }
        let digits = |number: u64| [b'0' + (number / 10) as u8, b'0' + (number % 10) as u8];
        let [[h1, h2], [m1, m2], [s1, s2]] =
            [seconds % DAY / 3600, seconds / 60 % 60, seconds % 60].map(digits);
        out.extend_from_slice(self.date.as_bytes());
        out.extend_from_slice(&[h1, h2, b':', m1, m2, b':', s1, s2]);
        out.extend_from_slice(zone.as_bytes());
        out.push(b'"');
        true
    }
}

#[test]
fn a_float32_has_the_digits_of_the_general_way() {
    // A prime stride visits every exponent, and the second series the values that can tie.
    let spread = (0..=u32::MAX).step_by(40_009).map(f32::from_bits);
    let short = (0..50_000_u16).map(|number| f32::from(number) / f32::from(1_u16 << (number % 16)));
    for number in spread.chain(short).map(|number| Number::Float(number.into())) {
        let mut out = Vec::new();
        stored(number, BaseType::Float32, &mut out);
        assert_eq!(
            out,
            serde_json::to_vec(&Value::stored(number, BaseType::Float32)).unwrap(),
            "{number:?}"
        );
    }
}
