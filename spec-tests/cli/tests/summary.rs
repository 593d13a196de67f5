//! Many files get a summary, and flags lead from it to the details.

mod common;

use common::{DEVICE, Folder, fit};

/// 40 files: 12 with a wrong CRC, from two makers, 6 with a warning, and one that is no archive.
fn archive() -> Folder {
    let folder = Folder::with(&[("in/broken.zip", b"PK\x03\x04")]);
    for number in 0..39 {
        let text = match number {
            0..9 => DEVICE.replace("end", "end crc=1").replace("=255", "=zwift"),
            9..12 => DEVICE.replace("end", "end crc=1"),
            12..18 => DEVICE
                .replace("header", "header size=12")
                .replace("100\n", "100 part_number:string[1]=\"a\"\n"),
            _ => DEVICE.to_owned(),
        };
        folder.write(&format!("in/{number:02}.fit"), &fit(&text));
    }
    folder
}

#[test]
fn the_default_is_totals_then_clauses_then_files_then_commands() {
    let text = archive().run("check --warn fit.string.terminated in").exits(2).stdout;
    let lines: Vec<Vec<_>> = text.lines().map(|line| line.split_whitespace().collect()).collect();
    assert_eq!(lines[0].join(" "), "40 files checked: 27 conforming, 12 violating, 1 unreadable");
    assert_eq!(lines[3][..4], ["error", "fit.crc.file", "12", "zwift"]);
    assert_eq!(lines[4][..3], ["warning", "fit.string.terminated", "6"]);
    assert!(lines[3].last().unwrap().ends_with("00.fit") && lines.len() < 25, "{text}");
    assert!(text.contains("broken.zip: unreadable") && text.contains("and 3 more"), "{text}");
}

#[test]
fn each_command_that_the_summary_gives_works() {
    let folder = archive();
    let text = folder.run("check in").stdout;
    let hints = text.lines().filter_map(|line| line.strip_prefix("  fitconform ")?.split_once('#'));
    let outputs: Vec<_> = hints.map(|(command, _)| folder.run(command.trim()).stdout).collect();
    let [one_clause, verbose, notes, _page] = &outputs[..] else { panic!("{text}") };
    assert_eq!(one_clause.matches("error[fit.crc.file]").count(), 12);
    assert!(!one_clause.contains("conforms") && verbose.contains("38.fit: conforms"));
    assert!(notes.contains("fit.header.legacy") && !text.contains("fit.header.legacy"));
    assert!(folder.text("report.html").contains("<table"));
}

#[test]
fn quiet_is_quiet() {
    let folder = archive();
    assert_eq!(folder.run("check -q in").exits(2).stdout.lines().count(), 12);
    assert_eq!(folder.run("check -q --allow fit.crc in/00.fit in").stdout.lines().count(), 2);
    let listed = folder.run("check -q --show fit.crc in").exits(2).stdout;
    assert_eq!(listed.matches(".fit: the file CRC is 0x0001").count(), 12);
    folder.run("check --show fit.crc.fiel in").exits(2).says("did you mean `fit.crc.file`");
}

#[test]
fn json_has_every_file_and_gives_the_same_summary_later() {
    let folder = archive();
    let first = folder.run("check --format json -o all.json in").stdout;
    assert_eq!(
        folder.run("check -q --format json in").json()["files"].as_array().unwrap().len(),
        40
    );
    assert_eq!(folder.run("report all.json -o again.txt").exits(2).stdout, first);
}
