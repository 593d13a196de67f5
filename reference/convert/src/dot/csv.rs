//! A row for each sample, with the same columns whatever the payload mode.

use super::options::Options;
use super::samples::{self, Row};
use crate::Report;
use fitconform_dot::codec::Timeline;
use fitconform_dot::trace::SECOND;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, Read, Write};

const VECTORS: [(&str, &str); 8] = [
    ("quaternion", "wxyz"),
    ("euler", "xyz"),
    ("free_acceleration", "xyz"),
    ("dq", "wxyz"),
    ("dv", "xyz"),
    ("acceleration", "xyz"),
    ("angular_velocity", "xyz"),
    ("magnetic_field", "xyz"),
];

/// The time since the first sample of a stream, or of an exported file.
#[derive(Default)]
struct Clock {
    file: Option<u8>,
    timeline: Timeline,
    first: Option<i64>,
}

impl Clock {
    /// The microseconds up to a sample of `file`. Another file starts from zero again.
    fn elapsed(&mut self, file: Option<u8>, timestamp: Option<u32>) -> Option<i64> {
        if self.file != file {
            *self = Self { file, ..Self::default() };
        }
        let time = self.timeline.extend(timestamp?);
        Some(time - *self.first.get_or_insert(time))
    }
}

/// Writes the streamed and exported samples, in one pass. A quantity that a sample lacks is empty.
///
/// `elapsed` is the seconds on the sensor's clock since the first sample of the sensor's stream,
/// or of the exported file. It runs on across a wrap of `timestamp`.
///
/// # Errors
///
/// If reading or writing fails, or the trace is malformed or has no samples.
pub fn to_csv(source: impl Read, mut out: impl Write, options: &Options) -> io::Result<Report> {
    // For each sensor, the clock of its stream and that of the file that it exports.
    let mut clocks = BTreeMap::<_, Clock>::new();
    samples::each(source, options, &mut |row, report| {
        if clocks.is_empty() {
            header(&mut out)?;
        }
        let file = row.export.and_then(|export| export.file);
        let key = (row.event.sensor.clone(), row.export.is_some());
        let elapsed = clocks.entry(key).or_default().elapsed(file, row.sample.timestamp);
        if !row.sample.opaque.is_empty() {
            report.dropped("opaque bytes", "their layout is not known");
        }
        write_row(&mut out, &row, elapsed)
    })
}

fn header(out: &mut impl Write) -> io::Result<()> {
    write!(out, "t,sensor,file,packet,timestamp,elapsed")?;
    for (name, axes) in VECTORS {
        axes.chars().try_for_each(|axis| write!(out, ",{name}_{axis}"))?;
    }
    writeln!(out, ",status,clip_count_acc,clip_count_gyr")
}

fn write_row(out: &mut impl Write, row: &Row, elapsed: Option<i64>) -> io::Result<()> {
    let Row { event, sample, export, .. } = row;
    let seconds = |micros: i64| micros as f64 / SECOND as f64;
    write!(out, "{},{}", seconds(event.time), text(&event.sensor.to_string()))?;
    cell(out, export.and_then(|export| export.file))?;
    cell(out, export.map(|export| export.number))?;
    cell(out, sample.timestamp)?;
    cell(out, elapsed.map(seconds))?;
    vector(out, sample.quaternion)?;
    vector(out, sample.euler)?;
    vector(out, sample.free_acceleration)?;
    vector(out, sample.dq)?;
    for each in [sample.dv, sample.acceleration, sample.angular_velocity, sample.magnetic_field] {
        vector(out, each)?;
    }
    cell(out, sample.status.map(|status| status.bits))?;
    cell(out, sample.clip_count_acc)?;
    cell(out, sample.clip_count_gyr)?;
    writeln!(out)
}

fn cell(out: &mut impl Write, value: Option<impl Display>) -> io::Result<()> {
    match value {
        Some(value) => write!(out, ",{value}"),
        None => out.write_all(b","),
    }
}

fn vector<const N: usize>(out: &mut impl Write, parts: Option<[f32; N]>) -> io::Result<()> {
    (0..N).try_for_each(|index| match parts.map(|parts| parts[index]) {
        // A spreadsheet would take `-inf` for a formula.
        Some(f32::NEG_INFINITY) => cell(out, Some("'-inf")),
        part => cell(out, part),
    })
}

/// A cell that no spreadsheet takes for a formula, whichever delimiter it splits at.
fn text(text: &str) -> String {
    let mut cell = String::new();
    for (index, part) in text.split(';').enumerate() {
        let is_formula = part.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@']);
        cell.extend([if index > 0 { ";" } else { "" }, if is_formula { "'" } else { "" }, part]);
    }
    if cell.contains([',', '"', ';']) { format!("\"{}\"", cell.replace('"', "\"\"")) } else { cell }
}
