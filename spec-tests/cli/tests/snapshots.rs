//! Everything that a user reads. These show that it changes only on purpose, not that it is right.
//!
//! The inputs are small and name their clauses, so that a new rule or case seldom changes them.

mod common;

use common::{BINARY, DEVICE, Folder, Ran, bad_crc, fit, zip};
use insta::assert_snapshot;

const URL: &str = "https://fitnessjson.org/version/1.0.0-alpha.4";
/// Settings under which a new rule for FIT has nothing to say.
const FEW_CLAUSES: &[u8] = br#"allow = ["fit"]
warn = ["fit.activity.timer-within-elapsed"]
deny = ["fit.crc.file", "fit.file.complete", "fit.header.signature"]"#;
const FORMATS: [&str; 5] = ["text", "json", "junit", "markdown", "html"];

/// Each command with what it printed, as a terminal shows it.
fn session<'l>(folder: &Folder, lines: impl IntoIterator<Item = &'l str>) -> String {
    let step = |line: &str| {
        let words: Vec<_> = line.split(' ').map(|word| word.replace("SELF", BINARY)).collect();
        let more: Vec<_> = words[1..].iter().map(String::as_str).collect();
        let Ran { status, stdout, stderr } = folder.feed(&words[0], &more, b"");
        let printed = (stdout + &stderr).replace(BINARY, "SELF");
        let printed = printed
            .replace(concat!("fitconform ", env!("CARGO_PKG_VERSION")), "fitconform VERSION");
        format!("$ fitconform {line}\n{printed}[status {status}]\n\n")
    };
    lines.into_iter().map(step).collect()
}

/// A report in lines that a diff can show. A page's style and script are files of their own.
fn readable(format: &str, report: &str) -> String {
    match format {
        "json" => format!("{:#}", serde_json::from_str::<serde_json::Value>(report).unwrap()),
        "html" => {
            let (_, body) = report.split_once("</head>").unwrap();
            let (body, _) = body.rsplit_once("<script>").unwrap();
            let blocks = ["<h", "<p", "<div", "<details", "<section", "<tr", "<td", "<label"];
            blocks.iter().fold(body.to_owned(), |text, tag| text.replace(tag, &format!("\n{tag}")))
        }
        _ => report.to_owned(),
    }
}

/// The commands that a help page lists.
fn subcommands(help: &str) -> Vec<String> {
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let entries =
        listed.take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
    let names = entries.filter_map(|line| line.split_whitespace().next());
    names.filter(|name| *name != "help").map(str::to_owned).collect()
}

#[test]
fn help_pages() {
    let folder = Folder::with(&[]);
    let mut commands = vec![String::new()];
    let mut pages = String::new();
    while let Some(command) = commands.pop() {
        let help = folder.run(&format!("{command}--help")).exits(0).stdout;
        commands.extend(subcommands(&help).iter().rev().map(|name| format!("{command}{name} ")));
        pages += &format!("$ fitconform {command}--help\n{help}\n");
    }
    assert_snapshot!(pages);
}

#[test]
fn each_kind_of_diagnostic() {
    let bad_write = r#"{"t":1,"sensor":"a","op":"write","char":"7001","hex":"010102ff"}"#;
    let long_timer = "header
        message file_id type=activity manufacturer=255 product=1 serial_number=7 time_created=1000000000
        message lap timestamp=1000000060 start_time=1000000000 total_elapsed_time=60000 total_timer_time=90000
        end";
    let folder = Folder::with(&[
        ("fitconform.toml", FEW_CLAUSES),
        ("good.fit", &fit(DEVICE)),
        ("crc.fit", &bad_crc()),
        ("cut.fit", &fit(DEVICE)[..40]),
        ("old.fit", &fit(&DEVICE.replace("header", "header size=12"))),
        ("timer.fit", &fit(long_timer)),
        (
            "me.json",
            format!("{{\n\t\"version\": \"{URL}#profile\",\n\t\"sex\": \"femal\",\n}}").as_bytes(),
        ),
        ("trace.jsonl", format!("{bad_write}\n").repeat(3).as_bytes()),
        ("http.fit", &[b"HTTP/1.1 200 OK\r\n\r\n", &fit(DEVICE)[..]].concat()),
        ("page.fit", b"<!DOCTYPE html><title>Sign in</title>"),
        ("notes.txt", b"A fine day."),
    ]);
    let lines = [
        "check good.fit",
        "check crc.fit",
        "check cut.fit",
        "check --no-config --show fit.header.legacy old.fit",
        "check timer.fit",
        "check me.json",
        "check --allow dot --deny dot.message.checksum trace.jsonl",
        "check http.fit",
        "check page.fit",
        "check notes.txt good.fit",
        "check --for strava --allow fit good.fit",
    ];
    assert_snapshot!(session(&folder, lines));
}

