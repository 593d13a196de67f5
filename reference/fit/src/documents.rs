//! The two FIT specifications, section by section.
//!
//! A section is listed at the depth that clauses cite. One that is listed without subsections
//! stands for them too.

use fitconform_core::{Document, Section};

/// The specifications that the FIT clauses come from.
pub static DOCUMENTS: [&Document; 2] = [&PROTOCOL, &FILE_TYPES];

const fn has(number: &'static str, title: &'static str) -> Section {
    Section::new(number, title)
}

const fn none(number: &'static str, title: &'static str, why: &'static str) -> Section {
    Section::without_clause(number, title, why)
}

const BACKGROUND: &str = "It gives background and obliges no one.";
const REFERENCES: &str = "It lists other documents.";
const SAME_FILE_ID: &str = "It repeats §3.1.1, which has the clauses.";
const DESCRIBES: &str = "It says what an optional message is for, and requires nothing of it.";
const PLUGIN: &str =
    "It describes an optional extra of one SDK. `decode` offers it, but no library is obliged to.";
const EXAMPLE: &str = "It is a worked example, which the corpus has as a case.";

/// Revision 2.4 has no section numbers; these are from 2.3, which has the same headings.
pub(crate) static PROTOCOL: Document = Document::new(
    "FIT Protocol",
    "2.4",
    &[
        none("1", "Introduction", BACKGROUND),
        none("2", "Related documents", REFERENCES),
        has("3", "Overview"),
        has("3.1", "Profiles"),
        has("3.1.1", "Global profile"),
        has("3.1.2", "Product profile"),
        has("3.2", "Encoding and decoding"),
        has("3.3", "File structure"),
        has("3.3.1", "File header"),
        has("3.3.2", "CRC"),
        has("3.3.3", "Data records"),
        has("3.3.4", "Chained files"),
        has("4", "Record format"),
        has("4.1", "Record header"),
        has("4.1.1", "Normal header"),
        has("4.1.2", "Compressed timestamp header"),
        has("4.2", "Record content"),
        has("4.2.1", "Definition message"),
        has("4.2.1.1", "Architecture"),
        has("4.2.1.2", "Global message number"),
        has("4.2.1.3", "Field count"),
        has("4.2.1.4", "Field definition"),
        has("4.2.1.5", "Developer data"),
        has("4.2.2", "Data message"),
        has("4.3", "Example file"),
        has("4.4", "Scale and offset"),
        has("4.5", "Dynamic fields"),
        has("4.6", "Components"),
        has("4.7", "Common fields"),
        has("4.7.1", "Message index"),
        has("4.7.2", "Timestamp"),
        has("4.7.3", "Part index"),
        has("4.8", "Best practices"),
        has("4.8.1", "File ID"),
        has("4.8.2", "Defining messages"),
        has("4.8.3", "Redefining local types"),
        has("5", "Message conversion"),
        has("5.1", "Compatibility"),
        none("5.2", "Common applications", "It points to FIT File Types, which has the clauses."),
        has("6", "Plugins"),
        none("6.1", "Plugin architecture", PLUGIN),
        none("6.2", "Heart rate plugin", PLUGIN),
        has("6.3", "Three-axis sensor plugin"),
    ],
);

