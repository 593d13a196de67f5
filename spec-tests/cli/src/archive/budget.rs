//! Stops an archive that expands without end.

use fitconform_core::limits::{EXPANSION_FLOOR_BYTES, EXPANSION_RATIO};
use std::cell::Cell;
use std::fmt::Display;
use std::io::{self, Read};
use std::rc::Rc;

/// How far one input may still expand. All the archives inside it share one budget.
#[derive(Clone, Default)]
pub(super) struct Budget {
    packed: Rc<Cell<u64>>,
    expanded: Rc<Cell<u64>>,
}

impl Budget {
    /// Counts what is read from the input itself, which earns it room.
    pub(super) fn packed<R: Read>(&self, inner: R) -> impl Read + use<R> {
        Metered { inner, budget: self.clone(), expands: false }
    }

    /// Gives an input all its room at once, if its length is known.
    pub(super) fn set_packed(&self, length: u64) {
        self.packed.set(length);
    }

    /// Counts what comes out of a decompressor, and fails past the limit.
    pub(super) fn expanded<R: Read>(&self, inner: R) -> impl Read + use<R> {
        Metered { inner, budget: self.clone(), expands: true }
    }

    pub(super) fn is_spent(&self) -> bool {
        let earned = self.packed.get().saturating_mul(EXPANSION_RATIO);
        self.expanded.get() > earned.max(EXPANSION_FLOOR_BYTES)
    }

    /// Fails if nothing more may be read.
    fn require_room(&self) -> io::Result<()> {
        if !self.is_spent() {
            return Ok(());
        }
        Err(io::Error::other(format!(
            "the archive expands past the limit of {} MiB or {EXPANSION_RATIO} times its size; \
             unpack it first if that is meant",
            EXPANSION_FLOOR_BYTES >> 20
        )))
    }
}

pub(super) fn damaged(why: impl Display) -> io::Error {
    io::Error::other(format!("the archive is damaged: {why}"))
}

struct Metered<R> {
    inner: R,
    budget: Budget,
    expands: bool,
}

impl<R: Read> Read for Metered<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.budget.require_room()?;
        let length = self.inner.read(buffer).map_err(|error| match error.kind() {
            // `Other` is ours, from an archive further out, and is worded already.
            io::ErrorKind::Other | io::ErrorKind::Interrupted => error,
            _ if self.expands => damaged(error),
            _ => error,
        })?;
        let counter = if self.expands { &self.budget.expanded } else { &self.budget.packed };
        counter.set(counter.get() + length as u64);
        Ok(length)
    }
}
