//! DOT traces: the sessions of careful hosts, and the [`Script`]s of any host.
//!
//! ```
//! use fitconform_generators::{Dice, Generator, dot::Dot};
//!
//! let trace = Dot.broken("dot-stream", "dot.heading.value", &mut Dice::seeded(1))?;
//! assert!(fitconform_dot::check(&trace[..])?.findings.broke("dot.heading.value"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod breaking;
mod form;
pub mod fuzz;
mod mutate;
mod script;
mod session;

pub use script::Script;

use crate::{Dice, GenerateError, Generator, shrink_list};
use fitconform_dot::Event;
use fitconform_dot::sim::Flow;
use fitconform_dot::trace::read_all;
use form::Form;

/// A kind of input that users can ask for.
struct Kind {
    name: &'static str,
    /// The flows that it chooses from.
    flows: &'static [Flow],
    /// The most that it plays in a row.
    most: usize,
    form: Form,
}

const KINDS: [Kind; 4] = [
    Kind {
        name: "dot-stream",
        flows: &[Flow::Stream, Flow::Heading, Flow::Sync],
        most: 1,
        form: Form::Lines,
    },
    Kind {
        name: "dot-recording",
        flows: &[Flow::Export, Flow::Record, Flow::ExportStop],
        most: 1,
        form: Form::Lines,
    },
    Kind { name: "dot-session", flows: Flow::ALL, most: 4, form: Form::Lines },
    Kind { name: "dot-capture", flows: Flow::ALL, most: 2, form: Form::Btsnoop },
];

fn session(name: &str, dice: &mut Dice) -> Result<(Vec<Event>, Form), GenerateError> {
    let kind = KINDS.iter().find(|kind| kind.name == name);
    let kind = kind.ok_or_else(|| GenerateError::UnknownKind(name.to_owned()))?;
    Ok((session::events(kind.flows, kind.most, dice), kind.form))
}

/// The generator of DOT traces and captures.
#[derive(Debug, Clone, Copy, Default)]
pub struct Dot;

impl Generator for Dot {
    fn format(&self) -> &'static str {
        "dot"
    }

    fn kinds(&self) -> Vec<&'static str> {
        KINDS.iter().map(|kind| kind.name).collect()
    }

    fn valid(&self, kind: &str, dice: &mut Dice) -> Result<Vec<u8>, GenerateError> {
        session(kind, dice).map(|(events, form)| form.write(&events))
    }

    fn broken(&self, kind: &str, clause: &str, dice: &mut Dice) -> Result<Vec<u8>, GenerateError> {
        let (events, form) = session(kind, dice)?;
        breaking::trace(events, form, clause, dice).ok_or_else(|| GenerateError::CannotBreak {
            kind: kind.to_owned(),
            clause: clause.to_owned(),
        })
    }

    fn reshape(&self, input: &[u8], dice: &mut Dice) -> Vec<u8> {
        read_all(input).map_or_else(|_| input.to_vec(), |events| mutate::reshape(&events, dice))
    }

    fn damage(&self, input: &[u8], dice: &mut Dice) -> Vec<u8> {
        let Ok(mut events) = read_all(input) else { return input.to_vec() };
        (0..dice.range(1..=3)).for_each(|_| mutate::damage(&mut events, dice));
        Form::of(input).write(&events)
    }

    fn shrink(&self, input: &[u8], keeps: &mut dyn FnMut(&[u8]) -> bool) -> Vec<u8> {
        // Lines are the easier to read, so a capture is tried as lines first.
        for form in [Form::Lines, Form::of(input)] {
            if let Some(mut events) =
                read_all(input).ok().filter(|events| keeps(&form.write(events)))
            {
                shrink_list(&mut events, |rest| keeps(&form.write(rest)));
                return form.write(&events);
            }
        }
        let mut lines: Vec<_> = input.split_inclusive(|&byte| byte == b'\n').collect();
        shrink_list(&mut lines, |rest| keeps(&rest.concat()));
        lines.concat()
    }
}
