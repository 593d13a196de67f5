//! From the ATT traffic of one connection to events.

use super::handles::{Handles, Target, identifies};
use super::{Damage, Event, Item, Op, Origin, SensorId};
use crate::Characteristic;
use crate::gatt::DEFAULT_MTU;
use crate::limits::{UNIDENTIFIED_EVENTS, VALUE_BYTES};
use std::collections::{BTreeMap, VecDeque};

pub(super) const MTU_REQUEST: u8 = 0x02;
pub(super) const MTU_RESPONSE: u8 = 0x03;
pub(super) const FIND_REQUEST: u8 = 0x04;
pub(super) const FIND_RESPONSE: u8 = 0x05;
pub(super) const BY_TYPE_REQUEST: u8 = 0x08;
pub(super) const BY_TYPE_RESPONSE: u8 = 0x09;
pub(super) const READ_REQUEST: u8 = 0x0a;
pub(super) const READ_RESPONSE: u8 = 0x0b;
pub(super) const BLOB_REQUEST: u8 = 0x0c;
pub(super) const BLOB_RESPONSE: u8 = 0x0d;
pub(super) const WRITE_REQUEST: u8 = 0x12;
pub(super) const WRITE_RESPONSE: u8 = 0x13;
pub(super) const PREPARE_REQUEST: u8 = 0x16;
pub(super) const PREPARE_RESPONSE: u8 = 0x17;
pub(super) const EXECUTE_REQUEST: u8 = 0x18;
pub(super) const EXECUTE_RESPONSE: u8 = 0x19;
pub(super) const NOTIFICATION: u8 = 0x1b;
const ERROR: u8 = 0x01;
const INDICATION: u8 = 0x1d;
const WRITE_COMMAND: u8 = 0x52;

/// The type of a characteristic's declaration, as ATT carries it.
pub(super) const DECLARATION: [u8; 2] = [0x03, 0x28];

/// The packet being read, and where its items go.
pub(super) struct Out<'a> {
    pub(super) time: i64,
    pub(super) origin: Origin,
    pub(super) ready: &'a mut VecDeque<Item>,
}

/// A read, which is whole once the host stops asking for more of it.
struct Reading {
    handle: u16,
    bytes: Vec<u8>,
    awaits_response: bool,
}

pub(super) struct Connection {
    pub(super) sensor: SensorId,
    pub(super) handles: Handles,
    /// Events that wait for the device to show that it is a DOT.
    held: VecDeque<(Event, Origin)>,
    offered_mtu: Option<u16>,
    mtu: Option<u16>,
    sought_type: Vec<u8>,
    reading: Option<Reading>,
    prepared: BTreeMap<Characteristic, Vec<u8>>,
}

impl Connection {
    pub(super) fn new(sensor: SensorId, handles: Handles) -> Self {
        Self {
            sensor,
            handles,
            held: VecDeque::new(),
            offered_mtu: None,
            mtu: None,
            sought_type: Vec::new(),
            reading: None,
            prepared: BTreeMap::new(),
        }
    }

    pub(super) fn emit(&mut self, op: Op, out: &mut Out<'_>) {
        if matches!(op, Op::Disconnect(_)) {
            self.finish_read(out);
        }
        if !self.handles.is_dot {
            self.handles.is_dot = identifies(&op, self.held.iter().map(|(event, _)| &event.op));
        }
        if self.held.len() == UNIDENTIFIED_EVENTS {
            // Without its start, the connection is judged as one that was joined in mid-stream.
            self.held.pop_front();
        }
        self.held.push_back((Event::new(out.time, self.sensor.clone(), op), out.origin));
        self.release(out);
    }

    fn release(&mut self, out: &mut Out<'_>) {
        if self.handles.is_dot {
            out.ready.extend(self.held.drain(..).map(|(event, origin)| Item::Event(event, origin)));
        }
    }

    /// Some of the connection's traffic is not in the capture.
    pub(super) fn lose(&mut self, message: &str, out: &mut Out<'_>) {
        self.reading = None;
        self.prepared.clear();
        self.held.clear();
        if self.handles.is_dot {
            let damage = Damage { origin: out.origin, message: message.to_owned(), is_cut: true };
            out.ready.push_back(Item::Damage(damage));
        }
    }

    pub(super) fn pdu(&mut self, pdu: &[u8], from_sensor: Option<bool>, out: &mut Out<'_>) {
        let Some((&opcode, body)) = pdu.split_first() else { return };
        let (word, rest) = match *body {
            [a, b, ref rest @ ..] => (u16::from_le_bytes([a, b]), rest),
            _ => (0, &[][..]),
        };
        // Either side may start the MTU exchange. Otherwise servers send the odd opcodes, and what
        // goes the other way is the sensor using the host's own attributes.
        let from_server = opcode & 1 == 1;
        match opcode {
            MTU_REQUEST => self.offered_mtu = Some(word),
            MTU_RESPONSE => {
                if let Some(offered) = self.offered_mtu.take() {
                    let mtu = *self.mtu.insert(offered.min(word).max(DEFAULT_MTU));
                    self.emit(Op::Mtu(mtu), out);
                }
            }
            _ if from_sensor.is_some_and(|from_sensor| from_sensor != from_server) => {}
            NOTIFICATION | INDICATION => {
                if let Some(Target::Value(which)) = self.handles.target(word) {
                    self.emit(Op::Notify(which, capped(rest)), out);
                }
            }
            BLOB_REQUEST => self.ask_blob(word, rest, out),
            _ if from_server => self.response(opcode, body, out),
            _ => {
                self.finish_read(out);
                self.request(opcode, body, (word, rest), out);
            }
        }
    }

