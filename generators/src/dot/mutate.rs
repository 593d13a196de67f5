//! Changes to a trace: of its form alone, and of what passed.

use super::form::Form;
use crate::Dice;
use fitconform_dot::codec::seal;
use fitconform_dot::trace::{read_all, to_lines};
use fitconform_dot::{Event, Op, gatt};
use serde_json::{Map, Value};

/// The same events as a capture, or as another logger might write their lines.
pub(super) fn reshape(events: &[Event], dice: &mut Dice) -> Vec<u8> {
    let capture = dice.one_in(4).then(|| Form::Btsnoop.write(events));
    if let Some(capture) =
        capture.filter(|bytes| read_all(&bytes[..]).is_ok_and(|again| again == events))
    {
        return capture;
    }
    let [upper, lower, full, extra] = [(); 4].map(|()| dice.one_in(2));
    let ending = *dice.pick(&["\n", "\r\n", "\n\n"]);
    let mut out = String::new();
    for event in events {
        let mut fields: Map<String, Value> =
            serde_json::from_slice(&to_lines([event])).unwrap_or_default();
        let mut change = |key: &str, new: Option<String>| {
            new.map(|text| fields.insert(key.to_owned(), text.into()))
        };
        let digits = |bytes: &[u8]| bytes.iter().map(|byte| format!("{byte:02X}")).collect();
        change("hex", event.op.bytes().filter(|_| upper).map(digits));
        change(
            "sensor",
            event
                .sensor
                .address()
                .filter(|_| lower)
                .map(|address| address.to_string().to_lowercase()),
        );
        change("char", event.op.characteristic().filter(|_| full).map(|which| gatt::uuid(which.0)));
        change("logger", extra.then(|| "bench".to_owned()));
        let mut fields: Vec<_> = fields.into_iter().collect();
        dice.shuffle(&mut fields);
        out.extend([&Value::from_iter(fields).to_string(), ending]);
    }
    out.into_bytes()
}

/// Drops, repeats or moves an event, or changes a byte of its value and mends the checksum.
pub(super) fn damage(events: &mut Vec<Event>, dice: &mut Dice) {
    // By kind first, or nearly all the damage would fall on samples.
    let kind = |event: &Event| (event.op.name(), event.op.characteristic());
    let mut kinds: Vec<_> = events.iter().map(kind).collect();
    kinds.sort();
    kinds.dedup();
    let Some(&chosen) = kinds.get(dice.index(kinds.len())) else { return };
    let indices: Vec<_> =
        (0..events.len()).filter(|&index| kind(&events[index]) == chosen).collect();
    // Early events matter most, since a reader may stop at the first fault.
    let reach = if dice.one_in(3) { indices.len() } else { indices.len().min(8) };
    let (index, last) = (*dice.pick(&indices[..reach]), events.len() - 1);
    match (dice.up_to(5), &mut events[index].op) {
        (3.., Op::Read(which, bytes) | Op::Write(which, bytes) | Op::Notify(which, bytes)) => {
            let is_message = which.service() == 0x7000;
            // The MID and LEN stay, and padding is no place for damage.
            let (start, end) = match bytes.get(1).filter(|_| is_message) {
                Some(&length) => (2, usize::from(length) + 2),
                None => (0, bytes.len()),
            };
            if let Some(byte) = bytes.get_mut(start + dice.index(end - start)) {
                *byte ^= if dice.one_in(2) { 1 << dice.up_to(7) } else { dice.byte().max(1) };
            }
            if is_message {
                seal(bytes);
            }
        }
        (0, _) if last > 0 => drop(events.remove(index)),
        (1, _) if index < last => {
            events.swap(index, index + 1);
            events[index].time = events[index + 1].time;
        }
        _ => events.insert(index, events[index].clone()),
    }
}
