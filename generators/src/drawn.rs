//! Whole files for structure-aware fuzzers, through [`arbitrary`].

use crate::{Dice, Generator};
use arbitrary::{Arbitrary, Error, Result, Unstructured};
use std::fmt;
use std::marker::PhantomData;

/// A file that breaks no clause, of any kind that the generator `G` makes.
///
/// The fuzzer's bytes are the generator's choices, so a small change to them is a small change to
/// the file, and any bytes will do.
///
/// ```
/// use fitconform_generators::arbitrary::{Arbitrary, Unstructured};
/// use fitconform_generators::{Valid, json::FitnessJson};
///
/// // With cargo-fuzz: `fuzz_target!(|file: Valid<FitnessJson>| { ... })`.
/// let file = Valid::<FitnessJson>::arbitrary(&mut Unstructured::new(b"any bytes at all"))?;
/// assert!(fitconform_fitness_json::check(&file.bytes)?.findings.list().is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Valid<G> {
    /// Its kind, such as `fit-activity`.
    pub kind: &'static str,
    /// The file.
    pub bytes: Vec<u8>,
    generator: PhantomData<G>,
}

impl<G: Generator + Default> Valid<G> {
    /// Draws a file of one kind, from the rest of `source`.
    ///
    /// ```
    /// use fitconform_generators::{Valid, arbitrary::Unstructured, fit::Fit};
    ///
    /// let file = Valid::<Fit>::of_kind("fit-workout", Unstructured::new(&[7; 64]))?;
    /// assert_eq!(&file.bytes[8..12], b".FIT");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::EmptyChoose`] if `G` has no such kind.
    pub fn of_kind(kind: &str, source: Unstructured<'_>) -> Result<Self> {
        let known = G::default().kinds().into_iter().find(|known| *known == kind);
        Self::new(known.ok_or(Error::EmptyChoose)?, &mut Dice::arbitrary_take_rest(source)?)
    }

    fn any(dice: &mut Dice) -> Result<Self> {
        let kind = *dice.pick(&G::default().kinds());
        Self::new(kind, dice)
    }

    fn new(kind: &'static str, dice: &mut Dice) -> Result<Self> {
        let bytes = G::default().valid(kind, dice).map_err(|_| Error::EmptyChoose)?;
        Ok(Self { kind, bytes, generator: PhantomData })
    }
}

impl<'a, G: Generator + Default> Arbitrary<'a> for Valid<G> {
    fn arbitrary(source: &mut Unstructured<'a>) -> Result<Self> {
        Self::any(&mut Dice::arbitrary(source)?)
    }

    fn arbitrary_take_rest(source: Unstructured<'a>) -> Result<Self> {
        Self::any(&mut Dice::arbitrary_take_rest(source)?)
    }
}

/// A [`Valid`] file with some damage, but with its sizes and checksums right, so that a reader gets
/// past its first checks. Some damage is harmless, so it may still break no clause.
///
/// ```
/// use fitconform_generators::arbitrary::{Arbitrary, Unstructured};
/// use fitconform_generators::{Damaged, fit::Fit};
///
/// let file = Damaged::<Fit>::arbitrary_take_rest(Unstructured::new(&[7; 64]))?;
/// assert_ne!(file.bytes, file.original.bytes);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
#[non_exhaustive]
pub struct Damaged<G> {
    /// The file before the damage.
    pub original: Valid<G>,
    /// The file after it.
    pub bytes: Vec<u8>,
}

impl<G: Generator + Default> Damaged<G> {
    fn any(dice: &mut Dice) -> Result<Self> {
        // The file may use up all the bytes, so the damage takes its seed first.
        let mut damage = Dice::seeded(dice.up_to(u32::MAX.into()));
        let original = Valid::any(dice)?;
        Ok(Self { bytes: G::default().damage(&original.bytes, &mut damage), original })
    }
}

impl<'a, G: Generator + Default> Arbitrary<'a> for Damaged<G> {
    fn arbitrary(source: &mut Unstructured<'a>) -> Result<Self> {
        Self::any(&mut Dice::arbitrary(source)?)
    }

    fn arbitrary_take_rest(source: Unstructured<'a>) -> Result<Self> {
        Self::any(&mut Dice::arbitrary_take_rest(source)?)
    }
}

// A fuzzer prints the input of a failure, so the bytes come as a literal that can be pasted in a test.
impl<G> fmt::Debug for Valid<G> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: b\"{}\"", self.kind, self.bytes.escape_ascii())
    }
}

impl<G> fmt::Debug for Damaged<G> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "damaged {}: b\"{}\"", self.original.kind, self.bytes.escape_ascii())
    }
}
