//! Colours for text reports. Text from a file can hold no escape code by the time it is painted.

use fitconform_core::text::printable;

/// How text looks on a terminal.
#[derive(Clone, Copy)]
pub(crate) struct Style {
    /// The parameters of an ANSI escape code.
    code: &'static str,
    is_inverted: bool,
}

pub(crate) const BOLD: Style = Style::new("1");
pub(crate) const DIM: Style = Style::new("2");
pub(crate) const GOOD: Style = Style::new("32");
pub(crate) const BAD: Style = Style::new("1;31");
pub(crate) const DOUBTFUL: Style = Style::new("1;33");
pub(crate) const FRAME: Style = Style::new("1;34");

impl Style {
    const fn new(code: &'static str) -> Self {
        Self { code, is_inverted: false }
    }

    /// The same, with the colour behind the text.
    pub(crate) fn invert(self) -> Self {
        Self { is_inverted: true, ..self }
    }
}

/// `text` on one line, in a style.
pub(crate) fn paint(style: Style, text: &str) -> String {
    let inverted = if style.is_inverted { ";7" } else { "" };
    format!("\x1b[{}{inverted}m{}\x1b[0m", style.code, printable(text))
}

/// `text` without the styles that [`paint`] gave it.
pub(crate) fn strip(text: &str) -> String {
    let mut pieces = text.split('\x1b');
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    plain.extend(pieces.map(|piece| piece.split_once('m').map_or(piece, |(_, after)| after)));
    plain
}

/// `text` with its line breaks, each followed by `indent`.
pub(crate) fn block(text: &str, indent: &str) -> String {
    text.lines().map(printable).collect::<Vec<_>>().join(&format!("\n{indent}"))
}
