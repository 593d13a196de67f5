//! Blood pressure and weight files, which share their structure.

use super::table::{Ask, Need};
use crate::documents::FILE_TYPES;
use crate::known::{
    INDEX_MASK, MESSAGE_INDEX, TIMESTAMP, blood_pressure, device_info, user_profile, weight_scale,
};
use crate::rules::Rule;
use crate::wire::{Definition, Kept, Record};
use crate::{Profile, time};
use fitconform_core::{Breach, Findings, Place, clauses};
use std::collections::{BTreeMap, BTreeSet};

clauses! {
    PRESSURE_REQUIRED = "fit.blood-pressure.message-required", FILE_TYPES["6.1"], Must Writer Stated Error,
        text: "A blood pressure file has a blood_pressure message.",
        why: "It is what the file is for.",
        fix: "Write at least one measurement.";
    PRESSURE_FIELDS = "fit.blood-pressure.fields", FILE_TYPES["6.1", "6.1.3"], Must Writer Stated Error,
        text: "A blood_pressure message has a timestamp, a systolic and a diastolic pressure.",
        why: "Without them there is no measurement to store.",
        fix: "Set timestamp, systolic_pressure and diastolic_pressure.";
    PULSE = "fit.blood-pressure.heart-rate", FILE_TYPES["6.1.3", "6.1"], Must Writer Stated Warning,
        text: "A blood_pressure message has a heart rate.",
        why: "Readers expect the pulse with each measurement.",
        fix: "Set heart_rate.";
    SYSTOLIC_HIGHER = "fit.blood-pressure.systolic-higher", FILE_TYPES["6.1.3"], Should Writer Inferred Warning,
        text: "The systolic pressure is above the diastolic pressure.",
        why: "It is the higher of the two by definition, so they are probably swapped.",
        fix: "Put the upper figure in systolic_pressure.";
    WEIGHT_REQUIRED = "fit.weight.message-required", FILE_TYPES["7.1"], Must Writer Stated Error,
        text: "A weight file has a weight_scale message.",
        why: "It is what the file is for.",
        fix: "Write at least one measurement.";
    WEIGHT_FIELDS = "fit.weight.fields", FILE_TYPES["7.1", "7.1.3"], Must Writer Stated Error,
        text: "A weight_scale message has a timestamp and a weight.",
        why: "Without them there is no measurement to store.",
        fix: "Set timestamp and weight.";
    NOT_DURING = "fit.weight.not-while-measuring", FILE_TYPES["7.2"], Must Writer Stated Error,
        text: "A scale does not create or change a file during a measurement.",
        why: "The weight is not final yet.",
        fix: "Write the file after the measurement.",
        untestable: "When a file was written is not in its bytes.";
    USER_EXISTS = "fit.measurement.user-exists", FILE_TYPES["6.1.2", "7.1.2"], Must Writer Stated Error,
        text: "In a file with user profiles, each measurement's user_profile_index is the message_index of one of them.",
        why: "Otherwise the measurement goes to nobody, or to the wrong person.",
        fix: "Use the profile's message_index, not its local_id. No index means 0.";
    USER_INDEX = "fit.measurement.user-index", FILE_TYPES["6.1.2", "7.1.2"], Must Writer Stated Warning,
        text: "A user profile that a measurement names has a message_index, unless it is the first.",
        why: "Readers match the two by that field. Only some go by position when it is missing.",
        fix: "Number the user_profile messages from 0.";
    USERS_FIRST = "fit.measurement.users-first", FILE_TYPES["6.2", "7.2"], Must Writer Stated Warning,
        text: "All user profiles come before the first measurement.",
        why: "Simple readers resolve the user as each measurement arrives.",
        fix: "Write the user_profile messages straight after the file_id.";
    DEFINITIONS_FIRST = "fit.measurement.definitions-first", FILE_TYPES["6", "7"], Should Writer Stated Note,
        text: "No definition comes after the first measurement.",
        why: "Simple devices expect only data records from there on.",
        fix: "Define the measurement and device_info messages before you write either.";
    LOCAL_TYPE = "fit.measurement.local-type", FILE_TYPES["6.2", "7.2"], Must Writer Stated Note,
        text: "The file_id, user profiles and measurements use local message type 0.",
        why: "The simplest devices keep only that definition.",
        fix: "Redefine local type 0 for each of them in turn.";
    OTHER_LOCAL_TYPE = "fit.measurement.other-local-type", FILE_TYPES["6.2", "7.2"], Must Writer Stated Note,
        text: "A device_info message beside the measurements uses a local message type other than 0.",
        why: "It would displace the measurements' definition.",
        fix: "Give device_info local type 1.";
    DEVICE_TIME = "fit.measurement.device-timestamp", FILE_TYPES["6.1.4", "7.1.4"], Must Writer Stated Warning,
        text: "A device_info message in a weight or blood pressure file has a timestamp.",
        why: "The timestamp is what links it to a measurement.",
        fix: "Give it the timestamp of its measurement.";
    DEVICE_LINK = "fit.measurement.device-link", FILE_TYPES["6", "7"], Must Writer Stated Warning,
        text: "A device_info message has the same timestamp as the measurement that it belongs to.",
        why: "Readers link the two by equal timestamps only.",
        fix: "Give it the timestamp of its measurement.";
    ONE_DEVICE_TYPE = "fit.measurement.one-device-type", FILE_TYPES["6.1.4", "7.1.4"], Must Writer Stated Error,
        text: "A device_info message has antplus_device_type or ant_device_type, not both.",
        why: "They are numbers from different lists.",
        fix: "Set source_type to say which is meant.",
        untestable: "Both are subfields of one field, so no record can hold the two.";
}

