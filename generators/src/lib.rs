//! Seeded inputs for fitconform's formats: valid by construction, broken in one clause, reshaped,
//! damaged and shrunk.
//!
//! Each format has a [`Generator`]. All its choices come from [`Dice`], which are rolled by a
//! seed or by a fuzzer's bytes. A fuzz target can also take a [`Valid`] or a [`Damaged`] file.
//!
//! ```
//! use fitconform_fit::{Profile, check};
//! use fitconform_generators::{Dice, Generator, fit::Fit};
//!
//! let dice = &mut Dice::seeded(7);
//! let good = Fit.valid("fit-workout", dice)?;
//! assert!(check(&good[..], Profile::builtin())?.findings.list().is_empty());
//!
//! let bad = Fit.broken("fit-workout", "fit.workout.step-count", dice)?;
//! assert!(check(&bad[..], Profile::builtin())?.findings.broke("fit.workout.step-count"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod dice;
pub mod dot;
mod drawn;
pub mod fit;
mod generator;
pub mod json;
#[cfg(feature = "profile-import")]
pub mod profile;

pub use arbitrary;
pub use dice::Dice;
pub use drawn::{Damaged, Valid};
#[cfg(not(target_os = "unknown"))]
pub use generator::strategy;
pub use generator::{GenerateError, Generator, shrink_list};
