//! Tells archives by their first bytes and by their names, and says what other inputs are.

use crate::detect;
use fitconform_core::sniff;
use std::borrow::Cow;
use std::ops::Range;

/// An archive that we can open.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Gzip,
    Zip,
    Tar,
}

impl Kind {
    pub(super) fn of(start: &[u8]) -> Option<Self> {
        match start {
            [0x1f, 0x8b, 8, ..] => Some(Self::Gzip),
            // A first member, an empty archive, or the mark of an archive that could be split.
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] | [b'P', b'K', 7, 8, ..] => {
                Some(Self::Zip)
            }
            _ => is_tar_header(start).then_some(Self::Tar),
        }
    }
}

/// Old tar files have no magic bytes, but every header has a checksum.
fn is_tar_header(start: &[u8]) -> bool {
    const CHECKSUM_AT: Range<usize> = 148..156;
    let Some(header) = start.get(..512) else { return false };
    let digits = std::str::from_utf8(&header[CHECKSUM_AT]).unwrap_or_default();
    let Ok(stored) = u32::from_str_radix(digits.trim_matches([' ', '\0']), 8) else { return false };
    // The checksum's own bytes count as spaces.
    let sum = |bytes: &[u8]| bytes.iter().copied().map(u32::from).sum::<u32>();
    stored == sum(header) - sum(&header[CHECKSUM_AT]) + sum(&[b' '; 8])
}

/// Names any archive, also one that we cannot open: "a zip archive", "a 7z archive".
pub(crate) fn describe(start: &[u8]) -> Option<&'static str> {
    match Kind::of(start) {
        Some(Kind::Gzip) => Some("a gzip archive"),
        Some(Kind::Zip) => Some("a zip archive"),
        Some(Kind::Tar) => Some("a tar archive"),
        None => describe_foreign(start),
    }
}

/// Names an archive that we cannot open.
pub(super) fn describe_foreign(start: &[u8]) -> Option<&'static str> {
    match start {
        [b'B', b'Z', b'h', b'1'..=b'9', 0x31, 0x41, ..] => Some("a bzip2 archive"),
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Some("an xz archive"),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => Some("a Zstandard archive"),
        [b'7', b'z', 0xbc, 0xaf, 0x27, 0x1c, ..] => Some("a 7z archive"),
        [b'R', b'a', b'r', b'!', 0x1a, 7, ..] => Some("a RAR archive"),
        _ => None,
    }
}

/// Whether `name` ends in one of these extensions, in any letter case.
pub(super) fn has_extension(name: &str, extensions: &[&str]) -> bool {
    let Some((_, own)) = name.rsplit_once('.') else { return false };
    extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension))
}

/// `ride.fit` for `ride.fit.gz`, and `rides.tar` for `rides.tgz`.
pub(super) fn name_inside_gzip(name: &str) -> Cow<'_, str> {
    match name.rsplit_once('.') {
        Some((stem, _)) if has_extension(name, &["gz"]) => stem.into(),
        Some((stem, _)) if has_extension(name, &["tgz"]) => format!("{stem}.tar").into(),
        _ => name.into(),
    }
}

/// Why an input that starts with these bytes has no format.
pub(crate) fn unrecognised(start: &[u8]) -> String {
    let report = || detect::is_report(start).then_some("a report of fitconform");
    let what = describe(start).or_else(report).or_else(|| sniff::describe(start));
    let what = what.map(|what| format!("it is {what}, ")).unwrap_or_default();
    format!("{what}not in a format that fitconform knows; --as names one")
}
