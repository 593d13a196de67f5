//! Segment and segment list files.

use super::table::{Ask, Need};
use crate::documents::FILE_TYPES;
use crate::known::{
    INDEX_MASK, MESSAGE_INDEX, segment_file, segment_id, segment_lap, segment_leaderboard_entry,
    segment_point,
};
use crate::rules::Rule;
use crate::rules::sense::track::{Source, Track};
use crate::wire::{Definition, Record};
use fitconform_core::text::count;
use fitconform_core::{Breach, Findings, Place, clauses};
use std::collections::BTreeSet;

clauses! {
    REQUIRED = "fit.segment.messages-required", FILE_TYPES["17", "17.1"], Must Writer Stated Error,
        text: "A segment file has a segment_id, a segment_lap and segment_point messages.",
        why: "They name the segment, sum it up and trace it.",
        fix: "Write all three kinds.";
    LEADER_REQUIRED = "fit.segment.leader-required", FILE_TYPES["17", "17.1"], Must Writer Stated Warning,
        text: "A segment file has a segment_leaderboard_entry.",
        why: "Without one there is nobody to race.",
        fix: "Write an entry for each leader, or one for a goal time.";
    ID_FIELDS = "fit.segment.id-fields", FILE_TYPES["17.1", "17.1.2"], Must Writer Stated Warning,
        text: "The segment_id has name, uuid, sport, enabled, user_profile_primary_key and default_race_leader.",
        why: "Devices list, enable and update the segment by them.",
        fix: "Set all six.";
    LEADER_FIELDS = "fit.segment.leader-fields", FILE_TYPES["17.1", "17.1.3"], Must Writer Stated Warning,
        text: "A leaderboard entry has message_index, type, activity_id and segment_time.",
        why: "The points refer to it by index, and updates compare the activity.",
        fix: "Set all four; activity_id_string may stand in for activity_id.";
    LAP_FIELDS = "fit.segment.lap-fields", FILE_TYPES["17.1", "17.1.4"], Must Writer Stated Warning,
        text: "The segment_lap has its index, uuid, sport, distance, ascent, descent, both end points and both corners.",
        why: "Devices notice an approaching segment by them, without reading its points.",
        fix: "Work them out from the points.";
    POINT_POSITION = "fit.segment.point-position", FILE_TYPES["17.1", "17.1.5"], Must Writer Stated Error,
        text: "A segment_point has a latitude and a longitude.",
        why: "The points are the route.",
        fix: "Set position_lat and position_long, in semicircles.";
    POINT_FIELDS = "fit.segment.point-fields", FILE_TYPES["17.1", "17.1.5"], Must Writer Stated Warning,
        text: "A segment_point has message_index, distance, altitude and leader_time.",
        why: "Devices show the progress and the gap to the leader by them.",
        fix: "Set all four on every point.";
    RACE_LEADER = "fit.segment.race-leader", FILE_TYPES["17.1.2"], Must Writer Stated Warning,
        text: "default_race_leader is the message_index of a leaderboard entry.",
        why: "It picks the leader that the user races.",
        fix: "Use the entry's index, not its type.";
    SAME_UUID = "fit.segment.same-uuid", FILE_TYPES["17.1.2"], Should Writer Inferred Warning,
        text: "The segment_lap has the uuid of the segment_id.",
        why: "The two are related by it.",
        fix: "Write the same uuid in both.";
    LEADER_TIMES = "fit.segment.leader-times", FILE_TYPES["17.1.3"], Must Writer Stated Error,
        text: "There are at least as many leaderboard entries as a point has leader times.",
        why: "Each time belongs to the entry with its index.",
        fix: "Write an entry for each leader, or drop the extra times.";
    FILE_REQUIRED = "fit.segment-list.file-required", FILE_TYPES["18.1"], Must Writer Stated Warning,
        text: "A segment list has a segment_file message.",
        why: "They are the list. A device that has no segments has nothing to put in it.",
        fix: "Write one for each segment on the device.";
    FILE_FIELDS = "fit.segment-list.file-fields", FILE_TYPES["18.1", "18.1.2"], Must Writer Stated Warning,
        text: "A segment_file has message_index, file_uuid, enabled, user_profile_primary_key, leader_type and leader_activity_id.",
        why: "A host decides by them which segments to update.",
        fix: "Set all six; leader_activity_id_string may stand in for leader_activity_id.";
    CREATOR_VERSION = "fit.segment-list.creator-version", FILE_TYPES["18.1"], Must Writer Stated Warning,
        text: "A file_creator message in a segment list has a software_version.",
        why: "It is the one thing that the message must say.",
        fix: "Set software_version, or leave the message out.";
    LEADER_PAIRS = "fit.segment-list.leader-types", FILE_TYPES["18.1.2"], Should Writer Inferred Warning,
        text: "A segment_file has a leader_type for each leader_activity_id.",
        why: "The two arrays are matched by position.",
        fix: "Give both one element for each leader.";
}

