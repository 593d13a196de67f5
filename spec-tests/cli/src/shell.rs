//! Command lines as the user's shell writes them. On Windows a backslash is part of a path, and
//! only double quotes group words.

/// `words` as a line that can be pasted.
pub(crate) fn command_line<'w>(words: impl IntoIterator<Item = &'w str>) -> String {
    if cfg!(windows) {
        return words.into_iter().map(quote_for_windows).collect::<Vec<_>>().join(" ");
    }
    shlex::Quoter::new().allow_nul(true).join(words).unwrap_or_default()
}

/// The words of a line, or `None` if a quote is never closed.
pub(crate) fn split(line: &str) -> Option<Vec<String>> {
    if cfg!(windows) { split_for_windows(line) } else { shlex::split(line) }
}

/// In the form that cmd and PowerShell share. They have none for `%` and `$`.
fn quote_for_windows(word: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || r"\/.:_-+*?".contains(c);
    if !word.is_empty() && word.chars().all(is_plain) {
        return word.to_owned();
    }
    // Backslashes before a quote would escape it, unless they are doubled.
    let parts = word.split('"').map(|part| {
        let backslashes = &part[part.trim_end_matches('\\').len()..];
        format!("{part}{backslashes}")
    });
    format!("\"{}\"", parts.collect::<Vec<_>>().join("\"\""))
}

/// Single quotes count too, since a shell keeps the double ones for itself.
fn split_for_windows(line: &str) -> Option<Vec<String>> {
    let (mut words, mut word, mut open_quote) = (Vec::new(), None::<String>, None);
    for c in line.chars() {
        match open_quote {
            Some(quote) if c == quote => open_quote = None,
            None if c.is_whitespace() => words.extend(word.take()),
            // Inside a word, an apostrophe is part of a name.
            None if c == '"' || c == '\'' && word.is_none() => {
                open_quote = Some(c);
                word.get_or_insert_default();
            }
            _ => word.get_or_insert_default().push(c),
        }
    }
    words.extend(word);
    open_quote.is_none().then_some(words)
}

#[cfg(test)]
mod tests {
    use super::{quote_for_windows, split_for_windows};

    #[test]
    fn windows_paths_keep_their_backslashes() {
        assert_eq!(quote_for_windows(r"C:\rides\*.fit"), r"C:\rides\*.fit");
        assert_eq!(quote_for_windows(r"my rides\"), r#""my rides\\""#);
        assert_eq!(quote_for_windows(r#"a&"b""#), r#""a&""b""""#);
        assert_eq!(quote_for_windows(""), r#""""#);

        let words = split_for_windows(r#"C:\O'Neil\a.exe  "my rides\" 'b c' "" {}"#).unwrap();
        assert_eq!(words, [r"C:\O'Neil\a.exe", r"my rides\", "b c", "", "{}"]);
        assert_eq!(split_for_windows(r#"a "b"#), None);
    }
}
