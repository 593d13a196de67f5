//! Answers BlueZ's methods, and sends its signals in the order in which libraries expect them.

use super::introspect;
use super::link::{Failure, Input, Link};
use super::objects::{
    self, ADAPTER, ADAPTER_PATH, AGENTS, Attribute, DEVICE, Device, MANAGER, PROPERTIES,
    Properties, ROOT_PATH, device_path, object_path,
};
use fitconform_dot::Address;
use serde::Serialize;
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::mpsc::Receiver;
use zbus::message::Type;
use zbus::{Connection, DynamicType, Message, ObjectPath, OwnedVariant};

/// What BlueZ asks for after connecting.
const OFFERED_MTU: u16 = 517;

type Options = BTreeMap<String, OwnedVariant>;
type Reply = Result<Message, Failure>;

/// What a path stands for. A device is known by its own path.
#[derive(Clone)]
enum Object {
    Root,
    Adapter,
    Device(String),
    Attribute(String, Attribute),
}

impl Object {
    fn interface(&self) -> &'static str {
        match self {
            Self::Root => AGENTS,
            Self::Adapter => ADAPTER,
            Self::Device(_) => DEVICE,
            Self::Attribute(_, attribute) => attribute.interface(),
        }
    }
}

pub(super) struct Adapter {
    bus: Connection,
    link: Link,
    objects: BTreeMap<String, Object>,
    devices: BTreeMap<String, Device>,
    /// The bus names of the clients that scan.
    scanners: BTreeSet<String>,
    /// The device whose Disconnect is being answered.
    leaving: Option<String>,
}

fn reply(call: &Message, body: &(impl Serialize + DynamicType)) -> Reply {
    Ok(Message::method_return(&call.header()).build(body)?)
}

fn text(message: &Value, key: &str) -> String {
    message[key].as_str().unwrap_or_default().to_owned()
}

impl Adapter {
    pub(super) fn new(bus: Connection, link: Link) -> Self {
        let objects =
            [(ROOT_PATH.to_owned(), Object::Root), (ADAPTER_PATH.to_owned(), Object::Adapter)];
        Self {
            bus,
            link,
            objects: objects.into(),
            devices: BTreeMap::new(),
            scanners: BTreeSet::new(),
            leaving: None,
        }
    }

    pub(super) fn serve(mut self, inputs: Receiver<Input>) {
        for input in inputs {
            match input {
                Input::Event(event) => self.event(&event),
                Input::Call(call) if call.message_type() == Type::MethodCall => {
                    let refusal =
                        |Failure { name, text }| Message::error(&call.header(), name).build(&text);
                    let answer = self.call(&call).or_else(refusal);
                    self.send(answer);
                    // bleak closes its bus on the signal, and would never get a later reply.
                    if let Some(device) = self.leaving.take() {
                        self.disconnect(&device);
                    }
                }
                Input::Call(_) => {}
            }
        }
    }

    fn send(&self, message: zbus::Result<Message>) {
        // This fails only when the bus has ended, and the run with it.
        let _ = message.and_then(|message| zbus::block_on(self.bus.send(&message)));
    }

    fn properties(&self, path: &str) -> Option<(&'static str, Properties)> {
        let object = self.objects.get(path)?;
        let properties = match object {
            Object::Root => Properties::new(),
            Object::Adapter => objects::adapter_properties(!self.scanners.is_empty()),
            Object::Device(device) => self.devices.get(device)?.properties(),
            Object::Attribute(device, attribute) => {
                attribute.properties(path, self.devices.get(device)?)
            }
        };
        Some((object.interface(), properties))
    }

    fn add(&mut self, path: String, object: Object) {
        self.objects.insert(path.clone(), object);
        let body = (object_path(&path), BTreeMap::from_iter(self.properties(&path)));
        self.send(Message::signal("/", MANAGER, "InterfacesAdded").build(&body));
    }

    fn remove(&mut self, path: &str) {
        if let Some(object) = self.objects.remove(path) {
            let body = (object_path(path), vec![object.interface()]);
            self.send(Message::signal("/", MANAGER, "InterfacesRemoved").build(&body));
        }
    }

    fn changed(&self, path: &str, names: &[&str]) {
        let Some((interface, mut properties)) = self.properties(path) else { return };
        properties.retain(|name, _| names.contains(name));
        let body = (interface, properties, Vec::<&str>::new());
        self.send(Message::signal(path, PROPERTIES, "PropertiesChanged").build(&body));
    }

