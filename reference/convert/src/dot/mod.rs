//! From a DOT trace or capture to btsnoop, CSV and FIT.
//!
//! ```
//! use fitconform_dot::sim::{Flow, Options, Plan};
//!
//! let trace = fitconform_dot::trace::to_lines(&Plan::new(Flow::Stream).events(Options::default())?);
//! let mut csv = Vec::new();
//! fitconform_convert::dot::to_csv(&trace[..], &mut csv, &Default::default())?;
//! assert_eq!(String::from_utf8(csv)?.lines().count(), 301);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod btsnoop;
mod csv;
mod events;
mod fit;
mod options;
mod samples;

pub use self::csv::to_csv;
pub use btsnoop::to_btsnoop;
pub use fit::to_fit;
pub use options::Options;
