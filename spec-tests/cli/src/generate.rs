//! Seeded files of any format, by the name of their kind.

use crate::{Error, Format, lookup};
use fitconform_core::text::suggestion;
use fitconform_generators::{Dice, GenerateError, Generator};

/// What [`generate`] can make, such as `fit-activity`.
pub fn kinds() -> Vec<&'static str> {
    Format::ALL.iter().flat_map(|format| format.generator().kinds()).collect()
}

/// A valid file, or one that breaks only the clause `breaking`. A seed gives the same bytes on
/// every system.
///
/// ```
/// let ride = fitconform::generate("fit-activity", 7, Some("fit.crc.file"))?;
/// assert!(!fitconform::check(&ride)?.conforms());
/// # Ok::<(), fitconform::Error>(())
/// ```
///
/// # Errors
///
/// If there is no such kind or clause, or a file of that kind cannot break it.
pub fn generate(kind: &str, seed: u64, breaking: Option<&str>) -> Result<Vec<u8>, Error> {
    let (generator, dice) = (generator_of(kind)?, &mut Dice::seeded(seed));
    let Some(id) = breaking else { return generator.valid(kind, dice).map_err(Error::new) };
    generator.broken(kind, lookup::clause(id)?.id, dice).map_err(|error| {
        if !matches!(error, GenerateError::CannotBreak { .. }) {
            return Error::new(error);
        }
        Error::new(match kinds().into_iter().find(|other| can_break(other, id)) {
            Some(other) => format!("{error}; {other} can"),
            None => format!("no single input can break {id}; see `fitconform explain {id}`"),
        })
    })
}

pub(crate) fn generator_of(kind: &str) -> Result<&'static dyn Generator, Error> {
    let mut generators = Format::ALL.iter().map(|format| format.generator());
    generators.find(|generator| generator.kinds().contains(&kind)).ok_or_else(|| {
        let hint = match suggestion(kind, kinds()) {
            hint if hint.is_empty() => format!(": use one of {}", kinds().join(", ")),
            hint => hint,
        };
        Error::new(format_args!("`{kind}` is not a kind of file{hint}"))
    })
}

/// Generators keep no list of the clauses that they can break, so this tries it.
pub(crate) fn can_break(kind: &str, clause: &str) -> bool {
    generator_of(kind).is_ok_and(|it| it.broken(kind, clause, &mut Dice::seeded(0)).is_ok())
}
