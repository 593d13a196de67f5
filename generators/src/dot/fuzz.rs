//! The bodies of the DOT fuzz targets. Each panics when its property does not hold.

use super::Script;
use crate::Dice;
use fitconform_convert::dot::{Options, to_btsnoop, to_csv, to_fit};
use fitconform_core::{Role, Severity};
use fitconform_dot::codec::{Layout, Mode, Quantity, Value, seal};
use fitconform_dot::gatt::ATTRIBUTES;
use fitconform_dot::sim::{Action, Fault};
use fitconform_dot::trace::{parse_edited_line, read_all, to_lines};
use fitconform_dot::{Decoder, Event, check};
use std::io::{self, Read};

/// A value that decodes also encodes, directly and through JSON, to bytes that decode alike.
/// The first byte chooses the characteristic, and the next two its layout.
///
/// # Panics
///
/// If it does not.
pub fn messages(data: &[u8]) {
    let [which, low, high, ref bytes @ ..] = *data else { return };
    let which = ATTRIBUTES[usize::from(which) % ATTRIBUTES.len()].characteristic;
    let chosen = Quantity::EXPORTS
        .iter()
        .zip(0..)
        .filter(|(_, bit)| u16::from_le_bytes([low, high]) >> bit & 1 == 1);
    let selection: Vec<_> = chosen.map(|(&(_, quantity), _)| quantity).collect();
    let layout = Layout::new(
        (low > 0).then_some(Mode(low % 32)),
        (!selection.is_empty()).then_some(&selection[..]),
    );
    let mut bytes = bytes.to_vec();
    if which.service() == 0x7000 && high < 0xf0 {
        seal(&mut bytes);
    }
    let json = |value: &Value| serde_json::to_string(value).expect("a value is JSON");
    let value = match Value::decode(which, &bytes, layout) {
        Ok(value) => value,
        Err(error) => {
            return assert!(error.span.end <= bytes.len(), "{error:?} lies outside the value");
        }
    };
    // Text that is not UTF-8 does not come back.
    if json(&value).contains(char::REPLACEMENT_CHARACTER) {
        return;
    }
    let parsed = Value::from_json(which, &serde_json::from_str(&json(&value)).expect("it is JSON"));
    for twin in [&value, &parsed.expect("its JSON is a value")] {
        let again = Value::decode(which, &twin.encode().expect("a value has bytes"), layout);
        assert_eq!(json(&again.expect("those bytes decode")), json(&value));
    }
}

/// Whatever the host does, the simulated sensors break no clause of theirs but by a fault that
/// they were given, and the trace reads back as it was.
///
/// # Panics
///
/// If that is not so.
pub fn sessions(data: &[u8]) {
    blameless(&Script::any(&mut Dice::from_bytes(data)));
}

/// The property of [`sessions`], for one script.
///
/// # Panics
///
/// If it does not hold.
pub fn blameless(script: &Script) {
    let events = script.events().expect("the options are possible");
    let trace = to_lines(&events);
    let has = |fault| script.options.faults.contains(&fault);
    for finding in check(&trace[..]).expect("it is a trace").findings.list() {
        let is_excused = match finding.clause.id {
            "dot.stream.loss" => has(Fault::Loss),
            "dot.export.loss" => has(Fault::Loss) || has(Fault::CorruptExport),
            // A press that is no click keeps a sensor awake, and leaves nothing in the trace.
            "dot.power.saves" => script.steps.iter().any(|step| matches!(step.2, Action::Press(_))),
            _ => finding.clause.role == Role::Host,
        };
        assert!(is_excused, "{}: {:?}", finding.clause.id, finding.breach);
    }
    assert_eq!(read_all(&trace[..]).expect("it reads"), events);
}

/// Gives its bytes a few at a time.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let most = buffer.len().min(self.0.len() % 61 + 1);
        self.0.read(&mut buffer[..most])
    }
}

fn verdict(source: impl Read) -> Option<(String, Vec<(&'static str, u64)>)> {
    let checked = check(source).ok()?;
    let mut found: Vec<_> =
        checked.findings.list().iter().map(|each| (each.clause.id, each.count)).collect();
    found.sort_unstable();
    Some((checked.summary(), found))
}

/// A capture or a trace gets the same verdict whole, in pieces and as JSON Lines. What it decodes
/// to encodes as the same events, and what it converts to is sound.
///
/// # Panics
///
/// If that is not so.
pub fn captures(data: &[u8]) {
    let whole = verdict(data);
    assert_eq!(verdict(Trickle(data)), whole);
    let Some(events) = read_all(data).ok().filter(|_| whole.is_some()) else { return };
    assert_eq!(verdict(&to_lines(&events)[..]), whole);
    decoded_lines_encode_back(&events);

    let (options, mut out) = (Options::default(), Vec::new());
    if to_btsnoop(data, &mut out, &options).is_ok() {
        read_all(&out[..]).expect("our capture reads");
    }
    out.clear();
    if to_csv(data, &mut out, &options).is_ok() {
        let columns =
            |row: &str| row.split('"').step_by(2).map(|part| part.matches(',').count()).sum();
        let widths: Vec<usize> =
            String::from_utf8(out).expect("it is text").lines().map(columns).collect();
        assert!(widths.iter().all(|&width| width == widths[0]), "{widths:?}");
    }
    if let Ok(fit) = to_fit(data, &options) {
        let checked = fitconform_fit::check(&fit.output[..], fitconform_fit::Profile::builtin());
        let findings = checked.expect("our FIT reads").findings;
        assert!(
            findings.list().iter().all(|found| found.clause.severity < Severity::Error),
            "{:?}",
            findings.list()
        );
    }
}

fn decoded_lines_encode_back(events: &[Event]) {
    let mut decoder = Decoder::default();
    for event in events {
        let mut line = Vec::new();
        decoder.write_line(event, &mut line).expect("the checker kept to the same limit");
        let again = parse_edited_line(&line).expect("a decoded line is an event");
        assert_eq!((&again.sensor, &again.op), (&event.sensor, &event.op));
    }
}
