//! No slip of the hand destroys a file.

mod common;

use common::{BINARY, DEVICE, Folder, bad_crc, fit, gzip, zip};

const PROFILE: &str = r#"{"version":"https://fitnessjson.org/version/1.0.0-alpha.4#profile"}"#;
const TRACE: &str = "{\"t\":0,\"sensor\":\"a\",\"op\":\"connect\"}\n";

#[test]
fn a_report_replaces_nothing_that_could_be_checked() {
    let version_last = format!("{{\"note\":\"{}\",{}", "x".repeat(5000), &PROFILE[1..]);
    let precious: [(&str, &[u8], &str); 10] = [
        ("ride.fit", &fit(DEVICE), "a FIT file"),
        ("no-extension", &fit(DEVICE), "a FIT file"),
        ("wiped.fit", b"<html>", "a FIT file"),
        ("me.json", PROFILE.as_bytes(), "a fitness·json file"),
        ("sorted.json", version_last.as_bytes(), "a fitness·json file"),
        ("trace.jsonl", TRACE.as_bytes(), "a DOT trace"),
        ("hci.log", b"btsnoop\0\0\0\0\x01\0\0\x03\xea", "a capture"),
        ("export.zip", &zip(&[("a.csv", b"1")]), "a zip archive"),
        ("ride.gz", &gzip(b"1"), "a gzip archive"),
        ("rides.7z", b"7z\xbc\xaf\x27\x1c", "a 7z archive"),
    ];
    for (name, bytes, what) in precious {
        let folder = Folder::with(&[(name, bytes), ("b.fit", &fit(DEVICE))]);
        folder.run("check --format json -o stored b.fit").exits(0);
        for format in ["text", "json", "junit", "markdown", "html"] {
            folder.run(&format!("check --format {format} -o {name} b.fit")).exits(2).says(what);
        }
        folder.run(&format!("report -o {name} stored")).exits(2).says(what);
        folder.run(&format!("convert b.fit --to fitness-json -o new --report {name}")).says(what);
        // The child is never started, so the mistake costs no time.
        folder.run(&format!("run -o {name} -- no-such-adapter")).exits(2).says(what);
        folder.run(&format!("dot run -o {name} -- no-such-client")).exits(2).says(what);
        assert_eq!(folder.read(name), bytes, "{name}");
    }
}

#[test]
fn a_report_replaces_an_earlier_one_even_if_that_quotes_a_file() {
    let folder = Folder::with(&[("in/me.json", PROFILE.replace("#profile", "#x").as_bytes())]);
    let absolute = folder.0.path().join("in");
    for format in ["json", "text", "junit", "markdown", "html", "json", "json"] {
        let line = format!("check --format {format} -o in/report");
        // Nor is the earlier report taken for a file to check.
        let ran = folder.feed(&line, &[absolute.to_str().unwrap()], b"");
        assert!(ran.status < 2 && !ran.stdout.contains("in/report"), "{ran:?}");
    }
}

#[test]
fn text_about_a_file_does_not_replace_a_recording() {
    let folder = Folder::with(&[("a.fit", &fit(DEVICE)), ("b.fit", &fit(DEVICE))]);
    for line in ["decode -o a.fit b.fit", "dump -o a.fit b.fit", "schema guide -o a.fit"] {
        folder.run(line).exits(2).says("a.fit is a FIT file");
    }
    assert_eq!(folder.read("a.fit"), fit(DEVICE));
    // A new recording may replace an old one.
    folder.run("generate fit-course -o a.fit").exits(0);
}

