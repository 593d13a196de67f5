//! The device that recorded an activity.

use crate::Profile;
use crate::documents::FILE_TYPES;
use crate::known::{device_info, file_id};
use crate::rules::upload::CREATOR_IDENTITY;
use crate::wire::Record;
use fitconform_core::{Breach, Findings, Place, clauses};

clauses! {
    CREATOR = "fit.activity.creator", FILE_TYPES["9.1.2"], Should Writer Observed Note,
        text: "One device_info message has device_index 0, the creator.",
        why: "Platforms show and trust the recording device by it. Several makers leave it out.",
        fix: "Write a device_info with device_index 0, a manufacturer and a product.";
    SAME_CREATOR = "fit.activity.creator-matches", FILE_TYPES["9.1.2"], Should Writer Observed Note,
        text: "The creator's device_info has the manufacturer, product and serial number of the file_id.",
        why: "Platforms differ on which of the two they believe. Some watches name a sister model in one.",
        fix: "Write the same three values in both messages.";
}

/// A part of a device's identity: its field in each of the two messages.
struct Mark {
    in_file_id: u8,
    in_device_info: u8,
}

const MARKS: [Mark; 3] = [
    Mark { in_file_id: file_id::MANUFACTURER, in_device_info: device_info::MANUFACTURER },
    Mark { in_file_id: file_id::PRODUCT, in_device_info: device_info::PRODUCT },
    Mark { in_file_id: file_id::SERIAL_NUMBER, in_device_info: device_info::SERIAL_NUMBER },
];

#[derive(Default)]
pub(super) struct Devices {
    /// The value of each of `MARKS` in the `file_id`.
    identity: [Option<u64>; MARKS.len()],
    has_creator: bool,
    has_named_creator: bool,
}

impl Devices {
    pub(super) fn file_id(&mut self, record: &Record<'_>) {
        self.identity = MARKS.map(|mark| record.uint(mark.in_file_id));
    }

    pub(super) fn device_info(&mut self, record: &Record<'_>, out: &mut Findings) {
        if record.uint(device_info::DEVICE_INDEX) != Some(0) {
            return;
        }
        self.has_creator = true;
        self.has_named_creator |= MARKS.iter().all(|mark| record.has(mark.in_device_info));
        for (mark, declared) in MARKS.iter().zip(self.identity) {
            let num = mark.in_device_info;
            let (Some(declared), Some(own)) = (declared, record.uint(num)) else { continue };
            out.check(&SAME_CREATOR, own == declared, || {
                let name = Profile::builtin().field_label(device_info::NUM, num);
                let found =
                    format!("the creator's {name} is {own}, but the file_id has {declared}");
                Breach::new(record.field_place(num), found, declared.to_string())
            });
        }
    }

    pub(super) fn finish(&self, end: &Place, out: &mut Findings) {
        out.check(&CREATOR, self.has_creator, || {
            let found = "no device_info message describes the creator";
            Breach::new(end.clone(), found, "a device_info with device_index 0")
        });
        out.check(&CREATOR_IDENTITY, self.has_named_creator, || {
            let found =
                "no device_info gives the creator's manufacturer, product and serial number";
            Breach::new(end.clone(), found, "a device_info with device_index 0 and all three")
        });
    }
}
