//! What the messages of a recording say happened, and the totals of any stretch of it.

use super::part::Part;
use crate::known::{event, lap, length, record, session, set};
use crate::time::FIRST_DATE;
use crate::{Decoder, Draft, Message, Profile};

/// A sample stands for the time since the one before, up to this many seconds.
const LONGEST_SAMPLE: u32 = 30;
/// A timer event further than this from the records is on another clock.
const TIMER_REACH: u32 = 86_400;

#[derive(Default)]
pub(super) struct Timeline {
    /// In order of time.
    samples: Vec<Sample>,
    /// The indexes among the part's pieces of the first and last sample.
    pub(super) first_piece: usize,
    pub(super) last_piece: usize,
    /// In order of time.
    timer: Vec<Switch>,
    /// Each change of sport, with the time of the last sample before it.
    sports: Vec<(u32, Sport)>,
    pub(super) laps: Vec<Summary>,
    pub(super) sessions: Vec<Summary>,
}

#[derive(Clone, Copy, Default)]
struct Sample {
    time: u32,
    position: Option<(f64, f64)>,
    distance: Option<f64>,
    speed: Option<f64>,
    heart_rate: Option<f64>,
    cadence: Option<f64>,
    power: Option<f64>,
}

/// A timer event.
#[derive(Clone, Copy)]
struct Switch {
    time: u32,
    starts: bool,
    /// The seconds for which the timer had run by then.
    total: u32,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Sport {
    sport: u64,
    sub_sport: Option<u64>,
}

/// From one time to another, in FIT seconds.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub(super) start: u32,
    pub(super) end: u32,
}

/// A lap or a session.
#[derive(Clone, Copy)]
pub(super) struct Summary {
    /// Its index among the part's pieces, or that of the piece that it goes before.
    pub(super) piece: usize,
    pub(super) span: Option<Span>,
    pub(super) index: Option<u64>,
    pub(super) timer_time: Option<f64>,
    pub(super) sport: Option<Sport>,
    pub(super) laps: Option<u64>,
}

impl Sport {
    fn of(message: &Message<'_>) -> Option<Self> {
        let stored = |name| value(message, name).map(|value| value as u64);
        Some(Self { sport: stored("sport")?, sub_sport: stored("sub_sport") })
    }

    pub(super) fn is_same(self, other: Self) -> bool {
        self.sport == other.sport
    }
}

fn value(message: &Message<'_>, name: &str) -> Option<f64> {
    let field = message.named(name)?;
    Some(field.reading()?.scaled(field.numbers().first()?.as_f64()?))
}

fn summary(message: &Message<'_>, piece: usize) -> Summary {
    // One that has only a timestamp is known to be over by then.
    let start = value(message, "start_time");
    let span = start.or(value(message, "timestamp")).and_then(|from| {
        let end = start
            .zip(value(message, "total_elapsed_time"))
            .map(|(start, elapsed)| start + elapsed.round());
        Some(Span { start: from as u32, end: end.or(value(message, "timestamp"))? as u32 })
    });
    Summary {
        piece,
        span,
        index: message.uint(crate::known::MESSAGE_INDEX).map(|it| it & crate::known::INDEX_MASK),
        timer_time: value(message, "total_timer_time"),
        sport: Sport::of(message),
        laps: value(message, "num_laps").map(|laps| laps as u64),
    }
}

fn sample(message: &Message<'_>, time: u32) -> Sample {
    Sample {
        time,
        position: value(message, "position_lat").zip(value(message, "position_long")),
        distance: value(message, "distance"),
        speed: value(message, "enhanced_speed").or(value(message, "speed")),
        heart_rate: value(message, "heart_rate").filter(|&rate| rate > 0.0),
        cadence: value(message, "cadence").filter(|&cadence| cadence > 0.0),
        power: value(message, "power"),
    }
}

impl Timeline {
    /// A course may have no times. Its records are then all taken to be at time 0.
    pub(super) fn of(part: &Part, is_course: bool) -> Self {
        let bytes = part.bytes();
        let mut decoder = Decoder::new(&bytes[..], Profile::builtin());
        let mut timeline = Self::default();
        for (piece, _) in part.data() {
            let Ok(Some(message)) = decoder.next_message() else { break };
            timeline.take(message, piece, is_course.then_some(0));
        }
        timeline.put_in_order();
        timeline
    }

