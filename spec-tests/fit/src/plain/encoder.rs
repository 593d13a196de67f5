//! The plain encoder. It writes everything under local type 0.

use super::crc;
use super::faults::EncoderFault::{self, *};
use super::wire::{Refusal, refuse};
use crate::encode_request::{EncodeRequest, RequestedField, RequestedMessage};
use fitconform_fit::{BaseType, Profile, Value};

struct Plain {
    fault: Option<EncoderFault>,
    big_endian: bool,
    compress: bool,
    records: Vec<u8>,
    /// The message number and the bytes of the current definition.
    defined: Option<(u16, Vec<u8>)>,
    time: Option<i64>,
}

pub(super) fn encode(
    request: &EncodeRequest,
    fault: Option<EncoderFault>,
) -> Result<Vec<u8>, Refusal> {
    let (big_endian, compress) = (request.options.big_endian, request.options.compress_timestamps);
    let mut plain =
        Plain { fault, big_endian, compress, records: Vec::new(), defined: None, time: None };
    request.messages.iter().try_for_each(|message| plain.message(message))?;
    Ok(plain.finish())
}

impl Plain {
    fn has(&self, fault: EncoderFault) -> bool {
        self.fault == Some(fault)
    }

    fn finish(self) -> Vec<u8> {
        let version = match self.fault {
            Some(NoVersion) => 0x00,
            Some(Version1) => 0x10,
            _ => 0x20,
        };
        let header =
            |size: u32| [&[14, version, 0, 0], &size.to_le_bytes(), b".FIT".as_slice()].concat();
        let mut file = header(if self.has(ZeroSize) { 0 } else { self.records.len() as u32 });
        file.extend(match self.fault {
            Some(StaleHeaderCrc) => crc(&header(0)).to_le_bytes(),
            Some(SumsRecordsOnly) => [0, 0],
            _ => crc(&file).to_le_bytes(),
        });
        file.extend(&self.records);
        let sum = crc(if self.has(SumsRecordsOnly) { &self.records } else { &file });
        match self.fault {
            Some(NoCrc) => {}
            Some(SwapsCrc) => file.extend(sum.to_be_bytes()),
            Some(Pads) => file.extend([sum.to_le_bytes(), [0, 0]].concat()),
            _ => file.extend(sum.to_le_bytes()),
        }
        file
    }

    /// The time to put in a compressed header, if the message can have one.
    fn compressed(&mut self, message: &RequestedMessage) -> Option<i64> {
        let time = message.fields.iter().find(|field| field.num == 253)?.stored.as_i64()?;
        let fits = match self.time.replace(time).map(|last| time.saturating_sub(last)) {
            Some(0..32) => true,
            Some(32) => self.has(CompressesLongGap),
            Some(..0) => self.has(CompressesBackwards),
            Some(_) => false,
            None => self.has(CompressesFirst),
        };
        (fits && self.compress && message.fields.len() > 1).then_some(time)
    }

    fn message(&mut self, message: &RequestedMessage) -> Result<(), Refusal> {
        let time = self.compressed(message);
        let has_developer = !message.developer.is_empty();
        let header = if has_developer { 0x60 } else { 0x40 };
        let header = header | if self.has(DirtyHeader) { 0x10 } else { 0 };
        let architecture = u8::from(self.big_endian) << u8::from(self.has(ArchitectureTwo));
        let mut definition = vec![header, self.has(DirtyReserved).into(), architecture];
        definition.extend(if self.big_endian {
            message.num.to_be_bytes()
        } else {
            message.num.to_le_bytes()
        });
        let mut contents = Vec::new();
        for list in
            [&message.fields, &message.developer].iter().take(1 + usize::from(has_developer))
        {
            let kept =
                |field: &&RequestedField| time.is_none() || (field.index, field.num) != (None, 253);
            definition.push(list.iter().filter(kept).count() as u8);
            let mut content = Vec::new();
            for field in list.iter().filter(kept) {
                let bytes = self.field(message.num, field)?;
                let size = u8::try_from(bytes.len()).map_err(|_| "a field is too long")?;
                definition.extend([
                    field.num,
                    size,
                    field.index.unwrap_or(self.code(field.base_type())),
                ]);
                content.extend(bytes);
            }
            contents.push(content);
        }
        if self.has(DeveloperFirst) {
            contents.reverse();
        }
        let is_current = self.defined.as_ref().is_some_and(|(num, bytes)| {
            *bytes == definition || *num == message.num && self.has(DefinesOnce) && !self.compress
        });
        if !is_current {
            self.records.extend(&definition);
            self.defined = Some((message.num, definition));
        }
        self.records.push(time.map_or(0, |time| 0x80 | time as u8 & 0x1F));
        self.records.extend(contents.concat());
        Ok(())
    }

