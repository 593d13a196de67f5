//! From a broken file to a mended one, and to a bug report.

mod common;

use common::{Folder, bad_crc, fit, ride};

#[test]
fn a_finding_offers_the_repair_that_then_works() {
    let folder = Folder::with(&[("a.fit", &bad_crc())]);
    folder.run("check a.fit").exits(1).says("`fitconform repair` can mend this");
    folder
        .run("repair a.fit -o b.fit --report r.json")
        .exits(0)
        .says("replaced the wrong file CRC");
    assert_eq!(folder.read("b.fit"), fit(common::DEVICE));
    assert!(folder.text("r.json").contains("\"changes\""));
    folder.run("repair a.fit -o a.fit").exits(2);
    folder.run("repair a.fit -o b.fit --fix fit.position.jump").exits(2).says("cannot mend");
    assert_eq!(folder.read("a.fit"), bad_crc());
}

#[test]
fn a_mangling_is_undone_and_what_cannot_be_mended_leaves_nothing() {
    let file = ride(50, |n| n);
    let untimed = fit("header\nmessage file_id type=activity\nmessage record power=1\nend");
    let folder = Folder::with(&[("a.fit", hex::encode(&file).as_bytes()), ("c.fit", &untimed)]);
    folder.run("repair a.fit -o b.fit").exits(0).says("undid this");
    assert_eq!(folder.read("b.fit"), file);
    folder.run("redact a.fit -o d.fit").exits(2).says("repair` first");
    folder.run("repair c.fit -o d.fit").exits(1).says("fit.activity.record-timestamp");
    assert!(!folder.0.path().join("d.fit").exists());
}

#[test]
fn a_bug_report_is_small_and_has_no_serial_number() {
    let mut file = ride(300, |n| n);
    *file.last_mut().unwrap() ^= 1;
    let folder = Folder::with(&[("a.fit", &file)]);
    folder.run("redact a.fit -o b.fit").exits(0).says("file_id.serial_number");
    folder.run("reduce b.fit -o c.fit").exits(0).says("it breaks fit.crc.file");
    assert!(folder.read("c.fit").len() < 60);
    folder.run("check c.fit").exits(1).says("fit.crc.file");
    folder.run("reduce a.fit --clause fit.file.complete -o c.fit").exits(2).says("does not break");
}

#[cfg(unix)]
#[test]
fn a_command_keeps_failing_on_what_is_left() {
    let folder = Folder::with(&[("a.fit", &ride(40, |n| 3000 + n))]);
    let finds =
        format!("sh -c '! \"$0\" dump \"$1\" | grep -q altitude=3017' '{}'", common::BINARY);
    folder.feed("reduce a.fit -o b.fit --command", &[&finds], b"").exits(0);
    assert_eq!(folder.run("decode b.fit").stdout.lines().count(), 1);
    folder.run("dump b.fit").says("altitude=3017");
    folder.run("reduce a.fit -o b.fit --command true").exits(2).says("succeeds");
    folder.run("reduce a.fit -o b.fit --command false").exits(2).says("--says");
    let adapter = [common::BINARY, "adapter"];
    folder.feed("reduce a.fit -o b.fit --", &adapter, b"").exits(2).says("agrees");
}

#[test]
fn csv_converts_both_ways() {
    let folder = Folder::with(&[("a.fit", &ride(5, |n| n))]);
    folder.run("convert a.fit --to csv -o a.csv").exits(0);
    let utf16 = folder.text("a.csv").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    folder.write("b.csv", &utf16);
    folder.run("convert b.csv --to fit -o b.fit").exits(0);
    assert_eq!(folder.run("decode b.fit").exits(0).stdout, folder.run("decode a.fit").stdout);
}
