//! What `--strict` and the platforms report beyond the default, and how causes hide their effects.

use fitconform_core::{Policy, Severity};
use fitconform_fit::{PLATFORMS, Profile, check, text};

const RUN: &str = "header
message file_id type=activity manufacturer=255 product=1 serial_number=7 time_created=1000000000
message device_info timestamp=1000000000 device_index=0 manufacturer=255 product=1 serial_number=7
message event timestamp=1000000000 event=timer event_type=start
message record timestamp=1000000000 heart_rate=120
message event timestamp=1000000080 event=timer event_type=stop_all
message lap message_index=0 timestamp=1000000080 start_time=1000000000 total_elapsed_time=80000 total_timer_time=80000 event=lap event_type=stop
message session message_index=0 timestamp=1000000080 start_time=1000000000 total_elapsed_time=80000 total_timer_time=80000 sport=running event=session event_type=stop
message activity timestamp=1000000080 local_timestamp=1000003680 total_timer_time=80000 num_sessions=1 type=manual event=activity event_type=stop
end
";

const WORKOUT: &str = "header
message file_id type=workout manufacturer=255 product=1 serial_number=7 time_created=1000000000
message workout num_valid_steps=1
message workout_step message_index=0 duration_type=open target_type=open
end
";

fn reported(file: &str, policy: &Policy, severity: Severity) -> Vec<&'static str> {
    let bytes = text::assemble(file, Profile::builtin()).unwrap();
    let findings = check(&bytes[..], Profile::builtin()).unwrap().findings;
    let reported = findings.reported(policy).into_iter().filter(|(_, own)| *own == severity);
    reported.map(|(finding, _)| finding.clause.id).collect()
}

fn platform(id: &str) -> Policy {
    Policy::default().for_platform(PLATFORMS.into_iter().find(|it| it.id == id).unwrap())
}

/// The errors for Strava and for Garmin Connect, of a file that has none by default.
fn refusals(file: &str) -> [Vec<&'static str>; 2] {
    assert_eq!(reported(file, &Policy::default(), Severity::Error), [""; 0]);
    ["strava", "garmin-connect"].map(|id| reported(file, &platform(id), Severity::Error))
}

fn without(file: &str, message: &str) -> String {
    file.replace(&format!("message {message} "), "# ")
}

fn with_sets_alone() -> String {
    let set = "message set timestamp=1000000040 duration=40000\nmessage session";
    without(&without(RUN, "lap"), "record").replace("message session", set)
}

#[test]
fn each_platform_refuses_just_what_it_is_known_to() {
    const NONE: Vec<&str> = Vec::new();
    assert_eq!(refusals(RUN), [NONE, NONE]);
    assert_eq!(refusals(&with_sets_alone()), [NONE, NONE]);
    assert_eq!(refusals(WORKOUT), [["fit.upload.activity"], ["fit.upload.not-workout"]]);
    assert_eq!(refusals(&without(RUN, "lap")), [NONE, vec!["fit.activity.lap-required"]]);
    assert_eq!(refusals(&without(RUN, "record")), [vec!["fit.activity.records-expected"], NONE]);

    let undated_sets = with_sets_alone().replace("activity timestamp=1000000080", "activity");
    assert_eq!(refusals(&undated_sets), [vec!["fit.upload.set-times"], NONE]);
    let swim = RUN.replace("running", "swimming sub_sport=lap_swimming pool_length=2500");
    let untimed_swim = swim.replace("record timestamp=1000000000", "record");
    assert_eq!(refusals(&untimed_swim), [vec!["fit.activity.pool-record-timestamp"], NONE]);
    let split = "message split_summary split_type=interval_active\n";
    let two_splits = RUN.replace("message session", &format!("{split}{split}message session"));
    assert_eq!(refusals(&two_splits), [NONE, vec!["fit.activity.split-summary-type"]]);
}

#[test]
fn garmin_connect_takes_a_file_whose_device_it_does_not_recognise() {
    let file = RUN.replace("device_index=0 manufacturer=255", "device_index=0");
    let policy = platform("garmin-connect");
    assert_eq!(reported(&file, &policy, Severity::Warning), ["fit.upload.creator-identity"]);
    assert_eq!(reported(&file, &policy, Severity::Error), [""; 0]);
    assert_eq!(reported(&file, &Policy::default(), Severity::Warning), [""; 0]);
}

#[test]
fn strict_keeps_the_letter_of_the_specification() {
    let strict = Policy::default().strict(true);
    let creator_first =
        RUN.replace("message file_id", "message file_creator software_version=1\nmessage file_id");
    assert_eq!(
        reported(&with_sets_alone(), &strict, Severity::Error),
        ["fit.activity.lap-beside-sets"]
    );
    assert_eq!(reported(&creator_first, &strict, Severity::Error), ["fit.file-id.before-creator"]);
}

#[test]
fn a_mistake_in_one_file_of_a_chain_explains_nothing_in_the_next() {
    let unix = RUN.replace("local_timestamp=1000003680", "local_timestamp=1631069280");
    let no_zone = RUN.replace("local_timestamp=1000003680", "local_timestamp=0");
    let warnings = |file: &str| reported(file, &Policy::default(), Severity::Warning);
    assert_eq!(warnings(&unix), ["fit.time.unix-seconds"]);
    assert_eq!(
        warnings(&(unix + &no_zone)),
        ["fit.time.unix-seconds", "fit.activity.local-offset"]
    );
}
