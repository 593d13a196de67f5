//! A reference implementation of the Xsens DOT BLE protocol.
//!
//! | To | Use |
//! |---|---|
//! | judge a trace or an HCI capture | [`check`] |
//! | read and write values | [`codec`] |
//! | read and write traces | [`trace`], and [`Decoder`] for their values |
//! | test without a sensor | [`sim`] |
//!
//! ```
//! use fitconform_dot::sim::{Flow, Options, Plan};
//! use fitconform_dot::trace::to_lines;
//!
//! let events = Plan::new(Flow::Stream).events(Options::default())?;
//! let checked = fitconform_dot::check(&to_lines(&events)[..])?;
//! assert!(checked.findings.list().is_empty());
//! assert_eq!(checked.samples, 300);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod codec;
mod decoder;
mod documents;
pub mod gatt;
mod inertial;
mod layouts;
pub mod limits;
mod plausible;
mod rotation;
mod rules;
pub mod sim;
pub mod trace;

pub use decoder::Decoder;
pub use documents::DOCUMENTS;
pub use gatt::{Address, Characteristic};
pub use inertial::GRAVITY;
pub use rules::{Checked, Checker, check, clauses};
pub use trace::{Event, Op, SensorId, Side, recognise};
