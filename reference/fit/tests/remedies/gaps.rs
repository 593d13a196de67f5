//! Damage that hides a definition, or leaves the framing whole. No false record may come of it.

use crate::{FILE_ID, START, fields, fit, mended, noise, record_offset};
use fitconform_fit::repair::{Options, repair};
use fitconform_fit::{Decoder, Profile};
use std::ops::Range;

/// Three layouts of one length.
const USUAL: &str = "define 1 record timestamp distance power speed heart_rate cadence\n";
const SWAPPED: &str = "define 1 record timestamp distance speed power heart_rate cadence\n";
const SHUFFLED: &str = "define 1 record timestamp cadence heart_rate speed power distance\n";
const WIDER: &str = "define 1 record timestamp distance power speed heart_rate cadence grade\n";
/// Another message, with the layout of `USUAL`.
const OTHER: &str = "define 1 65281 253:uint32 5:uint32 7:uint16 6:uint16 3:uint8 4:uint8\n";

/// Lines of [`records`], for `OTHER`.
fn numbered(lines: &str) -> String {
    let names = ["timestamp", "distance", "power", "speed", "heart_rate", "cadence"];
    let numbers = names.iter().zip([253, 5, 7, 6, 3, 4]);
    numbers.fold(lines.to_owned(), |lines, (name, number)| lines.replace(name, &number.to_string()))
}

fn records(seconds: Range<u32>) -> String {
    let line = |n: u32| {
        format!(
            "data 1 timestamp={} distance={} power={} speed={} heart_rate={} cadence={}\n",
            START + n,
            1 + n * 800,
            200 + n % 7,
            8000 + n % 11,
            140 + n % 3,
            80 + n % 5
        )
    };
    seconds.map(line).collect()
}

/// A file with a stretch of 100 records for each of these definitions.
fn ride_of(definitions: &[&str]) -> Vec<u8> {
    let stretch =
        |(n, definition): (u32, &&str)| format!("{definition}{}", records(n * 100..(n + 1) * 100));
    fit(&format!("header\n{FILE_ID}{}end", (0..).zip(definitions).map(stretch).collect::<String>()))
}

/// How many records come back from `broken`. Each must be one of `whole`.
fn true_records(whole: &[u8], broken: &[u8]) -> usize {
    let (truth, found) = (fields(whole, "record"), fields(&mended(broken), "record"));
    assert_eq!(found.iter().find(|record| !truth.contains(record)), None);
    found.len()
}

/// Holes and bursts of noise that hide all from about second 97 to 103.
fn gaps(whole: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    (0..30).map(|seed| {
        let mut broken = whole.to_vec();
        let gap = &mut broken[record_offset(whole, 97) + seed..record_offset(whole, 103) + seed];
        gap.iter_mut().zip(noise(seed as u64)).for_each(|(byte, noise)| {
            *byte = if seed % 2 == 0 { 0 } else { noise };
        });
        broken
    })
}

#[test]
fn records_are_not_read_by_a_layout_that_the_gap_replaced() {
    for definitions in [
        // Only the values can show it.
        &[USUAL, SHUFFLED, ""][..],
        // The writer is seen to swap fields about.
        &[USUAL, SWAPPED, USUAL, SWAPPED],
        &[USUAL, SWAPPED, SHUFFLED],
    ] {
        let whole = ride_of(definitions);
        gaps(&whole).for_each(|broken| assert!(true_records(&whole, &broken) >= 95));
    }
}

#[test]
fn a_layout_that_still_holds_after_the_gap_is_kept() {
    for definitions in [[USUAL, "", ""], [USUAL, "", SWAPPED], [USUAL, USUAL, SHUFFLED]] {
        let whole = ride_of(&definitions);
        gaps(&whole).for_each(|broken| assert!(true_records(&whole, &broken) >= 300 - 10));
    }
}

#[test]
fn another_message_with_the_layout_of_record_is_not_taken_for_one() {
    let paused = numbered(&records(100..108));
    let (before, after) = (records(0..100), records(108..200));
    let whole = fit(&format!("header\n{FILE_ID}{USUAL}{before}{OTHER}{paused}{USUAL}{after}end"));
    // The other way about: the hole hides the return to `record`.
    let mut broken = whole.clone();
    let end = record_offset(&whole, 110);
    broken[end - 100..end].fill(0);
    let others = |file: &[u8]| {
        let mut decoder = Decoder::new(file, Profile::builtin());
        let numbers = std::iter::from_fn(|| Some(decoder.next_message().unwrap()?.num()));
        numbers.filter(|&number| number == 65281).count()
    };
    assert!(others(&mended(&broken)) < others(&whole));

    let start = record_offset(&whole, 97);
    let mut broken = whole.clone();
    broken[start..start + 100].iter_mut().zip(noise(1)).for_each(|(byte, noise)| *byte = noise);
    assert!(true_records(&whole, &broken) >= 192 - 5);
}

