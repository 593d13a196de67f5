//! Recordings that the vendor's app has exported as CSV.

use super::SimError;
use super::pose::Pose;
use crate::codec::{RATES, elapsed, period};
use crate::inertial::GRAVITY;
use crate::rotation::{Rotation, Vector, norm};
use crate::trace::SECOND;
use fitconform_core::text::{printable, shorten};
use std::sync::Arc;

const FIRST_COLUMN: &str = "PacketCounter";

/// A real sensor's motion, with its timestamps and its gaps.
///
/// It starts with the first stream or recording. At its end it plays backwards, and so on.
///
/// ```
/// use fitconform_dot::sim::Replay;
///
/// let csv = "sep=,\nPacketCounter,SampleTimeFine,Euler_X,Euler_Y,Euler_Z\n1,0,0,0,1\n2,50000,0,0,2\n";
/// let replay = Replay::from_csv(csv.as_bytes())?;
/// assert_eq!((replay.rate(), replay.duration()), (20, 100_000));
/// # Ok::<(), fitconform_dot::sim::SimError>(())
/// ```
#[derive(Debug, Clone)]
pub struct Replay {
    first_timestamp: u32,
    rate: u16,
    /// At least two, each with its microseconds since the first.
    rows: Arc<[(i64, Pose)]>,
}

impl Replay {
    /// Reads the table that follows the row that starts with `PacketCounter`.
    ///
    /// The orientation comes from the quaternion or the Euler angles, or else by adding up dq or
    /// the angular velocity. The acceleration comes from whichever form of it is there.
    ///
    /// # Errors
    ///
    /// If there is no such table, a cell is not a number, or the timestamps do not rise.
    pub fn from_csv(bytes: &[u8]) -> Result<Self, SimError> {
        let text = text(bytes);
        let mut lines =
            (1..).zip(text.lines()).filter(|(_, line)| !line.trim_matches(BLANK).is_empty());
        let header =
            lines.find(|(_, line)| line.trim_start_matches(BLANK).starts_with(FIRST_COLUMN));
        let (mut line, header) = header.ok_or_else(|| {
            error(1, format!("no row starts with {FIRST_COLUMN}, as in the app's CSV files"))
        })?;
        let table = Table::new(header);
        let (mut rows, mut timestamps) = (Vec::<(i64, Pose)>::new(), None);
        for (number, text) in lines {
            line = number;
            let row = Row { table: &table, cells: table.split(text).collect(), line };
            let timestamp = row.timestamp()?;
            let (first, last) = timestamps.unwrap_or((timestamp, timestamp));
            let (before, step) = (rows.last(), i64::from(elapsed(last, timestamp)));
            if before.is_some() && step <= 0 {
                return Err(error(line, format!("SampleTimeFine {timestamp} follows {last}")));
            }
            let pose = row.pose(before.map(|(_, pose)| pose.orientation), step)?;
            rows.push((before.map_or(0, |(time, _)| time + step), pose));
            timestamps = Some((first, timestamp));
        }
        let step = rows.windows(2).map(|pair| pair[1].0 - pair[0].0).min();
        let (step, (first_timestamp, _)) =
            step.zip(timestamps).ok_or_else(|| error(line, "the table has fewer than two rows"))?;
        let rate = RATES.into_iter().min_by_key(|&rate| step.abs_diff(period(rate).into()));
        Ok(Self { first_timestamp, rate: rate.unwrap_or(60), rows: rows.into() })
    }

    /// The output rate that it was recorded at, in Hz.
    pub fn rate(&self) -> u16 {
        self.rate
    }

    /// Its length in microseconds, with a period for each sample, lost or not.
    pub fn duration(&self) -> i64 {
        let period = i64::from(period(self.rate));
        ((self.span() + period / 2) / period + 1) * SECOND / i64::from(self.rate)
    }

    pub(super) fn first_timestamp(&self) -> u32 {
        self.first_timestamp
    }

    fn span(&self) -> i64 {
        self.rows.last().map_or(1, |&(time, _)| time)
    }

    /// `time` folded into the recording, and the rows around it.
    fn around(&self, time: i64) -> (i64, [&(i64, Pose); 2]) {
        let span = self.span();
        // Playing forwards and then backwards makes an endless motion with no jump in it.
        let time = span - (time.rem_euclid(2 * span) - span).abs();
        let after = self.rows.partition_point(|&(at, _)| at <= time).clamp(1, self.rows.len() - 1);
        (time, [&self.rows[after - 1], &self.rows[after]])
    }

    pub(super) fn is_lost(&self, time: i64) -> bool {
        let (time, rows) = self.around(time);
        rows.iter().all(|(at, _)| at.abs_diff(time) > u64::from(period(self.rate)) * 3 / 4)
    }

    pub(super) fn pose(&self, time: i64) -> Pose {
        let (time, [&(start, before), &(end, after)]) = self.around(time);
        if time == end {
            return after;
        }
        let part = (time - start) as f64 / (end - start) as f64;
        let turn = before.orientation.inverse().times(after.orientation).turn();
        let (from, to) = (before.free_acceleration, after.free_acceleration);
        Pose {
            orientation: before.orientation.times(Rotation::from_turn(turn.map(|x| x * part))),
            free_acceleration: std::array::from_fn(|i| from[i] + (to[i] - from[i]) * part),
            clipped: before.clipped,
        }
    }
}

/// What a row with nothing in it is made of.
const BLANK: [char; 7] = [' ', '\t', ',', ';', '"', '\u{feff}', '\u{1a}'];

