//! From HCI packets to events: advertisements, connections and L2CAP reassembly.

use super::att::{Connection, Out};
use super::container::{ACL, Container, EVENT, Kind, Next, Packet};
use super::handles::Handles;
use super::{Event, Item, Op, SensorId, Side, invalid};
use crate::limits::{CONNECTIONS, SENSORS};
use crate::{Address, gatt};
use std::collections::{BTreeMap, VecDeque};
use std::io::{self, Read};

pub(super) const ATT_CHANNEL: u16 = 4;
pub(super) const DISCONNECTION: u8 = 0x05;
pub(super) const LE_META: u8 = 0x3e;
pub(super) const CONNECTED: u8 = 0x01;
pub(super) const ADVERTISED: u8 = 0x02;
pub(super) const FULL_NAME: u8 = 0x09;
pub(super) const MANUFACTURER: u8 = 0xff;
const SHORT_NAME: u8 = 0x08;
const ADVERTISED_EXTENDED: u8 = 0x0d;

/// The reasons for a disconnection that say who ended it, as the host hears them.
pub(super) const REASONS: [(u8, Side); 5] = [
    (0x16, Side::Host),
    (0x13, Side::Sensor),
    (0x08, Side::Link),
    (0x15, Side::Sensor),
    (0x3e, Side::Link),
];

struct Link {
    connection: Connection,
    /// Whether the capture was made on the peripheral, so that its directions are the other way.
    on_peripheral: bool,
    /// The L2CAP frame being put together in each direction.
    partial: [Vec<u8>; 2],
}

pub(super) struct Capture<R: Read> {
    container: Option<Container<R>>,
    packet: Packet,
    epoch: Option<i64>,
    links: BTreeMap<(u32, u16), Link>,
    /// What earlier advertisements and connections showed of each device.
    devices: BTreeMap<Address, Handles>,
    ready: VecDeque<Item>,
}

impl<R: Read> Capture<R> {
    pub(super) fn new(kind: Kind, source: R) -> io::Result<Self> {
        Ok(Self {
            container: Some(Container::new(kind, source)?),
            packet: Packet::default(),
            epoch: None,
            links: BTreeMap::new(),
            devices: BTreeMap::new(),
            ready: VecDeque::new(),
        })
    }

    pub(super) fn epoch(&self) -> Option<i64> {
        self.epoch
    }

    pub(super) fn next(&mut self) -> io::Result<Option<Item>> {
        while self.ready.is_empty() {
            let Some(container) = &mut self.container else { break };
            match container.next(&mut self.packet)? {
                Next::Packet => self.packet()?,
                last => {
                    self.container = None;
                    // A read that was not finished is dropped: its rest may lie beyond the end.
                    if let Next::Damage(damage) = last {
                        self.ready.push_back(Item::Damage(damage));
                    }
                }
            }
        }
        Ok(self.ready.pop_front())
    }

    fn packet(&mut self) -> io::Result<()> {
        let time = self.packet.time - *self.epoch.get_or_insert(self.packet.time);
        let bytes = std::mem::take(&mut self.packet.bytes);
        let result = match (self.packet.kind, &bytes[..]) {
            (ACL, &[a, b, c, d, ref data @ ..]) => {
                self.data(time, u16::from_le_bytes([a, b]), u16::from_le_bytes([c, d]), data)
            }
            (EVENT, &[DISCONNECTION, _, 0, a, b, reason, ..]) => {
                let by = REASONS.iter().find(|(code, _)| *code == reason).map(|&(_, side)| side);
                self.close(time, u16::from_le_bytes([a, b]), by);
                Ok(())
            }
            // 0x0a and 0x29 are the two versions of the enhanced event, which start the same way.
            (EVENT, &[LE_META, _, CONNECTED | 0x0a | 0x29, 0, a, b, role, _, ref rest @ ..]) => {
                address(rest).map_or(Ok(()), |peer| {
                    self.open(time, u16::from_le_bytes([a, b]), role == 1, peer)
                })
            }
            (EVENT, &[LE_META, _, kind @ (ADVERTISED | ADVERTISED_EXTENDED), _, ref rest @ ..]) => {
                self.advertisements(time, kind == ADVERTISED_EXTENDED, rest);
                Ok(())
            }
            _ => Ok(()),
        };
        self.packet.bytes = bytes;
        result
    }

    fn key(&self, handle: u16) -> (u32, u16) {
        (self.packet.adapter, handle & 0x0fff)
    }

    fn add(&mut self, handle: u16, connection: Connection, on_peripheral: bool) -> io::Result<()> {
        if self.links.len() == CONNECTIONS {
            let origin = self.packet.origin;
            return Err(invalid(format!("{origin}: more than {CONNECTIONS} connections are open")));
        }
        let link = Link { connection, on_peripheral, partial: Default::default() };
        self.links.insert(self.key(handle), link);
        Ok(())
    }