    fn take(&mut self, message: &Message<'_>, piece: usize, default_time: Option<u32>) {
        const TIMER: u64 = 0;
        let time = message.timestamp().map(|time| time as u32).or(default_time);
        match (message.num(), time) {
            (lap::NUM, _) => self.laps.push(summary(message, piece)),
            (session::NUM, _) => self.sessions.push(summary(message, piece)),
            // Pool swims and strength sessions may have no records.
            (num @ (record::NUM | length::NUM | set::NUM), Some(time)) => {
                if self.samples.is_empty() {
                    self.first_piece = piece;
                }
                self.last_piece = piece;
                let bare = Sample { time, ..Sample::default() };
                self.samples.push(if num == record::NUM { sample(message, time) } else { bare });
            }
            (event::NUM, Some(time)) if message.uint(event::EVENT) == Some(TIMER) => {
                // The types are start, and then stop, stop_all, stop_disable and stop_disable_all.
                if let Some(kind @ (0 | 1 | 4 | 8 | 9)) = message.uint(event::EVENT_TYPE) {
                    self.timer.push(Switch { time, starts: kind == 0, total: 0 });
                }
            }
            _ if message.name() == Some("sport") => {
                let since = self.samples.last().map_or(0, |sample| sample.time);
                self.sports.extend(Sport::of(message).map(|sport| (since, sport)));
            }
            _ => {}
        }
    }

    fn put_in_order(&mut self) {
        self.timer.sort_by_key(|switch| switch.time);
        self.sports.sort_by_key(|(since, _)| *since);
        // Before its first fix a device may count from power-on.
        if self.samples.iter().any(|sample| u64::from(sample.time) >= FIRST_DATE) {
            self.samples.retain(|sample| u64::from(sample.time) >= FIRST_DATE);
        }
        self.samples.sort_by_key(|sample| sample.time);
        // A wild time or two at either end would stretch the totals over years.
        let is_wild = |a: &Sample, b: &Sample| b.time - a.time > 30 * TIMER_REACH;
        let mut runs: Vec<_> = self.samples.chunk_by(|a, b| !is_wild(a, b)).collect();
        runs.sort_by_key(|run| run.len());
        self.samples = runs.last().map_or_else(Vec::new, |run| run.to_vec());
        let Some((first, last)) = self.samples.first().zip(self.samples.last()) else { return };
        let reach = first.time.saturating_sub(TIMER_REACH)..=last.time.saturating_add(TIMER_REACH);
        self.timer.retain(|switch| reach.contains(&switch.time));
    }

    /// Starts the timer at the first sample, if nothing else does. Returns that time.
    pub(super) fn supply_start(&mut self) -> Option<u32> {
        let time = self.samples.first()?.time;
        if self.timer.first().is_some_and(|first| first.starts) {
            return None;
        }
        let time = self.timer.first().map_or(time, |first| first.time.min(time));
        self.timer.insert(0, Switch { time, starts: true, total: 0 });
        Some(time)
    }

    /// Stops the timer at the last sample, if it is left running. Returns that time.
    pub(super) fn supply_stop(&mut self) -> Option<u32> {
        let running = self.timer.last().filter(|last| last.starts)?;
        let time = self.samples.last()?.time.max(running.time);
        self.timer.push(Switch { time, starts: false, total: 0 });
        Some(time)
    }

    /// From the first start or sample to the last stop or sample. Call it once the timer is whole.
    pub(super) fn close(&mut self) -> Option<Span> {
        for index in 1..self.timer.len() {
            let before = self.timer[index - 1];
            let run = if before.starts { self.timer[index].time - before.time } else { 0 };
            self.timer[index].total = before.total + run;
        }
        let last_start = self.timer.iter().rposition(|switch| switch.starts)?;
        Some(Span {
            start: self.samples.first()?.time.min(self.timer.first()?.time),
            end: self.samples.last()?.time.max(self.timer.get(last_start + 1)?.time),
        })
    }

    fn timer_at(&self, time: u32) -> u32 {
        let switch = self.timer[..self.timer.partition_point(|it| it.time <= time)].last();
        switch.map_or(0, |it| it.total + if it.starts { time - it.time } else { 0 })
    }

    pub(super) fn timer_time(&self, span: Span) -> u32 {
        self.timer_at(span.end).saturating_sub(self.timer_at(span.start))
    }

    /// The sport that a `sport` message had set by the end of `span`.
    pub(super) fn sport(&self, span: Span) -> Option<Sport> {
        let begun = self.sports.partition_point(|(since, _)| *since < span.end);
        self.sports[..begun].last().map(|(_, sport)| *sport)
    }

