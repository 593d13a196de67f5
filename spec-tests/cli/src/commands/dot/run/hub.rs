//! The backend protocol of `docs/dot-clients.md`, in front of a simulation.

use super::gatt::{self, Part};
use super::observed::Observed;
use super::roster::Roster;
use crate::commands::dot::doors::socket::{Peer, SocketEvent};
use crate::commands::dot::values::write_safely;
use anyhow::{Context, Result, bail};
use fitconform_core::Place;
use fitconform_core::text::shorten;
use fitconform_dot::gatt::{COMPANY, DEFAULT_MTU};
use fitconform_dot::sim::{Action, Refusal, Simulation};
use fitconform_dot::trace::{Origin, SECOND, write_line};
use fitconform_dot::{Characteristic, Event, Op, Side};
use serde::Deserialize;
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

const PROTOCOL: u32 = 1;
const ADVERTISING_INTERVAL: i64 = SECOND / 5;

#[derive(Deserialize)]
struct Request {
    op: String,
    token: Option<String>,
    backend: Option<String>,
    #[serde(default)]
    sees_exceptions: bool,
    sensor: Option<String>,
    char: Option<String>,
    handle: Option<u16>,
    hex: Option<String>,
    mtu: Option<u16>,
    message: Option<String>,
}

impl Request {
    fn bytes(&self) -> Result<Vec<u8>> {
        hex::decode(self.hex.as_ref().context("the request has no hex")?).context("hex")
    }
}

struct Backend {
    peer: Peer,
    /// Its library, once it has shown the token.
    name: Option<String>,
    sees_exceptions: bool,
    is_scanning: bool,
}

/// A sensor's connection to a backend.
struct Connection {
    backend: usize,
    mtu: u16,
    subscriptions: BTreeSet<Characteristic>,
}

pub(super) struct Hub<W> {
    simulation: Simulation,
    token: String,
    backends: BTreeMap<usize, Backend>,
    /// By the index of the sensor.
    connections: BTreeMap<usize, Connection>,
    next_advertisement: i64,
    /// The last line of the trace, and the offset of the next.
    last_line: Origin,
    written: u64,
    pub(super) roster: Roster,
    pub(super) observed: Observed,
    pub(super) trace: W,
    pub(super) was_greeted: bool,
    /// Whether the client has been told to stop, so that a socket's end is not its own choice.
    pub(super) is_stopping: bool,
}

impl<W: Write> Hub<W> {
    pub(super) fn new(simulation: Simulation, roster: Roster, token: String, trace: W) -> Self {
        Self {
            simulation,
            token,
            backends: BTreeMap::new(),
            connections: BTreeMap::new(),
            next_advertisement: 0,
            last_line: Origin::default(),
            written: 0,
            roster,
            observed: Observed::default(),
            trace,
            was_greeted: false,
            is_stopping: false,
        }
    }

    pub(super) fn has_backends(&self) -> bool {
        !self.backends.is_empty()
    }

    pub(super) fn has_connections(&self) -> bool {
        !self.connections.is_empty()
    }

    /// The place of the trace's last event.
    pub(super) fn place(&self) -> Place {
        self.last_line.place()
    }

    /// When the sensors next do something unasked.
    pub(super) fn due(&self) -> Option<i64> {
        self.simulation.due()
    }

    pub(super) fn advance(&mut self, time: i64) -> io::Result<()> {
        self.simulation.advance(time);
        if time >= self.next_advertisement
            && self.backends.values().any(|backend| backend.is_scanning)
        {
            self.next_advertisement = time + ADVERTISING_INTERVAL;
            // A sensor that is not advertising is just not heard.
            (0..self.roster.len())
                .for_each(|sensor| drop(self.simulation.act(sensor, Action::Scan)));
        }
        self.publish()
    }

    pub(super) fn handle(&mut self, number: usize, event: SocketEvent) -> io::Result<()> {
        match event {
            SocketEvent::Opened(peer) => {
                let backend =
                    Backend { peer, name: None, sees_exceptions: false, is_scanning: false };
                self.backends.insert(number, backend);
            }
            SocketEvent::Line(line) => {
                let request: Value = serde_json::from_slice(&line).unwrap_or_default();
                let mut reply = self.answer(number, &request).unwrap_or_else(refusal);
                reply["id"] = request["id"].clone();
                if let Some(backend) = self.backends.get(&number) {
                    backend.peer.send(format!("{reply}\n").into_bytes());
                }
            }
            SocketEvent::Closed => self.close(number)?,
        }
        self.publish()
    }

