//! The file as JSON text.

use super::Judge;
use crate::documents::SPEC;
use crate::syntax::{Encoding, JsonType, KeyScratch, Node, SyntaxError, SyntaxErrorKind};
use fitconform_core::limits::SNIFF_BYTES;
use fitconform_core::text::shorten;
use fitconform_core::{Clause, clauses, sniff};

clauses! {
    WELL_FORMED = "json.syntax.well-formed", SPEC["Introduction"], Must Writer Stated Error,
        text: "A file is one JSON value, as RFC 8259 defines it.",
        why: "JSON parsers refuse anything else.",
        fix: "Write the file with a JSON library, not by joining strings.";
    COMMENT = "json.syntax.comment", SPEC["Introduction"], Must Writer Stated Error,
        text: "A file has no comments, although examples in the specification do.",
        why: "JSON has none, and parsers refuse them.",
        fix: "Remove the comment, or move it into a description.";
    TRAILING_COMMA = "json.syntax.trailing-comma", SPEC["Introduction"], Must Writer Stated Error,
        text: "No comma follows the last item of an array or object, although in examples in the specification one does.",
        why: "JSON does not allow it, and parsers refuse it.",
        fix: "Remove the comma.";
    DECIMAL_COMMA = "json.syntax.decimal-comma", SPEC["Introduction"], Must Writer Stated Error,
        text: "A number has a decimal point, never a comma.",
        why: "In JSON a comma ends the number.",
        fix: "Format numbers without regard to the locale.";
    ENCODING = "json.syntax.encoding", SPEC["Introduction"], Must Writer Stated Error,
        text: "A file is UTF-8, as RFC 8259 requires of JSON that is exchanged.",
        why: "Readers refuse other encodings, or garble the text.",
        fix: "Save the file as UTF-8.";
    BOM = "json.syntax.byte-order-mark", SPEC["Introduction"], Must Writer Stated Warning,
        text: "A file does not start with a byte order mark, which RFC 8259 forbids writers to add.",
        why: "Some parsers refuse it.",
        fix: "Save the file as UTF-8 without a signature.";
    SURROGATE = "json.syntax.surrogate-pair", SPEC["Introduction"], Should Writer Inferred Warning,
        text: "A string does not escape half of a surrogate pair.",
        why: "It stands for no character: parsers refuse it or replace it.",
        fix: "Shorten text between characters, not between UTF-16 units.";
    DUPLICATE = "json.syntax.duplicate-key", SPEC["Introduction"], Must Writer Inferred Error,
        text: "An object has each key once.",
        why: "Some parsers keep the first value and some the last.",
        fix: "Remove one of the two.";
    OBJECT = "json.file.object", SPEC["File Format"], Must Writer Stated Error,
        text: "A file holds an object at its top level.",
        why: "Readers look in it for the version.",
        fix: "Write one workout, guide, route or profile to each file.";
    EXTENSION = "json.file.extension", SPEC["File Extensions"], Should Writer Stated Note,
        text: "A file's name ends in .json, or failing that in .fitjson.",
        why: "Systems choose an application by it.",
        fix: "Rename the file.",
        untestable: "The name is not part of the content.";
}

/// Judges the text. Returns the top object, if there is one.
pub(super) fn check<'t>(judge: &mut Judge<'t>) -> Option<Node<'t>> {
    let (source, tree) = (judge.source, judge.tree);
    let opens = source.text.trim_start().starts_with(['{', '[']);
    if !opens && (tree.root().is_none() || !tree.errors.is_empty()) && !opens_with_comment(judge) {
        let start = &source.bytes[..source.bytes.len().min(SNIFF_BYTES)];
        let what = match source.text.trim() {
            "" => Some("empty"),
            text if text.starts_with("```") => Some("inside a Markdown code fence"),
            _ => sniff::describe(start),
        };
        let message = format!("this is not JSON: it is {}", what.unwrap_or("binary data"));
        judge.check_each(&WELL_FORMED, "", 0..0, false, || {
            (message, "an object, which starts with `{`")
        });
        return None;
    }
    encoding(judge);
    for clause in [&WELL_FORMED, &COMMENT, &TRAILING_COMMA, &DECIMAL_COMMA] {
        judge.exercise(clause);
    }
    tree.errors.iter().for_each(|error| syntax_error(error, judge));

    let root = tree.root()?;
    let mut keys = KeyScratch::default();
    for node in tree.nodes() {
        if node.json_type() == JsonType::Object {
            node.each_key_with_repeats(&mut keys, |key, is_repeat| {
                let name = if is_repeat { key.text().unwrap_or_default() } else { "".into() };
                judge.check_each(&DUPLICATE, &name, key.span(), !is_repeat, || {
                    (format!("this object already has the key {}", key.shown()), "each key once")
                });
            });
        } else if let Some(lone) = node.has_lone_surrogate() {
            judge.check(&SURROGATE, node, !lone, || {
                ("the string has half of a surrogate pair", "both halves, or neither")
            });
        }
    }
    judge.check(&OBJECT, root, root.json_type() == JsonType::Object, || {
        (format!("the file holds {}", root.describe()), "an object")
    });
    (root.json_type() == JsonType::Object).then_some(root)
}

