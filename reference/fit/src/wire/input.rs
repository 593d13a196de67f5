//! A window that slides over a byte stream and sums its CRC.

use crc_fast::{CrcAlgorithm, Digest};
use fitconform_core::{Place, limits::EXCERPT_BYTES};
use std::io::{self, Read};

/// FIT's CRC (FIT Protocol, §3.3.2), which is CRC-16/ARC.
pub(crate) fn crc(bytes: &[u8]) -> u16 {
    crc_fast::checksum(CrcAlgorithm::Crc16Arc, bytes) as u16
}

/// The CRC of the last `length` bytes of some data, from the CRC of it all and the bytes before.
pub(super) fn crc_without_start(whole: u16, start: &[u8], length: u64) -> u16 {
    // This CRC is linear, so the start's share is its CRC carried on over as many zeros.
    let share = crc_fast::checksum_combine(CrcAlgorithm::Crc16Arc, crc(start).into(), 0, length);
    whole ^ share as u16
}

/// Small files should not pay for a large buffer, so it grows from the first size to the second.
const FIRST_CAPACITY: usize = 4 << 10;
const FULL_CAPACITY: usize = 64 << 10;

pub(super) struct Input<R> {
    source: R,
    buffer: Vec<u8>,
    /// The offset in the stream of `buffer[0]`.
    base: u64,
    position: usize,
    filled: usize,
    exhausted: bool,
    /// The CRC covers the bytes before this index. They are summed a buffer at a time.
    summed: usize,
    digest: Digest,
}

impl<R: Read> Input<R> {
    /// What `buffer` holds is of no account.
    pub(super) fn new(source: R, buffer: Vec<u8>) -> Self {
        Self {
            source,
            buffer,
            base: 0,
            position: 0,
            filled: 0,
            exhausted: false,
            summed: 0,
            digest: Digest::new(CrcAlgorithm::Crc16Arc),
        }
    }

    pub(super) fn into_buffer(self) -> Vec<u8> {
        self.buffer
    }

    #[inline]
    pub(super) fn offset(&self) -> u64 {
        self.base + self.position as u64
    }

    /// The bytes that are read but not yet consumed.
    #[inline]
    pub(super) fn ahead(&self) -> &[u8] {
        &self.buffer[self.position..self.filled]
    }

    /// The `length` bytes that were consumed last. Valid until the next `fill`.
    #[inline]
    pub(super) fn behind(&self, length: usize) -> &[u8] {
        &self.buffer[self.position - length..self.position]
    }

    #[inline]
    pub(super) fn consume(&mut self, length: usize) {
        self.position += length;
    }

    /// The next `wanted` bytes, or fewer if the stream ends first.
    pub(super) fn fill(&mut self, wanted: usize) -> io::Result<&[u8]> {
        if self.ahead().len() < wanted && !self.exhausted {
            self.make_room(wanted);
            while self.ahead().len() < wanted && !self.exhausted {
                match self.source.read(&mut self.buffer[self.filled..]) {
                    Ok(0) => self.exhausted = true,
                    Ok(length) => self.filled += length,
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                    Err(error) => return Err(error),
                }
            }
        }
        let ahead = self.ahead();
        Ok(&ahead[..wanted.min(ahead.len())])
    }

    fn make_room(&mut self, wanted: usize) {
        if self.position + wanted <= self.buffer.len() {
            return;
        }
        self.sum();
        // A few consumed bytes stay, as context for a finding.
        let dropped = self.position.saturating_sub(EXCERPT_BYTES);
        self.buffer.copy_within(dropped..self.filled, 0);
        self.base += dropped as u64;
        self.position -= dropped;
        self.filled -= dropped;
        self.summed = self.position;
        let grown = (self.buffer.len() * 4).clamp(FIRST_CAPACITY, FULL_CAPACITY);
        self.buffer.resize(grown.max(self.buffer.len()).max(self.position + wanted), 0);
    }

    /// Consumes bytes up to `offset`, or to the end of the stream if that comes first.
    pub(super) fn skip_to(&mut self, offset: u64) -> io::Result<()> {
        while self.offset() < offset && !self.fill(1)?.is_empty() {
            let length = (offset - self.offset()).min(self.ahead().len() as u64);
            self.consume(length as usize);
        }
        Ok(())
    }

    fn sum(&mut self) {
        self.digest.update(&self.buffer[self.summed..self.position]);
        self.summed = self.position;
    }

    /// Consumes a file header, and starts the CRC afresh with it.
    pub(super) fn consume_header(&mut self, length: usize) {
        self.summed = self.position;
        self.digest.reset();
        self.consume(length);
    }

    /// The CRC of the current file so far.
    pub(super) fn crc(&mut self) -> u16 {
        self.sum();
        self.digest.finalize() as u16
    }

    /// The next `length` bytes, among their neighbours.
    pub(super) fn place(&self, length: usize) -> Place {
        Place::within(&self.buffer[..self.filled], self.base, self.position..self.position + length)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_crc_is_the_protocols() {
        // The catalogued check value of CRC-16/ARC, and entries 1 and 15 of the protocol's table.
        assert_eq!(super::crc(b"123456789"), 0xBB3D);
        assert_eq!((super::crc(&[0x10]), super::crc(&[0xF0])), (0xCC01, 0x4400));
    }

    #[test]
    fn a_start_can_be_taken_out_of_a_crc() {
        let whole = super::crc(b"header123456789");
        assert_eq!(super::crc_without_start(whole, b"header", 9), 0xBB3D);
        assert_eq!(super::crc_without_start(super::crc(b"header"), b"header", 0), 0);
    }
}
