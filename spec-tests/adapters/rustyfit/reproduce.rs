//! Shows each fault in baseline.txt with rustyfit alone. Run it in a folder from `export`.

use embedded_io_adapters::std::FromStd;
use rustyfit::profile::{mesgdef::Record, typedef::DateTime, typedef::MesgNum};
use rustyfit::proto::{FIT, Message};
use rustyfit::{Decoder, Encoder, HeaderOption};
use std::io::Cursor;

fn decode(bytes: &[u8]) -> Result<Vec<Message>, String> {
    let file = Decoder::new().decode(bytes).map_err(|error| error.to_string())?;
    Ok(file.unwrap_or_default().messages)
}

fn read(path: &str) -> Result<Vec<Message>, String> {
    decode(&std::fs::read(path).expect(path))
}

fn records(messages: &[Message]) -> Vec<Record> {
    messages.iter().filter(|message| message.num == MesgNum::RECORD).map(Record::from).collect()
}

/// The times that come back from a file with these times, compressed.
fn round_trip(times: &[u32]) -> Vec<u32> {
    let message = |&time: &u32| {
        let mut record = Record::new();
        (record.timestamp, record.heart_rate) = (DateTime(time), 120);
        Message::from(record)
    };
    let mut file = FIT { messages: times.iter().map(message).collect(), ..FIT::default() };
    let mut encoder = Encoder::builder().header_option(HeaderOption::Compressed(3)).build();
    let mut bytes = Vec::new();
    encoder.encode(FromStd::new(Cursor::new(&mut bytes)), &mut file).unwrap();
    records(&decode(&bytes).unwrap()).iter().map(|record| record.timestamp.0).collect()
}

/// Why it refuses a file of a chain.
fn refusal(path: &str) -> String {
    let bytes = std::fs::read(path).expect(path);
    let (mut decoder, mut rest) = (Decoder::new(), &bytes[..]);
    loop {
        match decoder.decode(&mut rest) {
            Ok(file) => assert!(file.is_some(), "{path} is read to its end"),
            Err(error) => return error.to_string(),
        }
    }
}

/// The last input of each case that baseline.txt gives this cause.
fn cases(cause: &str) -> Vec<String> {
    let entries = include_str!("baseline.txt").lines().filter_map(|line| line.split_once("  # "));
    let own = entries.filter(|(_, own)| *own == cause);
    let paths: Vec<_> = own.map(|(case, _)| format!("{case}.fit")).collect();
    assert!(!paths.is_empty(), "{cause}");
    paths
}

fn main() {
    for path in cases("Only header sizes 12 and 14 are accepted.") {
        assert_eq!(refusal(&path), "not a FIT file");
    }
    for path in cases(
        "The file CRC starts afresh after a 14-byte header, which matches real files only when the header CRC is not zero.",
    ) {
        // Where a case has broken inputs too, its first is the valid one.
        let first = path.replace(".fit", ".1.fit");
        let valid = if std::fs::exists(&first).unwrap() { first } else { path };
        assert!(refusal(&valid).starts_with("checksum mismatch"));
    }

    // Should be 1001, the invalid value, and 70000.
    assert_eq!(records(&read("fit/read/component/exact.fit").unwrap())[0].enhanced_speed, 1000);
    assert_eq!(records(&read("fit/read/record/field-of-0-bytes.fit").unwrap())[0].cadence, 0);
    assert_eq!(records(&read("fit/read/type/declared.fit").unwrap())[0].power, 4464);

    // Should be 260.
    assert_eq!(records(&read("fit/read/component/seed-invalid.fit").unwrap())[2].total_cycles, 4);

    // Should be -5, 255, 65535 and 1000000041.
    let first = |path: &str| records(&read(path).unwrap()).remove(0);
    assert_eq!(first("fit/read/base/declared/signed.fit").power, 65531);
    // The last two are the invalid values of the profile's types.
    assert_eq!(first("fit/read/base/declared/wider.fit").heart_rate, u8::MAX);
    assert_eq!(first("fit/read/base/declared/zero-invalid.fit").power, u16::MAX);
    let times = records(&read("fit/read/time/keeps-reference/invalid.fit").unwrap());
    assert_eq!(times[2].timestamp.0, 9);

    // The last message of each has one field, and its component should have the same stored value.
    for path in cases(
        "A component goes through floating point and is then truncated, so it can lose one unit.",
    ) {
        let last = read(&path).unwrap().pop().unwrap();
        let stored = |at: usize| serde_json::json!(last.fields[at].value)["c"].as_u64().unwrap();
        assert_eq!(stored(1), stored(0) - 1, "{path}");
    }

    // Each has a byte array with components, and none of them is expanded.
    for path in cases(
        "The test for a valid value fails every array of base type byte, so none is expanded.",
    ) {
        let messages = read(&path).unwrap();
        let expanded = messages.iter().flat_map(|message| &message.fields);
        // One also has a written speed, which does become the enhanced speed.
        let allowed = usize::from(path.contains("one-written"));
        assert_eq!(expanded.filter(|field| field.is_expanded).count(), allowed, "{path}");
    }

    // The times of fit/write/step-back.request.json and of fit/write/system-time.request.json.
    // The last of each should come back as it went in.
    assert_eq!(round_trip(&[1_000_000_000, 1_000_000_005, 1_000_000_004])[2], 1_000_000_036);
    assert_eq!(round_trip(&[1_000_000_000, 100, 1_000_000_002])[2], 130);
}
