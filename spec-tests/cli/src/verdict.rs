//! What can come of a check.

use serde::{Deserialize, Serialize};
use std::fmt;

/// What came of an input or a command, ordered from best to worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// It has no error. It may have warnings and notes.
    Conforms,
    /// It has an error.
    Violates,
    /// It could not be judged: it is of no known format, passes a limit, or could not be read.
    Unreadable,
}

impl Verdict {
    pub(crate) fn of(conforms: bool) -> Self {
        if conforms { Self::Conforms } else { Self::Violates }
    }

    /// The command line's exit status for it: 0, 1 or 2.
    pub fn exit_status(self) -> u8 {
        self as u8
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Conforms => "conforms",
            Self::Violates => "violates",
            Self::Unreadable => "unreadable",
        })
    }
}

/// Why an input could not be judged or unpacked. Bad content is no error: it gives findings.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    message: String,
}

impl Error {
    pub(crate) fn new(why: impl fmt::Display) -> Self {
        Self { message: fitconform_core::text::printable(&why.to_string()).into_owned() }
    }
}
