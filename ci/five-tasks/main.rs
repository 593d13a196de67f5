//! The five everyday tasks, with nothing but the crate `fitconform`.

use fitconform::fit::json::{Form, Line};
use fitconform::fit::{DecodeError, Decoder, Profile};
use fitconform::generators::{Dice, Generator};
use fitconform::runner::{Hello, Implementation, Reply, Request, Selection, serde_json};
use fitconform::simulator::{Flow, Options, Plan};
use fitconform::{Format, Severity, dot, generators, runner};

/// The library under test.
struct MyDecoder;

fn decode(bytes: &[u8]) -> Result<Vec<serde_json::Value>, DecodeError> {
    let mut decoder = Decoder::new(bytes, Profile::builtin());
    let mut messages = Vec::new();
    while let Some(message) = decoder.next_message()? {
        messages.push(serde_json::json!(Line::new(message, Form::Scaled)));
    }
    Ok(messages)
}

impl Implementation for MyDecoder {
    fn hello(&self) -> Hello {
        Hello::new("my-decoder", "1.0", &["fit.decode"])
    }

    fn answer(&mut self, request: &Request) -> Reply {
        match decode(&request.bytes().unwrap_or_default()) {
            Ok(messages) => Reply::Ok(messages.into()),
            Err(error) => Reply::Rejected(error.to_string()),
        }
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Generate.
    let ride = generators::fit::Fit.valid("fit-activity", &mut Dice::seeded(7))?;
    let broken =
        Format::Fit.generator().broken("fit-activity", "fit.crc.file", &mut Dice::seeded(7))?;

    // Check.
    assert!(fitconform::check(&ride)?.conforms());
    let report = fitconform::check(&broken)?;
    assert!(
        report.findings().any(|it| it.clause == "fit.crc.file" && it.severity == Severity::Error)
    );

    // Decode.
    assert_eq!(decode(&ride)?[0]["fields"]["type"], "activity");

    // Run the suite against a trait.
    let mut selection = Selection::default();
    selection.only = vec!["fit.read.file-crc".into()];
    let scored = runner::run(&[Format::Fit.suite()], &mut MyDecoder, &selection)?;
    assert!(scored.conforms(true) && scored.passes_something());

    // Simulate a sensor.
    let events = Plan::new(Flow::Stream).events(Options::default())?;
    fitconform::assert_conforms(dot::trace::to_lines(&events));
    Ok(())
}
