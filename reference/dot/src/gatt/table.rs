//! All that discovery finds on a real sensor, the generic services and the descriptors included.
//!
//! ```
//! use fitconform_dot::{Characteristic, gatt::table};
//!
//! let short = table::entry(Characteristic::SHORT).unwrap();
//! assert_eq!((short.handle, short.configuration_handle()), (43, Some(44)));
//! assert_eq!(short.description, Some("Short payload length"));
//! ```

use super::{Characteristic, INDICATE, NOTIFY, READ, WRITE};

/// The UUID that the Bluetooth SIG gives a 16-bit number, in lower case.
pub fn standard_uuid(short: u16) -> String {
    format!("0000{short:04x}-0000-1000-8000-00805f9b34fb")
}

/// A primary service.
#[derive(Debug)]
#[non_exhaustive]
pub struct Service {
    /// The four digits of its UUID.
    pub id: u16,
    /// The handle of its declaration.
    pub handle: u16,
    /// Its characteristics, in the order of their handles.
    pub entries: &'static [Entry],
}

impl Service {
    /// Its full UUID, in lower case.
    pub fn uuid(&self) -> String {
        if self.id >> 8 == 0x18 { standard_uuid(self.id) } else { super::uuid(self.id) }
    }
}

/// A characteristic of a [`Service`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Entry {
    /// Which one it is.
    pub characteristic: Characteristic,
    /// The handle of its value. That of its declaration is one less.
    pub handle: u16,
    /// The text of its user description descriptor, if it has one.
    pub description: Option<&'static str>,
    /// The properties of one that the specification does not list.
    unlisted_properties: u8,
}

impl Entry {
    /// Its full UUID, in lower case.
    pub fn uuid(&self) -> String {
        let Characteristic(id) = self.characteristic;
        if self.characteristic.is_standard() { standard_uuid(id) } else { super::uuid(id) }
    }

    fn has(&self, property: u8) -> bool {
        let listed = self.characteristic.attribute().map(|attribute| attribute.properties);
        listed.unwrap_or(self.unlisted_properties) & property != 0
    }

    /// The names of its properties: `read`, `write`, `notify` and `indicate`.
    pub fn properties(&self) -> Vec<&'static str> {
        let all = [(READ, "read"), (WRITE, "write"), (NOTIFY, "notify"), (INDICATE, "indicate")];
        all.into_iter().filter(|&(bit, _)| self.has(bit)).map(|(_, name)| name).collect()
    }

    pub(crate) fn readable(&self) -> bool {
        self.has(READ)
    }

    pub(crate) fn writable(&self) -> bool {
        self.has(WRITE)
    }

    pub(crate) fn subscribable(&self) -> bool {
        self.has(NOTIFY | INDICATE)
    }

    /// The number and the handle of each of its descriptors.
    pub fn descriptors(&self) -> impl Iterator<Item = (u16, u16)> + use<> {
        let all = [(0x2902, self.configuration_handle()), (0x2901, self.description_handle())];
        all.into_iter().filter_map(|(number, handle)| Some((number, handle?)))
    }

    /// The handle of the descriptor 0x2902, which turns its notifications on.
    pub fn configuration_handle(&self) -> Option<u16> {
        self.subscribable().then_some(self.handle + 1)
    }

    /// The handle of the descriptor 0x2901, which holds its description.
    pub fn description_handle(&self) -> Option<u16> {
        self.description.map(|_| self.configuration_handle().unwrap_or(self.handle) + 1)
    }
}

const fn generic(id: u16, handle: u16, properties: u8) -> Entry {
    Entry {
        characteristic: Characteristic(id),
        handle,
        description: None,
        unlisted_properties: properties,
    }
}

const fn vendor(id: u16, handle: u16, description: &'static str) -> Entry {
    Entry { description: Some(description), ..generic(id, handle, 0) }
}

/// The services, in the order of their handles.
pub static SERVICES: &[Service] = &[
    Service {
        id: 0x1800,
        handle: 1,
        entries: &[
            generic(0x2a00, 3, READ),
            generic(0x2a01, 5, READ),
            generic(0x2a04, 7, READ),
            generic(0x2aa6, 9, READ),
        ],
    },
    Service { id: 0x1801, handle: 10, entries: &[generic(0x2a05, 12, INDICATE)] },
    Service { id: 0x3000, handle: 14, entries: &[vendor(0x3001, 16, "Battery")] },
    // Firmware updates. The properties are not published, but 4003 has a configuration descriptor.
    Service {
        id: 0x4000,
        handle: 19,
        entries: &[
            vendor(0x4001, 21, "Reserved"),
            vendor(0x4002, 24, "Reserved"),
            Entry { unlisted_properties: NOTIFY, ..vendor(0x4003, 27, "Reserved") },
        ],
    },
    Service {
        id: 0x2000,
        handle: 30,
        entries: &[
            vendor(0x2001, 32, "Control"),
            vendor(0x2002, 35, "Long payload length"),
            vendor(0x2003, 39, "Medium payload length"),
            vendor(0x2004, 43, "Short payload length"),
            vendor(0x2005, 47, "Reserved"),
            vendor(0x2006, 50, "Orientation reset control"),
            vendor(0x2007, 53, "Orientation reset status"),
            vendor(0x2008, 56, "Orientation reset data"),
        ],
    },
    Service {
        id: 0x1000,
        handle: 58,
        entries: &[
            vendor(0x1001, 60, "Device info"),
            vendor(0x1002, 63, "Device control"),
            vendor(0x1004, 66, "Device report"),
        ],
    },
    Service {
        id: 0x7000,
        handle: 69,
        entries: &[
            vendor(0x7001, 71, "Control"),
            vendor(0x7002, 74, "Acknowledge"),
            vendor(0x7003, 77, "Notification"),
        ],
    },
];

/// The entry of a characteristic, if a sensor has it.
pub fn entry(which: Characteristic) -> Option<&'static Entry> {
    SERVICES.iter().flat_map(|service| service.entries).find(|entry| entry.characteristic == which)
}
