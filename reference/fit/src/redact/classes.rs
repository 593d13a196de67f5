//! Which fields are private.

use crate::known::{MESSAGE_INDEX, TIMESTAMP};
use crate::profile::Meaning;
use crate::wire::FieldDef;
use crate::{BaseType, Profile};
use std::fmt;

/// A kind of value that is blanked unless it is asked for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Private {
    /// Latitudes and longitudes, and the headings from which a route can be drawn again.
    Positions,
    /// Names, notes and all other text.
    Text,
    /// Serial numbers, radio numbers and other ids.
    Ids,
    /// The user's profile and thresholds.
    Profile,
    /// Developer fields, which may hold anything.
    Developer,
    /// Messages and fields that the profile does not publish, and raw bytes.
    Unknown,
}

impl Private {
    /// Every kind.
    pub const ALL: &[Self] =
        &[Self::Positions, Self::Text, Self::Ids, Self::Profile, Self::Developer, Self::Unknown];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Positions => "positions",
            Self::Text => "text",
            Self::Ids => "ids",
            Self::Profile => "profile",
            Self::Developer => "developer",
            Self::Unknown => "unknown",
        }
    }
}

/// A kind of value that stays in the file, and says something about a person.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Telling {
    /// Dates and times of day.
    Times,
    /// Local times and offsets, which give the time zone.
    TimeZone,
    /// Altitude, grade and pressure, which can be matched to a map along with distance.
    Altitude,
    /// Heart rate, weight, sleep and other measurements of the body.
    Health,
    /// Makers and models.
    Devices,
    /// The ids of apps, and the names and units of their fields.
    Apps,
}

impl fmt::Display for Telling {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Times => "dates and times",
            Self::TimeZone => "the time zone",
            Self::Altitude => "altitude, which with distance can be matched to a map",
            Self::Health => "measurements of the body, such as heart rate",
            Self::Devices => "the makers and models of devices",
            Self::Apps => "the ids of apps, and the names of their fields",
        })
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    Private(Private),
    Telling(Telling),
    Harmless,
}

/// Fields of bytes whose bits the profile explains.
const PACKED: &[&str] = &[
    "compressed_speed_distance",
    "current_activity_type_intensity",
    "event_timestamp_12",
    "concept_field",
];
const ID_ENDINGS: &[&str] = &[
    "serial_number",
    "_ant_id",
    "device_number",
    "device_id",
    "activity_id",
    "developer_id",
    "uuid",
    "group_primary_key",
];
const HEALTH_WORDS: &[&str] = &[
    "heart_rate",
    "bpm",
    "hrv",
    "weight_scale",
    "blood",
    "sleep",
    "stress",
    "spo2",
    "respiration",
];

pub(super) fn of(message: u16, field: &FieldDef) -> Class {
    let profile = Profile::builtin();
    let Some((message, info)) = profile.message(message).zip(profile.field(message, field.num))
    else {
        return match (field.num, field.size, field.base) {
            (TIMESTAMP, 4, BaseType::Uint32) => Class::Telling(Telling::Times),
            (MESSAGE_INDEX, 2, BaseType::Uint16) => Class::Harmless,
            _ => Class::Private(Private::Unknown),
        };
    };
    let (message, name, reading) = (message.name(), info.name(), info.main());
    let mentions =
        |words: &[&str]| words.iter().any(|it| name.contains(it) || message.contains(it));
    let is_position = reading.units() == "semicircles"
        || name.ends_with("_lat")
        || name.ends_with("_long")
        || matches!((message, name), ("gps_metadata", "heading" | "velocity"))
        || matches!(
            (message, name),
            ("aviation_attitude", "track") | ("nmea_sentence", "sentence")
        )
        || matches!((message, name), ("weather_conditions", "location"));
    let is_structure = matches!(field.num, TIMESTAMP | MESSAGE_INDEX);
    let is_id = ID_ENDINGS.iter().any(|ending| name.ends_with(ending))
        || reading.type_name() == "ant_channel_id";
    let is_text = [field.base, info.base_type()].contains(&BaseType::String);
    let private = match message {
        // Readers need these to read developer fields at all.
        "field_description" => return Class::Telling(Telling::Apps),
        "developer_data_id" if name == "application_id" => return Class::Telling(Telling::Apps),
        _ if is_position => Private::Positions,
        "user_profile" | "zones_target" if !is_structure => Private::Profile,
        _ if is_id => Private::Ids,
        _ if is_text => Private::Text,
        "memo_glob" if matches!(name, "memo" | "data") => Private::Text,
        _ if info.base_type() == BaseType::Byte && !PACKED.contains(&name) => Private::Unknown,
        _ if reading.meaning() == Meaning::LocalTime => return Class::Telling(Telling::TimeZone),
        _ if reading.meaning() == Meaning::Instant => return Class::Telling(Telling::Times),
        _ if mentions(&["utc_offset", "time_offset", "time_zone"]) => {
            return Class::Telling(Telling::TimeZone);
        }
        _ if mentions(&["altitude", "grade", "baro"]) => return Class::Telling(Telling::Altitude),
        _ if mentions(HEALTH_WORDS) => return Class::Telling(Telling::Health),
        _ if mentions(&["manufacturer", "product"]) => return Class::Telling(Telling::Devices),
        _ => return Class::Harmless,
    };
    Class::Private(private)
}
