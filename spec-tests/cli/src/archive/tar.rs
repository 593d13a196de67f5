//! The files of a tar archive, streamed in the order that they were packed.

use super::budget::damaged;
use std::io::{self, Read};
use std::ops::ControlFlow;

/// Gives `take` the name and the bytes of each file. A sparse file comes with its holes filled.
pub(super) fn each_file(
    reader: &mut dyn Read,
    mut take: impl FnMut(&str, &mut dyn Read) -> ControlFlow<()>,
) -> io::Result<()> {
    let mut archive = tar::Archive::new(Marked(reader));
    // Archives that were joined with `cat` have an end marker in the middle. Reading to the very
    // end also makes a gzip layer around this one verify its CRC.
    archive.set_ignore_zeros(true);
    for entry in archive.entries().map_err(reword)? {
        let entry = entry.map_err(reword)?;
        let kind = entry.header().entry_type();
        let name = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
        // Old archives mark a folder only by its final slash. A link has no bytes of its own.
        let has_bytes = kind.is_file() || kind.is_contiguous() || kind.is_gnu_sparse();
        if !has_bytes || name.ends_with('/') {
            continue;
        }
        let mut file = WholeFile { missing: entry.size(), inner: entry, has_failed: false };
        let flow = take(name.trim_start_matches("./"), &mut file);
        // A failure was reported for this file, and nothing after it can be reached.
        if flow.is_break() || file.has_failed {
            break;
        }
    }
    Ok(())
}

/// Marks the errors of the reader below, to tell them from those of the tar library.
struct Marked<'r>(&'r mut dyn Read);

#[derive(Debug, thiserror::Error)]
#[error(transparent)]
struct FromBelow(io::Error);

impl Read for Marked<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| io::Error::new(error.kind(), FromBelow(error)))
    }
}

fn reword(error: io::Error) -> io::Error {
    let is_from_below = error.get_ref().is_some_and(|cause| cause.is::<FromBelow>());
    if is_from_below { error } else { damaged(error) }
}

/// Fails if the archive ends inside a file. Otherwise the cut would be blamed on that file's writer.
struct WholeFile<R> {
    inner: R,
    missing: u64,
    has_failed: bool,
}

impl<R: Read> Read for WholeFile<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let result = match self.inner.read(buffer) {
            Ok(0) if self.missing > 0 && !buffer.is_empty() => {
                Err(damaged("it ends in the middle of this file"))
            }
            result => result,
        };
        match &result {
            Ok(length) => self.missing = self.missing.saturating_sub(*length as u64),
            Err(error) => self.has_failed |= error.kind() != io::ErrorKind::Interrupted,
        }
        result
    }
}
