//! A FIT activity as a workout: an activity for each session.

use super::error::Error;
use super::options::Options;
use super::record::{self, Record};
use super::settings;
use super::source::{File, SourceMessage};
use super::sport::{FitSport, cadence_factor};
use super::units::{EPOCH, FIRST_DATE, rounded};
use crate::{LossKind, Report};
use fitconform_fitness_json::model::{Activity, Lap, LapTrigger, Marker, Status, Time, Workout};

/// What the messages of an activity say. Times are FIT seconds.
#[derive(Default)]
struct ActivityMessages {
    records: Vec<Record>,
    sessions: Vec<GivenSession>,
    laps: Vec<GivenLap>,
    markers: Vec<f64>,
    /// From the `sport` message, for a file that has no session.
    sport: FitSport,
    is_closed: bool,
    offset_minutes: Option<i32>,
    athlete: settings::AthleteMessages,
}

/// A session as the file has it.
struct GivenSession {
    start: Option<f64>,
    sport: FitSport,
}

/// A session whose start is settled. It lasts until the next one starts.
struct Session {
    start: f64,
    sport: FitSport,
}

struct GivenLap {
    start: f64,
    /// What ended it.
    trigger: LapTrigger,
}

impl ActivityMessages {
    fn add(&mut self, message: &mut SourceMessage<'_>, report: &mut Report) {
        match message.name() {
            "record" => self.records.extend(record::read(message, report)),
            "session" => self
                .sessions
                .push(GivenSession { start: start(message), sport: FitSport::of(message) }),
            "lap" => self
                .laps
                .extend(start(message).map(|start| GivenLap { start, trigger: trigger(message) })),
            "sport" => self.sport = FitSport::of(message),
            "event" if message.word("event").is_some_and(|event| event == "user_marker") => {
                message.stored("event_type");
                self.markers.extend(message.stored("timestamp").map(f64::from));
            }
            "event" => message.discard(),
            "activity" => {
                self.is_closed = true;
                let times = message.stored("local_timestamp").zip(message.stored("timestamp"));
                let ahead = times.map(|(local, utc)| (f64::from(local) - f64::from(utc)) / 60.0);
                // No time zone is further from UTC.
                let plausible = ahead.filter(|minutes| minutes.abs() <= 14.5 * 60.0);
                self.offset_minutes = plausible.map(|minutes| minutes.round() as i32);
            }
            _ => {
                // A threshold power in an activity is taken for cycling, unless the sport is another.
                let sport = self.sport.sport.as_deref();
                self.athlete.add(
                    message,
                    sport.is_none_or(|sport| sport == "cycling").then_some("cycling"),
                );
            }
        }
    }

    /// Drops what has no date, and gives what to add to a FIT time to make it UNIX time.
    fn date(&mut self, options: &Options, report: &mut Report) -> Result<f64, Error> {
        let is_date = |time: &f64| *time >= FIRST_DATE as f64;
        let record_times = self.records.iter().map(|record| record.time);
        let starts = self.sessions.iter().filter_map(|session| session.start);
        let Some(first) = record_times.clone().chain(starts.clone()).min_by(f64::total_cmp) else {
            return Err(Error::Content("the activity has no timed record and no session".into()));
        };
        // A device may set its clock while it records. One real date makes the other times strays.
        let is_dated = match self.records.is_empty() {
            true => starts.clone().any(|time| is_date(&time)),
            false => record_times.clone().any(|time| is_date(&time)),
        };
        let before = self.records.len();
        self.records.retain(|record| is_date(&record.time) == is_dated);
        let reason = "they are from before the device's clock was set";
        report.add(LossKind::Dropped, "records", reason, (before - self.records.len()) as u64);
        for session in &mut self.sessions {
            session.start.take_if(|start| is_date(start) != is_dated);
        }
        if is_dated {
            return Ok(EPOCH as f64);
        }
        let date = options.date.ok_or(Error::Undated)?;
        report.assumed("start_date", format!("the device's clock was not set, so it is {date}"));
        self.offset_minutes = date.offset();
        Ok(date.unix() - first)
    }

    /// The sessions in order, the first reaching back to the first record.
    fn sessions(&mut self, report: &mut Report) -> Vec<Session> {
        let first = self.records.first().map(|record| record.time);
        let mut given = std::mem::take(&mut self.sessions);
        if given.is_empty() {
            report.assumed("activity", "the file has no session, so all records make one");
            given.push(GivenSession { start: first, sport: self.sport.clone() });
        }
        let is_leg = |session: &GivenSession| session.sport.sport.as_deref() != Some("multisport");
        if given.iter().any(is_leg) && !given.iter().all(is_leg) {
            report.dropped("multisport session", "it only sums up the others");
            given.retain(is_leg);
        }
        let mut sessions = Vec::new();
        for (index, GivenSession { start, sport }) in given.into_iter().enumerate() {
            match start.or(first.filter(|_| index == 0)) {
                Some(start) => sessions.push(Session { start, sport }),
                None => report.dropped("session", "it has no start, so its records go to another"),
            }
        }
        sessions.sort_by(|a, b| a.start.total_cmp(&b.start));
        if let Some((Session { start, .. }, first)) = sessions.first_mut().zip(first)
            && first < *start
        {
            report.changed("start_date", "moved back to the first record");
            *start = first.floor();
        }
        sessions
    }
}