    /// Shows a sensor that the hub has named, and gives its path.
    fn know(&mut self, sensor: &Value, is_heard: bool) -> String {
        let (address, name) = (text(sensor, "sensor"), text(sensor, "name"));
        let path = device_path(&address);
        let new = Device { address, name, ..Device::default() };
        self.devices.entry(path.clone()).or_insert(new).is_heard |= is_heard;
        if !self.objects.contains_key(&path) {
            self.add(path.clone(), Object::Device(path.clone()));
        }
        path
    }

    fn claim(&mut self, address: Address) -> Result<String, Failure> {
        let sensor = self.link.ask(json!({"op": "claim", "sensor": address}))?;
        Ok(self.know(&sensor, false))
    }

    fn event(&mut self, event: &Value) {
        let device = device_path(&text(event, "sensor"));
        match event["op"].as_str() {
            Some("advertise") => {
                self.know(event, true);
                self.changed(&device, &["RSSI", "ManufacturerData"]);
            }
            Some("notify") => self.notify(&device, event),
            // The host's own disconnection was shown when it was asked for.
            Some("disconnect") if event["by"] != "host" => self.disconnected(&device),
            _ => {}
        }
    }

    fn notify(&mut self, device: &str, event: &Value) {
        let mut below = self.objects.range(device.to_owned()..);
        let found = below.find_map(|(path, object)| match object {
            Object::Attribute(own, Attribute::Characteristic(entry))
                if own == device && event["char"] == entry.characteristic.to_string() =>
            {
                Some((path, entry.handle))
            }
            _ => None,
        });
        let (Some((path, handle)), Some(state)) = (found, self.devices.get_mut(device)) else {
            return;
        };
        state.values.insert(handle, hex::decode(text(event, "hex")).unwrap_or_default());
        self.changed(path, &["Value"]);
    }

    fn call(&mut self, call: &Message) -> Reply {
        if let Some(hello) = self.link.open()? {
            hello["sensors"]
                .as_array()
                .into_iter()
                .flatten()
                .for_each(|sensor| drop(self.know(sensor, false)));
        }
        let header = call.header();
        let path = header.path().map_or("/", |path| path.as_str());
        let member = header.member().map_or("", |member| member.as_str());
        // A client that goes straight to the path of its own sensor gets one there.
        let address = path.strip_prefix(ADAPTER_PATH).and_then(|rest| rest.strip_prefix("/dev_"));
        if let Some(Ok(address)) = address.map(|address| address.replace('_', ":").parse())
            && !self.devices.contains_key(path)
        {
            self.claim(address)?;
        }
        match (member, self.objects.get(path).cloned()) {
            ("Ping", _) => reply(call, &()),
            ("Introspect", _) => reply(
                call,
                &introspect::xml(
                    path,
                    self.properties(path),
                    self.objects.keys().map(String::as_str),
                ),
            ),
            ("GetManagedObjects", _) => {
                let entry =
                    |path: &String| (object_path(path), BTreeMap::from_iter(self.properties(path)));
                reply(call, &self.objects.keys().map(entry).collect::<BTreeMap<_, _>>())
            }
            (_, None) => Err(Failure::new(
                "org.freedesktop.DBus.Error.UnknownObject",
                format!("there is no {path}"),
            )),
            ("Get" | "GetAll", _) => self.get(call, path, member),
            // The adapter is always on, and the sensors need no pairing.
            (
                "Set"
                | "RegisterAgent"
                | "UnregisterAgent"
                | "RequestDefaultAgent"
                | "Pair"
                | "CancelPairing",
                _,
            ) => reply(call, &()),
            (_, Some(Object::Adapter)) => self.adapter_call(call, member),
            ("Connect", Some(Object::Device(device))) => {
                self.connect(&device).and_then(|()| reply(call, &()))
            }
            ("Disconnect", Some(Object::Device(device))) => {
                self.leaving = Some(device);
                reply(call, &())
            }
            (_, Some(Object::Attribute(device, attribute))) => {
                self.gatt_call(call, member, path, &device, attribute.handle())
            }
            _ => Err(unknown(member)),
        }
    }

    fn get(&self, call: &Message, path: &str, member: &str) -> Reply {
        let (interface, name): (String, String) = match member {
            "Get" => call.body().deserialize()?,
            _ => (call.body().deserialize()?, String::new()),
        };
        // Libraries know an absent property or interface by this error.
        let absent = |what| Failure::new("org.freedesktop.DBus.Error.InvalidArgs", what);
        let own = self.properties(path).filter(|(own, _)| *own == interface);
        let (_, properties) =
            own.ok_or_else(|| absent(format!("No such interface '{interface}'")))?;
        if member == "GetAll" {
            return reply(call, &properties);
        }
        reply(
            call,
            properties
                .get(&name[..])
                .ok_or_else(|| absent(format!("No such property '{name}'")))?,
        )
    }

