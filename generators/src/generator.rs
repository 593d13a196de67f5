//! What the generators of all formats have in common.

use crate::Dice;
#[cfg(not(target_os = "unknown"))]
use proptest::prelude::{Strategy, any};

/// A request that no generator can meet.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GenerateError {
    /// There is no kind of this name.
    #[error("there is no kind named {0}")]
    UnknownKind(String),
    /// No input of the kind can break the clause.
    #[error("a {kind} input cannot break {clause}")]
    CannotBreak {
        /// The kind that was asked for.
        kind: String,
        /// The id of the clause.
        clause: String,
    },
}

/// Makes, changes and shrinks the inputs of one format.
pub trait Generator: Sync {
    /// The name of the format: `fit`, `json` or `dot`.
    fn format(&self) -> &'static str;

    /// The kinds of input that it makes, such as `fit-activity`.
    fn kinds(&self) -> Vec<&'static str>;

    /// An input that breaks no clause.
    ///
    /// # Errors
    ///
    /// If the kind is unknown.
    fn valid(&self, kind: &str, dice: &mut Dice) -> Result<Vec<u8>, GenerateError>;

    /// An input that breaks the clause with this id, and no other.
    ///
    /// # Errors
    ///
    /// If the kind is unknown, or cannot break that clause.
    fn broken(&self, kind: &str, clause: &str, dice: &mut Dice) -> Result<Vec<u8>, GenerateError>;

    /// A valid input in another form that means the same.
    fn reshape(&self, input: &[u8], dice: &mut Dice) -> Vec<u8>;

    /// The input with some damage, but with its sizes and checksums right.
    fn damage(&self, input: &[u8], dice: &mut Dice) -> Vec<u8>;

    /// The smallest input found, by dropping parts of `input`, for which `keeps` is still true.
    fn shrink(&self, input: &[u8], keeps: &mut dyn FnMut(&[u8]) -> bool) -> Vec<u8>;
}

/// A proptest strategy for whatever `make` builds. It shrinks towards the lowest rolls.
#[cfg(not(target_os = "unknown"))]
pub fn strategy<T: std::fmt::Debug>(make: impl Fn(&mut Dice) -> T) -> impl Strategy<Value = T> {
    proptest::collection::vec(any::<u8>(), 0..2048)
        .prop_map(move |rolls| make(&mut Dice::from_bytes(&rolls)))
}

/// Drops runs of `items`, long ones first, for as long as `keeps` is true of the rest.
///
/// ```
/// let mut numbers: Vec<u32> = (0..100).collect();
/// fitconform_generators::shrink_list(&mut numbers, |rest| rest.contains(&7) && rest.contains(&70));
/// assert_eq!(numbers, [7, 70]);
/// ```
pub fn shrink_list<T: Clone>(items: &mut Vec<T>, mut keeps: impl FnMut(&[T]) -> bool) {
    let mut run = items.len().div_ceil(2);
    while run > 0 {
        let before = items.len();
        // From the end, since later items depend on earlier ones.
        let mut end = before;
        while end > 0 {
            let start = end.saturating_sub(run);
            let rest = [&items[..start], &items[end..]].concat();
            if keeps(&rest) {
                *items = rest;
            }
            end = start;
        }
        run = if run == 1 && items.len() < before { 1 } else { run / 2 };
    }
}