pub(super) static SEGMENT: &[Need] = &[
    Need(&REQUIRED, &["segment_id"], Ask::Present),
    Need(&REQUIRED, &["segment_lap"], Ask::Present),
    Need(&REQUIRED, &["segment_point"], Ask::Present),
    Need(&LEADER_REQUIRED, &["segment_leaderboard_entry"], Ask::Present),
    Need(
        &ID_FIELDS,
        &["segment_id"],
        Ask::Fields(&[
            "name",
            "uuid",
            "sport",
            "enabled",
            "user_profile_primary_key",
            "default_race_leader",
        ]),
    ),
    Need(
        &LEADER_FIELDS,
        &["segment_leaderboard_entry"],
        Ask::Fields(&["message_index", "type", "activity_id|activity_id_string", "segment_time"]),
    ),
    Need(
        &LAP_FIELDS,
        &["segment_lap"],
        Ask::Fields(&[
            "message_index",
            "uuid",
            "sport",
            "total_distance",
            "total_ascent",
            "total_descent",
        ]),
    ),
    Need(
        &LAP_FIELDS,
        &["segment_lap"],
        Ask::Fields(&[
            "start_position_lat",
            "start_position_long",
            "end_position_lat",
            "end_position_long",
        ]),
    ),
    Need(
        &LAP_FIELDS,
        &["segment_lap"],
        Ask::Fields(&["swc_lat", "swc_long", "nec_lat", "nec_long"]),
    ),
    Need(&POINT_POSITION, &["segment_point"], Ask::Fields(&["position_lat", "position_long"])),
    Need(
        &POINT_FIELDS,
        &["segment_point"],
        Ask::Fields(&["message_index", "distance", "altitude|enhanced_altitude", "leader_time"]),
    ),
];

pub(super) static SEGMENT_LIST: &[Need] = &[
    Need(&FILE_REQUIRED, &["segment_file"], Ask::Present),
    Need(
        &FILE_FIELDS,
        &["segment_file"],
        Ask::Fields(&["message_index", "file_uuid", "enabled", "user_profile_primary_key"]),
    ),
    Need(
        &FILE_FIELDS,
        &["segment_file"],
        Ask::Fields(&["leader_type", "leader_activity_id|leader_activity_id_string"]),
    ),
    Need(&CREATOR_VERSION, &["file_creator"], Ask::Fields(&["software_version"])),
];

/// The references between the messages of a segment.
#[derive(Default)]
pub(super) struct Leaders {
    entries: u64,
    indexes: BTreeSet<u64>,
    default_leader: Option<Found<u64>>,
    /// The point that has the most leader times.
    most_times: Option<Found<u64>>,
    id_uuid: Option<Vec<u8>>,
    lap_uuid: Option<Found<Vec<u8>>>,
}

/// A value that can only be judged at the end of the file.
struct Found<T> {
    value: T,
    place: Place,
}

impl Rule for Leaders {
    fn prepare(&mut self, definition: &Definition, _: &mut Findings) -> bool {
        matches!(
            definition.num,
            segment_id::NUM
                | segment_lap::NUM
                | segment_leaderboard_entry::NUM
                | segment_point::NUM
        )
    }

