//! For each clause that a file can break, an edit that breaks it and no other.

mod activity;
mod file_types;
mod pool;
mod protocol;
mod sense;

use super::model::Chain;
use crate::Dice;

/// It gives `None` if the file lacks what it needs.
type Edit = fn(&mut Chain, &mut Dice) -> Option<()>;

/// Edits by clause id without `fit.`, for the kinds without `fit-` that a test accepts.
type Table = (fn(&str) -> bool, &'static [(&'static str, Edit)]);

pub(super) fn find(kind: &str, clause: &str) -> Option<Edit> {
    let (kind, clause) = (kind.strip_prefix("fit-")?, clause.strip_prefix("fit.")?);
    let tables =
        [protocol::TABLES, activity::TABLES, file_types::TABLES, sense::TABLES, pool::TABLES]
            .into_iter()
            .flatten();
    let mut edits = tables.filter(|(accepts, _)| accepts(kind)).flat_map(|(_, edits)| *edits);
    edits.find(|(id, _)| *id == clause).map(|(_, edit)| *edit)
}