#[cfg(unix)]
#[test]
fn an_input_is_known_by_its_identity() {
    let folder = Folder::with(&[
        ("a.fit", &fit(DEVICE)),
        ("a.txt", DEVICE.as_bytes()),
        ("me.json", PROFILE.as_bytes()),
        ("fitconform.toml", b"strict = false\n"),
        ("other.toml", b"strict = false\n"),
    ]);
    for line in [
        "$F dump - -o a.fit < a.fit",
        "$F dump /dev/stdin -o a.fit < a.fit",
        "$F dump a.fit >> a.fit",
        "$F assemble - -o a.txt < a.txt",
        "$F encode - -o me.json < me.json",
        "$F redact - --omit power -o me.json < me.json",
        "$F convert - --to fitness-json -o a.fit < a.fit",
        "$F check - -o a.txt < a.txt",
        "$F check a.fit -o fitconform.toml",
        "$F check a.fit --config other.toml -o ./other.toml",
        "$F dot run -o fitconform.toml -- true",
        "$F dot run --trace fitconform.toml -- true",
        "ln a.txt hard.txt && $F assemble a.txt -o hard.txt",
        "ln -s a.txt soft.txt && $F assemble a.txt -o soft.txt",
    ] {
        folder.shell(line).exits(2).says("is also the input");
    }
    assert_eq!(folder.read("a.fit"), fit(DEVICE));
    assert_eq!([folder.text("a.txt"), folder.text("me.json")], [DEVICE, PROFILE]);
    assert_eq!(
        [folder.text("fitconform.toml"), folder.text("other.toml")],
        ["strict = false\n"; 2]
    );
}

#[test]
fn two_outputs_are_not_one_file() {
    let folder = Folder::with(&[("a.fit", &fit(DEVICE))]);
    folder.run("convert a.fit --to fitness-json -o x --report ./x").exits(2).says("the same file");
    folder.feed("run --baseline x --bless -o ./x --", &[BINARY, "adapter"], b"").exits(2);
    assert!(!folder.0.path().join("x").exists());
}

#[test]
fn a_failure_with_nothing_to_show_leaves_what_was_there() {
    let folder = Folder::with(&[
        ("page.fit", b"<html>"),
        ("cut.fit", &fit(DEVICE)[..20]),
        ("bad.json", PROFILE.replace('}', ",}").as_bytes()),
        ("bad.jsonl", TRACE.replace("connect", "explode").as_bytes()),
        ("crc.fit", &bad_crc()),
        ("none/notes.txt", b"hello"),
        ("old", b"precious"),
    ]);
    for input in ["page.fit", "cut.fit", "bad.json", "bad.jsonl"] {
        folder.run(&format!("decode {input} -o old")).exits(1);
        folder.run(&format!("decode {input} -o new")).exits(1);
    }
    folder.run("check none -o old").exits(2);
    assert_eq!(folder.text("old"), "precious");
    assert!(!folder.0.path().join("new").exists());
    // What could be read of a damaged file is something to show.
    folder.run("decode crc.fit -o old").exits(1);
    assert_eq!(folder.text("old").lines().count(), 2);
}

#[cfg(unix)]
#[test]
fn streams_are_written_to_as_they_are() {
    let folder = Folder::with(&[("a.fit", &fit(DEVICE))]);
    for line in [
        "$F dump a.fit -o /dev/stdout >> log",
        "$F dump a.fit -o /dev/stderr 2>> log",
        "$F dump a.fit -o /dev/fd/3 3>> log",
        "ln -sf /dev/stdout link && $F dump a.fit -o link >> log",
        "{ echo before; $F dump a.fit -o /dev/stdout; } > log",
    ] {
        folder.write("log", b"before\n");
        folder.shell(line).exits(0);
        assert_eq!(
            folder.text("log"),
            format!("before\n{}", folder.run("dump a.fit").stdout),
            "{line}"
        );
    }
    assert_eq!(folder.run("check --format json -o /dev/stdout a.fit").json()["schema"], 1);
    folder
        .shell("mkfifo pipe; $F dump a.fit -o pipe & cat pipe; test -p pipe")
        .exits(0)
        .says("file_id");
}

#[cfg(unix)]
#[test]
fn a_link_keeps_pointing_at_its_file() {
    let folder = Folder::with(&[("a.fit", &fit(DEVICE))]);
    folder.shell("ln -s later.txt link && $F dump a.fit -o link && test -L link").exits(0);
    assert!(folder.text("later.txt").contains("file_id"));
}