    fn record(&mut self, record: &Record<'_>, _: &mut Findings) {
        match record.num() {
            segment_id::NUM => {
                let field = segment_id::DEFAULT_RACE_LEADER;
                self.default_leader = record
                    .uint(field)
                    .map(|value| Found { value, place: record.field_place(field) });
                self.id_uuid = record.text(segment_id::UUID).map(<[u8]>::to_vec);
            }
            segment_lap::NUM => {
                self.lap_uuid = record.text(segment_lap::UUID).map(|uuid| Found {
                    value: uuid.to_vec(),
                    place: record.field_place(segment_lap::UUID),
                });
            }
            segment_leaderboard_entry::NUM => {
                self.indexes
                    .insert(record.uint(MESSAGE_INDEX).unwrap_or(self.entries) & INDEX_MASK);
                self.entries += 1;
            }
            _ => {
                let times = record.elements(segment_point::LEADER_TIME) as u64;
                if times > self.most_times.as_ref().map_or(0, |most| most.value) {
                    self.most_times = Some(Found {
                        value: times,
                        place: record.field_place(segment_point::LEADER_TIME),
                    });
                }
            }
        }
    }

    fn finish(&mut self, _: &Place, out: &mut Findings) {
        if let Some((id, Found { value: lap, place })) =
            self.id_uuid.take().zip(self.lap_uuid.take())
        {
            out.check(&SAME_UUID, id.eq_ignore_ascii_case(&lap), || {
                Breach::new(
                    place,
                    "segment_lap.uuid differs from segment_id.uuid",
                    format!("{:?}", String::from_utf8_lossy(&id)),
                )
            });
        }
        // With no entry at all, these would only repeat that finding.
        if self.entries == 0 {
            return;
        }
        if let Some(Found { value: leader, place }) = self.default_leader.take() {
            out.check(&RACE_LEADER, self.indexes.contains(&leader), || {
                let message = format!("default_race_leader is {leader}, but no leaderboard entry has that message_index");
                Breach::new(place, message, "the message_index of an entry")
            });
        }
        if let Some(Found { value: times, place }) = self.most_times.take() {
            out.check(&LEADER_TIMES, times <= self.entries, || {
                let message = format!(
                    "a point has {times} leader times, but the file has {}",
                    count(self.entries, "leader")
                );
                Breach::new(place, message, format!("at most {}", count(self.entries, "time")))
            });
        }
    }
}

/// A segment's points, as a track.
pub(super) struct Route(Track);

impl Default for Route {
    fn default() -> Self {
        Self(Track::new(Source::Segment))
    }
}

impl Rule for Route {
    fn prepare(&mut self, definition: &Definition, _: &mut Findings) -> bool {
        let is_point = definition.num == segment_point::NUM;
        if is_point {
            self.0.prepare(definition);
        }
        is_point
    }

    fn record(&mut self, record: &Record<'_>, _: &mut Findings) {
        self.0.record(record);
    }

    fn conclude(&mut self, out: &mut Findings) {
        self.0.conclude(out);
        for fall in self.0.falls() {
            self.0.report_fall(fall, out);
        }
    }
}

/// The parallel arrays of a segment list.
pub(super) struct Listing;

impl Rule for Listing {
    fn prepare(&mut self, definition: &Definition, _: &mut Findings) -> bool {
        definition.num == segment_file::NUM
    }

    fn record(&mut self, record: &Record<'_>, out: &mut Findings) {
        let [types, ids] = [segment_file::LEADER_TYPE, segment_file::LEADER_ACTIVITY_ID]
            .map(|num| record.elements(num));
        if types > 0 && ids > 0 {
            out.check(&LEADER_PAIRS, types >= ids, || {
                let message = format!(
                    "a segment_file has {ids} leader activities, but {}",
                    count(types, "leader type")
                );
                Breach::new(
                    record.field_place(segment_file::LEADER_TYPE),
                    message,
                    format!("{ids} types"),
                )
            });
        }
    }
}
