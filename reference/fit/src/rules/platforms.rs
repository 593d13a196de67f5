//! What the sites that take FIT files are known to refuse.
//!
//! Nothing was uploaded to check these, and no list can promise that a file is accepted.

use super::file_types::activity;
use super::protocol::definition;
use fitconform_core::Severity::Error;
use fitconform_core::{Demand, Platform};

/// The platforms that files can be judged for.
pub static PLATFORMS: [&Platform; 2] = [&STRAVA, &GARMIN_CONNECT];

const STRAVA_TIMES: &str =
    "It requires a time with every record (developers.strava.com/docs/uploads).";

static STRAVA: Platform = Platform::new(
    "strava",
    "Strava",
    &[Demand::new(&activity::RECORD_TIMESTAMP, Error, STRAVA_TIMES)],
);

const GARMIN_SUMMARIES: &str = "Garmin's rules for activity files require lap, session and activity messages. Users report refusals without them, but nobody has isolated the cause.";
const GARMIN_EMPTY_FIELD: &str =
    "It refuses a file with a field of size 0 (github.com/endurabyte/FitEdit/pull/20).";

static GARMIN_CONNECT: Platform = Platform::new(
    "garmin-connect",
    "Garmin Connect",
    &[
        Demand::new(&activity::ACTIVITY_REQUIRED, Error, GARMIN_SUMMARIES),
        Demand::new(&activity::SESSION_REQUIRED, Error, GARMIN_SUMMARIES),
        Demand::new(&activity::LAP_REQUIRED, Error, GARMIN_SUMMARIES),
        Demand::new(&definition::SIZE_ZERO, Error, GARMIN_EMPTY_FIELD),
    ],
);