pub(crate) static FILE_TYPES: Document = Document::new(
    "FIT File Types",
    "1.7",
    &[
        has("1", "Overview"),
        has("1.1", "General considerations"),
        none("2", "Related documents", REFERENCES),
        has("3", "Device file"),
        has("3.1", "Device file messages"),
        has("3.1.1", "file_id"),
        none("3.1.2", "software", DESCRIBES),
        none("3.1.3", "capabilities", DESCRIBES),
        has("3.1.4", "file_capabilities"),
        has("3.1.5", "mesg_capabilities"),
        none("3.1.6", "field_capabilities", DESCRIBES),
        has("3.2", "Device file example"),
        has("4", "Settings file"),
        has("4.1", "Settings file messages"),
        none("4.1.1", "file_id", SAME_FILE_ID),
        none("4.1.2", "user_profile", DESCRIBES),
        none("4.1.3", "hrm_profile", DESCRIBES),
        none("4.1.4", "sdm_profile", DESCRIBES),
        none("4.1.5", "bike_profile", DESCRIBES),
        none("4.1.6", "device_settings", DESCRIBES),
        has("5", "Sport settings file"),
        has("5.1", "Sport settings file messages"),
        none("5.1.1", "file_id", SAME_FILE_ID),
        has("5.1.2", "zones_target"),
        has("5.1.3", "sport"),
        has("5.1.4", "hr_zone"),
        has("5.1.5", "power_zone"),
        has("5.1.6", "met_zone"),
        has("5.1.7", "speed_zone"),
        has("5.1.8", "cadence_zone"),
        none("5.2", "Sport settings file example", EXAMPLE),
        has("6", "Blood pressure file"),
        has("6.1", "Blood pressure file messages"),
        none("6.1.1", "file_id", SAME_FILE_ID),
        has("6.1.2", "user_profile"),
        has("6.1.3", "blood_pressure"),
        has("6.1.4", "device_info"),
        has("6.2", "Blood pressure file examples"),
        has("7", "Weight file"),
        has("7.1", "Weight file messages"),
        none("7.1.1", "file_id", SAME_FILE_ID),
        has("7.1.2", "user_profile"),
        has("7.1.3", "weight_scale"),
        has("7.1.4", "device_info"),
        has("7.2", "Weight file examples"),
        has("8", "Workout file"),
        has("8.1", "Workout file messages"),
        has("8.1.1", "Workout file_id"),
        has("8.1.2", "workout"),
        has("8.1.3", "workout_step"),
        has("8.2", "Workout file examples"),
        has("9", "Activity file"),
        has("9.1", "Activity file messages"),
        has("9.1.1", "Activity file structure"),
        has("9.1.2", "Activity messages in detail"),
        has("10", "Activity summary file"),
        has("10.1", "Activity summary file messages"),
        has("11", "Course file"),
        has("11.1", "Course file messages"),
        has("11.2", "Course file example"),
        has("12", "Goals file"),
        has("12.1", "Goals file messages"),
        has("13", "Totals file"),
        has("13.1", "Totals file messages"),
        none("13.2", "Totals file example", EXAMPLE),
        has("14", "Schedule file"),
        has("14.1", "Schedule file messages"),
        none("14.2", "Schedule file example", EXAMPLE),
        has("15", "Monitoring files"),
        has("15.1", "Monitoring file messages"),
        has("15.1.1", "Monitoring file_id"),
        has("15.1.2", "monitoring_info"),
        has("15.1.3", "monitoring"),
        none("15.1.4", "device_info", DESCRIBES),
        has("15.2", "Accumulated values"),
        none(
            "15.3",
            "Monitoring reader",
            "It describes an optional extra of one SDK, which `decode --monitoring` offers.",
        ),
        none("15.4", "Monitoring file example", EXAMPLE),
        has("15.5", "Smaller monitoring files"),
        has("15.5.1", "Compressed timestamps in monitoring"),
        none(
            "15.5.2",
            "Leaving out unchanged data",
            "It permits leaving messages out, which no clause forbids.",
        ),
        has("16", "Daily monitoring file"),
        has("16.1", "Daily monitoring file messages"),
        has("17", "Segment file"),
        has("17.1", "Segment file messages"),
        none("17.1.1", "file_id", SAME_FILE_ID),
        has("17.1.2", "segment_id"),
        has("17.1.3", "segment_leaderboard_entry"),
        has("17.1.4", "segment_lap"),
        has("17.1.5", "segment_point"),
        has("18", "Segment list file"),
        has("18.1", "Segment list file messages"),
        none("18.1.1", "file_id", SAME_FILE_ID),
        has("18.1.2", "segment_file"),
    ],
);