    fn request(
        &mut self,
        opcode: u8,
        body: &[u8],
        (handle, rest): (u16, &[u8]),
        out: &mut Out<'_>,
    ) {
        match (opcode, self.handles.target(handle), rest) {
            (BY_TYPE_REQUEST, _, [_, _, kind @ ..]) => self.sought_type = capped(kind),
            (READ_REQUEST, ..) => {
                self.reading = Some(Reading { handle, bytes: Vec::new(), awaits_response: true });
            }
            (WRITE_REQUEST | WRITE_COMMAND, Some(Target::Value(which)), _) => {
                self.emit(Op::Write(which, capped(rest)), out);
            }
            (WRITE_REQUEST | WRITE_COMMAND, Some(Target::Configuration(which)), [bits, ..]) => {
                let op = if bits & 3 == 0 { Op::Unsubscribe } else { Op::Subscribe };
                self.emit(op(which), out);
            }
            // A long write comes in parts, each with its offset, and counts once it is executed.
            (PREPARE_REQUEST, Some(Target::Value(which)), &[a, b, ref part @ ..]) => {
                let value = self.prepared.entry(which).or_default();
                value.resize(usize::from(u16::from_le_bytes([a, b])).min(VALUE_BYTES), 0);
                *value = capped(&[value, part].concat());
            }
            (EXECUTE_REQUEST, ..) => {
                for (which, value) in std::mem::take(&mut self.prepared) {
                    if body == [1] {
                        self.emit(Op::Write(which, value), out);
                    }
                }
            }
            _ => {}
        }
    }

    fn ask_blob(&mut self, handle: u16, offset: &[u8], out: &mut Out<'_>) {
        let offset = offset.first_chunk().map(|bytes| usize::from(u16::from_le_bytes(*bytes)));
        match &mut self.reading {
            Some(reading) if reading.handle == handle && Some(reading.bytes.len()) == offset => {
                reading.awaits_response = true;
            }
            _ => {
                self.finish_read(out);
                let fresh = Reading { handle, bytes: Vec::new(), awaits_response: true };
                self.reading = (offset == Some(0)).then_some(fresh);
            }
        }
    }

    fn response(&mut self, opcode: u8, body: &[u8], out: &mut Out<'_>) {
        let word = |bytes: &[u8], at: usize| u16::from_le_bytes([bytes[at], bytes[at + 1]]);
        match (opcode, body, &mut self.reading) {
            (READ_RESPONSE | BLOB_RESPONSE, _, Some(reading)) if reading.awaits_response => {
                reading.awaits_response = false;
                reading.bytes = capped(&[&reading.bytes, body].concat());
                let whole = match self.handles.target(reading.handle) {
                    Some(Target::Value(which)) => reading.bytes.len() >= which.size(),
                    _ => true,
                };
                // Only a response that fills its packet can have more behind it.
                let may_be_full = match self.mtu {
                    Some(mtu) => body.len() + 1 == usize::from(mtu),
                    None => body.len() + 1 >= DEFAULT_MTU.into(),
                };
                if whole || !may_be_full {
                    self.finish_read(out);
                }
            }
            // A host may find the end of a value by reading past it.
            (ERROR, [BLOB_REQUEST, ..], Some(reading)) => {
                reading.awaits_response = reading.bytes.is_empty();
                self.finish_read(out);
            }
            // An entry is a handle, the properties, the value's handle and a UUID of 2 or 16 bytes.
            (BY_TYPE_RESPONSE, &[size @ (7 | 21), ref list @ ..], _)
                if self.sought_type == DECLARATION =>
            {
                for entry in list.chunks_exact(size.into()) {
                    self.handles.characteristic(word(entry, 3), &entry[5..]);
                }
            }
            (BY_TYPE_RESPONSE, &[size @ 2..=255, ref list @ ..], _)
                if !self.sought_type.is_empty() =>
            {
                for entry in list.chunks_exact(size.into()) {
                    self.handles.attribute(word(entry, 0), &self.sought_type);
                }
            }
            (FIND_RESPONSE, &[format @ (1 | 2), ref list @ ..], _) => {
                for entry in list.chunks_exact(if format == 1 { 4 } else { 18 }) {
                    self.handles.attribute(word(entry, 0), &entry[2..]);
                }
            }
            _ => {}
        }
        self.release(out);
    }

    fn finish_read(&mut self, out: &mut Out<'_>) {
        if let Some(Reading { handle, bytes, awaits_response: false }) = self.reading.take()
            && let Some(Target::Value(which)) = self.handles.target(handle)
        {
            self.emit(Op::Read(which, bytes), out);
        }
    }
}

fn capped(bytes: &[u8]) -> Vec<u8> {
    bytes[..bytes.len().min(VALUE_BYTES)].to_vec()
}
