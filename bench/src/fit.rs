//! FIT on one thread, from memory, beside rustyfit.

use crate::table::{Table, megabytes, race};
use anyhow::{Context, Result, ensure};
use embedded_io_adapters::std::FromStd;
use fitconform_fit::{Checker, Decoder, Message, Profile, Writer};
use fitconform_generators::{Dice, Generator, fit::Fit};
use rustyfit::{DecoderEvent, StreamingIterator};
use std::hint::black_box;
use std::io::Cursor;
use std::path::PathBuf;

const PEER: &str = "rustyfit, streaming";
pub const SMALL_FILES: u64 = 10_000;

/// Reads a file, and counts its messages.
type Work = fn(&[u8]) -> Result<u64>;

/// Files of every type, of a few hundred to a few thousand bytes.
pub fn small_files() -> Result<Vec<Vec<u8>>> {
    let kinds = &Fit.kinds()[1..];
    let make = |seed| Fit.valid(kinds[seed as usize % kinds.len()], &mut Dice::seeded(seed));
    Ok((0..SMALL_FILES).map(make).collect::<Result<_, _>>()?)
}

pub fn rows(table: &Table, paths: &[PathBuf]) -> Result<()> {
    let mut inputs = Vec::new();
    for path in paths.iter().filter(|path| !path.is_dir()) {
        let bytes = std::fs::read(path).with_context(|| path.display().to_string())?;
        inputs.push((path.file_name().unwrap_or_default().display().to_string(), vec![bytes]));
    }
    inputs
        .push(("generated activity".into(), vec![Fit.long_activity(50_000, &mut Dice::seeded(1))]));
    inputs.push(("10,000 small files".into(), small_files()?));
    inputs.iter().try_for_each(|(name, files)| compare(table, name, files))
}

fn compare(table: &Table, name: &str, files: &[Vec<u8>]) -> Result<()> {
    let rate = megabytes(files.iter().map(Vec::len).sum());
    let over =
        |work: Work| move || files.iter().map(|file| work(black_box(file))).sum::<Result<u64>>();
    // The peer keeps its decoder, and so its buffers, from file to file.
    let mut decoder = rustyfit::Decoder::new();
    let mut peer =
        || files.iter().map(|file| peer_stream(&mut decoder, black_box(file))).sum::<Result<u64>>();
    let messages = peer()?;

    let works: [(&str, Work); 3] =
        [("`check`", check), ("decode", decode), ("floor: walk the records", walk)];
    for (label, work) in works {
        ensure!(
            over(work)()? == messages,
            "{label} and the peer count the messages of {name} differently"
        );
        table.row([label, name, PEER], race(over(work), &mut peer), &rate);
    }
    if files.len() > 1 {
        let with_one_checker = || {
            let mut checker = Checker::new(Profile::builtin());
            files.iter().try_for_each(|file| checker.check(&file[..]).map(|it| drop(black_box(it))))
        };
        table.row(["`check`, one `Checker`", name, PEER], race(with_one_checker, &mut peer), &rate);
    }
    let crc = |file: &[u8]| Ok(crc_fast::checksum(crc_fast::CrcAlgorithm::Crc16Arc, file));
    table.row(["floor: CRC", name, PEER], race(over(crc), &mut peer), &rate);

    let ours: Vec<_> = files.iter().map(|file| held(file)).collect::<Result<_>>()?;
    let mut theirs: Vec<_> = files.iter().map(|file| peer_held(file)).collect::<Result<_>>()?;
    let mut encoder =
        rustyfit::Encoder::builder().protocol_version(rustyfit::proto::ProtocolVersion::V2).build();
    let ours = || ours.iter().map(|messages| encode(messages)).sum::<Result<usize>>();
    let mut theirs =
        || theirs.iter_mut().map(|fit| peer_encode(&mut encoder, fit)).sum::<Result<usize>>();
    ours().and(theirs())?;
    table.row(["encode", name, "rustyfit's encoder"], race(ours, theirs), &rate);
    Ok(())
}

fn check(file: &[u8]) -> Result<u64> {
    Ok(black_box(fitconform_fit::check(file, Profile::builtin())?).messages)
}

/// Takes every element of every field, expanded ones too, to the profile's units.
fn decode(file: &[u8]) -> Result<u64> {
    let (mut decoder, mut messages) = (Decoder::new(file, Profile::builtin()), 0);
    while let Some(message) = decoder.next_message()? {
        for field in message.fields() {
            for stored in field.numbers().iter().filter_map(|number| number.as_f64()) {
                black_box(field.reading().map_or(stored, |reading| reading.scaled(stored)));
            }
            if field.numbers().is_empty() {
                black_box(field.text());
            }
        }
        message.developer_fields().for_each(|field| _ = black_box(field.numbers()));
        messages += 1;
    }
    Ok(messages)
}

/// Finds where each record of a sound file starts, and looks no further.
fn walk(mut rest: &[u8]) -> Result<u64> {
    let mut messages = 0;
    while let [header_size, _, _, _, a, b, c, d, ..] = *rest {
        let (mut at, mut lengths) = (usize::from(header_size), [0; 16]);
        let end = at + u32::from_le_bytes([a, b, c, d]) as usize;
        while at < end {
            let header = usize::from(rest[at]);
            if header & 0xC0 != 0x40 {
                at += lengths[if header & 0x80 == 0 { header & 15 } else { header >> 5 & 3 }];
                messages += 1;
                continue;
            }
            (at, lengths[header & 15]) = (at + 5, 1);
            for _ in 0..=header >> 5 & 1 {
                let fields = &rest[at + 1..][..usize::from(rest[at]) * 3];
                lengths[header & 15] +=
                    fields.chunks(3).map(|field| usize::from(field[1])).sum::<usize>();
                at += 1 + fields.len();
            }
        }
        rest = &rest[end + 2..];
    }
    Ok(messages)
}

fn peer_stream(decoder: &mut rustyfit::Decoder, file: &[u8]) -> Result<u64> {
    let (mut stream, mut messages) = (decoder.stream(file), 0);
    while let Some(event) = stream.next() {
        if let DecoderEvent::Message(message) = event? {
            black_box(message);
            messages += 1;
        }
    }
    Ok(messages)
}

fn held(file: &[u8]) -> Result<Vec<Message<'static>>> {
    let (mut decoder, mut messages) =
        (Decoder::new(file, Profile::builtin()).raw(true), Vec::new());
    while let Some(message) = decoder.next_message()?.filter(|message| message.part() == 0) {
        messages.push(message.clone());
    }
    Ok(messages)
}

fn peer_held(file: &[u8]) -> Result<rustyfit::proto::FIT> {
    rustyfit::Decoder::builder()
        .expand_components(false)
        .build()
        .decode(file)?
        .context("an empty file")
}

fn encode(messages: &[Message<'_>]) -> Result<usize> {
    let mut writer = Writer::new(Profile::builtin());
    messages.iter().try_for_each(|message| writer.write_message(message))?;
    Ok(black_box(writer.finish()?).len())
}

fn peer_encode(encoder: &mut rustyfit::Encoder, fit: &mut rustyfit::proto::FIT) -> Result<usize> {
    let mut out = FromStd::new(Cursor::new(Vec::new()));
    encoder.encode(&mut out, fit)?;
    Ok(black_box(out.into_inner().into_inner()).len())
}
