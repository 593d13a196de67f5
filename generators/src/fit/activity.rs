//! Activities and their summaries.

use super::kinds::{Route, event, file_id, start_time};
use super::model::{Field, File, Message, message};
use super::wire::{description, developer_id};
use crate::Dice;
use fitconform_fit::BaseType;

const ACTIVITY: i64 = 4;
const ACTIVITY_SUMMARY: i64 = 20;

// Values of the types event and event_type.
pub(super) const TIMER: i64 = 0;
const SESSION: i64 = 8;
const LAP: i64 = 9;
const WHOLE: i64 = 26;
const REAR_GEAR_CHANGE: i64 = 43;
pub(super) const START: i64 = 0;
const STOP: i64 = 1;
pub(super) const MARKER: i64 = 3;
pub(super) const STOP_ALL: i64 = 4;

#[derive(Clone, Copy)]
struct Sport {
    /// The value of the type `sport`.
    sport: i64,
    /// A usual one, in mm/s.
    speed: i64,
}

/// Running, cycling and walking.
const SPORTS: [Sport; 3] = [
    Sport { sport: 1, speed: 3000 },
    Sport { sport: 2, speed: 8000 },
    Sport { sport: 11, speed: 1400 },
];

/// Where a lap or a session began.
#[derive(Clone, Copy)]
struct Start {
    time: i64,
    distance: i64,
}

/// What a device chooses to record.
#[derive(Clone, Copy)]
struct Habits {
    interval: i64,
    compresses: bool,
    has_developer_fields: bool,
    packs_totals: bool,
    logs_beats: bool,
}

struct Recorder<'d> {
    dice: &'d mut Dice,
    habits: Habits,
    messages: Vec<Message>,
    route: Route,
    time: i64,
    laps: i64,
    sessions: i64,
    heart_rate: i64,
    work: i64,
}

pub(super) fn activity(dice: &mut Dice) -> File {
    let habits = Habits {
        interval: *dice.pick(&[1, 1, 2, 5]),
        compresses: dice.one_in(4),
        has_developer_fields: dice.one_in(3),
        packs_totals: dice.one_in(3),
        logs_beats: dice.one_in(3),
    };
    let sessions: Vec<Vec<_>> = (0..*dice.pick(&[1, 1, 2, 3]))
        .map(|_| (0..=dice.up_to(2)).map(|_| dice.range(8..=20)).collect())
        .collect();
    let mut file = record(habits, &sessions, dice);
    // Some devices write their summaries first. The sort is stable, so each kind keeps its order.
    if dice.one_in(4) {
        file.messages[1..].sort_by_key(|message| !is_summary(message));
    }
    file
}

pub(super) fn long(seconds: u32, dice: &mut Dice) -> File {
    let habits = Habits {
        interval: 1,
        compresses: false,
        has_developer_fields: true,
        packs_totals: true,
        logs_beats: false,
    };
    let laps =
        (0..seconds.max(1)).step_by(600).map(|start| i64::from((seconds - start).clamp(1, 600)));
    record(habits, &[laps.collect()], dice)
}

pub(super) fn summary(dice: &mut Dice) -> File {
    let mut file = activity(dice);
    file.messages[0].set("type", ACTIVITY_SUMMARY);
    file.messages.retain(|message| message.is("file_id") || is_summary(message));
    file
}

fn is_summary(message: &Message) -> bool {
    ["lap", "session", "activity"].iter().any(|name| message.is(name))
}