pub(super) static BLOOD_PRESSURE: &[Need] = &[
    Need(&PRESSURE_REQUIRED, &["blood_pressure"], Ask::Present),
    Need(
        &PRESSURE_FIELDS,
        &["blood_pressure"],
        Ask::Fields(&["timestamp", "systolic_pressure", "diastolic_pressure"]),
    ),
    Need(&PULSE, &["blood_pressure"], Ask::Fields(&["heart_rate"])),
    Need(&USERS_FIRST, &["user_profile"], Ask::Before(&["blood_pressure"])),
    Need(&LOCAL_TYPE, &["file_id", "user_profile", "blood_pressure"], Ask::LocalZero),
    Need(&DEVICE_TIME, &["device_info"], Ask::Fields(&["timestamp"])),
];

pub(super) static WEIGHT: &[Need] = &[
    Need(&WEIGHT_REQUIRED, &["weight_scale"], Ask::Present),
    Need(&WEIGHT_FIELDS, &["weight_scale"], Ask::Fields(&["timestamp", "weight"])),
    Need(&USERS_FIRST, &["user_profile"], Ask::Before(&["weight_scale"])),
    Need(&LOCAL_TYPE, &["file_id", "user_profile", "weight_scale"], Ask::LocalZero),
    Need(&DEVICE_TIME, &["device_info"], Ask::Fields(&["timestamp"])),
];

/// How many times are remembered for linking. A lifetime of daily weighing needs fewer. Past it
/// the link is not judged, so that memory stays bounded.
const LINKED_TIMES: usize = 100_000;

/// The links from measurements to users, and from devices to measurements.
#[derive(Default)]
pub(super) struct Links {
    measurement: u16,
    user_field: u8,
    users: BTreeSet<u64>,
    /// The positions of the users that have no index.
    unnumbered: BTreeSet<u64>,
    /// The first use of each user index.
    used: BTreeMap<u64, Kept>,
    first_measurement: Option<u64>,
    times: BTreeSet<u32>,
    /// The `device_info` messages whose measurement has not come yet.
    unlinked: BTreeMap<u32, Kept>,
    /// Whether some measurement has no time that we remember.
    times_incomplete: bool,
}

impl Links {
    pub(super) fn weight() -> Self {
        Self {
            measurement: weight_scale::NUM,
            user_field: weight_scale::USER_PROFILE_INDEX,
            ..Self::default()
        }
    }

    pub(super) fn blood_pressure() -> Self {
        Self {
            measurement: blood_pressure::NUM,
            user_field: blood_pressure::USER_PROFILE_INDEX,
            ..Self::default()
        }
    }

