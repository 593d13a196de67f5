//! Readers, writers and players that are each wrong in one clause. Each wraps the reference.

mod players;
mod readers;
mod writers;

use fitconform_runner::Fault;

pub(crate) fn all() -> Vec<Fault<'static>> {
    readers::faults().chain(writers::faults()).chain(players::faults()).collect()
}
