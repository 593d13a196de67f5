//! From the model to bytes (FIT Protocol, §3.3 and §4).

use super::model::{Chain, Field, File, FramingFault, Message, Oddity, TIMESTAMP};
use fitconform_fit::BaseType;

pub(super) const SIGNATURE: &[u8] = b".FIT";

/// CRC-16/ARC, as the protocol's §3.3.2 has it, but a bit at a time.
pub(super) fn crc(bytes: &[u8]) -> u16 {
    let shift = |sum: u16, _| if sum & 1 == 1 { sum >> 1 ^ 0xA001 } else { sum >> 1 };
    bytes.iter().fold(0, |sum, &byte| (0..8).fold(sum ^ u16::from(byte), shift))
}

impl Chain {
    pub(super) fn bytes(&self) -> Vec<u8> {
        self.0.iter().flat_map(File::bytes).collect()
    }
}

impl File {
    fn bytes(&self) -> Vec<u8> {
        let has = |fault| self.fault == Some(fault);
        let mut records = Records::default();
        self.messages.iter().for_each(|message| records.write(message));
        let mut records = records.bytes;
        if has(FramingFault::Overrun) {
            records.pop();
        }

        let mut bytes = vec![self.header_size, self.protocol];
        bytes.extend(self.profile.to_le_bytes());
        bytes.extend(
            (if has(FramingFault::ZeroSize) { 0 } else { records.len() as u32 }).to_le_bytes(),
        );
        bytes.extend(if has(FramingFault::Signature) { b".fit" } else { SIGNATURE });
        if self.header_size >= 14 && self.has_header_crc {
            let right = crc(&bytes);
            // Zero would mean that there is none.
            let wrong = right.checked_add(1).unwrap_or(1);
            bytes.extend((if has(FramingFault::HeaderCrc) { wrong } else { right }).to_le_bytes());
        }
        bytes.resize(bytes.len().max(self.header_size.into()), 0);
        bytes.extend(&records);

        let sum = match self.fault {
            Some(FramingFault::CrcOfRecords) => crc(&records),
            Some(FramingFault::FileCrc) => !crc(&bytes),
            _ => crc(&bytes),
        };
        bytes.extend(sum.to_le_bytes());
        match &self.fault {
            Some(FramingFault::Cut(missing)) => {
                bytes.truncate(bytes.len().saturating_sub(*missing))
            }
            Some(FramingFault::Trailing(more)) => bytes.extend(more),
            Some(FramingFault::Replaced(other)) => bytes = other.to_vec(),
            _ => {}
        }
        bytes
    }
}

#[derive(Default)]
struct Records {
    bytes: Vec<u8>,
    definitions: [Vec<u8>; 16],
    time: Option<u32>,
}

impl Message {
    /// Its time, if a reader would take that as the reference for compressed headers.
    pub(super) fn time(&self) -> Option<u32> {
        let field = self.field(TIMESTAMP).filter(|field| field.code == BaseType::Uint32.code())?;
        Some(u32::from_le_bytes(field.data[..].try_into().ok()?)).filter(|&time| time != u32::MAX)
    }
}

impl Records {
    fn write(&mut self, message: &Message) {
        let is = |oddity| message.oddity == Some(oddity);
        let fits = |time: &u32| {
            self.time.and_then(|last| time.checked_sub(last)).is_some_and(|gap| gap < 32)
        };
        let can_compress = message.compress && message.local < 4 && message.fields.len() > 1;
        let compressed =
            message.time().filter(|time| is(Oddity::Compressed) || can_compress && fits(time));
        let fields: Vec<_> = message
            .fields
            .iter()
            .filter(|field| compressed.is_none() || field.num != TIMESTAMP)
            .collect();

        let definition = definition(message, &fields);
        let current = &mut self.definitions[usize::from(message.local)];
        if is(Oddity::Redefined) || !is(Oddity::Undefined) && *current != definition {
            self.bytes.extend(&definition);
            *current = definition;
        }
        if is(Oddity::OnlyDefined) {
            return;
        }
        self.bytes.push(match compressed {
            Some(time) => 0x80 | message.local << 5 | (time % 32) as u8,
            None if is(Oddity::DataBit5) => 0x20 | message.local,
            None => message.local,
        });
        for field in fields.into_iter().chain(&message.developer) {
            self.bytes.extend(in_order(&field.data, field.width, message.big_endian));
        }
        self.time = message.time().or(self.time);
    }
}

/// Turns little-endian elements into those of the given order, or back.
pub(super) fn in_order(data: &[u8], width: usize, big_endian: bool) -> Vec<u8> {
    let mut data = data.to_vec();
    if big_endian && data.len().is_multiple_of(width) {
        data.chunks_mut(width).for_each(<[u8]>::reverse);
    }
    data
}

fn definition(message: &Message, fields: &[&Field]) -> Vec<u8> {
    let is = |oddity| u8::from(message.oddity == Some(oddity));
    let has_developer = u8::from(!message.developer.is_empty());
    let mut bytes = vec![
        0x40 | has_developer << 5 | is(Oddity::ReservedBit) << 4 | message.local,
        is(Oddity::ReservedByte),
        u8::from(message.big_endian) + is(Oddity::Architecture),
    ];
    bytes.extend(in_order(&message.num.to_le_bytes(), 2, message.big_endian));
    let developer: Vec<_> = message.developer.iter().collect();
    for list in [fields, &developer].into_iter().take(1 + usize::from(has_developer)) {
        bytes.push(list.len() as u8);
        bytes.extend(list.iter().flat_map(|field| [field.num, field.data.len() as u8, field.code]));
    }
    bytes
}
