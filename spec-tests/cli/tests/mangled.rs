//! A file that was spoiled on its way gets its cause, and comes back whole where that is possible.

mod common;

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use common::{Folder, gzip, ride};
use fitconform::mangling::{Mangling, diagnose};

/// Stored as the bytes 0d 0a. It is 14.6 m, so rides by the sea are full of it.
const CR_LF_ALTITUDE: u32 = 0x0a0d;

fn by_the_sea() -> Vec<u8> {
    ride(3000, |n| if n % 700 == 100 { CR_LF_ALTITUDE } else { 3000 + n % 50 })
}

fn replace(bytes: &[u8], old: &[u8], new: &[u8]) -> Vec<u8> {
    let latin1 = |bytes: &[u8]| bytes.iter().copied().map(char::from).collect::<String>();
    latin1(bytes).replace(&latin1(old), &latin1(new)).chars().map(|c| c as u8).collect()
}

/// Requires the one finding to say `words`, and the original to come back if `is_reversible`.
#[track_caller]
fn expect(mangled: &[u8], mangling: Mangling, words: &str, is_reversible: bool) {
    let folder = Folder::with(&[("a.fit", mangled), ("b.fit.gz", &gzip(mangled))]);
    for name in ["a.fit", "b.fit.gz"] {
        folder.run(&format!("check --notes {name}")).exits(1).says(words).says(": 1 error\n");
    }
    folder.run("decode a.fit").exits(1).says(words);
    folder.run("convert a.fit --to fitness-json -o -").exits(2).says(words);
    let diagnosis = diagnose(mangled).unwrap();
    assert_eq!(diagnosis.mangling, mangling);
    assert!(diagnosis.mended == is_reversible.then(by_the_sea), "mended wrongly");
}

#[test]
fn text_mode_is_recognised_in_each_direction() {
    let file = by_the_sea();
    let stripped = replace(&file, b"\r\n", b"\n");
    expect(&replace(&file, b"\n", b"\r\n"), Mangling::LineEnds, "LF (0a) became CR LF", true);
    expect(&stripped, Mangling::LineEnds, "CR LF (0d 0a) became LF", true);
    // As sed or an editor does, which also ends the last line.
    expect(&[&stripped[..], b"\n"].concat(), Mangling::LineEnds, "CR LF (0d 0a) became LF", true);
    // As unix2dos does, which leaves a CR LF as it is.
    expect(&replace(&stripped, b"\n", b"\r\n"), Mangling::LineEnds, "became CR LF", true);
    // As Python does when it reads text.
    expect(&replace(&stripped, b"\r", b"\n"), Mangling::LineEnds, "CR (0d) became LF", false);
    expect(&replace(&file, b"\n", b"\r"), Mangling::LineEnds, "LF (0a) became CR", false);
}

#[test]
fn text_mode_is_recognised_when_it_moves_the_signature() {
    // The data size has a 0x0a in it for one of these lengths.
    let file =
        (1..300).map(|records| ride(records, |_| 3000)).find(|file| file[4..8].contains(&10));
    let mangled = replace(file.as_ref().unwrap(), b"\n", b"\r\n");
    assert_ne!(&mangled[8..12], b".FIT");
    assert_eq!(diagnose(&mangled).unwrap().mended, file);
    Folder::with(&[]).feed("check -", &[], &mangled).exits(1).says("text mode");
}

#[test]
fn base64_is_recognised_wrapped_or_not() {
    let plain = STANDARD.encode(by_the_sea());
    let wrapped = |width, end: &str| {
        let lines = plain.as_bytes().chunks(width).map(|line| str::from_utf8(line).unwrap());
        lines.collect::<Vec<_>>().join(end) + end
    };
    for text in [
        plain.clone(),
        wrapped(76, "\n"),
        URL_SAFE_NO_PAD.encode(by_the_sea()),
        format!(
            "-----BEGIN CERTIFICATE-----\r\n{}-----END CERTIFICATE-----\r\n",
            wrapped(64, "\r\n")
        ),
        format!("data:application/octet-stream;base64,{plain}"),
        format!("{{\"file\": \"{}\"}}", wrapped(60, "\\n").replace('/', "\\/")),
    ] {
        expect(text.as_bytes(), Mangling::Base64, "base64 text", true);
    }
    Folder::with(&[("ride.b64", plain.as_bytes())])
        .run("check ride.b64")
        .exits(1)
        .says("base64 -d");
    expect(hex::encode(by_the_sea()).as_bytes(), Mangling::Hex, "hexadecimal", true);
}