#[test]
fn check_reports() {
    let zwift = fit(&DEVICE.replace("=255", "=zwift").replace("end", "end crc=1"));
    let good = fit(DEVICE);
    let export = zip(&[
        ("1.fit", &good),
        ("2.fit", &bad_crc()),
        ("3.fit", &zwift),
        ("4.fit", &good[..40]),
        ("5.fit", &good),
        ("6.zip", b"<html>"),
        ("photo.jpg", b"\xff\xd8\xff"),
    ]);
    let folder = Folder::with(&[("export.zip", &export), ("fitconform.toml", FEW_CLAUSES)]);
    for format in &FORMATS[1..] {
        let report = folder.run(&format!("check --format {format} export.zip")).exits(2).stdout;
        assert_snapshot!(format!("check_{format}"), readable(format, &report));
    }
    let lines = ["check export.zip", "check -q export.zip", "check -q --show fit.crc export.zip"];
    assert_snapshot!("check_text", session(&folder, lines));
}

/// The first release wrote these, so they also show that its reports still open.
#[test]
fn stored_reports() {
    let folder = Folder::with(&[
        ("run.json", include_bytes!("stored/run.json")),
        ("coverage.json", include_bytes!("stored/coverage.json")),
    ]);
    for format in FORMATS {
        let report = folder.run(&format!("report --format {format} run.json")).exits(1).stdout;
        assert_snapshot!(format!("run_{format}"), readable(format, &report));
    }
    let lines = ["report coverage.json", "report --format markdown coverage.json"];
    assert_snapshot!("coverage", session(&folder, lines));
}

#[test]
fn values_and_losses() {
    let guide = format!(
        r#"{{"version":"{URL}#guide","created_at":"2024-05-01T08:00:00Z","intervals":[{{"sport":"run","env":"outdoor",
        "blocks":[{{"type":"work","target_type":"none","duration":{{"trigger":"user"}}}}]}}]}}"#
    );
    let profile = format!(r#"{{"version":"{URL}#profile","ftp":250,"email":"a@b.c","mood":1}}"#);
    let folder = Folder::with(&[
        ("a.fit", &fit(DEVICE)),
        ("crc.fit", &bad_crc()),
        ("hex.fit", hex::encode(fit(DEVICE)).as_bytes()),
        ("guide.json", guide.as_bytes()),
        ("me.json", profile.as_bytes()),
    ]);
    let lines = [
        "dump a.fit",
        "decode crc.fit",
        "decode --raw a.fit",
        "decode hex.fit",
        "decode me.json",
        "play guide.json",
        "redact me.json --omit profile.email -o -",
        "convert me.json --to fit -o me.fit",
        "compare a.fit -- SELF adapter",
    ];
    assert_snapshot!(session(&folder, lines));
}

#[test]
fn clause_pages() {
    let folder = Folder::with(&[]);
    let text = session(&folder, ["explain dot.message.checksum", "clauses dot.message.checksum"]);
    // The evidence for a clause grows with the corpus, so only its labels are kept.
    let is_stable = |line: &&str| !line.starts_with("      ");
    let label_only = |line: &str| match line.split_once(':') {
        Some((label @ ("Proof" | "Witness" | "Against"), _)) => format!("{label}: …\n"),
        _ if line.starts_with("  dot.") => format!("{} …\n", line.split(" stated").next().unwrap()),
        _ if line.contains("testable") => line.replace(|c: char| c.is_ascii_digit(), "N") + "\n",
        _ => format!("{line}\n"),
    };
    assert_snapshot!(text.lines().filter(is_stable).map(label_only).collect::<String>());
}

#[test]
fn errors() {
    let folder = Folder::with(&[
        ("a.fit", &fit(DEVICE)),
        ("b.fit", &fit(DEVICE)),
        ("two.zip", &zip(&[("a.fit", b""), ("b.fit", b"")])),
        ("rides.7z", b"7z\xbc\xaf\x27\x1c"),
        ("bad.jsonl", b"{\"name\":\"record\",\"fields\":{\"heart_rat\":1}}\n"),
        ("bad.txt", b"header\nmesage file_id\n"),
        ("empty/notes.txt", b"A fine day."),
    ]);
    let lines = [
        "check -o a.fit b.fit",
        "check a.fit -o a.fit",
        "check empty",
        "check rides.7z",
        "check --deny fit.crc.fiel a.fit",
        "check --for nowhere a.fit",
        "decode -o a.fit b.fit",
        "decode two.zip",
        "encode bad.jsonl -o c.fit",
        "assemble bad.txt -o c.fit",
        "convert a.fit --to btsnoop -o c.log",
        "generate fit-activty",
        "explain fit.crc.fiel",
        "report bad.jsonl",
    ];
    assert_snapshot!(session(&folder, lines));
}
