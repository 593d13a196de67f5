//! FIT files that were spoiled on their way: what happened, and the original bytes if they can be
//! had back.
//!
//! [`check`](crate::check) does this by itself, and reports the cause in place of its symptoms.
//!
//! ```
//! use fitconform::fit::{Draft, Profile, Writer};
//! use fitconform::mangling::{Mangling, diagnose};
//!
//! let mut writer = Writer::new(Profile::builtin());
//! writer.write(&Draft::named("file_id").set("type", "activity"))?;
//! let file = writer.finish()?;
//! assert!(diagnose(&file).is_none());
//!
//! let saved_with_headers = [b"HTTP/1.1 200 OK\r\n\r\n", &file[..]].concat();
//! let diagnosis = diagnose(&saved_with_headers).unwrap();
//! assert_eq!((diagnosis.mangling, diagnosis.offset), (Mangling::Http, 19));
//! assert_eq!(diagnosis.mended, Some(file));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod as_text;
mod frame;
mod impostor;
mod line_ends;
mod lost_returns;
mod printed;
mod wrapper;

/// How much of a broken file is looked at. Of a longer file, the start has to tell.
pub(crate) const EXAMINED_BYTES: usize = 16 << 20;

/// How many manglings on top of each other are undone.
const LAYERS: usize = 3;

/// What can happen to a FIT file on its way.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mangling {
    /// It was written or transferred in text mode, which changed the bytes of line ends.
    LineEnds,
    /// It is still encoded as base64.
    Base64,
    /// It is still encoded as hexadecimal digits.
    Hex,
    /// Its bytes were taken for characters, and saved as text.
    SavedAsText,
    /// The header of an HTTP message is in front of it, or is all that there is.
    Http,
    /// It is inside a multipart form or mail.
    Multipart,
    /// Other bytes are in front of it.
    Prefix,
    /// A web page or a server's error message was saved in its place.
    ErrorPage,
    /// A Git LFS pointer was saved in its place.
    LfsPointer,
    /// It is a GPX or TCX file, whatever its name says.
    OtherFormat,
}

/// What happened to one file.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnosis {
    /// The kind of accident. Of several on top of each other, it is the last.
    pub mangling: Mangling,
    /// Where it shows. For something in front of the FIT file, it is where that file starts.
    pub offset: u64,
    /// What happened, in a sentence.
    pub message: String,
    /// How to avoid it.
    pub advice: &'static str,
    /// The bytes as they were before, unless some were lost. Faults that the file had before are
    /// still in them.
    pub mended: Option<Vec<u8>>,
}

impl Diagnosis {
    fn new(mangling: Mangling, offset: usize, message: String, advice: &'static str) -> Self {
        Self { mangling, offset: offset as u64, message, advice, mended: None }
    }

    fn with_mended(self, mended: Option<Vec<u8>>) -> Self {
        Self { mended, ..self }
    }
}

/// What happened to `bytes`, which should be a FIT file. `None` if they are sound, or broken in a
/// way that is the writer's own.
pub fn diagnose(bytes: &[u8]) -> Option<Diagnosis> {
    let mut diagnosis = diagnose_last(bytes)?;
    for _ in 1..LAYERS {
        let Some(earlier) = diagnosis.mended.as_deref().and_then(diagnose_last) else { break };
        diagnosis.message += &format!("; before that, {}", earlier.message);
        diagnosis.mended = earlier.mended;
    }
    Some(diagnosis)
}

fn diagnose_last(bytes: &[u8]) -> Option<Diagnosis> {
    // What follows a sound file is the writer's own fault, unless it is another file of the chain.
    if frame::sound_length(bytes).is_some_and(|end| !matches!(bytes[end..], [12 | 14, ..])) {
        return None;
    }
    // These two can leave the header as it was, and the rest cannot.
    let inside = as_text::diagnose(bytes).or_else(|| line_ends::diagnose(bytes));
    if inside.is_some() || fitconform_fit::recognise(bytes) {
        return inside;
    }
    wrapper::diagnose(bytes)
        .or_else(|| printed::diagnose(bytes))
        .or_else(|| impostor::diagnose(bytes))
}

/// Whether an input that starts like this may be a mangled FIT file, whatever its name is.
pub(crate) fn may_hold_fit(start: &[u8]) -> bool {
    let is_impostor = |mangling| {
        matches!(mangling, Mangling::ErrorPage | Mangling::LfsPointer | Mangling::OtherFormat)
    };
    // A header whose signature has moved by a few bytes. The start alone may not show why.
    if matches!(start, [12 | 14, ..]) && find(head(start, 32), b".FIT").is_some() {
        return true;
    }
    diagnose_last(start).is_some_and(|diagnosis| !is_impostor(diagnosis.mangling))
}

/// The offset of the first `needle` in `bytes`.
fn find(bytes: &[u8], needle: &[u8]) -> Option<usize> {
    memchr::memmem::find(bytes, needle)
}

/// The first `length` of `bytes`, or all if there are fewer.
fn head(bytes: &[u8], length: usize) -> &[u8] {
    &bytes[..bytes.len().min(length)]
}
