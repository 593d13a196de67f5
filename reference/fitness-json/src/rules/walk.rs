//! Holds each object against its table.

use super::{Judge, dates, keys, one_of, tables, version};
use crate::model::Trigger;
use crate::shape::{Bound, Bounds, Key, Shape, Type, Words};
use crate::syntax::{JsonType, Node};
use fitconform_core::text::suggestion;

pub(super) fn object(node: Node<'_>, shape: &'static Shape, judge: &mut Judge<'_>) {
    inner_object(node, shape, None, judge);
}

/// `holder` is the key that the object is the value of.
fn inner_object(
    node: Node<'_>,
    shape: &'static Shape,
    holder: Option<&Key>,
    judge: &mut Judge<'_>,
) {
    let bound = shape.bind(node);
    if !(shape.admit)(&bound, judge) {
        return;
    }
    version::object(node, shape.versioned, judge);
    keys::check(&bound, judge);
    for (row, member) in shape.keys.iter().zip(&bound.rows) {
        let Some((key, value)) = *member else { continue };
        if row.alias.is_some() || row.name.starts_with("target_") {
            keys::spelling(key, &key.text().unwrap_or_default(), row.name, judge);
        }
        if !is_ignored(row, &bound, holder) {
            check(value, row.ty, row, shape, judge);
        }
    }
    (shape.rules)(&bound, judge);
}

/// Whether readers ignore this key here, so that no value of it can be wrong.
fn is_ignored(row: &Key, object: &Bound<'_>, holder: Option<&Key>) -> bool {
    match row.name {
        "ha" | "va" => holder.is_some_and(|key| matches!(key.name, "waypoints" | "coordinate")),
        "pb" => object.get("p").is_none(),
        "condition" | "value" => object.get("trigger").and_then(Trigger::of) == Some(Trigger::User),
        _ => false,
    }
}

fn check(value: Node<'_>, ty: Type, row: &Key, shape: &Shape, judge: &mut Judge<'_>) {
    let (fits, wanted) = match (ty, value.json_type()) {
        (_, JsonType::Broken) => return,
        (Type::Date(usage), _) => return dates::check(value, row.name, usage, judge),
        (Type::Word(words), _) => return word(value, words, judge),
        (Type::Text | Type::Color, json_type) => (json_type == JsonType::String, "a string"),
        (Type::Flag, json_type) => (json_type == JsonType::Boolean, "`true` or `false`"),
        (Type::Number, json_type) => (json_type == JsonType::Number, "a number"),
        (Type::Whole, _) => (value.whole().is_some(), "a whole number"),
        (Type::Object(_), json_type) => (json_type == JsonType::Object, "an object"),
        (Type::Objects(_) | Type::Texts, json_type) => (json_type == JsonType::Array, "an array"),
    };
    judge.check_each(shape.types, row.name, value.span(), fits, || {
        let is_item =
            matches!((row.ty, ty), (Type::Objects(_), Type::Object(_)) | (Type::Texts, Type::Text));
        let subject = if is_item { "an item of " } else { "" };
        let (name, found) = (row.name, value.describe());
        (format!("{subject}`{name}` is {found}, not {wanted}{}", cause(value, ty)), wanted)
    });
    match ty {
        _ if !fits => {}
        Type::Object(inner) => inner_object(value, inner, Some(row), judge),
        Type::Objects(inner) => {
            value.items().for_each(|item| check(item, Type::Object(inner), row, shape, judge));
        }
        Type::Texts => value.items().for_each(|item| check(item, Type::Text, row, shape, judge)),
        Type::Color => color(value, judge),
        _ => row.bounds.iter().for_each(|bounds| within(value, row.name, bounds, judge)),
    }
}

/// What lies behind a value of the wrong type, where that can be told.
fn cause(value: Node<'_>, ty: Type) -> &'static str {
    let text = value.text().unwrap_or_default();
    let is_number = |text: &str| text.trim().parse().is_ok_and(f64::is_finite);
    match ty {
        Type::Number | Type::Whole if is_number(&text) => ": remove the quotes",
        Type::Number | Type::Whole if is_number(&text.replace(',', ".")) => {
            ": it has quotes and a decimal comma"
        }
        Type::Whole if value.number().is_some_and(|number| number.fract() == 0.0) => {
            " that JSON readers hold exactly"
        }
        _ => "",
    }
}

fn word(value: Node<'_>, words: &Words, judge: &mut Judge<'_>) {
    let text = value.text().unwrap_or_default();
    let alias = words.aliases.iter().find(|(alias, spelling)| text == *alias || text == *spelling);
    if let Some((_, spelling)) = alias {
        keys::spelling(value, &text, spelling, judge);
    }
    let known = alias.is_some() || words.values.contains(&&*text);
    judge.check_each(words.clause, &text, value.span(), known, || {
        let values = words.values.iter().copied();
        let stem = values.clone().find(|word| {
            word.len() > 2 && text.to_lowercase().starts_with(word.trim_end_matches('e'))
        });
        let mut hint = suggestion(&text, values.clone());
        if let (Some(word), true) = (stem, hint.is_empty()) {
            hint = format!("; did you mean `{word}`?");
        }
        let found =
            if value.json_type() == JsonType::String { value.shown() } else { value.describe() };
        (format!("{found} is not a known {}{hint}", words.name), one_of(values))
    });
}

fn color(value: Node<'_>, judge: &mut Judge<'_>) {
    let text = value.text().unwrap_or_default();
    let digits = text.strip_prefix('#').unwrap_or(&text);
    let is_hex = digits.len() == 6 && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
    judge.check(&tables::COLOR, value, is_hex, || {
        (
            format!("{} is not a colour", value.shown()),
            "six hexadecimal digits, such as \"#FF9900\"",
        )
    });
}

fn within(value: Node<'_>, name: &str, bounds: &Bounds, judge: &mut Judge<'_>) {
    let &Bounds { clause, least, most, open } = bounds;
    let Some(number) = value.number() else { return };
    let holds = number >= least && (number < most || (number == most && !open));
    judge.check_each(clause, name, value.span(), holds, || {
        let expected = match (most.is_finite(), open) {
            (true, true) => format!("{least} or more, and less than {most}"),
            (true, false) => format!("from {least} to {most}"),
            (false, _) if least == f64::MIN_POSITIVE => "more than 0".into(),
            (false, _) => format!("{least} or more"),
        };
        (format!("`{name}` is {}, which is out of range", value.shown()), expected)
    });
}
