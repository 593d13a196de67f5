//! Reading the bytes of one file, within limits.

use crate::mangling::EXAMINED_BYTES;
use fitconform_core::limits::{IN_MEMORY_BYTES, SNIFF_BYTES};
use std::io::{self, Read, Seek};

/// The first bytes of `reader`, which are enough to tell what it is.
pub(crate) fn read_start(reader: &mut dyn Read) -> io::Result<Vec<u8>> {
    read_at_most(reader, SNIFF_BYTES)
}

/// The first `limit` bytes of `reader`. Unlike `read_to_end`, it never reserves more than that.
pub(crate) fn read_at_most(mut reader: impl Read, limit: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    while bytes.len() < limit {
        let step = bytes.len().max(8 * SNIFF_BYTES).min(limit - bytes.len());
        bytes.try_reserve_exact(step).map_err(io::Error::other)?;
        if reader.by_ref().take(step as u64).read_to_end(&mut bytes)? < step {
            break;
        }
    }
    Ok(bytes)
}

/// All of `reader`, if it fits the limit.
pub(crate) fn read_all(reader: impl Read) -> io::Result<Vec<u8>> {
    let bytes = read_at_most(reader, IN_MEMORY_BYTES as usize + 1)?;
    if bytes.len() as u64 > IN_MEMORY_BYTES {
        let limit = IN_MEMORY_BYTES >> 30;
        return Err(io::Error::other(format!("it passes the limit of {limit} GiB held in memory")));
    }
    Ok(bytes)
}

/// The bytes of a file. They are streamed, but a file that turns out broken gets a second look.
pub(crate) trait Content: Read {
    /// The first [`EXAMINED_BYTES`] bytes, however many were read before. Call it once, last.
    fn read_again(&mut self) -> io::Result<Vec<u8>>;
}

pub(crate) trait Seekable: Read + Seek {}

impl<R: Read + Seek> Seekable for R {}

/// Content that can simply be read twice, which costs a healthy file nothing.
pub(super) struct Rewinder<'a>(io::Chain<&'a [u8], io::Take<&'a mut dyn Seekable>>);

impl<'a> Rewinder<'a> {
    /// `start` is what [`read_start`] took from `whole`.
    pub(super) fn new(start: &'a [u8], whole: &'a mut dyn Seekable) -> Self {
        // A short start has met the end of the file, and asking the system again is not free.
        let rest = if start.len() < SNIFF_BYTES { 0 } else { u64::MAX };
        Self(start.chain(Read::take(whole, rest)))
    }
}

impl Read for Rewinder<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl Content for Rewinder<'_> {
    fn read_again(&mut self) -> io::Result<Vec<u8>> {
        let whole = self.0.get_mut().1.get_mut();
        whole.rewind()?;
        read_at_most(whole, EXAMINED_BYTES)
    }
}

/// Content that can be read only once, so a copy of its first bytes is kept.
pub(crate) struct Recorder<R> {
    pub(crate) inner: R,
    recorded: Vec<u8>,
}

impl<R> Recorder<R> {
    pub(crate) fn new(inner: R) -> Self {
        Self { inner, recorded: Vec::new() }
    }

    fn room(&self) -> usize {
        EXAMINED_BYTES - self.recorded.len()
    }
}

impl<R: Read> Read for Recorder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.inner.read(buffer)?;
        self.recorded.extend_from_slice(&buffer[..length.min(self.room())]);
        Ok(length)
    }
}

impl<R: Read> Content for Recorder<R> {
    fn read_again(&mut self) -> io::Result<Vec<u8>> {
        let room = self.room() as u64;
        self.inner.by_ref().take(room).read_to_end(&mut self.recorded)?;
        Ok(std::mem::take(&mut self.recorded))
    }
}