#[test]
fn bytes_saved_as_text_are_recognised() {
    let latin1: String = by_the_sea().into_iter().map(char::from).collect();
    let windows = latin1.replace('\u{84}', "„").replace('\u{86}', "†").replace('\u{80}', "€");
    for text in [&latin1, &windows, &format!("\u{feff}{latin1}")] {
        expect(text.as_bytes(), Mangling::SavedAsText, "saved as UTF-8 text", true);
    }
    let lossy = String::from_utf8_lossy(&by_the_sea()).into_owned();
    expect(lossy.as_bytes(), Mangling::SavedAsText, "U+FFFD", false);
    let utf16: Vec<u8> =
        format!("\u{feff}{latin1}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    expect(&utf16, Mangling::SavedAsText, "UTF-16", true);
    let ascii = latin1.replace(|c: char| !c.is_ascii(), "?");
    expect(ascii.as_bytes(), Mangling::SavedAsText, "ASCII", false);
    // Python's `open(path, "w")` on Windows does both at once.
    expect(latin1.replace('\n', "\r\n").as_bytes(), Mangling::SavedAsText, "text mode", true);
}

#[test]
fn a_wrapper_is_recognised_with_the_byte_where_the_file_starts() {
    let file = by_the_sea();
    let http =
        format!("HTTP/2 200\r\nset-cookie: {}\r\nx-name: RIDE.FIT\r\n\r\n", "c".repeat(3000));
    let form = "--x1\r\nContent-Disposition: form-data; name=\"f\"; filename=\"A.FIT\"\r\n\r\n";
    for (front, back, mangling) in [
        (http.as_str(), "", Mangling::Http),
        (form, "\r\n--x1--\r\n", Mangling::Multipart),
        ("\u{feff}", "", Mangling::Prefix),
        ("<b>Warning</b>: Undefined variable\n", "", Mangling::Prefix),
    ] {
        let mangled = [front.as_bytes(), &file, back.as_bytes()].concat();
        expect(&mangled, mangling, &format!("starts at byte {}", front.len()), true);
        Folder::with(&[]).feed("check -", &[], &mangled).exits(1).says("starts at byte");
    }
    let (first, second) = file.split_at(0x100);
    let second_length = format!("\r\n{:x}\r\n", second.len());
    let chunked = [
        b"HTTP/1.1 200 OK\r\n\r\n100\r\n",
        first,
        second_length.as_bytes(),
        second,
        b"\r\n0\r\n\r\n",
    ];
    expect(&chunked.concat(), Mangling::Http, "starts at byte 24", true);
}

#[test]
fn what_stands_in_a_files_place_comes_with_a_way_out() {
    let lfs = "version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n";
    for (text, mangling, words) in [
        ("<!DOCTYPE html><title>403\nForbidden</title>", Mangling::ErrorPage, "`403 Forbidden`"),
        ("<?xml?><Error><Code>AccessDenied</Code>", Mangling::ErrorPage, "HTTP status is 200"),
        ("HTTP/1.1 404 Not Found\r\n\r\nGone", Mangling::Http, "404 Not Found"),
        (lfs, Mangling::LfsPointer, "git lfs pull"),
        ("<?xml version='1.0'?><gpx>", Mangling::OtherFormat, "true extension"),
        ("<?xml?><TrainingCenterDatabase>", Mangling::OtherFormat, "true extension"),
    ] {
        expect(text.as_bytes(), mangling, words, false);
    }
}

#[test]
fn other_damage_is_not_blamed_on_the_way() {
    for file in [by_the_sea(), ride(3, |_| CR_LF_ALTITUDE), ride(400, |_| 0x0a0a)] {
        for at in (20..file.len() - 5).step_by(file.len() / 50) {
            let mut flipped = file.clone();
            flipped[at] ^= 0x55;
            let mut zeroed = file.clone();
            zeroed[at..at + 4].fill(0);
            let shortened = [&file[..at], &file[at + 1..]].concat();
            for damaged in [&file[..at], &flipped, &zeroed] {
                assert_eq!(diagnose(damaged).map(|it| it.message), None, "at {at}");
            }
            // One lost byte is text mode only if it was a CR in front of an LF.
            assert!(diagnose(&shortened).is_none() || file[at..at + 2] == *b"\r\n", "at {at}");
        }
        for missing in 1..30 {
            assert_eq!(diagnose(&file[..file.len() - missing]).map(|it| it.message), None);
        }
    }
}
