//! Addresses, characteristics and a real sensor's attribute table.

pub mod table;

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::fmt;
use std::str::FromStr;

/// The Bluetooth company identifier of Xsens.
pub const COMPANY: u16 = 0x0886;

/// The name that sensors advertise.
pub const NAME: &str = "Xsens DOT";

/// The name that sensors advertise in the later revision.
pub const LATER_NAME: &str = "Movella DOT";

/// The ATT MTU of a connection until one is exchanged.
pub const DEFAULT_MTU: u16 = 23;

const UUID_START: &str = "1517";
const UUID_END: &str = "-4947-11e9-8646-d663bd873d93";

/// Whether an advertised name is one that sensors use. Firmware versions differ in case.
pub fn is_dot_name(name: &str) -> bool {
    [NAME, LATER_NAME].iter().any(|known| known.eq_ignore_ascii_case(name))
}

/// The full UUID of a service or characteristic, in lower case.
///
/// ```
/// assert_eq!(fitconform_dot::gatt::uuid(0x2001), "15172001-4947-11e9-8646-d663bd873d93");
/// ```
pub fn uuid(short: u16) -> String {
    format!("{UUID_START}{short:04x}{UUID_END}")
}

/// Text that is not an address or a characteristic.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("expected {0}")]
pub struct ParseError(&'static str);

/// Gives a type with `Display` and `FromStr` the same form in JSON.
macro_rules! as_text {
    ($name:ident) => {
        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
            }
        }
    };
}
as_text!(Address);
as_text!(Characteristic);

/// A Bluetooth address, most significant byte first, as it is printed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address(pub [u8; 6]);

impl Address {
    /// The address with its bytes in the opposite order, which is their order on the wire.
    #[must_use]
    pub(crate) fn reversed(mut self) -> Self {
        self.0.reverse();
        self
    }

    /// Whether it is in the range that the vendor owns.
    pub(crate) fn is_vendors(self) -> bool {
        self.0.starts_with(&[0xd4, 0x22, 0xcd])
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0.map(|byte| format!("{byte:02X}")).join(":"))
    }
}

impl FromStr for Address {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let mut bytes = [0; 6];
        hex::decode_to_slice(text.replace([':', '-'], ""), &mut bytes)
            .map_err(|_| ParseError("an address such as D4:22:CD:00:00:01"))?;
        Ok(Self(bytes))
    }
}

/// A characteristic, by the four digits in which its UUID differs from the others.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Characteristic(pub u16);

/// What a sensor's attribute table says of one characteristic.
#[derive(Debug)]
#[non_exhaustive]
pub struct Attribute {
    /// Which one it is.
    pub characteristic: Characteristic,
    /// What it is called in messages.
    pub name: &'static str,
    /// The size of its value in bytes; 0 if it is not for public use.
    pub size: usize,
    /// The handle of its value on a real sensor. Its configuration descriptor, if any, is next.
    pub handle: u16,
    /// The properties byte of its declaration.
    pub properties: u8,
}

const READ: u8 = 0x02;
const WRITE: u8 = 0x08;
const NOTIFY: u8 = 0x10;
const INDICATE: u8 = 0x20;

impl Attribute {
    /// Whether a host may read it.
    pub fn readable(&self) -> bool {
        self.properties & READ != 0
    }

    /// Whether a host may write it.
    pub fn writable(&self) -> bool {
        self.properties & WRITE != 0
    }

    /// Whether a host may subscribe to it.
    pub fn notifies(&self) -> bool {
        self.properties & NOTIFY != 0
    }
}

macro_rules! attributes {
    ($($constant:ident = $short:literal, $name:literal, $size:literal, $handle:literal, $properties:expr;)*) => {
        impl Characteristic {
            $(#[doc = concat!("The ", $name, " characteristic.")]
            pub const $constant: Self = Self($short);)*
        }

        /// The characteristics of the four services, in the order of their handles.
        pub static ATTRIBUTES: &[Attribute] = &[$(Attribute {
            characteristic: Characteristic::$constant,
            name: $name,
            size: $size,
            handle: $handle,
            properties: $properties,
        }),*];
    };
}

attributes! {
    BATTERY = 0x3001, "battery", 2, 16, READ | NOTIFY;
    MEASUREMENT = 0x2001, "measurement control", 3, 32, READ | WRITE;
    LONG = 0x2002, "long payload", 63, 35, NOTIFY;
    MEDIUM = 0x2003, "medium payload", 40, 39, NOTIFY;
    SHORT = 0x2004, "short payload", 20, 43, NOTIFY;
    FIELD_MAPPER = 0x2005, "magnetic field mapper", 0, 47, 0;
    HEADING = 0x2006, "orientation reset control", 2, 50, READ | WRITE;
    HEADING_RESULT = 0x2007, "orientation reset status", 1, 53, READ;
    HEADING_DATA = 0x2008, "orientation reset data", 0, 56, 0;
    INFO = 0x1001, "device info", 34, 60, READ;
    CONTROL = 0x1002, "device control", 32, 63, READ | WRITE;
    REPORT = 0x1004, "device report", 36, 66, NOTIFY;
    COMMAND = 0x7001, "message control", 160, 71, WRITE;
    ACK = 0x7002, "message acknowledge", 160, 74, READ;
    NOTIFICATION = 0x7003, "message notification", 160, 77, NOTIFY;
}

impl Characteristic {
    /// Its row of [`ATTRIBUTES`], if it belongs to the four services.
    pub fn attribute(self) -> Option<&'static Attribute> {
        ATTRIBUTES.iter().find(|attribute| attribute.characteristic == self)
    }

    /// The size of its value in bytes; 0 if that is not published.
    pub fn size(self) -> usize {
        self.attribute().map_or(0, |attribute| attribute.size)
    }

    /// The short UUID of its service.
    pub fn service(self) -> u16 {
        self.0 & 0xf000
    }

    /// Whether the Bluetooth SIG defines it, as it does the device name 2a00.
    pub(crate) fn is_standard(self) -> bool {
        matches!(self.0, 0x2a00..=0x2bff)
    }

    /// Whether it carries measurements.
    pub fn is_payload(self) -> bool {
        matches!(self, Self::LONG | Self::MEDIUM | Self::SHORT)
    }
}

impl fmt::Display for Characteristic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04x}", self.0)
    }
}

impl FromStr for Characteristic {
    type Err = ParseError;

    /// Reads `2001`, `0x2001`, or the full UUID with or without dashes. That of a standard
    /// characteristic, such as the device name, gives its four digits.
    fn from_str(text: &str) -> Result<Self, ParseError> {
        let short = |digits: &str| {
            let mut bytes = [0; 2];
            hex::decode_to_slice(digits, &mut bytes).ok().map(|()| Self(u16::from_be_bytes(bytes)))
        };
        let full = || {
            let text = text.to_ascii_lowercase().replace('-', "");
            let found = short(text.get(4..8)?)?;
            let is = |uuid: String| uuid.replace('-', "") == text;
            let is_standard = found.is_standard() && is(table::standard_uuid(found.0));
            (is_standard || is(uuid(found.0))).then_some(found)
        };
        short(text.strip_prefix("0x").unwrap_or(text))
            .or_else(full)
            .ok_or(ParseError("a characteristic such as 2001, or its full DOT UUID"))
    }
}
