//! A file's values as the JSON Lines of `fitconform decode`, and what kept any from being read.

use crate::{Answer, format_named};
use anyhow::{Context, Result, ensure};
use fitconform::dot::trace::{Item, Reader};
use fitconform::fit::json::{Form, Printer};
use fitconform::fit::{DecodeError, Decoder, Profile};
use fitconform::{Format, dot, json};
use serde::Deserialize;

/// A file of noise has a fault at every byte, and the first few say it all.
const PROBLEMS_KEPT: usize = 10;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Options {
    name: String,
    format: Option<String>,
    raw: bool,
    recover: bool,
}

#[derive(Default)]
struct Decoded {
    lines: Vec<u8>,
    problems: Vec<String>,
}

impl Options {
    pub(crate) fn decode(&self, bytes: &[u8]) -> Result<Answer> {
        let decoded = match self.format_of(bytes)? {
            Format::Fit => self.fit(bytes)?,
            Format::Dot => trace(bytes)?,
            _ => document(bytes)?,
        };
        Ok(Answer { value: decoded.problems.into(), bytes: decoded.lines })
    }

    fn format_of(&self, bytes: &[u8]) -> Result<Format> {
        if let Some(name) = &self.format {
            return format_named(name);
        }
        if let Some(format) = Format::detect(&self.name, bytes) {
            return Ok(format);
        }
        // A check says what the file is instead, such as GPX.
        fitconform::check(bytes)?;
        None.context("it is not in a format that fitconform knows")
    }

    fn fit(&self, bytes: &[u8]) -> Result<Decoded> {
        let mut decoded = Decoded::default();
        let mut decoder = Decoder::new(bytes, Profile::builtin()).raw(self.raw);
        let mut printer = Printer::new(if self.raw { Form::Stored } else { Form::Scaled });
        loop {
            match decoder.next_message() {
                Ok(Some(message)) => printer.print(message, &mut decoded.lines),
                Ok(None) => return Ok(decoded),
                Err(DecodeError::Damaged(damage)) => {
                    decoded.note(damage);
                    if !self.recover {
                        return Ok(decoded);
                    }
                }
                Err(error) => return Err(error.into()),
            }
        }
    }
}

impl Decoded {
    fn note(&mut self, problem: impl ToString) {
        if self.problems.len() < PROBLEMS_KEPT {
            self.problems.push(problem.to_string());
        }
    }
}

fn trace(bytes: &[u8]) -> Result<Decoded> {
    let mut decoded = Decoded::default();
    let (mut reader, mut decoder) = (Reader::new(bytes)?, dot::Decoder::default());
    while let Some(item) = reader.next_item()? {
        match item {
            Item::Event(event, origin) => {
                if let Some(error) = decoder.write_line(&event, &mut decoded.lines)? {
                    decoded.note(format_args!("{origin}: {error}; expected {}", error.expected));
                }
            }
            Item::Damage(damage) => {
                decoder.forget();
                decoded.note(damage);
            }
        }
    }
    let is_empty = decoded.lines.is_empty() && decoded.problems.is_empty();
    ensure!(!is_empty, "the capture has no traffic of a DOT sensor");
    Ok(decoded)
}

fn document(bytes: &[u8]) -> Result<Decoded> {
    let mut decoded = Decoded::default();
    match json::read(bytes) {
        Ok(document) => decoded.lines = format!("{}\n", document.into_meaning()).into_bytes(),
        Err(error @ json::ReadError::Invalid(_)) => decoded.note(error),
        Err(error) => return Err(error.into()),
    }
    Ok(decoded)
}