/// `sessions` has the number of records in each lap of each session.
fn record(habits: Habits, sessions: &[Vec<i64>], dice: &mut Dice) -> File {
    let start = start_time(dice);
    let creator = [
        ("timestamp", start),
        ("device_index", 0),
        ("manufacturer", 255),
        ("software_version", 120),
    ];
    let mut messages = vec![file_id(ACTIVITY, start, dice), message("device_info", &creator)];
    if habits.has_developer_fields {
        messages.push(developer_id(0, dice));
        messages
            .push(description(0, 0, BaseType::Uint16, "form_power").with_text("units", "watts"));
        messages
            .push(description(0, 1, BaseType::Float32, "leg_stiffness").with_text("units", "kN/m"));
    }
    messages.push(event(start, TIMER, START));
    let route = Route::new(dice);
    let mut recorder = Recorder {
        dice,
        habits,
        messages,
        route,
        time: start,
        laps: 0,
        sessions: 0,
        heart_rate: 110,
        work: 0,
    };
    sessions.iter().for_each(|laps| recorder.session(laps));

    let Recorder { mut messages, time, sessions, .. } = recorder;
    let summary = [
        ("timestamp", time),
        ("total_timer_time", (time - start) * 1000),
        ("num_sessions", sessions),
        ("type", (sessions > 1).into()),
        ("event", WHOLE),
        ("event_type", STOP),
        ("local_timestamp", time + dice.range(-11..=13) * 3600),
    ];
    messages.extend([event(time, TIMER, STOP_ALL), message("activity", &summary)]);
    File::new(messages)
}

impl Recorder<'_> {
    fn here(&self) -> Start {
        Start { time: self.time, distance: self.route.distance }
    }

    fn session(&mut self, laps: &[i64]) {
        let Sport { sport, speed } = *self.dice.pick(&SPORTS);
        let (start, first_lap) = (self.here(), self.laps);
        for &records in laps {
            let start = self.here();
            (0..records).for_each(|_| self.sample(speed));
            if speed > 5000 && self.dice.one_in(2) {
                // The rear gear's number and teeth, then the front's.
                let gears = [self.dice.range(1..=11), self.dice.range(11..=28), 2, 50];
                let data = gears.iter().rfold(0, |packed, gear| packed << 8 | gear);
                self.messages.push(event(self.time, REAR_GEAR_CHANGE, MARKER).with("data", data));
            }
            self.messages.push(self.summary("lap", self.laps, LAP, start).at(4));
            self.laps += 1;
        }
        let session = self.summary("session", self.sessions, SESSION, start).with("sport", sport);
        self.messages.push(
            session
                .with("first_lap_index", first_lap)
                .with("num_laps", self.laps - first_lap)
                .at(5),
        );
        self.sessions += 1;
    }

    fn summary(
        &self,
        name: &str,
        index: i64,
        event: i64,
        Start { time: start, distance }: Start,
    ) -> Message {
        let fields = [
            ("message_index", index),
            ("timestamp", self.time),
            ("event", event),
            ("event_type", STOP),
            ("start_time", start),
            ("total_elapsed_time", (self.time - start) * 1000),
            ("total_timer_time", (self.time - start) * 1000),
            ("total_distance", self.route.distance - distance),
            ("avg_speed", (self.route.distance - distance) * 10 / (self.time - start)),
        ];
        message(name, &fields)
    }

    fn sample(&mut self, usual_speed: i64) {
        let Self { dice, habits, route, .. } = self;
        let (speed, power) = (usual_speed + dice.range(-300..=300), dice.range(150..=280));
        self.time += habits.interval;
        self.heart_rate = (self.heart_rate + dice.range(-2..=3)).clamp(90, 175);
        self.work += power * habits.interval;
        route.advance(speed * habits.interval / 10, dice);
        let fields = [
            ("timestamp", self.time),
            ("heart_rate", self.heart_rate),
            ("cadence", dice.range(80..=92)),
            ("speed", speed),
            ("power", power),
        ];
        let mut record = route.place(message("record", &fields)).at(1);
        record.compress = habits.compresses;
        if habits.packs_totals {
            // Sixteen bits of all ones would mean no data.
            record.set("compressed_accumulated_power", (self.work % 0x1_0000).min(0xFFFE));
        }
        if habits.has_developer_fields {
            let stiffness = (dice.range(80..=120) as f32 / 8.0).to_bits();
            record.developer = vec![
                Field::new(0, BaseType::Uint16, &[power / 4]).of_developer(0),
                Field::new(1, BaseType::Float32, &[stiffness.into()]).of_developer(0),
            ];
        }
        self.messages.push(record);
        if habits.logs_beats {
            let beats = [(); 2].map(|()| 60_000 / self.heart_rate + dice.range(-9..=9));
            self.messages.push(message("hrv", &[]).with_all("time", &beats).at(3));
        }
    }
}
