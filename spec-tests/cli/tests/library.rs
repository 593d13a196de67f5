//! The library gives what the command line gives.

mod common;

use common::{DEVICE, Folder, bad_crc, fit, gzip, zip};
use fitconform::render::{Form, Options};
use fitconform::{CheckReport, Checker, Severity, Verdict};
use std::io::Cursor;

#[test]
fn an_assertion_fails_with_the_terminals_diagnostics() {
    fitconform::assert_conforms(fit(DEVICE));
    for bytes in [bad_crc(), b"hello".to_vec(), Vec::new(), zip(&[("a.txt", b"hello")])] {
        let failure = std::panic::catch_unwind(|| fitconform::assert_conforms(&bytes)).unwrap_err();
        let printed = Folder::with(&[("input", &bytes)]).run("check input").stdout;
        assert_eq!(failure.downcast_ref::<String>().unwrap().trim(), printed.trim());
    }
}

#[test]
fn what_cannot_be_judged_is_an_error_and_not_a_pass() {
    let why = |bytes: &[u8]| fitconform::check(bytes).unwrap_err().to_string();
    assert!(why(b"").starts_with("it is empty"));
    assert!(why(&zip(&[("a.txt", b"hello")])).starts_with("nothing was checked"));
    let cut = zip(&[("a.fit", &fit(DEVICE)), ("b.fit.gz", &gzip(&fit(DEVICE))[..30])]);
    assert!(why(&cut).starts_with("input!/b.fit.gz: the archive is damaged"));
    assert!(!CheckReport::default().conforms());
}

#[test]
fn findings_come_with_their_place_and_their_fix() {
    let report = fitconform::check(gzip(&bad_crc())).unwrap();
    let error = report.findings().find(|finding| finding.severity == Severity::Error).unwrap();
    assert_eq!((error.clause.as_str(), error.place.offset), ("fit.crc.file", 61));
    assert!(report.fix(error).unwrap().contains("CRC-16"));
    assert_eq!(report.verdict(), Verdict::Violates);
}

#[test]
fn appended_reports_are_those_of_a_folder() {
    let workout = |name: &str| {
        fit(&format!(
            "header
            message file_id type=workout manufacturer=255 product=1 serial_number=7 time_created=1000000000
            message workout num_valid_steps=1 wkt_name=\"{name}\"
            message workout_step message_index=0 duration_type=open target_type=open
            end"
        ))
    };
    let files: [(&str, &[u8]); 4] = [
        ("in/a.fit", &workout("Hills")),
        ("in/b.fit", &workout("Tempo")),
        ("in/c.fit", &bad_crc()),
        ("in/d.txt", b"hello"),
    ];
    let mut report = CheckReport::default();
    for (name, bytes) in files {
        report.append(Checker::new().check_found_file(name, Cursor::new(bytes)));
    }
    assert!(report.findings().any(|finding| finding.clause == "fit.file-id.unique"));
    let printed = Folder::with(&files).run("check --format json in").stdout.replace("\\\\", "/");
    assert_eq!(report.render(Form::Json, &Options::default()), printed);
}
