//! The plain decoder's base types: from a field's bytes to its stored elements.

use super::faults::DecoderFault::{self, *};
use super::wire::{Refusal, refuse};
use fitconform_fit::{BaseType, Value};

/// The elements of a field, or none if it has no data.
pub(super) fn read(
    bytes: &[u8],
    base: BaseType,
    big_endian: bool,
    fault: Option<DecoderFault>,
) -> Result<Vec<Value>, Refusal> {
    let has = |wanted| fault == Some(wanted);
    if base == BaseType::String {
        return strings(bytes, fault);
    }
    if base == BaseType::Byte {
        let is_invalid =
            bytes.iter().all(|&byte| byte == 0xFF) || has(AnyFfIsInvalid) && bytes.contains(&0xFF);
        return Ok(bytes.iter().filter(|_| !is_invalid).map(|&byte| byte.into()).collect());
    }
    let mut elements = Vec::new();
    for chunk in bytes.chunks_exact(base.size()) {
        let mut chunk = chunk.to_vec();
        if !big_endian || has(IgnoresByteOrder) {
            chunk.reverse();
        }
        let bits = chunk.iter().fold(0, |bits, &byte| bits * 256 + u64::from(byte));
        elements.push(number(bits, base, fault));
    }
    if big_endian && has(ReversesArrays) {
        elements.reverse();
    }
    if elements.iter().all(|element| *element == Value::Invalid) {
        elements.clear();
    }
    Ok(elements)
}

pub(super) fn number(bits: u64, base: BaseType, fault: Option<DecoderFault>) -> Value {
    match (base, fault) {
        _ if bits == base.invalid() && base != BaseType::Byte && fault != Some(KeepsSentinels) => {
            Value::Invalid
        }
        (BaseType::Uint32, Some(SignsUint32)) => (bits as i32).into(),
        (BaseType::Sint8, Some(UnsignsSint8)) => bits.into(),
        (BaseType::Float32 | BaseType::Float64, Some(FloatAsBits)) => bits.into(),
        (BaseType::Uint64 | BaseType::Uint64z, Some(ThroughDouble)) => (bits as f64).into(),
        (BaseType::Sint64, Some(ThroughDouble)) => (bits as i64 as f64).into(),
        (BaseType::Sint8, _) => (bits as i8).into(),
        (BaseType::Sint16, _) => (bits as i16).into(),
        (BaseType::Sint32, _) => (bits as i32).into(),
        (BaseType::Sint64, _) => (bits as i64).into(),
        (BaseType::Float32, _) => f32::from_bits(bits as u32).into(),
        (BaseType::Float64, _) => f64::from_bits(bits).into(),
        _ => bits.into(),
    }
}

/// Every string up to the first empty one. The caller keeps one, unless the field is an array.
fn strings(mut bytes: &[u8], fault: Option<DecoderFault>) -> Result<Vec<Value>, Refusal> {
    if fault == Some(KeepsLeftovers) {
        return Ok(vec![String::from_utf8_lossy(bytes).replace('\0', "").into()]);
    }
    if fault == Some(DropsLastByte) {
        bytes.split_off_last();
    }
    let mut strings = Vec::new();
    for piece in bytes.split(|&byte| byte == 0).take_while(|piece| !piece.is_empty()) {
        let is_bad = strings.is_empty() && str::from_utf8(piece).is_err();
        refuse(fault == Some(RefusesBadUtf8) && is_bad, "not UTF-8")?;
        strings.push(Value::Text(match fault {
            Some(Latin1) => piece.iter().map(|&byte| char::from(byte)).collect(),
            _ => String::from_utf8_lossy(piece).into_owned(),
        }));
    }
    Ok(strings)
}
