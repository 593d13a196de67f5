//! Course files.

use super::activity::timer_change;
use super::table::{Ask, Need};
use crate::documents::FILE_TYPES;
use crate::known::{event, lap, record};
use crate::rules::Rule;
use crate::rules::sense::track::{Source, TotalDistance, Track};
use crate::rules::view::quantity;
use crate::wire::{Definition, Kept, Record};
use fitconform_core::{Breach, Findings, Place, clauses};

clauses! {
    COURSE_REQUIRED = "fit.course.course-required", FILE_TYPES["11"], Should Writer Stated Error,
        text: "A course file has a course message.",
        why: "Devices list the course by it.",
        fix: "Write a course message with a name after the file_id.";
    LAP_REQUIRED = "fit.course.lap-required", FILE_TYPES["11"], Should Writer Stated Error,
        text: "A course file has a lap message.",
        why: "Devices take the course's length and end points from it.",
        fix: "Write one lap that covers the whole course.";
    RECORD_REQUIRED = "fit.course.record-required", FILE_TYPES["11"], Should Writer Stated Error,
        text: "A course file has record messages.",
        why: "They are the points of the course.",
        fix: "Write a record for each point.";
    SINGLE = "fit.course.single-course", FILE_TYPES["11"], Should Writer Stated Warning,
        text: "A course file has one course message.",
        why: "Nothing says which records would belong to which.",
        fix: "Write a file for each course.";
    COURSE_FIRST = "fit.course.course-first", FILE_TYPES["11"], Should Writer Stated Warning,
        text: "The course message comes before the laps, course points and records.",
        why: "Devices read only the start of the file to list it.",
        fix: "Write it straight after the file_id.";
    LOCAL_TYPE = "fit.course.local-type", FILE_TYPES["11"], Must Writer Stated Note,
        text: "The file_id, course, lap and course_point messages use local message type 0.",
        why: "The simplest devices keep only one definition.",
        fix: "Redefine local type 0 for each kind of message.";
    NAME = "fit.course.name", FILE_TYPES["11.1"], Must Writer Stated Warning,
        text: "The course has a name.",
        why: "It is what the user picks the course by.",
        fix: "Set course.name.";
    LAP_FIELDS = "fit.course.lap-fields", FILE_TYPES["11.1"], Must Writer Stated Warning,
        text: "A course's lap has a timestamp and a start_time.",
        why: "They tie the lap to its records.",
        fix: "Set them to the times of the lap's last and first record.";
    RECORD_FIELDS = "fit.course.record-fields", FILE_TYPES["11.1"], Must Writer Stated Warning,
        text: "A course's record has a timestamp and a distance.",
        why: "Devices show the distance to go and pace the virtual partner by them.",
        fix: "Set both on every record, the distance counted from the start.";
    POINT_TIMESTAMP = "fit.course.point-timestamp", FILE_TYPES["11.1", "11.2"], Must Writer Stated Warning,
        text: "A course_point has a timestamp.",
        why: "It ties the point to a record.",
        fix: "Give it the time of the nearest record. In this message the timestamp is field 1, not 253.";
    TIMER = "fit.course.timer-events", FILE_TYPES["11"], Should Writer Observed Warning,
        text: "A timer start event comes before a course's records, and a timer stop event after them.",
        why: "Current devices expect the records between the two.",
        fix: "Write event timer with event_type start before the first record, and stop_disable_all after the last.";
    DISTANCE_ADVANCES = "fit.course.distance-advances", FILE_TYPES["11.2"], Should Writer Inferred Warning,
        text: "The records of a course do not all have the same distance.",
        why: "Devices show the distance to go, and place the course points, by it.",
        fix: "Give each record its distance from the start, as metres × 100.";
}

