//! The bodies of the fuzz targets. Each takes any bytes, and panics if a property fails.

use super::FitnessJson;
use crate::fit::{Fit, repair};
use crate::{Damaged, Dice, Generator};
use arbitrary::{Arbitrary, Unstructured};
use fitconform_convert::json::{Options, from_fit, to_fit};
use fitconform_core::{Findings, Severity};
use fitconform_fit::Profile;
use fitconform_fitness_json::model::{Sport, Time};
use fitconform_fitness_json::{Document, Style, check, read, write};

/// The clauses that a strict JSON parser enforces too.
const PARSING: [&str; 7] = [
    "well-formed",
    "comment",
    "trailing-comma",
    "decimal-comma",
    "encoding",
    "byte-order-mark",
    "surrogate-pair",
];

fn errors(findings: &Findings) -> Vec<String> {
    let errors = findings.list().into_iter().filter(|it| it.clause.severity == Severity::Error);
    errors.map(|it| format!("{}: {}", it.clause.id, it.breach.message)).collect()
}

/// Any text: the checker agrees with serde_json on what is JSON, the reader accepts just what has
/// no error, and what it reads is written and read back unchanged.
pub fn text(data: &[u8]) {
    let Ok(checked) = check(data) else { return };
    let is_json =
        !PARSING.iter().any(|name| checked.findings.broke(&format!("json.syntax.{name}")));
    let parsed = serde_json::from_slice::<serde_json::Value>(data);
    assert_eq!(is_json, parsed.is_ok(), "{parsed:?}");
    for finding in checked.findings.list() {
        let place = &finding.breach.place;
        assert!(place.offset + place.length <= data.len() as u64, "{finding:?}");
    }
    let document = read(data);
    assert_eq!(document.is_ok(), errors(&checked.findings).is_empty(), "{document:?}");
    if let Ok(document) = document {
        for style in [Style::Pretty, Style::Compact] {
            let text = write(&document, style).expect("what was read can be written");
            assert_eq!(read(text.as_bytes()).expect("what was written can be read"), document);
        }
    }
}

/// A file of fitness·json or FIT: if it converts, the output has no errors, and after one round
/// trip a further one changes nothing.
pub fn conversion(data: &[u8]) {
    let start = read(data).ok().or_else(|| {
        let mut fit = data.to_vec();
        repair(&mut fit);
        imported(&fit)
    });
    let Some(first) = start.as_ref().and_then(round_trip) else { return };
    assert_eq!(round_trip(&first).as_ref(), Some(&first));
}

/// Rolls dice from `data` for a valid file of either format and for damage to it, and holds both
/// to [`text`] and [`conversion`].
pub fn generated(data: &[u8]) {
    let (choice, rest) = data.split_first().unwrap_or((&0, &[]));
    // Only some kinds of FIT file convert, so those are asked for by name.
    if choice % 3 == 2 {
        let dice = &mut Dice::from_bytes(rest);
        let mut damage = Dice::seeded(dice.up_to(0xFFFF_FFFF));
        let kind =
            dice.pick(&["fit-activity", "fit-workout", "fit-course", "fit-settings", "fit-sport"]);
        let file = Fit.valid(kind, dice).expect("the kind is known");
        return [Fit.damage(&file, &mut damage), file].iter().for_each(|file| conversion(file));
    }
    let drawn = Damaged::<FitnessJson>::arbitrary_take_rest(Unstructured::new(rest));
    let drawn = drawn.expect("any bytes give a file");
    for file in [drawn.bytes, drawn.original.bytes] {
        text(&file);
        conversion(&file);
    }
}

fn options() -> Options {
    let mut options = Options::default();
    options.sport = Some(Sport::Run);
    options.date = Some(Time::from_unix(1.7e9));
    options
}

fn imported(fit: &[u8]) -> Option<Document> {
    let document = from_fit(fit, &options()).ok()?.output;
    write(&document, Style::Compact).expect("a converted file is valid");
    Some(document)
}

fn round_trip(document: &Document) -> Option<Document> {
    let fit = to_fit(document, &options()).ok()?.output;
    let checked = fitconform_fit::check(&fit[..], Profile::builtin()).expect("a slice can be read");
    assert_eq!(errors(&checked.findings), [""; 0]);
    Some(imported(&fit).expect("a converted file converts back"))
}
