//! Judges recorded replies, for `ci/strength`, which cannot afford to load the suite per mutant.
//!
//! It prints each case for decoders and encoders as a line of JSON, and then an empty line. After
//! that it answers each line `{"id", "hello", "replies"}` with the outcome that `run` would give,
//! or with `unscored`.

use fitconform_runner::{Format, Hello, Input, Reply, Request, run_case};
use fitconform_suite_fit::Fit;
use serde::Deserialize;
use serde_json::json;
use std::collections::HashMap;

#[derive(Deserialize)]
struct Recording {
    id: String,
    hello: Hello,
    /// The adapter's lines, one for each input. Each request had the id 1.
    replies: Vec<String>,
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let fit = Fit::default();
    let cases = fit.cases()?;
    for case in cases.iter().filter(|case| case.op != "fit.check") {
        let inputs = case.inputs.iter().map(|input| match input {
            Input::Bytes(bytes) => json!(hex::encode(bytes)),
            Input::Json(values) => values.clone(),
            _ => json!(null),
        });
        let inputs: Vec<_> = inputs.collect();
        let line = json!({"id": case.id, "edition": case.edition, "op": case.op, "inputs": inputs});
        println!("{line}");
    }
    println!();

    let by_id: HashMap<_, _> = cases.iter().map(|case| (case.id.as_str(), case)).collect();
    for line in std::io::stdin().lines() {
        let recording: Recording = serde_json::from_str(&line?)?;
        let case = by_id.get(recording.id.as_str()).ok_or("there is no such case")?;
        let mut replies = recording.replies.iter();
        let replay = |_: &Request| match replies.next() {
            Some(line) => Reply::parse(line.as_bytes(), 1).unwrap_or_else(Reply::Crash),
            None => Reply::Crash("it gave no reply".to_owned()),
        };
        let result = run_case(&fit, case, &mut (recording.hello.clone(), replay));
        let is_scored = !result.clauses.is_empty();
        println!("{}", if is_scored { result.outcome.to_string() } else { "unscored".to_owned() });
    }
    Ok(())
}
