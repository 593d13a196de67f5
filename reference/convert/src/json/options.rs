//! What the caller decides, where the input is silent.

use crate::Report;
use fitconform_fitness_json::model::{Sport, Time};

/// What the input may leave open.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Options {
    /// The sport to use where the input has none that the output can hold. It never replaces a
    /// sport that has an equivalent, so it cannot relabel a para-sport.
    pub sport: Option<Sport>,
    /// The moment to use where the input has no date: the start of an activity whose clock was not
    /// set, or the creation of a file.
    pub date: Option<Time>,
}

/// The creation date of a file whose input has none.
pub(super) fn creation_date(options: &Options, report: &mut Report) -> Time {
    // A fixed date keeps the output the same from run to run.
    let date = options.date.unwrap_or(Time::from_unix(946_684_800.0));
    report.assumed("creation date", format!("the input has none, so it is {date}"));
    date
}