/// A summary's timestamp is only when it was written, so it is the last resort.
fn start(message: &mut SourceMessage<'_>) -> Option<f64> {
    message.stored("start_time").map(f64::from).or_else(|| {
        Some(
            (f64::from(message.stored("timestamp")?) - message.number("total_elapsed_time")?)
                .round(),
        )
    })
}

fn trigger(message: &mut SourceMessage<'_>) -> LapTrigger {
    match message.word("lap_trigger").unwrap_or_default().as_str() {
        "manual" => LapTrigger::Manual,
        "time" => LapTrigger::Timer,
        "distance" => LapTrigger::Distance,
        "fitness_equipment" => LapTrigger::Equipment,
        other if other.starts_with("position") => LapTrigger::Position,
        _ => LapTrigger::Unknown,
    }
}

pub(super) fn read(
    file: &File<'_>,
    options: &Options,
    report: &mut Report,
) -> Result<Workout, Error> {
    let mut all = ActivityMessages::default();
    file.read(report, |message, report| all.add(message, report))?;
    let shift = all.date(options, report)?;
    if !all.records.is_sorted_by(|a, b| a.time <= b.time) {
        report.changed("records", "they were out of order, and are sorted by time");
        all.records.sort_by(|a, b| a.time.total_cmp(&b.time));
    }
    all.laps.sort_by(|a, b| a.start.total_cmp(&b.start));
    all.markers.sort_by(f64::total_cmp);
    let sessions = all.sessions(report);
    let local = |time: f64| {
        let time = Time::from_unix(time + shift);
        all.offset_minutes.filter(|minutes| *minutes != 0).map_or(time, |it| time.with_offset(it))
    };

    let mut records = std::mem::take(&mut all.records).into_iter().peekable();
    // A FIT lap is a span, and a fitness·json lap is the moment between two spans.
    let mut boundaries = all.laps.windows(2).peekable();
    let mut markers = all.markers.iter().peekable();
    let mut odometer = 0.0;
    let mut activities = Vec::new();
    for (index, Session { start, sport }) in sessions.iter().enumerate() {
        let end = sessions.get(index + 1).map_or(f64::INFINITY, |next| next.start);
        let own: Vec<_> =
            std::iter::from_fn(|| records.next_if(|record| record.time < end)).collect();
        let has_positions = own.iter().any(|record| record.sample.location.is_some());
        let (sport, environment) = sport.convert(has_positions, options, report)?;
        let mut activity = Activity::new(sport, environment, local(*start), Vec::new());
        add_samples(&mut activity, own, shift, report);
        restart_distance(&mut activity, &mut odometer, report);
        while let Some([ended, next]) = boundaries.next_if(|pair| pair[1].start < end) {
            // The start of the session itself divides nothing.
            if next.start > *start {
                let mut lap = Lap::new(local(next.start));
                lap.trigger = ended.trigger;
                activity.laps.push(lap);
            }
        }
        while let Some(time) = markers.next_if(|time| **time < end) {
            activity.markers.push(Marker::new(local(*time)));
        }
        activities.push(activity);
    }
    if activities.is_empty() {
        return Err(Error::Content("no session of the activity has a start".into()));
    }
    let mut workout = Workout::new(activities);
    workout.profile = all.athlete.finish();
    if !all.is_closed {
        report.assumed("status", "the file has no activity message, so it is incomplete");
        workout.status = Status::Incomplete;
    }
    Ok(workout)
}

fn add_samples(activity: &mut Activity, records: Vec<Record>, shift: f64, report: &mut Report) {
    let (mut fractions, mut bare) = (0, 0);
    for Record { time, cadence, mut sample } in records {
        let cadence = cadence.map(|cadence| cadence * cadence_factor(activity.sport));
        fractions += u64::from(cadence.is_some_and(|cadence| cadence.fract() != 0.0));
        sample.cadence = cadence.map(|cadence| cadence as i64);
        sample.time = Time::from_unix(time + shift);
        if sample.is_valid() {
            activity.samples.push(sample);
        } else {
            bare += 1;
        }
    }
    report.add(LossKind::Changed, "record.fractional_cadence", "`c` is a whole number", fractions);
    report.add(LossKind::Dropped, "records", "they hold no measurement that a sample can", bare);
}

/// FIT counts distance from the start of the file, and fitness·json from that of each activity.
/// Some devices restart it themselves, which shows as a distance below the `odometer`.
fn restart_distance(activity: &mut Activity, odometer: &mut f64, report: &mut Report) {
    let distances = || activity.samples.iter().filter_map(|sample| sample.distance);
    let Some(last) = distances().next_back() else { return };
    let before = std::mem::replace(odometer, last);
    if before > 0.0 && distances().all(|distance| distance >= before) {
        report.changed("record.distance", "`cd` counts from the start of each activity");
        for distance in activity.samples.iter_mut().filter_map(|sample| sample.distance.as_mut()) {
            *distance = rounded(*distance - before, 4);
        }
    }
}