    /// Ends the connections that are still open when the run ends.
    pub(super) fn finish(&mut self) -> io::Result<()> {
        let numbers: Vec<_> = self.backends.keys().copied().collect();
        numbers.into_iter().try_for_each(|number| self.close(number))
    }

    fn close(&mut self, number: usize) -> io::Result<()> {
        self.backends.remove(&number);
        for (&sensor, _) in self.connections.iter().filter(|(_, own)| own.backend == number) {
            drop(self.simulation.act(sensor, Action::Disconnect));
        }
        for mut event in self.simulation.drain().collect::<Vec<_>>() {
            // A client that is cut off is not to blame for what it was about to do.
            if self.is_stopping && event.op == Op::Disconnect(Some(Side::Host)) {
                event.op = Op::Disconnect(None);
            }
            self.log(event)?;
        }
        Ok(())
    }

    fn answer(&mut self, number: usize, request: &Value) -> Result<Value> {
        let request =
            Request::deserialize(request).context("a request is a JSON object with an op")?;
        let backend = self.backends.get_mut(&number).context("the socket is closed")?;
        let id = || request.sensor.as_deref().context("the request has no sensor");
        match request.op.as_str() {
            "hello" if request.token.as_ref() == Some(&self.token) => {
                let name = request.backend.as_deref().unwrap_or("the backend protocol");
                backend.name = Some(shorten(name, 40).into_owned());
                backend.sees_exceptions = request.sees_exceptions;
                self.was_greeted = true;
                let sensors: Vec<_> =
                    (0..self.roster.len()).map(|sensor| self.describe(sensor)).collect();
                Ok(json!({"protocol": PROTOCOL, "services": gatt::services(), "sensors": sensors}))
            }
            _ if backend.name.is_none() => bail!("the first request is hello, with the token"),
            "scan" | "stop_scan" => {
                backend.is_scanning = request.op == "scan";
                // Even the shortest scan hears each sensor once.
                self.next_advertisement = 0;
                Ok(json!({}))
            }
            "claim" => {
                self.roster.claim(id()?, &mut self.simulation).map(|sensor| self.describe(sensor))
            }
            "connect" => self.connect(number, id()?),
            "mtu" | "subscribe" | "unsubscribe" | "read" | "write" | "disconnect" | "raised"
            | "missing" => {
                let id = id()?;
                let sensor =
                    self.roster.find(id).with_context(|| format!("there is no sensor {id}"))?;
                match self.connections.get(&sensor) {
                    Some(connection) if connection.backend != number => {
                        bail!("the sensor is connected elsewhere")
                    }
                    // A callback may still run when the connection has ended.
                    None if request.op != "raised" => Err(Refusal::NotConnected.into()),
                    _ => self.on_connection(sensor, &request),
                }
            }
            other => bail!("there is no op {other}"),
        }
    }

    fn describe(&self, sensor: usize) -> Value {
        let name = self.simulation.name(sensor);
        json!({"sensor": self.roster.id(sensor).as_str(), "name": name, "company": COMPANY})
    }

    fn connect(&mut self, number: usize, id: &str) -> Result<Value> {
        let sensor = self.roster.claim(id, &mut self.simulation)?;
        self.simulation.act(sensor, Action::Connect)?;
        let connection =
            Connection { backend: number, mtu: DEFAULT_MTU, subscriptions: BTreeSet::new() };
        self.connections.insert(sensor, connection);
        if let Some(Backend { name: Some(name), sees_exceptions, .. }) = self.backends.get(&number)
        {
            self.observed.backends.insert(name.clone(), *sees_exceptions);
        }
        Ok(json!({}))
    }

