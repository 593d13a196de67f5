//! Why a conversion fails.

use fitconform_fit::{Damage, WriteError};

/// Why there is no output.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The FIT file is damaged.
    #[error(transparent)]
    Damaged(Box<Damage>),
    /// The FIT file is of a type that fitness·json has nothing like.
    #[error(
        "{0} has no counterpart in fitness·json; activity, workout, course, settings and sport files have"
    )]
    FileType(String),
    /// The sport cannot be carried over. [`Options::sport`](super::Options::sport) chooses one.
    #[error("{0}")]
    Sport(String),
    /// The activity's times count from when the device was switched on.
    /// [`Options::date`](super::Options::date) gives its start.
    #[error("the activity has no date: the device's clock was not set")]
    Undated,
    /// The input holds nothing that the output could, or something that it cannot do without.
    #[error("{0}")]
    Content(String),
    /// A value that FIT cannot do without does not fit its field.
    #[error(transparent)]
    Write(#[from] WriteError),
}
