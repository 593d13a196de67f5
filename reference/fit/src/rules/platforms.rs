//! What the sites that take FIT files are known to refuse.
//!
//! Nothing was uploaded to check these, and no list can promise that a file is accepted.

use super::file_types::activity::{required, splits};
use super::file_types::{self, ACTIVITY, WORKOUT};
use super::protocol::definition;
use crate::Profile;
use crate::documents::FILE_TYPES;
use crate::known::file_id;
use crate::wire::Record;
use fitconform_core::Severity::{Error, Warning};
use fitconform_core::{Breach, Demand, Findings, Platform, clauses};

clauses! {
    IS_ACTIVITY = "fit.upload.activity", FILE_TYPES["9"], Should Writer Observed Note,
        text: "A file for a site that takes only activities is an activity.",
        why: "Courses, workouts and settings are FIT files too, and such a site refuses them.",
        fix: "Upload the recording. If your encoder wrote one, set file_id.type to 4.",
        untestable: "Cases run under the default policy, which does not report it.",
        on_request: true;
    NOT_WORKOUT = "fit.upload.not-workout", FILE_TYPES["8"], Should Writer Observed Note,
        text: "A file for a site that does not import workouts is not a workout.",
        why: "The file may be sound, and the site still refuses it.",
        fix: "Copy the workout to the NewFiles folder of the device.",
        untestable: "Cases run under the default policy, which does not report it.",
        on_request: true;
    SET_TIMES = "fit.upload.set-times", FILE_TYPES["9.1"], Should Writer Observed Note,
        text: "An activity that has sets has activity.timestamp and session.total_elapsed_time.",
        why: "It needs no records, so these two are all that says when it was and how long.",
        fix: "Set both.",
        untestable: "Cases run under the default policy, which does not report it.",
        on_request: true;
    CREATOR_IDENTITY = "fit.upload.creator-identity", FILE_TYPES["9.1.2"], Should Writer Observed Note,
        text: "An activity has a creator device_info with a manufacturer, a product and a serial number.",
        why: "Without all three, a site takes the file but does not know which device made it.",
        fix: "Write a device_info with device_index 0 and the three values of the file_id.",
        untestable: "Cases run under the default policy, which does not report it.",
        on_request: true;
}

/// The platforms that files can be judged for.
pub static PLATFORMS: [&Platform; 2] = [&STRAVA, &GARMIN_CONNECT];

const STRAVA_TYPE: &str = "It takes activity files only (developers.strava.com/docs/uploads).";
const STRAVA_TIMES: &str =
    "It requires a time with every record (developers.strava.com/docs/uploads).";
const STRAVA_RECORDS: &str =
    "Only a file of sets may have no records (developers.strava.com/docs/uploads).";
const STRAVA_SETS: &str =
    "It requires both in a file of sets (developers.strava.com/docs/uploads).";

static STRAVA: Platform = Platform::new(
    "strava",
    "Strava",
    &[
        Demand::new(&IS_ACTIVITY, Error, STRAVA_TYPE),
        Demand::new(&required::RECORD_TIMESTAMP, Error, STRAVA_TIMES),
        Demand::new(&required::POOL_RECORD_TIMESTAMP, Error, STRAVA_TIMES),
        Demand::new(&required::RECORDS_EXPECTED, Error, STRAVA_RECORDS),
        Demand::new(&SET_TIMES, Error, STRAVA_SETS),
    ],
);

const GARMIN_SUMMARIES: &str = "Garmin's rules for activity files require lap, session and activity messages. Users report refusals without them, but nobody has isolated the cause.";
const GARMIN_EMPTY_FIELD: &str =
    "It refuses a file with a field of size 0 (github.com/endurabyte/FitEdit/pull/20).";
const GARMIN_SPLITS: &str = "One developer isolated two summaries of one type as the cause of a refusal (github.com/muktihari/fit/issues/394).";
const GARMIN_WORKOUTS: &str =
    "It does not import workout files (github.com/matin/garth/issues/27).";
const GARMIN_CREATOR: &str = "It accepts the file, but does not recognise the device (github.com/jat255/Fit-File-Faker/issues/84).";

static GARMIN_CONNECT: Platform = Platform::new(
    "garmin-connect",
    "Garmin Connect",
    &[
        Demand::new(&required::ACTIVITY_REQUIRED, Error, GARMIN_SUMMARIES),
        Demand::new(&required::SESSION_REQUIRED, Error, GARMIN_SUMMARIES),
        Demand::new(&required::LAP_REQUIRED, Error, GARMIN_SUMMARIES),
        Demand::new(&definition::SIZE_ZERO, Error, GARMIN_EMPTY_FIELD),
        Demand::new(&splits::ONE_OF_A_TYPE, Error, GARMIN_SPLITS),
        Demand::new(&NOT_WORKOUT, Error, GARMIN_WORKOUTS),
        Demand::new(&CREATOR_IDENTITY, Warning, GARMIN_CREATOR),
    ],
);

/// Judges the `file_id` that says the file is of this `kind`.
pub(super) fn check_file_type(kind: u64, record: &Record<'_>, out: &mut Findings) {
    let breach = |expected| {
        let found = format!("the file's type is {}", file_types::name(kind, Profile::builtin()));
        Breach::new(record.field_place(file_id::TYPE), found, expected)
    };
    out.check(&IS_ACTIVITY, kind == ACTIVITY, || breach("an activity"));
    out.check(&NOT_WORKOUT, kind != WORKOUT, || breach("an activity or a course"));
}
