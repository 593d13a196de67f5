//! Case files that stand for a table of the specification, with a case for each of its rows.

use toml::{Table, Value};

/// The keys of one case.
pub(crate) struct Row {
    pub(crate) id: String,
    pub(crate) keys: Table,
}

/// The cases of a file: itself, or one for each entry of its table `rows`.
///
/// A row's keys replace the file's, but its `edit` comes after the file's. `{row}` in `about`
/// stands for the row's name.
pub(crate) fn expand(id: &str, text: &str) -> Result<Vec<Row>, String> {
    let mut shared: Table = toml::from_str(text).map_err(|error| error.to_string())?;
    let rows = match shared.remove("rows") {
        None => return Ok(vec![Row { id: id.to_owned(), keys: shared }]),
        Some(Value::Table(rows)) if !rows.is_empty() => rows,
        Some(_) => return Err("rows must be a table with at least one row".to_owned()),
    };
    let row = |(name, own): (String, Value)| {
        let Value::Table(own) = own else { return Err(format!("the row {name} is not a table")) };
        let mut keys = merge(shared.clone(), own);
        if let Some(Value::String(about)) = keys.get_mut("about") {
            *about = about.replace("{row}", &name);
        }
        Ok(Row { id: format!("{id}/{name}"), keys })
    };
    rows.into_iter().map(row).collect()
}

fn merge(mut keys: Table, own: Table) -> Table {
    for (key, value) in own {
        match (keys.get_mut(&key), value) {
            (Some(Value::Array(edits)), Value::Array(more)) if key == "edit" => edits.extend(more),
            (_, value) => _ = keys.insert(key, value),
        }
    }
    keys
}

#[test]
fn a_row_replaces_keys_and_adds_edits() {
    let text = "about = 'No {row}.'\nclause = 'a'\nedit = [1]\n\
        [rows]\nx = { edit = [2] }\ny = { clause = 'b' }";
    let rows = expand("t", text).unwrap();
    let keys = |text| toml::from_str::<Table>(text).unwrap();
    assert_eq!([&rows[0].id, &rows[1].id], ["t/x", "t/y"]);
    assert_eq!(rows[0].keys, keys("about = 'No x.'\nclause = 'a'\nedit = [1, 2]"));
    assert_eq!(rows[1].keys, keys("about = 'No y.'\nclause = 'b'\nedit = [1]"));
}
