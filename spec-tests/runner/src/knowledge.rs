//! How much an implementation knows of what it is free not to know, such as a newer profile.

use crate::Mismatch;
use serde::{Deserialize, Serialize};
use std::fmt;

/// The entries of a table, by what an implementation makes of them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Knowledge {
    /// It has these right.
    pub known: usize,
    /// It has these wrong.
    pub wrong: usize,
    /// It does not have these, which is no fault.
    pub unknown: usize,
}

impl Knowledge {
    /// How many entries were asked about.
    pub fn total(self) -> usize {
        self.known + self.wrong + self.unknown
    }
}

impl std::ops::AddAssign for Knowledge {
    fn add_assign(&mut self, other: Self) {
        self.known += other.known;
        self.wrong += other.wrong;
        self.unknown += other.unknown;
    }
}

impl fmt::Display for Knowledge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} of {} known", self.known, self.total())?;
        for (number, word) in [(self.wrong, "wrong"), (self.unknown, "unknown")] {
            if number > 0 {
                write!(f, ", {number} {word}")?;
            }
        }
        Ok(())
    }
}

/// What the judge of an [optional case](crate::Case::optional) makes of one entry.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Answer {
    /// The implementation has it right.
    Known,
    /// The implementation does not have it.
    Unknown,
    /// The implementation has it wrong.
    Wrong(Mismatch),
}

impl Answer {
    pub(crate) fn count(answers: &[Self]) -> Knowledge {
        let mut knowledge = Knowledge::default();
        for answer in answers {
            match answer {
                Self::Known => knowledge.known += 1,
                Self::Unknown => knowledge.unknown += 1,
                Self::Wrong(_) => knowledge.wrong += 1,
            }
        }
        knowledge
    }
}

/// The part of a table that a case asks about.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Topic {
    /// What the report calls the entries, such as `profile fields`.
    pub name: &'static str,
    /// How many of them the case has.
    pub entries: usize,
}

impl Topic {
    /// A number of entries of one kind.
    pub fn new(name: &'static str, entries: usize) -> Self {
        Self { name, entries }
    }
}
