//! Looks inside gzip, zip and tar archives, as far as the limits allow.

mod budget;
mod content;
mod gzip;
mod kind;
mod member;
mod tar;
mod walk;
mod zip;

pub(crate) use content::{Content, Recorder, read_all, read_at_most, read_start};
pub(crate) use kind::{describe, unrecognised};
pub(crate) use walk::{Input, Member, Visitor, has_known_extension, visit};

pub use member::unpack_member;

use crate::Error;
use budget::Budget;
use kind::Kind;
use std::io::{self, Cursor, Read};

/// The one file that `bytes` are, or that they hold as a gzip, zip or tar archive.
///
/// [`check`](crate::check) looks inside archives by itself. The readers of each format do not.
///
/// ```
/// // The output of `printf ride | gzip`.
/// let packed = b"\x1f\x8b\x08\0\0\0\0\0\0\x03\x2b\xca\x4c\x49\x05\0\xd0\x7c\x3d\x9b\x04\0\0\0";
/// assert_eq!(fitconform::unpack(packed)?, b"ride");
/// # Ok::<(), fitconform::Error>(())
/// ```
///
/// # Errors
///
/// If the archive is damaged, passes a limit, or does not hold exactly one file.
pub fn unpack(bytes: &[u8]) -> Result<Vec<u8>, Error> {
    let unpacked = Stream::new(String::new(), Box::new(bytes)).and_then(Stream::unpack);
    unpacked.and_then(read_all).map_err(Error::new)
}

/// An input whose first bytes can be looked at before it is read.
pub(crate) struct Stream<'r> {
    /// The name of the content: `ride.fit` once `ride.fit.gz` is unpacked.
    pub(crate) name: String,
    reader: io::Chain<Cursor<Vec<u8>>, Box<dyn Read + 'r>>,
}

impl<'r> Stream<'r> {
    pub(crate) fn new(name: String, mut reader: Box<dyn Read + 'r>) -> io::Result<Self> {
        let start = read_start(&mut reader)?;
        Ok(Self { name, reader: Cursor::new(start).chain(reader) })
    }

    /// Its first bytes.
    pub(crate) fn start(&self) -> &[u8] {
        self.reader.get_ref().0.get_ref()
    }

    /// The one file inside, if it is an archive.
    pub(crate) fn unpack(mut self) -> io::Result<Self> {
        // A gzip file is streamed, since it may hold more than fits in memory.
        if Kind::of(self.start()) == Some(Kind::Gzip) {
            let name = kind::name_inside_gzip(&self.name).into_owned();
            let budget = Budget::default();
            let inflated = budget.expanded(gzip::Reader::new(budget.packed(self)));
            self = Self::new(name, Box::new(inflated))?;
        }
        if Kind::of(self.start()).is_none() {
            return Ok(self);
        }
        let mut only = OnlyMember::default();
        let name = self.name.clone();
        visit(&name, Input::Stream(&mut self), true, &mut only);
        only.into_stream()
    }
}

impl Read for Stream<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer)
    }
}

/// Keeps the first file of an archive, and counts them all.
#[derive(Default)]
struct OnlyMember {
    count: usize,
    name: String,
    bytes: Vec<u8>,
    error: Option<io::Error>,
}

impl OnlyMember {
    fn into_stream(self) -> io::Result<Stream<'static>> {
        if let Some(error) = self.error {
            return Err(error);
        }
        if self.count != 1 {
            let why = format!("the archive holds {} files, and one was expected", self.count);
            return Err(io::Error::other(why));
        }
        Stream::new(self.name, Box::new(Cursor::new(self.bytes)))
    }
}

impl Visitor for OnlyMember {
    fn member(&mut self, member: Member<'_>) {
        if member.is_metadata() {
            return;
        }
        self.count += 1;
        if self.count > 1 {
            return;
        }
        self.name = member.name.to_owned();
        match read_all(member.content) {
            Ok(bytes) => self.bytes = bytes,
            Err(error) => self.unreadable(member.path, &error),
        }
    }

    fn unreadable(&mut self, _path: &str, error: &io::Error) {
        self.error.get_or_insert_with(|| io::Error::other(error.to_string()));
    }
}
