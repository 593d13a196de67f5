//! Cells as spreadsheets save them and read them.

use super::CsvError;
use std::borrow::Cow;

/// The cells of one line, which a quoted line end makes longer than a line of text.
pub(super) struct Row {
    pub(super) line: u64,
    pub(super) cells: Vec<String>,
}

#[derive(Clone)]
pub(super) struct Rows<'t> {
    rest: &'t str,
    line: u64,
    pub(super) separator: char,
}

impl<'t> Rows<'t> {
    pub(super) fn new(text: &'t str) -> Self {
        let text = text.trim_start_matches('\u{feff}');
        // The first cell is a plain word, or Excel's `sep=`, so the first separator is the file's.
        let separator = text.chars().find(|c| matches!(c, ',' | ';' | '\t')).unwrap_or(',');
        Self { rest: text, line: 1, separator }
    }

    fn cell(&mut self) -> Result<String, CsvError> {
        let mut cell = String::new();
        if self.rest.trim_start_matches(' ').starts_with('"') {
            self.rest = self.rest.trim_start_matches(' ');
            let line = self.line;
            // Two quotes in a row stand for one, and the quoting goes on.
            while let Some(inside) = self.rest.strip_prefix('"') {
                let unclosed = || CsvError { line, message: "a quote is never closed".into() };
                let (text, rest) = inside.split_once('"').ok_or_else(unclosed)?;
                cell += text;
                cell.extend(rest.starts_with('"').then_some('"'));
                self.line += text.matches('\n').count() as u64;
                self.rest = rest;
            }
            self.rest = self.rest.trim_start_matches(' ');
            if !self.rest.is_empty() && !self.rest.starts_with([self.separator, '\r', '\n']) {
                let message = "text follows a closing quote; write a quote inside a cell as two";
                return Err(CsvError { line, message: message.into() });
            }
            return Ok(cell);
        }
        let end = self.rest.find([self.separator, '\r', '\n']).unwrap_or(self.rest.len());
        let (text, rest) = self.rest.split_at(end);
        self.rest = rest;
        Ok(text.to_owned())
    }
}

impl Iterator for Rows<'_> {
    type Item = Result<Row, CsvError>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.rest.is_empty() {
            return None;
        }
        let mut row = Row { line: self.line, cells: Vec::new() };
        loop {
            match self.cell() {
                Ok(cell) => row.cells.push(cell),
                Err(error) => {
                    self.rest = "";
                    return Some(Err(error));
                }
            }
            let Some(rest) = self.rest.strip_prefix(self.separator) else { break };
            self.rest = rest;
        }
        let rest = self.rest.strip_prefix('\r').unwrap_or(self.rest);
        self.rest = rest.strip_prefix('\n').unwrap_or(rest);
        self.line += 1;
        Some(Ok(row))
    }
}

/// Whether a spreadsheet would run the text, or would after [`unguard`] took an apostrophe off.
fn needs_guard(text: &str) -> bool {
    let text = text.trim_start_matches('\'');
    text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@'])
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula.
pub(super) fn guard(text: &str) -> Cow<'_, str> {
    if needs_guard(text) { format!("'{text}").into() } else { text.into() }
}

pub(super) fn unguard(text: &str) -> &str {
    text.strip_prefix('\'').filter(|text| needs_guard(text)).unwrap_or(text)
}

pub(super) fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

/// A name or a unit, which has quotes only if it needs them.
pub(super) fn label(text: &str) -> Cow<'_, str> {
    let text = guard(text);
    if text.contains([',', ';', '"', '\t', '\r', '\n']) { quoted(&text).into() } else { text }
}
