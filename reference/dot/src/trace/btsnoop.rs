//! Writes events as the HCI traffic that a host would have logged.

use super::att::*;
use super::container::{ACL, BTSNOOP_1970, BTSNOOP_MAGIC, BTSNOOP_UART, COMMAND, EVENT};
use super::handles::wire_uuid;
use super::hci::{
    ADVERTISED, ATT_CHANNEL, CONNECTED, DISCONNECTION, FULL_NAME, LE_META, MANUFACTURER, REASONS,
};
use super::{Event, Op, SECOND, SensorId, invalid};
use crate::Address;
use crate::gatt::{ATTRIBUTES, Attribute};
use crate::limits::ADVERTISED_NAME_BYTES;
use std::collections::BTreeMap;
use std::io::{self, Write};

/// The ACL buffer of the imagined controller. The longest messages need two fragments.
const FRAGMENT_BYTES: usize = 123;
/// HCI has no more connection handles.
const LAST_HANDLE: usize = 0x0eff;
/// A time after this is taken to count from 1970 already.
const ABSOLUTE: i64 = 1_000_000_000 * SECOND;
const UNSPECIFIED_REASON: u8 = 0x1f;

#[derive(Clone, Copy)]
struct Peer {
    handle: u16,
    address: Address,
    is_open: bool,
    is_discovered: bool,
    mtu: Option<usize>,
}

/// Writes a trace as a btsnoop capture, with the handles of a real sensor.
///
/// Each sensor's characteristics are discovered once, so that Wireshark can name them. A sensor
/// that is not named by its address gets one that starts `C0:00:00:00`.
///
/// ```
/// use fitconform_dot::trace::{BtsnoopWriter, read_all};
/// use fitconform_dot::{Event, Op, SensorId};
///
/// let event = Event::new(0, SensorId::new("D4:22:CD:00:00:01"), Op::Connect);
/// let mut writer = BtsnoopWriter::new(Vec::new(), 0)?;
/// writer.write(&event)?;
/// assert_eq!(read_all(&writer.finish()[..])?, [event]);
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct BtsnoopWriter<W> {
    out: W,
    epoch: i64,
    time: Option<i64>,
    peers: BTreeMap<SensorId, Peer>,
}

impl<W: Write> BtsnoopWriter<W> {
    /// Starts a capture whose time zero is `epoch` microseconds after 1970.
    ///
    /// # Errors
    ///
    /// If `out` fails.
    pub fn new(mut out: W, epoch: i64) -> io::Result<Self> {
        out.write_all(&[BTSNOOP_MAGIC, &1u32.to_be_bytes(), &BTSNOOP_UART.to_be_bytes()].concat())?;
        Ok(Self { out, epoch, time: None, peers: BTreeMap::new() })
    }

    /// Writes the packets of `event`. Returns `false` if it has none, because a real sensor has no
    /// such characteristic or descriptor.
    ///
    /// # Errors
    ///
    /// If the output fails, or the trace has more sensors than HCI has handles.
    pub fn write(&mut self, event: &Event) -> io::Result<bool> {
        if self.time.is_none() {
            // Readers count time from the first packet, so a controller reset marks time zero.
            self.time = Some(if event.time > ABSOLUTE { event.time } else { event.time.min(0) });
            self.packet(false, &[&[COMMAND, 0x03, 0x0c, 0]])?;
        }
        self.time = Some(event.time);
        let mut peer = match self.peers.get(&event.sensor) {
            Some(peer) => *peer,
            None => self.new_peer(&event.sensor)?,
        };
        let written = self.op(&mut peer, &event.op)?;
        self.peers.insert(event.sensor.clone(), peer);
        Ok(written)
    }

    /// Gives the output back.
    pub fn finish(self) -> W {
        self.out
    }

