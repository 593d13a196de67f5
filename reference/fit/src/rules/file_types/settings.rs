//! Device, settings and sport settings files.

use super::table::{Ask, Need};
use crate::Profile;
use crate::documents::FILE_TYPES;
use crate::known::{cadence_zone, hr_zone, mesg_capabilities, met_zone, power_zone, speed_zone};
use crate::rules::Rule;
use crate::rules::view::missing;
use crate::wire::{Definition, Kept, Record};
use fitconform_core::{Breach, Findings, clauses};

clauses! {
    ROOT = "fit.device.root-directory", FILE_TYPES["3.1.4", "3.2"], Must Writer Stated Error,
        text: "The device file is stored in the root directory of the device.",
        why: "It describes the other directories, so it has to be found first.",
        fix: "Store it at the top of the device's file system.",
        untestable: "Where a file is stored is not in its bytes.";
    COUNT_TYPE = "fit.device.count-type", FILE_TYPES["3.1.5"], Should Writer Inferred Warning,
        text: "A mesg_capabilities message that has a count has a count_type.",
        why: "The count could be exact, a maximum per file or a maximum over all files.",
        fix: "Set count_type.";
    SETTINGS_MESSAGE = "fit.settings.message-required", FILE_TYPES["4.1"], Must Writer Stated Error,
        text: "A settings file has a user_profile, hrm_profile, sdm_profile, bike_profile or device_settings message.",
        why: "They are what the file is for.",
        fix: "Write at least one of them.";
    SINGLE_USER = "fit.settings.single-user", FILE_TYPES["4"], Should Writer Stated Note,
        text: "A settings file describes one user.",
        why: "Devices that know one user take whichever profile they read last.",
        fix: "Write a file for each user.";
    SETTINGS_LOCAL = "fit.settings.local-type", FILE_TYPES["1.1"], Should Writer Stated Note,
        text: "A settings file, whose messages can be grouped by kind, uses local message type 0 for them.",
        why: "The simplest devices keep only one definition.",
        fix: "Redefine local type 0 for each kind of message.";
    SINGLE_TARGET = "fit.sport.single-zones-target", FILE_TYPES["5.1.2"], Should Writer Stated Warning,
        text: "A sport settings file has at most one zones_target.",
        why: "All its zones are worked out from that one.",
        fix: "Put all thresholds in one message.";
    SINGLE_SPORT = "fit.sport.single-sport", FILE_TYPES["5.1.3"], Must Writer Stated Warning,
        text: "A sport settings file has at most one sport message.",
        why: "Nothing says which zones would belong to which sport.",
        fix: "Write a file for each sport.";
    ZONE_LIMIT = "fit.sport.zone-limit", FILE_TYPES["5.1.4", "5.1.5", "5.1.7", "5.1.8"], Should Writer Stated Warning,
        text: "A heart rate, power, speed or cadence zone has its upper limit, unless no zone of its kind has one.",
        why: "The limit is all that defines the zone. Watches write a whole kind without limits when it is not set up.",
        fix: "Set high_bpm or high_value.";
    ZONE_ORDER = "fit.sport.zone-order", FILE_TYPES["5.1.4", "5.1.5", "5.1.6", "5.1.7", "5.1.8"], Should Writer Inferred Warning,
        text: "The upper limits of the zones of one kind do not fall.",
        why: "Each zone starts where the one before ends, so a lower limit leaves it empty.",
        fix: "Write the zones from the lowest to the highest.";
}

const PROFILES: &[&str] =
    &["user_profile", "hrm_profile", "sdm_profile", "bike_profile", "device_settings"];

pub(super) static SETTINGS: &[Need] = &[
    Need(&SETTINGS_MESSAGE, PROFILES, Ask::Present),
    Need(&SINGLE_USER, &["user_profile"], Ask::AtMostOne),
    Need(&SETTINGS_LOCAL, PROFILES, Ask::LocalZero),
];

pub(super) static SPORT: &[Need] = &[
    Need(&SINGLE_TARGET, &["zones_target"], Ask::AtMostOne),
    Need(&SINGLE_SPORT, &["sport"], Ask::AtMostOne),
];

/// The counts in a device's capabilities.
pub(super) struct Counts;

impl Rule for Counts {
    fn prepare(&mut self, definition: &Definition, _: &mut Findings) -> bool {
        definition.num == mesg_capabilities::NUM
    }

    fn record(&mut self, record: &Record<'_>, out: &mut Findings) {
        if record.has(mesg_capabilities::COUNT) {
            let field = mesg_capabilities::COUNT_TYPE;
            out.check(&COUNT_TYPE, record.has(field), || missing(record, &[field]));
        }
    }
}

/// A kind of zone, and the field that has its upper limit.
struct ZoneKind {
    message: u16,
    limit: u8,
}

const ZONES: [ZoneKind; 5] = [
    ZoneKind { message: hr_zone::NUM, limit: hr_zone::HIGH_BPM },
    ZoneKind { message: power_zone::NUM, limit: power_zone::HIGH_VALUE },
    ZoneKind { message: met_zone::NUM, limit: met_zone::HIGH_BPM },
    ZoneKind { message: speed_zone::NUM, limit: speed_zone::HIGH_VALUE },
    ZoneKind { message: cadence_zone::NUM, limit: cadence_zone::HIGH_VALUE },
];

/// What was seen of each kind of zone.
#[derive(Default)]
pub(super) struct Zones([Seen; ZONES.len()]);

#[derive(Default)]
struct Seen {
    last_limit: Option<u64>,
    first_without_limit: Option<Kept>,
}

impl Rule for Zones {
    fn prepare(&mut self, definition: &Definition, _: &mut Findings) -> bool {
        ZONES.iter().any(|kind| kind.message == definition.num)
    }

    fn record(&mut self, record: &Record<'_>, out: &mut Findings) {
        let mut kinds = ZONES.iter().zip(&mut self.0);
        let Some((kind, seen)) = kinds.find(|(kind, _)| kind.message == record.num()) else {
            return;
        };
        let Some(limit) = record.uint(kind.limit) else {
            seen.first_without_limit.get_or_insert_with(|| record.keep());
            return;
        };
        let Some(previous) = seen.last_limit.replace(limit) else { return };
        out.check_each(&ZONE_ORDER, kind.message.into(), limit >= previous, || {
            let name = Profile::builtin().field_label(kind.message, kind.limit);
            let found = format!("{name} falls from {previous} to {limit}");
            Breach::new(record.field_place(kind.limit), found, format!("{previous} or more"))
        });
    }

    fn conclude(&mut self, out: &mut Findings) {
        // The text gives a metabolic zone's limit as optional.
        let is_judged = |kind: &ZoneKind, seen: &Seen| {
            kind.message != met_zone::NUM && seen.last_limit.is_some()
        };
        for (kind, seen) in ZONES.iter().zip(&self.0).filter(|(kind, seen)| is_judged(kind, seen)) {
            out.exercise(&ZONE_LIMIT);
            let Some(zone) = &seen.first_without_limit else { continue };
            zone.with_record(|zone| {
                out.check_each(&ZONE_LIMIT, kind.message.into(), false, || {
                    missing(zone, &[kind.limit])
                });
            });
        }
    }
}