    fn adapter_call(&mut self, call: &Message, member: &str) -> Reply {
        let sender = call.header().sender().map(ToString::to_string).unwrap_or_default();
        match member {
            "SetDiscoveryFilter" => return reply(call, &()),
            "GetDiscoveryFilters" => return reply(call, &vec!["Transport", "DuplicateData"]),
            "RemoveDevice" => {
                let body = call.body();
                let device: ObjectPath<'_> = body.deserialize()?;
                if self.devices.contains_key(device.as_str()) {
                    self.disconnect(&device);
                    self.remove(&device);
                }
                return reply(call, &());
            }
            "ConnectDevice" => {
                let options: Options = call.body().deserialize()?;
                let address = options
                    .get("Address")
                    .and_then(|text| <&str>::try_from(text).ok()?.parse().ok());
                let address = address
                    .ok_or(Failure::new("org.bluez.Error.InvalidArguments", "no Address"))?;
                let device = self.claim(address)?;
                self.connect(&device)?;
                return reply(call, &object_path(&device));
            }
            "StartDiscovery" => self.scanners.insert(sender),
            "StopDiscovery" => self.scanners.remove(&sender),
            _ => return Err(unknown(member)),
        };
        self.link
            .ask(json!({"op": if self.scanners.is_empty() { "stop_scan" } else { "scan" }}))?;
        self.changed(ADAPTER_PATH, &["Discovering"]);
        reply(call, &())
    }

    /// Sends a request about a device's sensor.
    fn ask(&mut self, device: &str, mut request: Value) -> Result<Value, Failure> {
        request["sensor"] = self.device(device).address.clone().into();
        self.link.ask(request)
    }

    fn device(&mut self, path: &str) -> &mut Device {
        self.devices.entry(path.to_owned()).or_default()
    }

    fn connect(&mut self, device: &str) -> Result<(), Failure> {
        if self.device(device).mtu.is_some() {
            return Ok(());
        }
        self.ask(device, json!({"op": "connect"}))?;
        let agreed = self.ask(device, json!({"op": "mtu", "mtu": OFFERED_MTU}))?;
        self.device(device).mtu = agreed["mtu"].as_u64().map(|mtu| mtu as u16);
        self.changed(device, &["Connected"]);
        for (path, attribute) in Attribute::all() {
            self.add(format!("{device}{path}"), Object::Attribute(device.to_owned(), attribute));
        }
        self.changed(device, &["UUIDs", "ServicesResolved"]);
        Ok(())
    }

    fn disconnect(&mut self, device: &str) {
        // This fails if the sensor was first, which comes to the same.
        let _ = self.ask(device, json!({"op": "disconnect"}));
        self.disconnected(device);
    }

    fn disconnected(&mut self, device: &str) {
        let state = self.device(device);
        if state.mtu.take().is_none() {
            return;
        }
        state.notifying.clear();
        state.values.clear();
        self.changed(device, &["ServicesResolved"]);
        for (path, _) in Attribute::all().into_iter().rev() {
            self.remove(&format!("{device}{path}"));
        }
        self.changed(device, &["Connected"]);
    }

    fn gatt_call(
        &mut self,
        call: &Message,
        member: &str,
        path: &str,
        device: &str,
        handle: u16,
    ) -> Reply {
        match member {
            "ReadValue" => {
                let answer = self.ask(device, json!({"op": "read", "handle": handle}))?;
                let value = hex::decode(text(&answer, "hex")).unwrap_or_default();
                self.device(device).values.insert(handle, value.clone());
                self.changed(path, &["Value"]);
                return reply(call, &value);
            }
            "WriteValue" => {
                let (value, _): (Vec<u8>, Options) = call.body().deserialize()?;
                self.ask(
                    device,
                    json!({"op": "write", "handle": handle, "hex": hex::encode(value)}),
                )?;
                return reply(call, &());
            }
            "StartNotify" => {
                self.ask(device, json!({"op": "subscribe", "handle": handle}))?;
                self.device(device).notifying.insert(handle);
            }
            "StopNotify" => {
                self.ask(device, json!({"op": "unsubscribe", "handle": handle}))?;
                self.device(device).notifying.remove(&handle);
            }
            "AcquireNotify" | "AcquireWrite" => {
                return Err(Failure::new(
                    "org.bluez.Error.NotSupported",
                    "Operation is not supported",
                ));
            }
            _ => return Err(unknown(member)),
        }
        self.changed(path, &["Notifying"]);
        reply(call, &())
    }
}

fn unknown(member: &str) -> Failure {
    Failure::new(
        "org.freedesktop.DBus.Error.UnknownMethod",
        format!("fitconform's BlueZ has no method {member} there"),
    )
}
