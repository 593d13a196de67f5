//! The files of a zip archive, by name. Files that share a name are all given.

use super::content::Seekable;
use flate2::read::DeflateDecoder;
use rawzip::{CompressionMethod, ReaderAt, ZipArchive, ZipArchiveEntryWayfinder};
use std::fmt::Display;
use std::io::{self, Read};
use std::ops::ControlFlow;

/// Bytes 128 to 255 of code page 437, which names are in unless they are UTF-8.
const CODE_PAGE_437: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
    └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}";

/// A file as the archive's directory lists it.
struct Listed {
    name: String,
    method: CompressionMethod,
    is_encrypted: bool,
    position: ZipArchiveEntryWayfinder,
}

/// Gives `take` the name of each file, and its bytes or why they cannot be had.
pub(super) fn each_file(
    reader: &mut dyn Seekable,
    mut take: impl FnMut(&str, io::Result<&mut dyn Read>) -> ControlFlow<()>,
) -> io::Result<()> {
    let mut buffer = vec![0; rawzip::MAX_CENTRAL_DIRECTORY_RECORD_SIZE];
    let archive = ZipArchive::from_seekable(reader, &mut buffer)
        .map_err(|error| unreadable(format_args!("{error}; it may be cut short")))?;
    for file in list(&archive, &mut buffer)? {
        let flow = match open(&archive, &file) {
            Ok(mut bytes) => take(&file.name, Ok(&mut bytes)),
            Err(error) => take(&file.name, Err(error)),
        };
        if flow.is_break() {
            break;
        }
    }
    Ok(())
}

fn unreadable(why: impl Display) -> io::Error {
    io::Error::other(format!("the zip archive cannot be read: {why}"))
}

fn list(archive: &ZipArchive<impl ReaderAt>, buffer: &mut [u8]) -> io::Result<Vec<Listed>> {
    let mut files = Vec::new();
    let (mut entry_count, mut packed_bytes) = (0, 0u64);
    let mut entries = archive.entries(buffer);
    while let Some(entry) = entries.next_entry().map_err(unreadable)? {
        entry_count += 1;
        packed_bytes = packed_bytes.saturating_add(entry.compressed_size_hint());
        let name = decode_name(entry.file_path().as_bytes());
        // The bytes of a link are the path that it points to.
        if name.ends_with(['/', '\\']) || entry.mode().is_symlink() {
            continue;
        }
        files.push(Listed {
            name,
            method: entry.compression_method(),
            is_encrypted: entry.flags().is_encrypted(),
            position: entry.wayfinder(),
        });
    }
    if entry_count < archive.entries_hint() {
        return Err(unreadable("its directory is cut short"));
    }
    // Files that share their bytes would let a small archive take a very long time.
    if packed_bytes > archive.end_offset() {
        return Err(unreadable("its files claim more bytes than it has"));
    }
    // The sort is stable, so files of one name stay in the archive's order.
    files.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(files)
}

fn open<'a>(
    archive: &'a ZipArchive<impl ReaderAt>,
    file: &Listed,
) -> io::Result<Box<dyn Read + 'a>> {
    if file.is_encrypted {
        return Err(unreadable("this file needs a password; unpack it first"));
    }
    let entry = archive.get_entry(file.position).map_err(unreadable)?;
    match file.method {
        CompressionMethod::STORE => Ok(Box::new(entry.verifying_reader(entry.reader()))),
        CompressionMethod::DEFLATE => {
            Ok(Box::new(entry.verifying_reader(DeflateDecoder::new(entry.reader()))))
        }
        other => Err(unreadable(format_args!(
            "this file is packed with method {other}, not deflate; unpack it first"
        ))),
    }
}

/// Many programs write UTF-8 without setting the flag for it, so the bytes decide.
fn decode_name(bytes: &[u8]) -> String {
    if let Ok(name) = std::str::from_utf8(bytes) {
        return name.to_owned();
    }
    let decode = |byte: &u8| match byte.checked_sub(128) {
        Some(index) => CODE_PAGE_437.chars().nth(index.into()).unwrap_or('?'),
        None => char::from(*byte),
    };
    bytes.iter().map(decode).collect()
}

#[test]
fn a_name_from_an_old_windows_keeps_its_letters() {
    assert_eq!(decode_name(b"M\x81nchen \xe1\xff.fit"), "München ß\u{a0}.fit");
}
