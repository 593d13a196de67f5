//! The sweep tells what a library has wrong from what it does not know.

use fitconform_fit::json::{Form, Line};
use fitconform_fit::{Decoder, Profile};
use fitconform_runner::report::Outcome;
use fitconform_runner::{Format, Hello, Reply, Request, RunReport, Selection, run};
use fitconform_suite_fit::Fit;
use serde_json::{Value, json};

const TABLE: &str = include_str!("../../../reference/fit/src/profile/profile.tsv");

/// Sweeps `only` with the reference's decoder, on a profile in which `old` has become `new`.
fn sweep(only: &str, old: &str, new: &str) -> RunReport {
    assert!(TABLE.contains(old), "{old}");
    let profile = Profile::parse(&TABLE.replacen(old, new, 1)).unwrap();
    let decode = |bytes: &[u8]| {
        let (mut decoder, mut messages) = (Decoder::new(bytes, &profile), Vec::new());
        while let Some(message) = decoder.next_message().unwrap() {
            messages.push(json!(Line::new(message, Form::Scaled)));
        }
        Reply::Ok(Value::from(messages))
    };
    let supports = ["fit.decode", "fit.decode.subfields", "fit.decode.components"];
    let mut library = (Hello::new("edited", "", &supports), |r: &Request| r.with_bytes(decode));
    let mut selection = Selection::default();
    selection.only = vec![format!("fit/sweep/{only}")];
    run(&[&Fit::default()], &mut library, &selection).unwrap()
}

#[test]
fn a_wrong_entry_fails_and_is_named() {
    let bone_mass = "bone_mass\tuint16\t\t100";
    let slips = [
        ("field/weight_scale", bone_mass, "bone_mass\tuint16\t\t101", "weight_scale.bone_mass"),
        (
            "field/weight_scale",
            "bone_mass\tuint16\t\t100\t",
            "bone_mass\tuint16\t\t100\t1",
            "bone_mass",
        ),
        ("values/sport", "\t17\thiking", "\t17\thikng", "wrong name for 17"),
        (
            "subfield/event",
            "battery_level\tuint16\t\t1000",
            "battery_level\tuint16\t\t100",
            "battery_level",
        ),
        ("components/monitoring", "intensity\t5,3", "intensity\t4,3", "monitoring."),
    ];
    for (only, old, new, named) in slips {
        let report = sweep(only, old, new);
        let failed: Vec<_> = report.cases.iter().filter(|c| c.outcome == Outcome::Fail).collect();
        assert_eq!(failed.len(), 1, "{new}");
        assert!(failed[0].failure.as_ref().unwrap().message.contains(named), "{failed:?}");
        assert!(!report.conforms(false));
    }
}

#[test]
fn a_missing_entry_is_counted_and_not_scored() {
    let report = sweep("field/weight_scale", "field\t4\tbone_mass\tuint16\t\t100\t\tkg\n", "");
    let unscored: Vec<_> = report.cases.iter().filter(|case| case.clauses.is_empty()).collect();
    assert_eq!(unscored.len(), 1);
    assert_eq!(unscored[0].id, "fit/sweep/field/weight_scale/bone_mass");
    assert_eq!(report.knowledge["profile fields"].unknown, 1);
    assert!(report.conforms(true));

    let report = sweep("values/sport", "value\t17\thiking\n", "");
    assert_eq!(report.knowledge["profile value names"].unknown, 1);
    assert!(report.conforms(true));
}

#[test]
fn a_former_name_is_right() {
    let report = sweep("values/segment_leaderboard_type", "\t9\tcarrot", "\t9\trival");
    let names = report.knowledge["profile value names"];
    assert_eq!(names.known, names.total());
}

#[test]
fn a_new_profile_needs_a_new_edition_for_what_it_adds() {
    let cases = Fit::default().cases_up_to(2).unwrap();
    let swept = cases.iter().filter_map(|case| case.topic).map(|topic| topic.entries);
    // Messages, fields read and written, subfields, components and named values of profile 21.212.
    assert_eq!(swept.sum::<usize>(), 123 + 2 * 1407 + 100 + 55 + 2302);
}
