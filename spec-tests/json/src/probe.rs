//! Cases made from generated input, with the reference as their oracle.

use crate::compare::{DATES, unix};
use crate::tree::each_object;
use crate::{DECODE, ENCODE, FitnessJson, judges};
use fitconform_core::{Basis, Clause, Severity};
use fitconform_fitness_json::{Kind, Omit, check, clauses, read, redact};
use fitconform_runner::{Case, Input};
use serde_json::{Value, json};

/// Breaches after which the specification still says what the file means.
const STILL_DEFINED: [&str; 2] = ["json.date.unix-in-samples", "json.date.iso-elsewhere"];

const WHOLE: [&str; 10] =
    ["hr", "c", "repeats", "index", "hrr", "hrmax", "lthr", "ftp", "rftpw", "vo2max"];

const MEASUREMENTS: [&str; 16] = [
    "hr", "l", "p", "pb", "c", "s", "crs", "d", "cd", "alt", "el", "vosc", "gct", "stpl", "grd",
    "at",
];

pub(crate) fn case(op: &str, input: &[u8]) -> Option<Case> {
    let checked = check(input).ok()?;
    let mut broken: Vec<_> = checked.findings.list().iter().map(|finding| finding.clause).collect();
    broken.retain(|clause| !STILL_DEFINED.contains(&clause.id));
    let is_settled = !broken.is_empty() || !is_open(input);
    let (mut case, clause) = match (op, &broken[..]) {
        (DECODE, []) if is_settled => {
            let clause = clause(&format!("json.read.{}", checked.kind?));
            (
                judges::values(DECODE, Input::Bytes(input.into()), expected(content(input)?), None),
                clause,
            )
        }
        // Any answer will do, as long as there is one.
        (DECODE, _) => {
            let case =
                Case::new(DECODE, vec![Input::Bytes(input.into())], Value::Null, |_, _| Ok(()));
            (case, clause("json.read.malformed"))
        }
        _ if !is_settled => return None,
        (ENCODE, []) => {
            let content = content(input)?;
            let request = json!({"kind": checked.kind?.name(), "content": content});
            (judges::writing(request, None, Some(expected(content))), clause("json.write.values"))
        }
        ("json.check", []) => (Case::validation(&FitnessJson, None, input.into(), None), None),
        // Validators may differ on warnings, on our own rulings, and on what follows a first fault.
        ("json.check", [only])
            if only.basis == Basis::Stated && only.severity == Severity::Error =>
        {
            let valid = json!({"version": Kind::Profile.version()}).to_string().into();
            (Case::validation(&FitnessJson, Some(only), valid, Some(input.into())), Some(*only))
        }
        _ => return None,
    };
    case.clause = clause;
    Some(case)
}

/// Whether a file is valid only by a ruling of ours, or has numbers that no sensor gives. The
/// specification sets no sizes for its types.
fn is_open(input: &[u8]) -> bool {
    let Ok(mut file) = serde_json::from_slice::<Value>(input) else { return true };
    let is_doubtful = |(key, value): (&String, &Value)| match key.as_str() {
        "symbol" => value.as_str().is_some_and(|text| text.encode_utf16().count() > 2),
        "guide" | "route" => value.get("version").is_none(),
        key if WHOLE.contains(&key) => value.as_u64().is_none_or(|number| number > 32_767),
        key if DATES.contains(&key) => unix(value).is_none_or(|seconds| seconds.abs() > 4e9),
        _ => value.as_f64().is_some_and(|it| it != 0.0 && !(1e-9..1e9).contains(&it.abs())),
    };
    let mut found = false;
    each_object(&mut file, &mut |object| found |= object.iter().any(is_doubtful));
    found
}

fn clause(id: &str) -> Option<&'static Clause> {
    clauses().find(|clause| clause.id == id)
}

/// The meaning of a file with dates as UNIX time, less what the specification leaves open.
fn content(input: &[u8]) -> Option<Value> {
    let mut document = read(input).ok()?;
    redact(&mut document, Omit::Unknown);
    let mut content: Value = serde_json::from_str(&document.meaning()).ok()?;
    each_object(&mut content, &mut |object| {
        // No table has the height, a time of birth is not defined, and routes ignore accuracies.
        object.retain(|key, _| !["version", "height", "birthday"].contains(&key.as_str()));
        for (key, value) in object.iter_mut() {
            match key.as_str() {
                "waypoints" | "coordinate" => each_object(value, &mut |place| {
                    place.retain(|key, _| key == "lt" || key == "ln");
                }),
                "duration" if value["trigger"] == "user" => *value = json!({"trigger": "user"}),
                key if DATES.contains(&key) => *value = unix(value).into(),
                _ => {}
            }
        }
    });
    Some(content)
}

/// `content`, with the measurements that a sample lacks marked as absent.
fn expected(mut content: Value) -> Value {
    each_object(&mut content, &mut |object| {
        // Whether an accessibility option alone implies `raw` is not defined.
        if object.get("options").and_then(Value::as_array).is_some_and(|all| all.len() > 1) {
            object.remove("options");
        }
        let samples = object.get_mut("samples").and_then(Value::as_array_mut);
        for sample in samples.into_iter().flatten().filter_map(Value::as_object_mut) {
            MEASUREMENTS.iter().for_each(|key| _ = sample.entry(*key).or_insert(Value::Null));
        }
    });
    content
}
