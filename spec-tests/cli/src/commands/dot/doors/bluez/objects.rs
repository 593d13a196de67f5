//! The objects that BlueZ shows, with their paths and properties.

use fitconform_dot::gatt::COMPANY;
use fitconform_dot::gatt::table::{Entry, SERVICES, Service, standard_uuid};
use std::collections::{BTreeMap, BTreeSet};
use zbus::{ObjectPath, Variant};

pub(super) const ROOT_PATH: &str = "/org/bluez";
pub(super) const ADAPTER_PATH: &str = "/org/bluez/hci0";

pub(super) const AGENTS: &str = "org.bluez.AgentManager1";
pub(super) const ADAPTER: &str = "org.bluez.Adapter1";
pub(super) const DEVICE: &str = "org.bluez.Device1";
pub(super) const SERVICE: &str = "org.bluez.GattService1";
pub(super) const CHARACTERISTIC: &str = "org.bluez.GattCharacteristic1";
pub(super) const DESCRIPTOR: &str = "org.bluez.GattDescriptor1";
pub(super) const PROPERTIES: &str = "org.freedesktop.DBus.Properties";
pub(super) const MANAGER: &str = "org.freedesktop.DBus.ObjectManager";

const RSSI: i16 = -60;

pub(super) type Properties = BTreeMap<&'static str, Variant<'static>>;

macro_rules! properties {
    ($($name:literal: $value:expr),* $(,)?) => {
        Properties::from([$(($name, Variant::from($value))),*])
    };
}

/// `text` as a path. Ours are made of letters, digits and underscores only.
pub(super) fn object_path(text: &str) -> ObjectPath<'static> {
    ObjectPath::try_from(text.to_owned()).unwrap_or_default()
}

/// A sensor, as the adapter knows it.
#[derive(Default)]
pub(super) struct Device {
    pub(super) address: String,
    pub(super) name: String,
    /// Whether a scan has heard it. Until then it is like a device in BlueZ's cache.
    pub(super) is_heard: bool,
    /// The agreed MTU, while it is connected.
    pub(super) mtu: Option<u16>,
    /// The value handles of the characteristics that notify.
    pub(super) notifying: BTreeSet<u16>,
    /// The last value at each handle.
    pub(super) values: BTreeMap<u16, Vec<u8>>,
}

pub(super) fn device_path(address: &str) -> String {
    let plain = |c: char| if c.is_ascii_alphanumeric() { c.to_ascii_uppercase() } else { '_' };
    format!("{ADAPTER_PATH}/dev_{}", address.chars().map(plain).collect::<String>())
}

/// What is below a device.
#[derive(Clone, Copy)]
pub(super) enum Attribute {
    Service(&'static Service),
    Characteristic(&'static Entry),
    Descriptor { uuid: u16, handle: u16 },
}

impl Attribute {
    /// Each attribute of a sensor, parents first, with its path below the device.
    pub(super) fn all() -> Vec<(String, Self)> {
        let mut all = Vec::new();
        for service in SERVICES {
            let parent = format!("/service{:04x}", service.handle);
            all.push((parent.clone(), Self::Service(service)));
            for entry in service.entries {
                // BlueZ names a characteristic by its declaration, which comes before its value.
                let path = format!("{parent}/char{:04x}", entry.handle - 1);
                all.push((path.clone(), Self::Characteristic(entry)));
                for (uuid, handle) in entry.descriptors() {
                    all.push((
                        format!("{path}/desc{handle:04x}"),
                        Self::Descriptor { uuid, handle },
                    ));
                }
            }
        }
        all
    }

    pub(super) fn interface(self) -> &'static str {
        match self {
            Self::Service(_) => SERVICE,
            Self::Characteristic(_) => CHARACTERISTIC,
            Self::Descriptor { .. } => DESCRIPTOR,
        }
    }

    /// The handle of its value.
    pub(super) fn handle(self) -> u16 {
        match self {
            Self::Service(service) => service.handle,
            Self::Characteristic(entry) => entry.handle,
            Self::Descriptor { handle, .. } => handle,
        }
    }

    pub(super) fn properties(self, path: &str, device: &Device) -> Properties {
        let parent = object_path(path.rsplit_once('/').map_or("/", |(parent, _)| parent));
        let value = device.values.get(&self.handle()).cloned().unwrap_or_default();
        match self {
            Self::Service(service) => properties! {
                "UUID": service.uuid(),
                "Device": parent,
                "Primary": true,
                "Includes": Vec::<ObjectPath<'static>>::new(),
                "Handle": service.handle,
            },
            // Without NotifyAcquired and WriteAcquired, libraries do not ask for a file descriptor.
            Self::Characteristic(entry) => properties! {
                "UUID": entry.uuid(),
                "Service": parent,
                "Value": value,
                "Notifying": device.notifying.contains(&entry.handle),
                "Flags": entry.properties(),
                "MTU": device.mtu.unwrap_or_default(),
                "Handle": entry.handle - 1,
            },
            Self::Descriptor { uuid, handle } => properties! {
                "UUID": standard_uuid(uuid),
                "Characteristic": parent,
                "Value": value,
                "Handle": handle,
            },
        }
    }
}

impl Device {
    pub(super) fn properties(&self) -> Properties {
        let is_connected = self.mtu.is_some();
        let services = SERVICES.iter().filter(|_| is_connected).map(Service::uuid);
        let mut properties = properties! {
            "Address": self.address.clone(),
            "AddressType": "public",
            "Name": self.name.clone(),
            "Alias": self.name.clone(),
            "Paired": false,
            "Bonded": false,
            "Trusted": false,
            "Blocked": false,
            "LegacyPairing": false,
            "Connected": is_connected,
            "ServicesResolved": is_connected,
            "UUIDs": services.collect::<Vec<_>>(),
            "Adapter": object_path(ADAPTER_PATH),
            "ManufacturerData": BTreeMap::from([(COMPANY, Variant::from(Vec::<u8>::new()))]),
        };
        if self.is_heard {
            properties.insert("RSSI", RSSI.into());
        }
        properties
    }
}

pub(super) fn adapter_properties(is_discovering: bool) -> Properties {
    properties! {
        "Address": "02:00:00:00:00:01",
        "AddressType": "public",
        "Name": "fitconform",
        "Alias": "fitconform",
        "Class": 0u32,
        "Powered": true,
        "Discoverable": false,
        "DiscoverableTimeout": 180u32,
        "Pairable": false,
        "PairableTimeout": 0u32,
        "Discovering": is_discovering,
        "UUIDs": Vec::<String>::new(),
        "Modalias": "usb:v1D6Bp0246d0542",
        "Roles": vec!["central"],
    }
}