    fn on_connection(&mut self, sensor: usize, request: &Request) -> Result<Value> {
        let op = request.op.as_str();
        if op == "disconnect" {
            self.simulation.act(sensor, Action::Disconnect)?;
            return Ok(json!({}));
        }
        if op == "mtu" {
            self.simulation
                .act(sensor, Action::Mtu(request.mtu.context("the request has no mtu")?))?;
            self.publish()?;
            return Ok(json!({"mtu": self.connections.get(&sensor).map(|own| own.mtu)}));
        }
        let (which, part) = self.target(request)?;
        let action = match (op, part) {
            ("raised", _) => {
                self.observed.raised(
                    which,
                    request.message.as_deref().unwrap_or_default(),
                    self.place(),
                );
                return Ok(json!({}));
            }
            ("read", Part::Value) => Action::Read(which),
            ("write", Part::Value) => Action::Write(which, request.bytes()?),
            ("subscribe", Part::Value) => Action::Subscribe(which),
            ("unsubscribe", Part::Value) => Action::Unsubscribe(which),
            ("write", Part::Configuration) if request.bytes()?.iter().all(|&byte| byte == 0) => {
                Action::Unsubscribe(which)
            }
            ("write", Part::Configuration) => Action::Subscribe(which),
            ("read", Part::Configuration) => {
                let is_on = self
                    .connections
                    .get(&sensor)
                    .is_some_and(|own| own.subscriptions.contains(&which));
                return Ok(json!({"hex": if is_on { "0100" } else { "0000" }}));
            }
            ("read", Part::Description) => {
                let entry = fitconform_dot::gatt::table::entry(which);
                return Ok(
                    json!({"hex": entry.and_then(|entry| entry.description).map(hex::encode)}),
                );
            }
            _ => return Err(Refusal::NotPermitted.into()),
        };
        let bytes = self.simulation.act(sensor, action)?;
        if op == "unsubscribe" {
            // What was on its way arrives before the subscription ends.
            self.publish()?;
        }
        Ok(if op == "read" { json!({"hex": hex::encode(bytes)}) } else { json!({}) })
    }

    /// What a request is about. One that a trace cannot name is noted, and refused.
    fn target(&mut self, request: &Request) -> Result<(Characteristic, Part)> {
        let (found, what) = match (&request.char, request.handle) {
            (Some(text), _) => (
                text.parse().ok().map(|which| (which, Part::Value)),
                format!("characteristic {text}"),
            ),
            (None, Some(handle)) => {
                let found =
                    gatt::at_handle(handle).map(|(entry, part)| (entry.characteristic, part));
                (found, format!("characteristic at handle {handle}"))
            }
            (None, None) => bail!("the request has no char"),
        };
        if let Some(found) = found.filter(|_| request.op != "missing") {
            return Ok(found);
        }
        self.observed.missing(&what, self.place());
        Err(Refusal::NoCharacteristic.into())
    }

    /// Logs the events so far, and sends those of the sensors to whoever listens.
    fn publish(&mut self) -> io::Result<()> {
        let events: Vec<_> = self.simulation.drain().collect();
        events.into_iter().try_for_each(|event| self.log(event))
    }

    fn log(&mut self, mut event: Event) -> io::Result<()> {
        let addresses = self.simulation.addresses();
        let sensor =
            addresses.iter().position(|&own| Some(own) == event.sensor.address()).unwrap_or(0);
        event.sensor = self.roster.id(sensor).clone();
        let (mut raw, mut line) = (Vec::new(), Vec::new());
        write_line(&event, &mut raw);
        write_safely(&mut line, &raw)?;
        self.trace.write_all(&line)?;
        self.last_line = Origin::line(self.last_line.number + 1, self.written);
        self.written += line.len() as u64;

        let listener = self.follow(sensor, &event.op);
        let is_advertisement = matches!(event.op, Op::Advertise { .. });
        for (number, backend) in &self.backends {
            if Some(*number) == listener || is_advertisement && backend.is_scanning {
                backend.peer.send(raw.clone());
            }
        }
        Ok(())
    }

    /// Follows an event of a connection, and gives the backend that has to hear of it.
    fn follow(&mut self, sensor: usize, op: &Op) -> Option<usize> {
        let connection = self.connections.get_mut(&sensor)?;
        self.observed.see(op);
        match *op {
            Op::Notify(..) => return Some(connection.backend),
            Op::Disconnect(_) => return self.connections.remove(&sensor).map(|own| own.backend),
            Op::Mtu(mtu) => connection.mtu = mtu,
            Op::Subscribe(which) => drop(connection.subscriptions.insert(which)),
            Op::Unsubscribe(which) => drop(connection.subscriptions.remove(&which)),
            _ => {}
        }
        None
    }
}

/// The reply to a request that failed.
fn refusal(error: anyhow::Error) -> Value {
    let reason = match error.downcast_ref() {
        Some(Refusal::NotAdvertising) => "not-advertising",
        Some(Refusal::NotConnected) => "not-connected",
        Some(Refusal::NotPermitted) => "not-permitted",
        Some(Refusal::NoCharacteristic) => "not-found",
        _ => "invalid",
    };
    json!({"error": format!("{error:#}"), "reason": reason})
}
