//! The edits by which a case file makes one input from another.

use serde::Deserialize;

/// A replacement of text that occurs once.
#[derive(Deserialize)]
#[serde(untagged, expecting = "an edit is [old, new] or [line, old, new]")]
pub(crate) enum Edit {
    /// The old text and the new.
    Anywhere(String, String),
    /// Text that only one line has, then the old text in that line, and the new.
    InLine(String, String, String),
}

pub(crate) fn apply(text: String, edits: &[Edit]) -> Result<String, String> {
    edits.iter().try_fold(text, |text, edit| match edit {
        Edit::Anywhere(old, new) => replace_once(&text, old, new),
        Edit::InLine(mark, old, new) => {
            let mut lines: Vec<_> = text.split_inclusive('\n').map(str::to_owned).collect();
            let mut marked: Vec<_> = lines.iter_mut().filter(|line| line.contains(mark)).collect();
            let [line] = &mut marked[..] else {
                return Err(format!("{mark:?} is in {} lines, not in one", marked.len()));
            };
            **line = replace_once(line, old, new)?;
            Ok(lines.concat())
        }
    })
}

fn replace_once(text: &str, old: &str, new: &str) -> Result<String, String> {
    match text.matches(old).count() {
        1 => Ok(text.replace(old, new)),
        times => Err(format!("{old:?} is in the input {times} times, not once")),
    }
}

#[test]
fn an_edit_may_keep_to_one_line() {
    let edit = |mark: &str| {
        apply("a x\nb x\n".into(), &[Edit::InLine(mark.into(), "x".into(), "y".into())])
    };
    assert_eq!(edit("b").unwrap(), "a x\nb y\n");
    assert_eq!(edit("x").unwrap_err(), "\"x\" is in 2 lines, not in one");
}