pub(super) static COURSE: &[Need] = &[
    Need(&COURSE_REQUIRED, &["course"], Ask::Present),
    Need(&LAP_REQUIRED, &["lap"], Ask::Present),
    Need(&RECORD_REQUIRED, &["record"], Ask::Present),
    Need(&SINGLE, &["course"], Ask::AtMostOne),
    Need(&COURSE_FIRST, &["course"], Ask::Before(&["lap", "course_point", "record"])),
    Need(&LOCAL_TYPE, &["file_id", "course", "lap", "course_point"], Ask::LocalZero),
    Need(&NAME, &["course"], Ask::Fields(&["name"])),
    Need(&LAP_FIELDS, &["lap"], Ask::Fields(&["timestamp", "start_time"])),
    Need(
        &RECORD_FIELDS,
        &["record"],
        Ask::Fields(&["timestamp", "distance|compressed_speed_distance"]),
    ),
    Need(&POINT_TIMESTAMP, &["course_point"], Ask::Fields(&["timestamp"])),
];

#[derive(Default)]
pub(super) struct Timer {
    running: bool,
    has_records: bool,
    reported: bool,
}

impl Rule for Timer {
    fn prepare(&mut self, definition: &Definition, _: &mut Findings) -> bool {
        matches!(definition.num, event::NUM | record::NUM)
    }

    fn record(&mut self, record: &Record<'_>, out: &mut Findings) {
        if record.num() == event::NUM {
            self.running = timer_change(record).unwrap_or(self.running);
            return;
        }
        self.has_records = true;
        if !self.running && !std::mem::replace(&mut self.reported, true) {
            out.breach(&TIMER, || {
                Breach::new(
                    record.place(),
                    "a course record comes while the timer is not running",
                    "a timer start event before this",
                )
            });
        }
    }

    fn finish(&mut self, end: &Place, out: &mut Findings) {
        if self.has_records && !self.reported {
            out.check(&TIMER, !self.running, || {
                Breach::new(
                    end.clone(),
                    "no timer stop event follows the course's records",
                    "a timer stop event before the file ends",
                )
            });
        }
    }
}

/// The course's records, and the distance that its laps give for them.
pub(super) struct Route {
    track: Track,
    first_record: Option<Kept>,
    first_lap: Option<Kept>,
    /// In stored centimetres. `None` once a lap has none.
    lap_distance: Option<u64>,
}

impl Default for Route {
    fn default() -> Self {
        let track = Track::new(Source::Course);
        Self { track, first_record: None, first_lap: None, lap_distance: Some(0) }
    }
}

impl Rule for Route {
    fn prepare(&mut self, definition: &Definition, _: &mut Findings) -> bool {
        if definition.num == record::NUM {
            self.track.prepare(definition);
        }
        matches!(definition.num, record::NUM | lap::NUM)
    }

    fn record(&mut self, record: &Record<'_>, _: &mut Findings) {
        if record.num() == record::NUM {
            self.first_record.get_or_insert_with(|| record.keep());
            return self.track.record(record);
        }
        self.first_lap.get_or_insert_with(|| record.keep());
        let distances = self.lap_distance.zip(record.uint(lap::TOTAL_DISTANCE));
        self.lap_distance = distances.map(|(sum, own)| sum.saturating_add(own));
    }

    fn conclude(&mut self, out: &mut Findings) {
        self.track.conclude(out);
        for fall in self.track.falls() {
            self.track.report_fall(fall, out);
        }
    }

    fn finish(&mut self, _: &Place, out: &mut Findings) {
        let Some(first_record) = &self.first_record else { return };
        let unmeasured = self.track.metres_without_distance();
        out.check(&DISTANCE_ADVANCES, unmeasured.is_none(), || {
            let path = quantity(unmeasured.unwrap_or_default().round(), "m");
            let found = format!(
                "record.distance is the same in every record, but the positions cover {path}"
            );
            Breach::new(
                first_record.place(&[record::DISTANCE]),
                found,
                "the distance from the start",
            )
        });
        let (Some(lap), Some(centimetres)) = (&self.first_lap, self.lap_distance) else { return };
        let place = || lap.place(&[lap::TOTAL_DISTANCE]);
        let metres = centimetres as f64 / 100.0;
        let total =
            TotalDistance { metres, name: "lap.total_distance", slack: 1.25, place: &place };
        self.track.check_total(&total, out);
    }
}
