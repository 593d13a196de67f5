//! What earlier versions of the profile said, from `former.tsv`.

use std::sync::LazyLock;

static ROWS: LazyLock<Vec<Vec<&str>>> = LazyLock::new(|| {
    let lines = include_str!("former.tsv").lines().filter(|line| !line.starts_with('#'));
    lines.map(|line| line.split('\t').collect()).collect()
});

/// The further cells of each row that starts with `key`.
fn lookup(key: [&str; 3]) -> impl Iterator<Item = &'static [&'static str]> {
    ROWS.iter().filter(move |row| row[..3] == key).map(|row| &row[3..])
}

pub(super) fn value_names(kind: &str, value: u64) -> Vec<&'static str> {
    lookup(["value", kind, &value.to_string()]).map(|rest| rest[0]).collect()
}

pub(super) fn field_names(message: &str, field: &str) -> Vec<&'static str> {
    lookup(["name", message, field]).map(|rest| rest[0]).collect()
}

/// `name` with the profile's slips of spelling mended.
pub(super) fn respelt(name: &str) -> String {
    let slips = ROWS.iter().filter(|row| row[0] == "spelling");
    slips.fold(name.to_owned(), |name, row| name.replace(row[1], row[2]))
}

/// What `stored` came to under the field's earlier scales and offsets.
pub(super) fn scaled(message: &str, field: &str, stored: f64) -> Vec<f64> {
    let apply =
        |rest: &[&str]| Some(stored / rest[0].parse::<f64>().ok()? - rest[1].parse::<f64>().ok()?);
    lookup(["scale", message, field]).filter_map(apply).collect()
}

pub(super) fn had_another_type(message: &str, field: &str) -> bool {
    lookup(["type", message, field]).next().is_some()
}

#[test]
fn each_row_is_about_something_that_the_profile_has() {
    let profile = fitconform_fit::Profile::builtin();
    let readings = || profile.messages().iter().flat_map(|message| message.readings());
    for row in ROWS.iter() {
        let exists = match row[..] {
            ["value", kind, _, _] => readings().any(|(_, r)| r.type_name() == kind),
            ["name" | "type", message, field, _] | ["scale", message, field, _, _] => {
                profile.message_named(message).and_then(|m| m.field_named(field)).is_some()
            }
            ["spelling", word, _] => readings().any(|(_, reading)| {
                reading.name().contains(word)
                    || reading.named_values().any(|(_, n)| n.contains(word))
            }),
            _ => false,
        };
        assert!(exists, "{row:?}");
    }
}
