//! Turns a case file with `[[variants]]` into several cases.
//!
//! Each `[[variants]]` table is an axis. Its keys name the variants, and each variant gives values
//! to placeholders, which the rest of the file writes as `$name`. There is a case for each choice
//! of one variant from every axis.

use crate::rows::Row;
use toml::{Table, Value};

/// Replaces each row that has variants with a row for each of them.
pub(crate) fn expand(rows: Vec<Row>) -> Result<Vec<Row>, String> {
    let mut expanded = Vec::new();
    for mut row in rows {
        let axes = match row.keys.remove("variants") {
            Some(Value::Array(axes)) => axes,
            Some(_) => return Err("variants are written [[variants]]".to_owned()),
            None => Vec::new(),
        };
        let mut variants = vec![row];
        for (position, axis) in axes.iter().enumerate() {
            let separator = if position == 0 { '/' } else { '-' };
            variants = along(axis, &variants, separator)?;
        }
        expanded.append(&mut variants);
    }
    Ok(expanded)
}

/// Each of `rows` in each variant of one axis.
fn along(axis: &Value, rows: &[Row], separator: char) -> Result<Vec<Row>, String> {
    let axis = axis.as_table().ok_or("an axis of variants is a table")?;
    let mut variants = Vec::new();
    for row in rows {
        for (name, values) in axis {
            let values = values.as_table().ok_or("a variant is a table of placeholders")?;
            let id = format!("{}{separator}{name}", row.id);
            variants.push(Row { id, keys: fill_table(&row.keys, values) });
        }
    }
    Ok(variants)
}

fn fill_table(table: &Table, values: &Table) -> Table {
    table.iter().map(|(key, value)| (fill_text(key, values), fill(value, values))).collect()
}

fn fill(value: &Value, values: &Table) -> Value {
    match value {
        // A string that is only a placeholder takes its value whole, whatever the type.
        Value::String(text) => match text.strip_prefix('$').and_then(|name| values.get(name)) {
            Some(whole) => whole.clone(),
            None => fill_text(text, values).into(),
        },
        Value::Array(items) => Value::Array(items.iter().map(|item| fill(item, values)).collect()),
        Value::Table(table) => fill_table(table, values).into(),
        other => other.clone(),
    }
}

fn fill_text(text: &str, values: &Table) -> String {
    let mut pieces = text.split('$');
    let mut filled = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let end = piece.find(|c: char| !c.is_ascii_lowercase() && c != '_').unwrap_or(piece.len());
        let (name, rest) = piece.split_at(end);
        filled += &match values.get(name) {
            Some(Value::String(text)) => text.clone(),
            Some(Value::Integer(number)) => number.to_string(),
            // It may belong to a later axis.
            _ => format!("${name}"),
        };
        filled += rest;
    }
    filled
}

#[test]
fn two_axes_give_every_pair() {
    let file = r#"
        about = "$kind of $size, for $5"
        needs = "$needs"
        [[variants]]
        a = { kind = "A", needs = [] }
        b = { kind = "B", needs = ["x"] }
        [[variants]]
        small = { size = 1 }
        large = { size = 255 }
    "#;
    let row = Row { id: "f".into(), keys: toml::from_str(file).unwrap() };
    let variants = expand(vec![row]).unwrap();
    let ids: Vec<_> = variants.iter().map(|variant| variant.id.as_str()).collect();
    assert_eq!(ids, ["f/a-small", "f/a-large", "f/b-small", "f/b-large"]);
    assert_eq!(variants[3].keys["about"].as_str(), Some("B of 255, for $5"));
    assert_eq!(variants[3].keys["needs"][0].as_str(), Some("x"));
}