/// Spreadsheets save UTF-16 too, and older ones end lines with a carriage return alone.
fn text(bytes: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    let text = match bytes {
        [0xff, 0xfe, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    if text.contains('\n') { text } else { text.replace('\r', "\n") }
}

fn error(line: u64, message: impl Into<String>) -> SimError {
    SimError::Replay { line, message: message.into() }
}

struct Table {
    delimiter: char,
    columns: Vec<String>,
}

impl Table {
    fn new(header: &str) -> Self {
        let delimiter = header.chars().find(|c| [',', ';', '\t', '|'].contains(c)).unwrap_or(',');
        let mut table = Self { delimiter, columns: Vec::new() };
        table.columns = table.split(header).map(str::to_owned).collect();
        while table.columns.pop_if(|name| name.is_empty()).is_some() {}
        table
    }

    /// Cells hold names and numbers, so none has the delimiter in it.
    fn split<'a>(&self, line: &'a str) -> impl Iterator<Item = &'a str> + use<'a> {
        line.split(self.delimiter)
            .map(|cell| cell.trim_matches(|c: char| c == '"' || c.is_whitespace()))
    }
}

struct Row<'a> {
    table: &'a Table,
    cells: Vec<&'a str>,
    line: u64,
}

impl Row<'_> {
    /// The numbers in these columns, if the table has the first of them.
    fn numbers<const N: usize>(&self, names: [&str; N]) -> Result<Option<[f64; N]>, SimError> {
        let columns = &self.table.columns;
        let find = |name: &str| columns.iter().position(|other| other.eq_ignore_ascii_case(name));
        if find(names[0]).is_none() {
            return Ok(None);
        }
        let mut numbers = [0.0; N];
        for (number, name) in numbers.iter_mut().zip(names) {
            let cell = find(name).and_then(|index| self.cells.get(index)).unwrap_or(&"");
            // Only with another delimiter can a cell have a comma, which is then a decimal one.
            let parsed = cell.replace(',', ".").parse().ok().filter(|x: &f64| x.abs() < 1e12);
            *number = parsed.ok_or_else(|| {
                let cell = printable(&shorten(cell, 40)).into_owned();
                error(self.line, format!("{name} is \"{cell}\"; expected a number"))
            })?;
        }
        Ok(Some(numbers))
    }

    fn timestamp(&self) -> Result<u32, SimError> {
        let columns = self.table.columns.len();
        if self.cells.iter().skip(columns).any(|cell| !cell.is_empty()) {
            let message = format!("the row has {} cells under {columns} columns", self.cells.len());
            return Err(error(self.line, message));
        }
        match self.numbers(["SampleTimeFine"])? {
            Some([time]) if f64::from(time as u32) == time => Ok(time as u32),
            Some([time]) => Err(error(self.line, format!("SampleTimeFine {time} is not a uint32"))),
            None => Err(error(self.line, "the table has no column SampleTimeFine")),
        }
    }

    fn rotation(&self, names: [&str; 4]) -> Result<Option<Rotation>, SimError> {
        let Some(parts) = self.numbers(names)? else { return Ok(None) };
        let norm = norm(&parts);
        if (norm - 1.0).abs() > 0.01 {
            return Err(error(
                self.line,
                format!("{} to {} have norm {norm:.3}, not 1", names[0], names[3]),
            ));
        }
        Ok(Some(Rotation(parts.map(|part| part / norm))))
    }

    fn pose(&self, before: Option<Rotation>, step: i64) -> Result<Pose, SimError> {
        let seconds = step as f64 / SECOND as f64;
        let scaled = |vector: Vector, factor: f64| vector.map(|part| part * factor);
        let given = self.rotation(["Quat_W", "Quat_X", "Quat_Y", "Quat_Z"])?;
        let euler = self.numbers(["Euler_X", "Euler_Y", "Euler_Z"])?.map(Rotation::from_euler);
        let rate = self.numbers(["Gyr_X", "Gyr_Y", "Gyr_Z"])?;
        let dq = self.rotation(["dq_W", "dq_X", "dq_Y", "dq_Z"])?;
        let dq = dq.or(rate.map(|rate| Rotation::from_turn(scaled(rate, seconds))));
        let summed = dq.map(|dq| before.map_or(Rotation::NONE, |before| before.times(dq)));
        let known = given.or(euler).or(summed);
        let orientation = known.unwrap_or(Rotation::NONE);

        let dv = self.numbers(["dv[1]", "dv[2]", "dv[3]"])?.filter(|_| step > 0);
        let felt = self.numbers(["Acc_X", "Acc_Y", "Acc_Z"])?;
        let felt = felt.or(dv.map(|dv| scaled(dv, 1.0 / seconds)));
        let freed = felt.map(|felt| orientation.apply(felt)).map(|[x, y, z]| [x, y, z - GRAVITY]);
        let free = self.numbers(["FreeAcc_X", "FreeAcc_Y", "FreeAcc_Z"])?.or(freed);
        if known.is_none() && free.is_none() {
            return Err(error(
                self.line,
                "the table has no Quat, Euler, dq, Gyr, FreeAcc or Acc columns",
            ));
        }
        // The app writes the clip flags eight bits higher than they are on the wire.
        let clipped =
            self.numbers(["Status"])?.map_or(0, |[status]| (status as u32 >> 8) as u16 & 0x1ff);
        Ok(Pose { orientation, free_acceleration: free.unwrap_or_default(), clipped })
    }
}
