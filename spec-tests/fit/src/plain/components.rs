//! The plain decoder's component expansion, with its running totals.

use super::elements;
use super::faults::DecoderFault::{self, *};
use super::values::{Field, select};
use fitconform_fit::profile::{Component, FieldInfo};
use fitconform_fit::{BaseType, Profile, Value};
use std::collections::BTreeMap;

const JUMP: u16 = 285;

pub(super) struct Totals {
    fault: Option<DecoderFault>,
    /// The last value of each field of each message, in the profile's units.
    last: BTreeMap<(u16, u8), f64>,
}

/// The bits of a field, lowest first, up to its first invalid element.
fn bits(field: &Field) -> Vec<bool> {
    let integers = field.stored.iter().map_while(|element| match element {
        Value::Int(integer) => Some(*integer),
        _ => None,
    });
    let width = field.base.size() * 8;
    integers.flat_map(|integer| (0..width).map(move |bit| integer >> bit & 1 == 1)).collect()
}

impl Totals {
    pub(super) fn new(fault: Option<DecoderFault>) -> Self {
        Self { fault, last: BTreeMap::new() }
    }

    fn has(&self, fault: DecoderFault) -> bool {
        self.fault == Some(fault)
    }

    pub(super) fn expand(&mut self, message: u16, fields: &mut Vec<Field>) {
        // A full value restarts its total before any packed value of the message counts on.
        let written = fields.clone();
        for field in written.iter().filter(|_| self.fault != Some(NoSeed)) {
            let full = field.stored.iter().rev().find_map(Value::as_f64);
            let Some((info, full)) = field.info.zip(full) else { continue };
            // Packed distance counts sixteenths of a metre, and the full one hundredths.
            let is_distance =
                (message, field.num) == (20, 5) && self.fault == Some(SeedsUnconverted);
            let scale = if is_distance { 16.0 } else { info.main().scale() };
            self.last.insert((message, field.num), full / scale - info.main().offset());
        }
        for field in &written {
            self.expand_field(message, field, fields);
        }
    }

    fn expand_field(&mut self, message: u16, container: &Field, fields: &mut Vec<Field>) {
        let Some(info) = container.info else { return };
        let mut components = select(info, fields, self.fault).components().to_vec();
        if self.has(HighBitsFirst) && container.base != BaseType::Byte {
            components.reverse();
        }
        if self.has(NarrowsComponent) && message == JUMP {
            components.iter_mut().for_each(|component| component.bits -= 1);
        }
        let mut bits = bits(container);
        if self.has(PadsShortContainer) {
            bits.resize(bits.len() + 256, false);
        }
        let mut position = 0;
        for component in components {
            let Some(own) = bits.get(position..position + component.bits as usize) else { break };
            position =
                (position + own.len()).next_multiple_of(if self.has(WholeBytes) { 8 } else { 1 });
            let Some(target) = Profile::builtin().field(message, component.field) else { continue };
            let packed = own.iter().rev().fold(0, |sum, &bit| sum * 2 + u64::from(bit));
            let stored = vec![self.value(message, &component, target, packed)];
            let (num, base) = (component.field, target.base_type());
            let new = Field { num, base, info: Some(target), stored, expanded: true };
            match fields.iter_mut().find(|field| field.num == num) {
                Some(field) if field.expanded && target.is_array() => {
                    field.stored.extend(new.stored.clone());
                }
                None if new.stored != [Value::Invalid] || target.is_array() => {
                    fields.push(new.clone())
                }
                // A value that is written in the record wins.
                _ => continue,
            }
            if !self.has(NoNesting) {
                self.expand_field(message, &new, fields);
            }
        }
    }

    /// Packed bits as a stored value of their destination.
    fn value(
        &mut self,
        message: u16,
        component: &Component,
        target: &FieldInfo,
        packed: u64,
    ) -> Value {
        let (main, key) = (target.main(), (message, component.field));
        let is_unscaled = target.base_type() == BaseType::Enum
            || (component.scale, component.offset) == (main.scale(), main.offset());
        if is_unscaled && !component.accumulate {
            return elements::number(packed, target.base_type(), None);
        }
        let mut count = packed;
        if component.accumulate && !self.has(NoAccumulation) {
            let last =
                self.last.get(&key).map_or(0.0, |last| (last + component.offset) * component.scale);
            // Scaling can leave a whole count just short, and truncating that would lose a step.
            let last = (last + 1e-3) as u64;
            count = last.wrapping_add(packed.wrapping_sub(last) % (1 << component.bits));
        }
        let quantity = count as f64 / component.scale - component.offset;
        self.last.insert(key, quantity);
        let stored = (quantity + main.offset()) * main.scale();
        if (stored - stored.round()).abs() < 1e-6 {
            Value::Int(stored.round() as i128)
        } else {
            stored.into()
        }
    }
}