    fn code(&self, base: BaseType) -> u8 {
        match self.fault {
            Some(NoEndianBit) => base.code() & 0x7F,
            Some(DirtyBaseType) if base.is_float() => base.code() | 0x20,
            Some(EnumAsUint8) if base == BaseType::Enum => BaseType::Uint8.code(),
            _ => base.code(),
        }
    }

    fn field(&self, message: u16, field: &RequestedField) -> Result<Vec<u8>, Refusal> {
        let base = field.base_type();
        let info = Profile::builtin().field(message, field.num).filter(|_| field.index.is_none());
        let (scale, offset) =
            info.map_or((1.0, 0.0), |info| (info.main().scale(), info.main().offset()));
        let is_misscaled =
            self.has(MisscalesBoneMass) && field.name.as_deref() == Some("bone_mass");
        let scale = if is_misscaled { 10.0 } else { scale };
        let mut bytes = Vec::new();
        for item in Value::from_json(&field.scaled).ok_or("a value is an object")?.items() {
            let stored = match (item, item.as_f64().filter(|_| (scale, offset) != (1.0, 0.0))) {
                (Value::Text(text), _) if base == BaseType::String => {
                    bytes.extend(self.string(text));
                    continue;
                }
                (Value::Text(text), _) => Value::parse_number(text).ok_or("not a number")?,
                (_, Some(n)) if self.has(OffsetLast) => {
                    Value::Int((n * scale + offset).round() as i128)
                }
                (_, Some(n)) if self.has(Truncates) => Value::Int(((n + offset) * scale) as i128),
                (_, Some(n)) if !base.is_float() => {
                    Value::Int(((n + offset) * scale).round() as i128)
                }
                (_, Some(n)) => Value::Float((n + offset) * scale),
                _ => item.clone(),
            };
            let mut element = self.bits(&stored, base)?.to_le_bytes()[..base.size()].to_vec();
            if self.big_endian && !self.has(LittleEndianValues) {
                element.reverse();
            }
            bytes.extend(element);
        }
        Ok(bytes)
    }

    fn string(&self, text: &str) -> Vec<u8> {
        let mut bytes: Vec<u8> =
            if self.has(Latin1) { text.chars().map(|c| c as u8).collect() } else { text.into() };
        bytes.extend((!self.has(NoTerminator)).then_some(0));
        bytes
    }

    fn bits(&self, stored: &Value, base: BaseType) -> Result<u64, Refusal> {
        Ok(match (stored, stored.as_f64(), base) {
            (_, Some(float), BaseType::Float32) => (float as f32).to_bits().into(),
            (_, Some(float), BaseType::Float64) => float.to_bits(),
            (&Value::Int(integer), ..) => {
                let span = 1i128 << (base.size() * 8);
                let low = if base.name().starts_with("sint") { -span / 2 } else { 0 };
                refuse(!(low..low + span).contains(&integer) && !self.has(Wraps), "out of range")?;
                (if self.has(DropsSign) { integer.abs() } else { integer }) as u64
            }
            _ => base.invalid(),
        })
    }
}
