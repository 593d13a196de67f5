//! Something in front of the file: an HTTP header, a multipart wrapper, or stray output.

use super::frame::{self, Extent};
use super::{Diagnosis, Mangling, find, head, printed};
use fitconform_core::text::{count, shorten};

/// How far in the file may start.
const WRAPPER_BYTES: usize = 64 << 10;

const HTTP_ADVICE: &str = "Save only the body of the message: call curl without `-i`, or write \
    the body's bytes and not the whole response.";
const MULTIPART_ADVICE: &str = "The upload was sent as a form, and saved whole. Take the file out \
    with a multipart parser, or send its bytes as the request's body.";
const PREFIX_ADVICE: &str = "Write nothing before the FIT header. Look for a log line, a warning \
    or a byte order mark that goes to the same stream.";

pub(super) fn diagnose(bytes: &[u8]) -> Option<Diagnosis> {
    let Some(start) = frame::later_headers(head(bytes, WRAPPER_BYTES)).next() else {
        return without_file(bytes);
    };
    let (front, file) = bytes.split_at(start);
    let (mangling, what, advice) = match wrapper_kind(front) {
        Some(Mangling::Http) => (Mangling::Http, "an HTTP header".to_owned(), HTTP_ADVICE),
        Some(mangling) => (mangling, "a multipart wrapper".to_owned(), MULTIPART_ADVICE),
        None if front == "\u{feff}".as_bytes() => {
            (Mangling::Prefix, "a byte order mark".to_owned(), PREFIX_ADVICE)
        }
        None => {
            (Mangling::Prefix, format!("something else ({})", count(start, "byte")), PREFIX_ADVICE)
        }
    };
    let message = format!("{what} is in front of the FIT file, which starts at byte {start}");
    let mut original = join_chunks(front, file).unwrap_or_else(|| file.to_vec());
    if mangling == Mangling::Multipart {
        original.truncate(part_length(front, &original));
    }
    Some(Diagnosis::new(mangling, start, message, advice).with_mended(Some(original)))
}

fn wrapper_kind(front: &[u8]) -> Option<Mangling> {
    let text = String::from_utf8_lossy(head(front, WRAPPER_BYTES)).to_ascii_lowercase();
    let first_line = text.trim_start().lines().next()?;
    let has_part_header =
        text.contains("\ncontent-disposition:") || text.contains("\ncontent-type:");
    if first_line.starts_with("--") && has_part_header {
        return Some(Mangling::Multipart);
    }
    if text.contains("content-type: multipart/") {
        return Some(Mangling::Multipart);
    }
    // A response, a request, or the output of a CGI program.
    let is_http = first_line.starts_with("http/")
        || first_line.contains(" http/1.")
        || first_line.starts_with("content-");
    is_http.then_some(Mangling::Http)
}

/// A wrapper around something else, such as an error message.
fn without_file(bytes: &[u8]) -> Option<Diagnosis> {
    let mangling = wrapper_kind(bytes)?;
    if let Some(encoded) = printed::diagnose(bytes) {
        return Some(encoded);
    }
    let first_line = String::from_utf8_lossy(head(bytes.trim_ascii_start(), 200));
    let first_line = shorten(first_line.lines().next()?, 60);
    let (what, advice) = match mangling {
        Mangling::Http => (format!("an HTTP message (`{first_line}`)"), HTTP_ADVICE),
        _ => ("a multipart form".to_owned(), MULTIPART_ADVICE),
    };
    let message = format!("this is not a FIT file: it is {what}, and no FIT file was found in it");
    Some(Diagnosis::new(mangling, 0, message, advice))
}

/// The length of the part that `file` starts with, which ends at the next boundary line.
fn part_length(front: &[u8], file: &[u8]) -> usize {
    if let Some(length) = frame::sound_length(file) {
        return length;
    }
    let mut lines = front.rsplit(|&byte| byte == b'\n');
    let boundary = lines.find(|line| line.starts_with(b"--")).map(<[u8]>::trim_ascii_end);
    match boundary.and_then(|boundary| find(file, &[b"\n", boundary].concat())) {
        Some(end) => end - usize::from(file[..end].ends_with(b"\r")),
        None => Extent::of(file).map_or(file.len(), Extent::file_length),
    }
}

/// The body of a message that was saved in HTTP's chunks, each after a line with its length.
fn join_chunks(front: &[u8], file: &[u8]) -> Option<Vec<u8>> {
    let chunk_length = |line: &[u8]| usize::from_str_radix(str::from_utf8(line).ok()?, 16).ok();
    let first_line = front.strip_suffix(b"\r\n")?.rsplit(|&byte| byte == b'\n').next()?;
    let mut length = chunk_length(first_line)?;
    let (mut body, mut rest) = (Vec::new(), file);
    while length > 0 {
        let (chunk, after) = rest.split_at_checked(length)?;
        body.extend_from_slice(chunk);
        let after = after.strip_prefix(b"\r\n")?;
        let line_end = find(after, b"\r\n")?;
        length = chunk_length(&after[..line_end])?;
        rest = &after[line_end + 2..];
    }
    Some(body).filter(|body| !body.is_empty())
}