    fn measurement(&mut self, record: &Record<'_>) {
        self.first_measurement.get_or_insert(record.offset);
        let user = record.uint(self.user_field).unwrap_or(0) & INDEX_MASK;
        self.used.entry(user).or_insert_with(|| record.keep());
        match record.timestamp.filter(|_| self.times.len() < LINKED_TIMES) {
            Some(time) => {
                self.times.insert(time);
                self.unlinked.remove(&time);
            }
            None => self.times_incomplete = true,
        }
    }

    fn device(&mut self, record: &Record<'_>, out: &mut Findings) {
        out.check(&OTHER_LOCAL_TYPE, record.local() != 0, || {
            Breach::new(
                record.header_place(),
                "device_info uses local message type 0",
                "another local type",
            )
        });
        let Some(time) = record.timestamp else { return };
        out.exercise(&DEVICE_LINK);
        if !self.times.contains(&time) && self.unlinked.len() < LINKED_TIMES {
            let earlier = self.unlinked.len();
            self.unlinked.entry(time).or_insert_with(|| record.keep_after(earlier));
        }
    }
}

impl Rule for Links {
    fn prepare(&mut self, definition: &Definition, out: &mut Findings) -> bool {
        // A late user profile has a finding of its own.
        if definition.num != user_profile::NUM {
            out.check(
                &DEFINITIONS_FIRST,
                self.first_measurement.is_none_or(|first| definition.offset < first),
                || {
                    let name = Profile::builtin().message_label(definition.num);
                    Breach::new(
                        definition.place(),
                        format!("{name} is defined after the first measurement"),
                        "this definition earlier",
                    )
                },
            );
        }
        [user_profile::NUM, device_info::NUM, self.measurement].contains(&definition.num)
    }

    fn record(&mut self, record: &Record<'_>, out: &mut Findings) {
        match record.num() {
            user_profile::NUM => {
                let position = self.users.len() as u64;
                let index = record.uint(MESSAGE_INDEX);
                self.unnumbered.extend(index.is_none().then_some(position));
                self.users.insert(index.unwrap_or(position) & INDEX_MASK);
            }
            device_info::NUM => self.device(record, out),
            blood_pressure::NUM => {
                check_pressures(record, out);
                self.measurement(record);
            }
            _ => self.measurement(record),
        }
    }

    fn finish(&mut self, _: &Place, out: &mut Findings) {
        for (user, measurement) in self.used.iter().filter(|_| !self.users.is_empty()) {
            out.check(&USER_EXISTS, self.users.contains(user), || {
                let message = format!("a measurement belongs to user {user}, but no user_profile has that message_index");
                Breach::new(measurement.place(&[self.user_field]), message, "the message_index of a user_profile")
            });
            out.check(&USER_INDEX, *user == 0 || !self.unnumbered.contains(user), || {
                let message = format!("a measurement belongs to user {user}, but that user_profile has no message_index");
                Breach::new(measurement.place(&[self.user_field]), message, "a message_index in each user_profile")
            });
        }
        for (&seconds, device) in
            self.unlinked.iter().filter(|_| !self.times_incomplete && !self.times.is_empty())
        {
            out.breach(&DEVICE_LINK, || {
                let message = format!(
                    "device_info is at {}, when there is no measurement",
                    time::show(seconds)
                );
                Breach::new(device.place(&[TIMESTAMP]), message, "the timestamp of a measurement")
            });
        }
    }
}

fn check_pressures(record: &Record<'_>, out: &mut Findings) {
    let fields = [blood_pressure::SYSTOLIC_PRESSURE, blood_pressure::DIASTOLIC_PRESSURE];
    let [Some(systolic), Some(diastolic)] = fields.map(|num| record.uint(num)) else { return };
    out.check(&SYSTOLIC_HIGHER, systolic > diastolic, || {
        let found = format!(
            "the systolic pressure of {systolic} mmHg is not above the diastolic {diastolic} mmHg"
        );
        Breach::new(record.fields_place(&fields), found, "the higher figure in systolic_pressure")
    });
}
