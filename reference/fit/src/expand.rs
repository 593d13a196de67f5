//! Expands components into their destination fields (FIT Protocol, §4.6).

use crate::message::{Content, Message, Slot};
use crate::profile::{Component, FieldInfo, Reading};
use crate::time::roll_forward;
use crate::{BaseType, Number};

/// The published profile nests two deep. The limit stops a user's profile that has a cycle.
const MAX_DEPTH: usize = 4;

/// Expands the messages of one file in order, and keeps their running totals.
#[derive(Debug, Clone, Default)]
pub(crate) struct Expander {
    /// A file has only a few, so a list is the fastest map.
    totals: Vec<RunningTotal>,
}

/// The latest value of an accumulating field.
#[derive(Debug, Clone, Copy)]
struct RunningTotal {
    message: u16,
    field: u8,
    /// In the stored units of that field.
    value: f64,
}

impl Expander {
    /// Adds the expanded fields to `message`, and selects its subfields.
    pub(crate) fn expand(&mut self, message: &mut Message<'_>) {
        let written = message.slots.len();
        let mut has_subfields = false;
        let mut first_container = written;
        // Full values come first, since one restarts its total for the components in this message too.
        for (index, slot) in
            message.slots.iter().enumerate().filter(|(_, slot)| slot.bears_on_others)
        {
            let Some(info) = slot.info else { continue };
            has_subfields |= !info.subfields().is_empty();
            if info.may_expand() {
                first_container = first_container.min(index);
            }
            if info.accumulates {
                let numbers = message.store.numbers(&slot.content);
                if let Some(full) = numbers.iter().rev().find_map(|number| number.as_f64()) {
                    *self.total(message.num, slot.num) = full;
                }
            }
        }
        // Expansion appends slots, so this goes by index, and stops at those that were written.
        for index in first_container..written {
            let slot = &message.slots[index];
            if let (true, Some(info)) = (slot.bears_on_others, slot.info)
                && info.may_expand()
            {
                has_subfields |= self.expand_field(message, info, slot.base, slot.content, 0);
            }
        }
        // An expanded field can be a reference field, so subfields are chosen last.
        if has_subfields {
            message.select_subfields();
        }
    }

    fn total(&mut self, message: u16, field: u8) -> &mut f64 {
        let index =
            self.totals.iter().position(|total| total.message == message && total.field == field);
        let index = index.unwrap_or_else(|| {
            self.totals.push(RunningTotal { message, field, value: 0.0 });
            self.totals.len() - 1
        });
        &mut self.totals[index].value
    }

    /// Returns whether a field with subfields was added.
    #[inline(always)]
    fn expand_field<'p>(
        &mut self,
        message: &mut Message<'p>,
        info: &'p FieldInfo,
        base: BaseType,
        content: Content,
        depth: usize,
    ) -> bool {
        let mut has_subfields = false;
        let mut position = 0;
        for component in info.select(|num| message.uint(num)).components() {
            let container = message.store.numbers(&content);
            // A container may be too short for its last components.
            let Some(bits) = take_bits(container, base, position, component.bits) else { break };
            position += component.bits;
            let Some(target) = message.info.and_then(|info| info.field(component.field)) else {
                continue;
            };
            let number = self.convert(message.num, component, target, bits);
            if deliver(message, target, number) && depth < MAX_DEPTH && target.may_expand() {
                has_subfields |= self.expand_nested(message, target, number, depth + 1);
            }
            has_subfields |= !target.subfields().is_empty();
        }
        has_subfields
    }

    /// Few components have components, so the recursion stays out of the usual path.
    #[inline(never)]
    fn expand_nested<'p>(
        &mut self,
        message: &mut Message<'p>,
        info: &'p FieldInfo,
        number: Number,
        depth: usize,
    ) -> bool {
        self.expand_field(message, info, info.base_type(), Content::One(number), depth)
    }

    /// A component's bits as a stored value of its destination field.
    #[inline(always)]
    fn convert(
        &mut self,
        message: u16,
        component: &Component,
        target: &FieldInfo,
        bits: u64,
    ) -> Number {
        // With the same scale on both sides, integers do, and nothing is rounded.
        if component.is_verbatim {
            if !component.accumulate {
                return target.base_type().number(bits);
            }
            let total = self.total(message, component.field);
            let whole = roll_forward(*total as u64, bits, component.bits);
            *total = whole as f64;
            return Number::Unsigned(whole);
        }
        let units = Units { component, target: target.main() };
        let stored = if component.accumulate {
            let total = self.total(message, component.field);
            // Rounding up could put the total past the next packed value, and fake a rollover.
            let previous = (units.to_component(*total) + 1e-3) as u64;
            *total = units.to_target(roll_forward(previous, bits, component.bits) as f64);
            *total
        } else {
            units.to_target(bits as f64)
        };
        // A component can be finer than its destination. Only then is the value kept as a float.
        let whole = (stored + 0.5) as u64;
        if (stored - whole as f64).abs() < 1e-6 {
            Number::Unsigned(whole)
        } else {
            Number::Float(stored)
        }
    }
}

/// Converts between the scale of a component and that of its destination.
struct Units<'a> {
    component: &'a Component,
    target: &'a Reading,
}

impl Units<'_> {
    fn to_target(&self, bits: f64) -> f64 {
        let offset = (self.target.offset() - self.component.offset) * self.target.scale();
        bits * self.target.scale() / self.component.scale + offset
    }

    fn to_component(&self, stored: f64) -> f64 {
        (self.target.scaled(stored) + self.component.offset) * self.component.scale
    }
}

/// `count` bits from `position` on, low bits and first elements first, if they are all there.
#[inline]
fn take_bits(container: &[Number], base: BaseType, position: u32, count: u32) -> Option<u64> {
    let width = base.size() as u32 * 8;
    // Usually all bits are in the first element.
    if let (Some(Number::Unsigned(first)), true) = (container.first(), position + count <= width) {
        return Some(first >> position & ((1 << count) - 1));
    }
    let (mut taken, mut bits) = (0, 0);
    while taken < count {
        let at = position + taken;
        let element = match *container.get((at / width) as usize)? {
            Number::Unsigned(element) => element,
            Number::Signed(element) => element as u64,
            Number::Invalid | Number::Float(_) => return None,
        };
        let length = (width - at % width).min(count - taken);
        bits |= (element >> (at % width) & ((1 << length) - 1)) << taken;
        taken += length;
    }
    Some(bits)
}

/// Puts an expanded value in its field, and returns whether it went in.
///
/// A value that is written in the record wins: devices write `enhanced_speed` beside a `speed`
/// that has run out of range.
#[inline(always)]
fn deliver<'p>(message: &mut Message<'p>, target: &'p FieldInfo, number: Number) -> bool {
    match message.slots.iter_mut().find(|slot| slot.num == target.num()) {
        // Several components with one destination make an array of it.
        Some(slot) if slot.expanded && target.is_array() => {
            slot.content = message.store.append(slot.content, number);
        }
        None if number != Number::Invalid || target.is_array() => message.slots.push(Slot {
            num: target.num(),
            base: target.base_type(),
            expanded: true,
            bears_on_others: false,
            info: Some(target),
            reading: Some(target.main()),
            content: Content::One(number),
        }),
        _ => return false,
    }
    true
}
