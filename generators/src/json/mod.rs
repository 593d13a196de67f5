//! fitness·json workouts, guides, routes and profiles.
//!
//! They are built as plain JSON from the specification's tables, not through the reference's
//! model, so that they also test its reader.
//!
//! ```
//! use fitconform_generators::{Dice, Generator, json::FitnessJson};
//!
//! let bad = FitnessJson.broken("json-guide", "json.interval.repeats", &mut Dice::seeded(7))?;
//! let findings = fitconform_fitness_json::check(&bad)?.findings;
//! assert_eq!(findings.list().len(), 1);
//! assert!(findings.broke("json.interval.repeats"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod breaches;
mod breaking;
mod builder;
mod edit;
pub mod fuzz;
mod mutate;
mod plans;
mod print;
mod shrink;
mod tree;
mod workout;

use crate::{Dice, GenerateError, Generator};
use builder::Builder;
use fitconform_fitness_json::Kind;

const KINDS: [(&str, Kind); 4] = [
    ("json-workout", Kind::Workout),
    ("json-guide", Kind::Guide),
    ("json-route", Kind::Route),
    ("json-profile", Kind::Profile),
];

/// The generator of fitness·json.
#[derive(Debug, Clone, Copy, Default)]
pub struct FitnessJson;

fn kind_named(name: &str) -> Result<Kind, GenerateError> {
    let found = KINDS.iter().find(|(own, _)| *own == name);
    found.map(|(_, kind)| *kind).ok_or_else(|| GenerateError::UnknownKind(name.into()))
}

fn valid(kind: Kind, dice: &mut Dice) -> Vec<u8> {
    print::pretty(&Builder::free(dice).file(kind)).into()
}

impl Generator for FitnessJson {
    fn format(&self) -> &'static str {
        "json"
    }

    fn kinds(&self) -> Vec<&'static str> {
        KINDS.map(|(name, _)| name).into()
    }

    fn valid(&self, kind: &str, dice: &mut Dice) -> Result<Vec<u8>, GenerateError> {
        Ok(valid(kind_named(kind)?, dice))
    }

    fn broken(&self, kind: &str, clause: &str, dice: &mut Dice) -> Result<Vec<u8>, GenerateError> {
        breaking::broken(kind_named(kind)?, clause, dice)
            .ok_or_else(|| GenerateError::CannotBreak { kind: kind.into(), clause: clause.into() })
    }

    fn reshape(&self, input: &[u8], dice: &mut Dice) -> Vec<u8> {
        mutate::reshape(input, dice)
    }

    fn damage(&self, input: &[u8], dice: &mut Dice) -> Vec<u8> {
        mutate::damage(input, dice)
    }

    fn shrink(&self, input: &[u8], keeps: &mut dyn FnMut(&[u8]) -> bool) -> Vec<u8> {
        shrink::shrink(input, keeps)
    }
}