#[test]
fn two_records_that_missing_bytes_have_joined_are_dropped() {
    let whole = ride_of(&[USUAL, "", ""]);
    for offset in 1..15 {
        let (start, end) = (record_offset(&whole, 150), record_offset(&whole, 153));
        let broken = [&whole[..start + offset], &whole[end + offset..]].concat();
        assert!(true_records(&whole, &broken) >= 300 - 5);
    }
}

#[test]
fn bytes_that_are_missing_from_no_known_place_are_reported() {
    let whole = ride_of(&[USUAL]);
    let broken = [&whole[..record_offset(&whole, 99)], &whole[whole.len() - 2..]].concat();
    let changes = repair(&broken, &Options::default()).unwrap().changes;
    assert!(changes.iter().any(|change| change.message.contains("unseen")), "{changes:?}");
}

#[test]
fn compressed_times_are_counted_anew_after_whole_records_that_are_missing() {
    let line = |n: u32| format!("data 2 @{} distance={}\n", (START + n * 5) % 32, 1 + n * 15);
    let whole = fit(&format!(
        "header\n{FILE_ID}message event timestamp={START} event=timer event_type=start
         define 2 record distance\n{}
         message event timestamp={} event=timer event_type=stop_all\nend",
        (0..400).map(line).collect::<String>(),
        START + 399 * 5
    ));
    // Nine records are 45 seconds, which is more than a header can count.
    let (start, end) = (record_offset(&whole, 200 * 5), record_offset(&whole, 209 * 5));
    assert!(true_records(&whole, &[&whole[..start], &whole[end..]].concat()) >= 400 - 11);
}

#[test]
fn noise_among_the_blank_fields_of_one_record_drops_it() {
    let whole = ride_of(&[&USUAL.replace("cadence", "cadence 200:uint8[60]")]);
    let mut broken = whole.clone();
    let start = record_offset(&whole, 50) + 20;
    broken[start..start + 20].iter_mut().zip(noise(1)).for_each(|(byte, noise)| *byte = noise);
    let output = mended(&broken);
    assert_eq!(fields(&output, "record").len(), 99);
    assert!(!output.windows(20).any(|window| window == &broken[start..start + 20]));
}

#[test]
fn a_message_that_begins_with_many_zeros_is_no_hole() {
    let zeros = ["0"; 16].join(",");
    let file = fit(&format!(
        "header\n{FILE_ID}message developer_data_id developer_id={zeros} application_id={zeros} \
         developer_data_index=1\n{USUAL}{}end crc=1",
        records(0..10)
    ));
    assert_eq!(fields(&mended(&file), "developer_data_id")[0]["application_id"][15], 0);
}

#[test]
fn a_summary_that_is_full_of_true_numbers_is_no_noise() {
    let (lat, long) = (234_319_459, -1_861_114_705);
    let places = ["start_position", "nec", "swc", "end_position"]
        .map(|name| format!("{name}_lat={lat} {name}_long={long}"))
        .join(" ");
    let file = fit(&format!(
        "header\n{FILE_ID}message session timestamp=908405864 start_time=908388615 {places} \
         total_elapsed_time=17248550 total_timer_time=17248550 total_distance=18030158 \
         total_work=38088340\nend crc=1"
    ));
    assert_eq!(fields(&mended(&file), "session")[0]["total_work"], 38_088_340);
}

#[test]
fn a_pause_that_is_logged_as_another_message_gives_no_records() {
    let timer = |second: u32, kind: &str| {
        format!("message event timestamp={} event=timer event_type={kind}\n", START + second)
    };
    let whole = fit(&[
        format!("header\n{FILE_ID}{}{WIDER}{}", timer(0, "start"), records(0..50)),
        format!("{USUAL}{}{}", records(50..100), timer(99, "stop_all")),
        format!("{OTHER}{}{}", numbered(&records(100..140)), timer(140, "start")),
        format!("{USUAL}{}end", records(140..200)),
    ]
    .concat());
    // The hole starts after the stop, and hides the definition of the other message.
    let definition = whole.windows(2).position(|it| it == 65281_u16.to_le_bytes()).unwrap() - 3;
    let mut broken = whole.clone();
    broken[definition + 1..definition + 100].fill(0);
    assert!(true_records(&whole, &broken) >= 160 - 2);
}
