//! The fitness·json commands, as a user runs them.

use serde_json::{Value, json};
use std::fs;
use std::process::Command;
use tempfile::TempDir;

const URL: &str = "https://fitnessjson.org/version/1.0.0-alpha.4";

struct Folder(TempDir);

struct Outcome {
    status: i32,
    out: String,
    err: String,
}

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = TempDir::new().unwrap();
        files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
        Self(folder)
    }

    fn run(&self, line: &str) -> Outcome {
        let mut command = Command::new(env!("CARGO_BIN_EXE_fitconform"));
        let output = command.current_dir(&self.0).args(line.split(' ')).output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let status = output.status.code().unwrap();
        Outcome { status, out: text(&output.stdout), err: text(&output.stderr) }
    }
}

impl Outcome {
    #[track_caller]
    fn is(self, status: i32, says: &str) -> Self {
        let all = format!("{}{}", self.out, self.err);
        assert!(self.status == status && all.contains(says), "{}: {all}", self.status);
        self
    }

    fn lines(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

fn workout() -> String {
    let samples = json!([{"t": 1714550400, "hr": 120, "p": 200}, {"t": 1714550460, "p": 210}]);
    let ride = json!({"sport": "cycle", "env": "indoor", "start_date": "2024-05-01T08:00:00Z", "samples": samples});
    let version = format!("{URL}#workout");
    format!(
        "{:#}",
        json!({"version": version, "status": "complete", "profile": {"ftp": 200}, "activities": [ride]})
    )
}

fn guide(repeats: u64) -> String {
    let block = json!({
        "type": "work", "duration": {"trigger": "time", "condition": "gte", "value": 60},
        "target_type": "rvalue",
        "target_rvalue": {"metric": "power", "anchor": "threshold", "lower": 0.9, "upper": 1.1},
    });
    let interval =
        json!({"sport": "cycle", "env": "indoor", "repeats": repeats, "blocks": [block]});
    let version = format!("{URL}#guide");
    json!({"version": version, "created_at": "2024-04-01T09:00:00Z", "intervals": [interval]})
        .to_string()
}

#[test]
fn check_shows_the_place_the_line_and_the_nearest_value() {
    let folder = Folder::with(&[("w.json", &workout().replace("indoor", "indor"))]);
    let outcome = folder.run("check w.json").is(1, "did you mean `indoor`?");
    outcome.is(1, "/activities/0/env").is(1, ":10:14").is(1, "\"env\": \"indor\"");
}

#[test]
fn a_workout_without_its_version_is_recognised_and_other_json_is_skipped() {
    let bare = r#"{"status": "empty", "activities": []}"#;
    let folder = Folder::with(&[
        ("bare.json", bare),
        ("package.json", r#"{"version": "1.0"}"#),
        ("w.json", &workout()),
    ]);
    folder.run("check bare.json").is(1, "json.version.required");
    folder.run("check .").is(0, "w.json");
    folder.run("check package.json").is(2, "--as");
}

#[test]
fn deep_nesting_is_a_limit_and_not_a_verdict() {
    let deep = format!("{{\"version\":\"{URL}#route\",\"x\":{}", "[".repeat(100_000));
    Folder::with(&[("deep.json", &deep)]).run("check deep.json").is(2, "limit of 100");
}

#[test]
fn a_workout_goes_to_fit_and_back() {
    let folder = Folder::with(&[("w.json", &workout())]);
    folder.run("convert w.json --to fit -o w.fit").is(0, "assumed timer times");
    folder.run("convert w.fit --to fitness-json -o back.json").is(0, "dropped");
    folder.run("check w.fit back.json").is(0, "back.json");
    assert_eq!(folder.run("decode back.json").lines(), folder.run("decode w.json").lines());
}

#[test]
fn a_sport_without_an_equivalent_needs_the_flag() {
    let rowing = r#"{"name":"file_id","fields":{"type":"activity"}}
        {"name":"session","fields":{"start_time":"2024-05-01T08:00:00Z","sport":"rowing"}}"#;
    let folder = Folder::with(&[("row.jsonl", rowing)]);
    folder.run("encode row.jsonl -o row.fit").is(0, "");
    folder
        .run("convert row.fit --to fitness-json -o row.json")
        .is(2, "rowing; choose one with --sport");
    assert!(!folder.0.path().join("row.json").exists());
    folder
        .run("convert row.fit --to fitness-json --sport swim --compact -o -")
        .is(0, r#""sport":"swim""#);
}

#[test]
fn decode_gives_defaults_and_encode_takes_them() {
    let profile = format!(r#"{{"name":"a\u009b2J\u202e","version":"{URL}#profile"}}"#);
    let folder =
        Folder::with(&[("p.json", &profile), ("bad.json", &workout().replace("120", "true"))]);
    folder.run("decode p.json").is(0, r#""name":"a\u009b2J\u202e","sex":"unknown""#);
    folder.run("decode p.json -o p.jsonl").is(0, "");
    folder.run("encode p.jsonl -o -").is(0, "{\n  \"version\"");
    folder.run("decode bad.json").is(1, "/activities/0/samples/0/hr");
}

#[test]
fn redact_removes_parts_and_spares_its_input() {
    let folder =
        Folder::with(&[("w.json", &workout().replace("\"hr\"", "\"x_watts\": 1, \"hr\""))]);
    let outcome = folder.run("redact w.json --omit power,profile --compact -o -");
    let shared = outcome.is(0, "power: removed 2 values").is(0, "kept 1 unknown key").lines();
    assert_eq!(
        shared[0]["activities"][0]["samples"],
        json!([{"t": 1714550400, "hr": 120, "x_watts": 1}])
    );
    assert_eq!(shared[0].get("profile"), None);
    folder.run("redact w.json --omit power -o w.json").is(2, "w.json");
    folder.run("redact w.json --omit profile.emial -o -").is(2, "did you mean `email`?");
}

#[test]
fn play_resolves_targets_and_follows_a_recording() {
    let folder = Folder::with(&[("g.json", &guide(1 << 32)), ("w.json", &workout())]);
    let blocks = folder.run("play g.json --workout w.json").is(0, "").lines();
    assert_eq!(blocks[0]["target"], json!({"metric": "power", "lower": 180.0, "upper": 220.0}));
    assert_eq!(
        blocks.iter().map(|block| block["end"].as_str()).collect::<Vec<_>>(),
        [Some("2024-05-01T08:01:00Z"), None]
    );

    let outcome = folder.run("play g.json --limit 3").is(2, "no usable `ftp`; --profile");
    assert_eq!(outcome.is(2, "stopped after 3 blocks").lines()[2]["round"], 2);
    folder.run("play w.json").is(2, "holds no guide");
    folder.run("play g.json --profile g.json").is(2, "is a guide, not a profile");
    folder.run("play g.json --zones power=200,100").is(2, "rising numbers");
    folder.run("convert g.json --to fit -o g.fit").is(2, "4294967296");
}

#[test]
fn schema_prints_a_json_schema() {
    let schema = Folder::with(&[]).run("schema route").is(0, "draft/2020-12").out;
    let schema: Value = serde_json::from_str(&schema).unwrap();
    assert_eq!(schema["$defs"]["path"]["required"], json!(["waypoints"]));
}
