//! Shows where an actual value differs from the expected one.

use similar::{Algorithm, DiffTag, capture_diff_slices};

/// Characters kept on each side of a difference. The rest of a long agreement is left out.
const CONTEXT_CHARS: usize = 40;

/// A run of one side's text.
#[derive(Debug, PartialEq)]
pub(super) struct Piece {
    pub(super) text: String,
    /// Whether the other side has something else here.
    pub(super) differs: bool,
}

/// Two texts, each in pieces.
#[derive(Debug, Default)]
pub(super) struct Diff {
    pub(super) expected: Vec<Piece>,
    pub(super) actual: Vec<Piece>,
}

impl Diff {
    pub(super) fn new(expected: &str, actual: &str) -> Self {
        let (old, new) = (tokens(expected), tokens(actual));
        let operations = capture_diff_slices(Algorithm::Myers, &keys(&old), &keys(&new));
        let mut diff = Self::default();
        let mut agreeing = 0;
        for operation in &operations {
            let differs = operation.tag() != DiffTag::Equal;
            let (old, new) = (&old[operation.old_range()], &new[operation.new_range()]);
            if !differs {
                agreeing += old.iter().filter(|token| token.starts_with(is_in_word)).count();
            }
            diff.expected.extend(piece(old.concat(), differs));
            diff.actual.extend(piece(new.concat(), differs));
        }
        // A verdict in words against an answer in JSON has only chance in common.
        let words = |side: &[&str]| side.iter().filter(|t| t.starts_with(is_in_word)).count();
        if agreeing == 0 || agreeing * 3 < words(&old).max(words(&new)) {
            diff.expected = vec![Piece { text: expected.to_owned(), differs: false }];
            diff.actual = vec![Piece { text: actual.to_owned(), differs: false }];
        }
        diff
    }
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '.' | '-')
}

/// Whole numbers and names, so that 120 against 121 differs as a value and not as a digit.
fn tokens(text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let word = rest.find(|c| !is_in_word(c)).unwrap_or(rest.len());
        let (token, after) = rest.split_at(word.max(first.len_utf8()));
        tokens.push(token);
        rest = after;
    }
    tokens
}

/// What tokens are compared by: 254.0 is the same number as 254.
fn keys<'t>(tokens: &[&'t str]) -> Vec<&'t str> {
    tokens.iter().map(|token| token.strip_suffix(".0").unwrap_or(token)).collect()
}

fn piece(mut text: String, differs: bool) -> Option<Piece> {
    let chars: Vec<_> = text.chars().collect();
    if !differs && chars.len() > 3 * CONTEXT_CHARS {
        let (head, tail) = (&chars[..CONTEXT_CHARS], &chars[chars.len() - CONTEXT_CHARS..]);
        text = head.iter().chain(&['…']).chain(tail).collect();
    }
    (!text.is_empty()).then_some(Piece { text, differs })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn marked(pieces: &[Piece]) -> String {
        let mark = |p: &Piece| if p.differs { format!("<{}>", p.text) } else { p.text.clone() };
        pieces.iter().map(mark).collect()
    }

    #[test]
    fn whole_values_differ() {
        let diff = Diff::new("[120,-5.5,7]", "[120.0,251.5,7]");
        assert_eq!(marked(&diff.expected), "[120,<-5.5>,7]");
        assert_eq!(marked(&diff.actual), "[120.0,<251.5>,7]");
    }

    #[test]
    fn a_late_difference_stays_in_sight() {
        let start = "1,".repeat(400);
        let shown = marked(&Diff::new(&format!("{start}2"), &format!("{start}3")).actual);
        assert!(shown.ends_with("1,<3>") && shown.contains('…') && shown.len() < 100, "{shown}");
    }

    #[test]
    fn unrelated_texts_are_left_whole() {
        let diff = Diff::new("status rejected", "ok: [{\"num\":0}]");
        assert_eq!(marked(&diff.actual), "ok: [{\"num\":0}]");
    }
}