    /// The samples before a span and those in it. One at its very start belongs to the span before.
    fn split(&self, span: Span) -> (&[Sample], &[Sample]) {
        let is_first = self.samples.first().is_none_or(|first| first.time >= span.start);
        let from =
            if is_first { 0 } else { self.samples.partition_point(|it| it.time <= span.start) };
        let to = self.samples.partition_point(|sample| sample.time <= span.end).max(from);
        (&self.samples[..from], &self.samples[from..to])
    }

    pub(super) fn has_samples(&self, span: Span) -> bool {
        !self.split(span).1.is_empty()
    }

    /// A `lap` or `session` for `span`, with the totals that its samples give.
    pub(super) fn summarise(&self, name: &str, span: Span, sport: Option<Sport>) -> Draft {
        let (before, samples) = self.split(span);
        let timer_time = f64::from(self.timer_time(span));
        // The sample just before the span is enough, but for a few that lack a distance.
        let from = before.iter().rev().take(100).find_map(|it| it.distance).unwrap_or(0.0);
        let to = samples.iter().rev().find_map(|sample| sample.distance);
        // Distance starts again from zero in some files, at a new sport.
        let distance = to.map(|to| if to >= from { to - from } else { to });
        let start = samples.iter().find_map(|sample| sample.position);
        let end = samples.iter().rev().find_map(|sample| sample.position);
        let highest =
            |of: fn(&Sample) -> Option<f64>| samples.iter().filter_map(of).reduce(f64::max);
        let speed = distance.filter(|_| timer_time > 0.0).map(|metres| metres / timer_time);
        // Smoothed speeds can all lie below the average of a short stretch.
        let top_speed = highest(|sample| sample.speed).filter(|&top| top >= speed.unwrap_or(0.0));
        let timed = |seconds: f64| (span.end > 0).then_some(seconds);
        let values = [
            ("timestamp", timed(span.end.into())),
            ("start_time", timed(span.start.into())),
            ("total_elapsed_time", timed((span.end - span.start).into())),
            ("total_timer_time", timed(timer_time)),
            ("total_distance", distance),
            ("start_position_lat", start.map(|(lat, _)| lat)),
            ("start_position_long", start.map(|(_, long)| long)),
            ("end_position_lat", end.map(|(lat, _)| lat)),
            ("end_position_long", end.map(|(_, long)| long)),
            ("avg_speed", speed),
            ("max_speed", top_speed),
            ("avg_heart_rate", average(samples, |sample| sample.heart_rate)),
            ("max_heart_rate", highest(|sample| sample.heart_rate)),
            ("avg_cadence", average(samples, |sample| sample.cadence)),
            ("max_cadence", highest(|sample| sample.cadence)),
            ("avg_power", average(samples, |sample| sample.power)),
            ("max_power", highest(|sample| sample.power)),
            ("sport", sport.map(|it| it.sport as f64)),
            ("sub_sport", sport.and_then(|it| it.sub_sport).map(|it| it as f64)),
        ];
        let draft = Draft::named(name).set("event", name).set("event_type", "stop");
        values
            .into_iter()
            .fold(draft, |draft, (field, value)| set_if_it_fits(draft, name, field, value))
    }
}

/// A total that its field cannot hold is left out, so that the rest of the message can be written.
pub(super) fn set_if_it_fits(
    draft: Draft,
    message: &str,
    field: &str,
    value: Option<f64>,
) -> Draft {
    let found = Profile::builtin().message_named(message).and_then(|it| it.field_named(field));
    let Some(((info, reading), value)) = found.zip(value) else { return draft };
    let stored = (value * reading.scale()).round();
    let (least, most) = info.base_type().range();
    let fits = (least as f64..most as f64).contains(&stored);
    if fits { draft.set_stored(info.num(), stored as i64) } else { draft }
}

/// Weighted by time, since many devices write a record only when something changes.
fn average(samples: &[Sample], of: fn(&Sample) -> Option<f64>) -> Option<f64> {
    let (mut sum, mut seconds) = (0.0, 0.0);
    let mut last_time = samples.first()?.time;
    for sample in samples {
        let step = sample.time - std::mem::replace(&mut last_time, sample.time);
        let weight = f64::from(if step > LONGEST_SAMPLE { 1 } else { step.max(1) });
        if let Some(value) = of(sample) {
            sum += value * weight;
            seconds += weight;
        }
    }
    (seconds > 0.0).then(|| sum / seconds)
}