    fn new_peer(&self, sensor: &SensorId) -> io::Result<Peer> {
        if self.peers.len() == LAST_HANDLE {
            return Err(invalid(format!("a capture cannot hold more than {LAST_HANDLE} sensors")));
        }
        let handle = self.peers.len() as u16 + 1;
        let [high, low] = handle.to_be_bytes();
        let address = sensor.address().unwrap_or(Address([0xc0, 0, 0, 0, high, low]));
        Ok(Peer { handle, address, is_open: false, is_discovered: false, mtu: None })
    }

    fn op(&mut self, peer: &mut Peer, op: &Op) -> io::Result<bool> {
        let (handle, address) = (peer.handle.to_le_bytes(), peer.address.reversed().0);
        match op {
            Op::Advertise { name, company } => {
                let data = advertising_data(name.as_deref(), *company);
                let (header, rssi) = ([ADVERTISED, 1, 0, 0], [0xc4]);
                self.event(LE_META, &[&header, &address, &[data.len() as u8], &data, &rssi])?;
            }
            Op::Connect => {
                let timing = [12, 0, 0, 0, 0x90, 0x01, 0];
                self.event(LE_META, &[&[CONNECTED, 0], &handle, &[0, 0], &address, &timing])?;
                (peer.is_open, peer.mtu) = (true, None);
                self.discover(peer)?;
            }
            Op::Disconnect(by) => {
                self.join(peer)?;
                let reason = REASONS.iter().find(|(_, side)| Some(*side) == *by);
                let reason = reason.map_or(UNSPECIFIED_REASON, |&(code, _)| code);
                self.event(DISCONNECTION, &[&[0], &handle, &[reason]])?;
                (peer.is_open, peer.mtu) = (false, None);
            }
            Op::Mtu(mtu) => {
                self.join(peer)?;
                peer.mtu = Some(usize::from(*mtu).max(crate::gatt::DEFAULT_MTU.into()));
                self.att(peer, MTU_REQUEST, &[&mtu.to_le_bytes()])?;
                self.att(peer, MTU_RESPONSE, &[&mtu.to_le_bytes()])?;
            }
            _ => {
                let Some(attribute) = op.characteristic().and_then(|which| which.attribute())
                else {
                    return Ok(false);
                };
                self.join(peer)?;
                return self.access(peer, attribute, op);
            }
        }
        Ok(true)
    }

    /// Prepares for traffic on a connection whose start the trace may not show.
    fn join(&mut self, peer: &mut Peer) -> io::Result<()> {
        if !peer.is_open {
            (peer.is_open, peer.is_discovered) = (true, false);
            self.discover(peer)?;
            // A reader knows this connection by its handle alone, and forgets it at its end.
            peer.is_discovered = false;
        }
        Ok(())
    }

    fn discover(&mut self, peer: &mut Peer) -> io::Result<()> {
        if std::mem::replace(&mut peer.is_discovered, true) {
            return Ok(());
        }
        for attribute in ATTRIBUTES {
            let [declaration, value, next] =
                [attribute.handle - 1, attribute.handle, attribute.handle + 1]
                    .map(u16::to_le_bytes);
            let uuid = wire_uuid(attribute.characteristic.0);
            self.att(peer, BY_TYPE_REQUEST, &[&declaration, &value, &DECLARATION])?;
            let entry = [&[21][..], &declaration, &[attribute.properties], &value, &uuid];
            self.att(peer, BY_TYPE_RESPONSE, &entry)?;
            if attribute.notifies() {
                self.att(peer, FIND_REQUEST, &[&next, &next])?;
                self.att(peer, FIND_RESPONSE, &[&[1], &next, &[0x02, 0x29]])?;
            }
        }
        Ok(())
    }

