//! gzip, as the `gzip` program reads it: members one after another, and then any padding.

use super::budget::damaged;
use flate2::bufread::GzDecoder;
use std::io::{self, BufRead, BufReader, Read};

const BUFFER_BYTES: usize = 32 << 10;
const FIRST_MAGIC_BYTE: u8 = 0x1f;

pub(super) struct Reader<R> {
    /// `None` after the last member.
    member: Option<GzDecoder<BufReader<R>>>,
}

impl<R: Read> Reader<R> {
    pub(super) fn new(packed: R) -> Self {
        Self { member: Some(GzDecoder::new(BufReader::with_capacity(BUFFER_BYTES, packed))) }
    }

    fn start_next_member(&mut self) -> io::Result<()> {
        let Some(ended) = self.member.take() else { return Ok(()) };
        let mut rest = ended.into_inner();
        match skip_padding(&mut rest)? {
            None => {}
            Some(FIRST_MAGIC_BYTE) => self.member = Some(GzDecoder::new(rest)),
            // They may be a file that was meant to be checked, so they do not pass in silence.
            Some(_) => return Err(damaged("other bytes follow the end of the gzip data")),
        }
        Ok(())
    }
}

impl<R: Read> Read for Reader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let length = member.read(buffer)?;
            if length > 0 || buffer.is_empty() {
                return Ok(length);
            }
            self.start_next_member()?;
        }
        Ok(0)
    }
}

/// Passes the zeros that fill a tape block, and a final line end. Returns the byte after them.
fn skip_padding(reader: &mut impl BufRead) -> io::Result<Option<u8>> {
    loop {
        let ahead = reader.fill_buf()?;
        let padding = ahead.iter().take_while(|byte| matches!(byte, 0 | b'\r' | b'\n')).count();
        let next = ahead.get(padding).copied();
        reader.consume(padding);
        if next.is_some() || padding == 0 {
            return Ok(next);
        }
    }
}