fn opens_with_comment(judge: &Judge<'_>) -> bool {
    let first = judge.tree.nodes().next();
    first.is_some_and(|node| matches!(node.json_type(), JsonType::Object | JsonType::Array))
}

fn encoding(judge: &mut Judge<'_>) {
    let source = judge.source;
    let (span, message) = match source.encoding {
        Encoding::Utf8 => (0..0, None),
        Encoding::Wide(unit) => (0..0, Some(format!("the file is saved as UTF-{}", unit * 8))),
        Encoding::Legacy { offset: at, byte } => {
            let cause = "the file is probably saved in a legacy code page, such as Windows-1252";
            (at..at + 1, Some(format!("byte 0x{byte:02X} is not UTF-8: {cause}")))
        }
    };
    judge.check_each(&ENCODING, "", span, message.is_none(), || {
        (message.unwrap_or_default(), "UTF-8")
    });
    if !matches!(source.encoding, Encoding::Wide(_)) {
        judge.check_each(&BOM, "", 0..0, source.mark == 0, || {
            ("the file starts with a byte order mark", "`{` as the first byte")
        });
    }
}

fn syntax_error(SyntaxError { kind, span, count }: &SyntaxError, judge: &mut Judge<'_>) {
    let found = judge.source.text.get(span.clone()).unwrap_or_default();
    let (clause, subject): (&'static Clause, _) = match kind {
        SyntaxErrorKind::Comment => (&COMMENT, ""),
        SyntaxErrorKind::TrailingComma => (&TRAILING_COMMA, ""),
        SyntaxErrorKind::DecimalComma => (&DECIMAL_COMMA, ""),
        SyntaxErrorKind::MissingComma => (&WELL_FORMED, ","),
        SyntaxErrorKind::BareWord => (&WELL_FORMED, "word"),
        SyntaxErrorKind::ControlCharacter => (&WELL_FORMED, "control"),
        SyntaxErrorKind::Escape => (&WELL_FORMED, "escape"),
        _ => (&WELL_FORMED, "end"),
    };
    for _ in 0..*count {
        judge.check_each(clause, subject, span.clone(), false, || {
            explain(*kind, &shorten(found, 40))
        });
    }
}

fn explain(kind: SyntaxErrorKind, found: &str) -> (String, &'static str) {
    let plain = |message: &str, expected| (message.to_owned(), expected);
    match kind {
        SyntaxErrorKind::Comment => plain("JSON has no comments", "no comment"),
        SyntaxErrorKind::TrailingComma => {
            plain("a trailing comma follows the last item", "no comma")
        }
        SyntaxErrorKind::DecimalComma => (
            format!("the number {found} has a decimal comma, or a thousands separator"),
            "digits with at most a decimal point",
        ),
        SyntaxErrorKind::MissingComma => plain("a comma is missing", "`,` between items"),
        SyntaxErrorKind::BareWord
            if ["nan", "inf"].iter().any(|word| found.to_lowercase().contains(word)) =>
        {
            (
                format!("`{found}` is not a JSON number"),
                "a finite number, or no key where nothing was measured",
            )
        }
        SyntaxErrorKind::BareWord => (
            format!("`{found}` is not a JSON value"),
            "a string in double quotes, a number such as 0.5, `true` or `false`",
        ),
        SyntaxErrorKind::ControlCharacter => {
            plain("a string has a control character", "an escape such as `\\t`")
        }
        SyntaxErrorKind::Escape => {
            plain("a backslash starts no JSON escape", "`\\\\` for a backslash")
        }
        SyntaxErrorKind::AfterTheEnd => {
            plain("there is more after the end of the top value", "the end of the file")
        }
        SyntaxErrorKind::UnclosedString => {
            plain("a string is not closed on its line", "a closing `\"`, or `\\n` for a line break")
        }
        SyntaxErrorKind::CutShort => plain("the file is cut short", "the rest of the JSON value"),
        SyntaxErrorKind::Unexpected(wanted) => {
            let what = match found {
                "'" => "a single quote".into(),
                "“" | "”" | "„" | "‘" | "’" => format!("the typographic quote {found}"),
                "\u{a0}" => "a no-break space".into(),
                _ => format!("`{found}`"),
            };
            (format!("{what} stands where {wanted} belongs"), wanted)
        }
    }
}