    fn access(&mut self, peer: &Peer, attribute: &Attribute, op: &Op) -> io::Result<bool> {
        let handle = attribute.handle.to_le_bytes();
        let mtu = peer.mtu.unwrap_or(usize::MAX);
        match op {
            Op::Notify(_, bytes) => self.att(peer, NOTIFICATION, &[&handle, bytes])?,
            Op::Read(_, bytes) => {
                let (first, rest) = bytes.split_at(bytes.len().min(mtu - 1));
                self.att(peer, READ_REQUEST, &[&handle])?;
                self.att(peer, READ_RESPONSE, &[first])?;
                for (index, part) in (1..).zip(rest.chunks(mtu - 1)) {
                    let offset = (index * (mtu - 1)) as u16;
                    self.att(peer, BLOB_REQUEST, &[&handle, &offset.to_le_bytes()])?;
                    self.att(peer, BLOB_RESPONSE, &[part])?;
                }
            }
            Op::Write(_, bytes) if bytes.len() > mtu - 3 => {
                for (index, part) in bytes.chunks(mtu - 5).enumerate() {
                    let offset = ((index * (mtu - 5)) as u16).to_le_bytes();
                    self.att(peer, PREPARE_REQUEST, &[&handle, &offset, part])?;
                    self.att(peer, PREPARE_RESPONSE, &[&handle, &offset, part])?;
                }
                self.att(peer, EXECUTE_REQUEST, &[&[1]])?;
                self.att(peer, EXECUTE_RESPONSE, &[])?;
            }
            Op::Write(_, bytes) => {
                self.att(peer, WRITE_REQUEST, &[&handle, bytes])?;
                self.att(peer, WRITE_RESPONSE, &[])?;
            }
            _ if attribute.notifies() => {
                let bits = [u8::from(matches!(op, Op::Subscribe(_))), 0];
                self.att(peer, WRITE_REQUEST, &[&(attribute.handle + 1).to_le_bytes(), &bits])?;
                self.att(peer, WRITE_RESPONSE, &[])?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn att(&mut self, peer: &Peer, opcode: u8, parts: &[&[u8]]) -> io::Result<()> {
        let body = parts.concat();
        let size = (body.len() as u16).wrapping_add(1).to_le_bytes();
        let frame = [&size[..], &ATT_CHANNEL.to_le_bytes(), &[opcode], &body].concat();
        for (index, fragment) in frame.chunks(FRAGMENT_BYTES).enumerate() {
            // These bits mark the first fragment of a frame, and the others.
            let header = (peer.handle | if index == 0 { 0x2000 } else { 0x1000 }).to_le_bytes();
            let size = (fragment.len() as u16).to_le_bytes();
            self.packet(opcode & 1 == 1, &[&[ACL], &header, &size, fragment])?;
        }
        Ok(())
    }

    fn event(&mut self, code: u8, parts: &[&[u8]]) -> io::Result<()> {
        let body = parts.concat();
        self.packet(true, &[&[EVENT, code, body.len() as u8], &body])
    }

    fn packet(&mut self, received: bool, parts: &[&[u8]]) -> io::Result<()> {
        let data = parts.concat();
        // Bit 0 is the direction, and bit 1 is set for a command or an event.
        let flags = u32::from(received) | u32::from(data[0] != ACL) << 1;
        let time = self.time.unwrap_or(0);
        let time = if time > ABSOLUTE { time } else { time.saturating_add(self.epoch) };
        let header = [data.len() as u32, data.len() as u32, flags, 0].map(u32::to_be_bytes);
        self.out.write_all(header.as_flattened())?;
        self.out.write_all(&time.saturating_add(BTSNOOP_1970).to_be_bytes())?;
        self.out.write_all(&data)
    }
}

fn advertising_data(name: Option<&str>, company: Option<u16>) -> Vec<u8> {
    let mut data = vec![2, 0x01, 0x06];
    if let Some(company) = company {
        data.extend([3, MANUFACTURER]);
        data.extend(company.to_le_bytes());
    }
    if let Some(name) = name {
        let name = &name.as_bytes()[..name.len().min(ADVERTISED_NAME_BYTES)];
        data.extend([name.len() as u8 + 1, FULL_NAME]);
        data.extend(name);
    }
    data
}