    fn open(
        &mut self,
        time: i64,
        handle: u16,
        on_peripheral: bool,
        peer: Address,
    ) -> io::Result<()> {
        self.close(time, handle, None);
        let mut handles = self.devices.get(&peer).cloned().unwrap_or_default();
        handles.is_dot |= peer.is_vendors();
        // On the peripheral, the peer is the host.
        let sensor = if on_peripheral { unnamed(self.key(handle)) } else { peer.into() };
        let mut connection = Connection::new(sensor, handles);
        let mut out = Out { time, origin: self.packet.origin, ready: &mut self.ready };
        connection.emit(Op::Connect, &mut out);
        self.add(handle, connection, on_peripheral)
    }

    fn close(&mut self, time: i64, handle: u16, by: Option<Side>) {
        let Some(mut link) = self.links.remove(&self.key(handle)) else { return };
        let mut out = Out { time, origin: self.packet.origin, ready: &mut self.ready };
        link.connection.emit(Op::Disconnect(by.filter(|_| !link.on_peripheral)), &mut out);
        let Connection { sensor, handles, .. } = link.connection;
        if let Some(address) = sensor.address().filter(|_| self.devices.len() < SENSORS) {
            self.devices.insert(address, handles);
        }
    }

    fn data(&mut self, time: i64, header: u16, size: u16, data: &[u8]) -> io::Result<()> {
        let key = self.key(header);
        // The two bits above the handle are 01 in each fragment but the first.
        let is_first = header >> 12 & 3 != 1;
        // A capture may start in mid-connection, which then has a handle but no address.
        if !self.links.contains_key(&key) {
            if !is_first || channel(data) != Some(ATT_CHANNEL) {
                return Ok(());
            }
            self.add(header, Connection::new(unnamed(key), Handles::default()), false)?;
        }
        let Some(link) = self.links.get_mut(&key) else { return Ok(()) };
        let mut out = Out { time, origin: self.packet.origin, ready: &mut self.ready };
        let frame = &mut link.partial[usize::from(self.packet.received == Some(true))];
        if is_first {
            if channel(frame) == Some(ATT_CHANNEL) {
                link.connection.lose("part of an L2CAP frame is missing", &mut out);
            }
            frame.clear();
        } else if frame.is_empty() {
            return Ok(());
        }
        frame.extend(data.iter().take(size.into()));
        let is_att = channel(frame) == Some(ATT_CHANNEL);
        if data.len() < size.into() {
            if is_att {
                link.connection.lose("the logger kept only the start of a packet", &mut out);
            }
            frame.clear();
        } else if let [a, b, _, _, ref rest @ ..] = frame[..]
            && let Some(pdu) = rest.get(..u16::from_le_bytes([a, b]).into())
        {
            if is_att {
                let from_sensor = self.packet.received.map(|got| got != link.on_peripheral);
                link.connection.pdu(pdu, from_sensor, &mut out);
            }
            frame.clear();
        }
        Ok(())
    }

    fn advertisements(&mut self, time: i64, extended: bool, mut reports: &[u8]) -> Option<()> {
        // Where a report has its address and the length of its data, and what follows the data.
        let (address_at, size_at, after) = if extended { (3, 23, 0) } else { (2, 8, 1) };
        loop {
            let header = reports.split_off(..=size_at)?;
            let data = reports.split_off(..header[size_at].into())?;
            let peer = address(&header[address_at..])?;
            let (name, company) = advertised(data);
            let is_dot =
                name.as_deref().is_some_and(gatt::is_dot_name) || company == Some(gatt::COMPANY);
            if is_dot && self.devices.len() < SENSORS {
                self.devices.entry(peer).or_default().is_dot = true;
            }
            if is_dot || peer.is_vendors() {
                let event = Event::new(time, peer.into(), Op::Advertise { name, company });
                self.ready.push_back(Item::Event(event, self.packet.origin));
            }
            reports.split_off(..after)?;
        }
    }
}

/// The name of a sensor whose address the capture does not show.
fn unnamed((adapter, handle): (u32, u16)) -> SensorId {
    SensorId::new(&format!("hci{adapter}/0x{handle:04x}"))
}

fn address(bytes: &[u8]) -> Option<Address> {
    bytes.first_chunk().map(|wire| Address(*wire).reversed())
}

fn channel(frame: &[u8]) -> Option<u16> {
    frame.get(2..)?.first_chunk().map(|bytes| u16::from_le_bytes(*bytes))
}

/// The name and company in advertising data.
fn advertised(mut data: &[u8]) -> (Option<String>, Option<u16>) {
    let (mut name, mut company) = (None, None);
    while let Some(field) = data.split_off_first().and_then(|&n| data.split_off(..n.into())) {
        match *field {
            [FULL_NAME | SHORT_NAME, ref text @ ..] => {
                name = Some(String::from_utf8_lossy(text).trim_end_matches('\0').to_owned());
            }
            [MANUFACTURER, a, b, ..] => company = Some(u16::from_le_bytes([a, b])),
            _ => {}
        }
    }
    (name, company)
}
