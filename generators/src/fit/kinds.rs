//! The list of file types, the smaller ones among them, and what they all share.

use super::activity::{self, START, STOP_ALL, TIMER};
use super::model::{File, Message, message};
use super::workout;
use crate::Dice;

type Make = fn(&mut Dice) -> File;

pub(super) const ALL: [(&str, Make); 17] = [
    ("fit-activity", activity::activity),
    ("fit-activity-summary", activity::summary),
    ("fit-blood-pressure", blood_pressure),
    ("fit-course", course),
    ("fit-daily-monitoring", |dice| monitoring(28, DAY, dice)),
    ("fit-device", device),
    ("fit-goals", goals),
    ("fit-monitoring-a", |dice| monitoring(15, 900, dice)),
    ("fit-monitoring-b", |dice| monitoring(32, 60, dice)),
    ("fit-schedule", schedule),
    ("fit-segment", segment),
    ("fit-segment-list", segment_list),
    ("fit-settings", settings),
    ("fit-sport", sport),
    ("fit-totals", totals),
    ("fit-weight", weight),
    ("fit-workout", workout::workout),
];

pub(super) const DAY: i64 = 86_400;
/// None takes more than 14 bytes.
pub(super) const NAMES: [&str; 6] = ["Tempo", "Hills", "Long loop", "Côte", "坂道", "Run 🏃"];
/// The manufacturer `development`.
const DEVELOPMENT: i64 = 255;

/// Some time from 2018 to 2027.
pub(super) fn start_time(dice: &mut Dice) -> i64 {
    dice.range(900_000_000..=1_170_000_000)
}

fn identity(mut message: Message, time: i64, dice: &mut Dice) -> Message {
    message.set("manufacturer", DEVELOPMENT);
    message
        .with("product", dice.range(1..=999))
        .with("serial_number", dice.range(1..=4_000_000_000))
        .with("time_created", time)
}

pub(super) fn file_id(kind: i64, time: i64, dice: &mut Dice) -> Message {
    identity(message("file_id", &[("type", kind)]), time, dice)
}

pub(super) fn event(time: i64, event: i64, kind: i64) -> Message {
    message("event", &[("timestamp", time), ("event", event), ("event_type", kind)]).at(2)
}

/// A file of this type, whose content follows from its start time.
fn file(kind: i64, dice: &mut Dice, content: impl FnOnce(i64, &mut Dice) -> Vec<Message>) -> File {
    let time = start_time(dice);
    File::new([vec![file_id(kind, time, dice)], content(time, dice)].concat())
}

/// From two to five messages, numbered from 0.
fn several(dice: &mut Dice, mut make: impl FnMut(i64, &mut Dice) -> Message) -> Vec<Message> {
    (0..dice.range(2..=5)).map(|index| make(index, dice)).collect()
}

/// In semicircles.
#[derive(Clone, Copy)]
struct Position {
    lat: i64,
    long: i64,
}

/// A path over the ground, in stored units.
pub(super) struct Route {
    position: Position,
    altitude: i64,
    pub(super) distance: i64,
}

impl Route {
    pub(super) fn new(dice: &mut Dice) -> Self {
        let position = Position {
            lat: dice.range(-500_000_000..=600_000_000),
            long: dice.range(-1_500_000_000..=1_500_000_000),
        };
        Self { position, altitude: dice.range(2600..=9000), distance: 0 }
    }

    /// Goes north, near enough, where a semicircle is 0.93 cm.
    pub(super) fn advance(&mut self, centimetres: i64, dice: &mut Dice) {
        self.position.lat = (self.position.lat + centimetres * 100 / 93).min(1_000_000_000);
        self.position.long += centimetres * dice.range(-10..=10) / 100;
        self.altitude = (self.altitude + dice.range(-2..=2)).clamp(2500, 20_000);
        self.distance += centimetres;
    }

    pub(super) fn place(&self, message: Message) -> Message {
        let message = message
            .with("position_lat", self.position.lat)
            .with("position_long", self.position.long);
        message.with("altitude", self.altitude).with("distance", self.distance)
    }
}

pub(super) fn device(dice: &mut Dice) -> File {
    file(1, dice, |_, dice| {
        let software =
            message("software", &[("message_index", 0), ("version", dice.range(100..=999))]);
        let limit = [
            ("message_index", 0),
            ("file", 5),
            ("mesg_num", 27),
            ("count_type", 1),
            ("count", dice.range(20..=50)),
        ];
        vec![
            software.with_text("part_number", "000-A0001-00"),
            message("capabilities", &[("workouts_supported", dice.range(1..=3))]),
            message(
                "file_capabilities",
                &[("message_index", 0), ("type", 5), ("flags", 6), ("max_count", 25)],
            )
            .with_text("directory", "Workouts"),
            message("mesg_capabilities", &limit),
        ]
    })
}

fn user(index: i64, dice: &mut Dice) -> Message {
    let fields = [
        ("message_index", index),
        ("gender", dice.range(0..=1)),
        ("age", dice.range(18..=80)),
        ("height", dice.range(150..=200)),
        ("weight", dice.range(500..=1000)),
    ];
    message("user_profile", &fields)
}

fn settings(dice: &mut Dice) -> File {
    file(2, dice, |_, dice| {
        let strap =
            message("hrm_profile", &[("enabled", 1), ("hrm_ant_id", dice.range(1..=65_000))]);
        let bikes = several(dice, |index, dice| {
            message(
                "bike_profile",
                &[("message_index", index), ("bike_weight", dice.range(70..=140))],
            )
            .with_text("name", dice.pick::<&str>(&NAMES))
        });
        [vec![user(0, dice), strap], bikes].concat()
    })
}

fn sport(dice: &mut Dice) -> File {
    file(3, dice, |_, dice| {
        let (pulse, power) = (dice.range(170..=200), dice.range(180..=350));
        let target = message(
            "zones_target",
            &[("max_heart_rate", pulse), ("functional_threshold_power", power)],
        );
        let zones = |name: &'static str, field, top| {
            (0..5).map(move |index| {
                message(name, &[("message_index", index), (field, top * (6 + index) / 10)])
            })
        };
        let start = [
            target,
            message("sport", &[("sport", 2)]).with_text("name", dice.pick::<&str>(&NAMES)),
        ];
        start
            .into_iter()
            .chain(zones("hr_zone", "high_bpm", pulse))
            .chain(zones("power_zone", "high_value", power))
            .collect()
    })
}

/// Users, then measurements, each after the `device_info` that goes with it.
fn measurements(kind: i64, dice: &mut Dice, measure: fn(&mut Dice) -> Message) -> File {
    file(kind, dice, |time, dice| {
        let mut messages = several(dice, user);
        let users = messages.len() as i64;
        for time in (0..dice.range(2..=6)).map(|day| time + day * DAY) {
            messages.push(
                message(
                    "device_info",
                    &[("timestamp", time), ("battery_voltage", dice.range(700..=780))],
                )
                .at(1),
            );
            messages.push(
                measure(dice)
                    .with("timestamp", time)
                    .with("user_profile_index", dice.range(0..=users - 1)),
            );
        }
        messages
    })
}

fn weight(dice: &mut Dice) -> File {
    measurements(9, dice, |dice| {
        message(
            "weight_scale",
            &[("weight", dice.range(5000..=10_000)), ("percent_fat", dice.range(1000..=3500))],
        )
    })
}

fn blood_pressure(dice: &mut Dice) -> File {
    measurements(14, dice, |dice| {
        let fields = [
            ("systolic_pressure", dice.range(105..=150)),
            ("diastolic_pressure", dice.range(60..=95)),
            ("heart_rate", dice.range(50..=90)),
        ];
        message("blood_pressure", &fields)
    })
}

fn course(dice: &mut Dice) -> File {
    file(6, dice, |start, dice| {
        let (mut route, mut records, mut points) = (Route::new(dice), Vec::new(), Vec::new());
        let mut time = start;
        for index in 0..dice.range(4..=30) {
            records.push(route.place(message("record", &[("timestamp", time)])).at(1));
            if index % 5 == 2 {
                let point = [
                    ("message_index", index / 5),
                    ("timestamp", time),
                    ("distance", route.distance),
                    ("type", dice.range(0..=8)),
                ];
                let point = message("course_point", &point)
                    .with("position_lat", route.position.lat)
                    .with("position_long", route.position.long);
                points.push(point.with_text("name", dice.pick::<&str>(&NAMES)));
            }
            route.advance(dice.range(5000..=9000), dice);
            time += 10;
        }
        let length = records.last().and_then(|record| record.get("distance")).unwrap_or(0);
        let (end, elapsed) = (time - 10, (time - 10 - start) * 1000);
        let lap = [
            ("timestamp", end),
            ("start_time", start),
            ("total_elapsed_time", elapsed),
            ("total_timer_time", elapsed),
            ("total_distance", length),
        ];
        let course =
            message("course", &[("sport", 2)]).with_text("name", dice.pick::<&str>(&NAMES));
        [
            vec![course, message("lap", &lap), event(start, TIMER, START)],
            records,
            vec![event(end, TIMER, STOP_ALL)],
            points,
        ]
        .concat()
    })
}

fn schedule(dice: &mut Dice) -> File {
    file(7, dice, |time, dice| {
        several(dice, |index, dice| {
            let item = message(
                "schedule",
                &[
                    ("type", dice.range(0..=1)),
                    ("completed", 0),
                    ("scheduled_time", time + (index + 1) * DAY),
                ],
            );
            identity(item, time - index, dice)
        })
    })
}

fn totals(dice: &mut Dice) -> File {
    file(10, dice, |time, dice| {
        several(dice, |index, dice| {
            let hours = dice.range(1..=900);
            let fields = [
                ("message_index", index),
                ("timestamp", time),
                ("sport", index),
                ("timer_time", hours * 3600),
                ("distance", hours * 12_000),
                ("sessions", hours),
            ];
            message("totals", &fields)
        })
    })
}

fn goals(dice: &mut Dice) -> File {
    file(11, dice, |time, dice| {
        several(dice, |index, dice| {
            let fields = [
                ("message_index", index),
                ("sport", dice.range(1..=2)),
                ("start_date", time),
                ("end_date", time + dice.range(7..=90) * DAY),
                ("type", dice.range(0..=4)),
                ("target_value", dice.range(10..=100_000)),
            ];
            message("goal", &fields)
        })
    })
}

/// Totals for walking and for running, from zero, every `interval` seconds.
fn monitoring(kind: i64, interval: i64, dice: &mut Dice) -> File {
    let mut file = file(kind, dice, |start, dice| {
        let mut messages = vec![message(
            "monitoring_info",
            &[("timestamp", start), ("local_timestamp", start + 3600)],
        )];
        let mut cycles = [0; 2];
        for time in (0..dice.range(3..=10)).map(|index| start + index * interval) {
            for (kind, cycles) in [6, 1].into_iter().zip(&mut cycles) {
                let fields = [
                    ("timestamp", time),
                    ("activity_type", kind),
                    ("cycles", *cycles),
                    ("distance", *cycles * 75),
                ];
                messages.push(message("monitoring", &fields).at(1));
                *cycles += dice.range(10..=interval / 2);
            }
        }
        messages
    });
    file.messages[0].set("number", 0);
    file
}

fn uuid(dice: &mut Dice) -> String {
    let [a, b] = [(); 2].map(|()| dice.up_to(u32::MAX.into()));
    format!("{a:08x}-0000-4000-8000-0000{b:08x}")
}

fn segment(dice: &mut Dice) -> File {
    file(34, dice, |_, dice| {
        let (uuid, mut route, last) = (uuid(dice), Route::new(dice), dice.range(2..=12));
        let leaders = several(dice, |index, _| {
            let fields = [
                ("message_index", index),
                ("type", index),
                ("activity_id", 100 + index),
                ("segment_time", last * (9000 + index * 500)),
            ];
            message("segment_leaderboard_entry", &fields)
        });
        let mut lap = message(
            "segment_lap",
            &[("message_index", 0), ("sport", 2), ("total_ascent", 0), ("total_descent", 0)],
        );
        let (mut places, mut points) = (Vec::new(), Vec::new());
        for index in 0..=last {
            let times: Vec<_> =
                (0..leaders.len() as i64).map(|leader| index * (9000 + leader * 500)).collect();
            points.push(
                route
                    .place(message("segment_point", &[("message_index", index)]))
                    .with_all("leader_time", &times),
            );
            places.push(route.position);
            lap.set("total_distance", route.distance);
            route.advance(dice.range(6000..=9000), dice);
        }
        let corner = |pick: fn(i64, i64) -> i64| {
            places.iter().fold(places[0], |a, b| Position {
                lat: pick(a.lat, b.lat),
                long: pick(a.long, b.long),
            })
        };
        let corners = [
            ("start_position", places[0]),
            ("end_position", places[places.len() - 1]),
            ("swc", corner(i64::min)),
            ("nec", corner(i64::max)),
        ];
        for (name, Position { lat: latitude, long: longitude }) in corners {
            lap =
                lap.with(&format!("{name}_lat"), latitude).with(&format!("{name}_long"), longitude);
        }
        let id = message(
            "segment_id",
            &[
                ("sport", 2),
                ("enabled", 1),
                ("user_profile_primary_key", 1),
                ("default_race_leader", 0),
            ],
        );
        let id = id.with_text("name", dice.pick::<&str>(&NAMES)).with_text("uuid", &uuid);
        [vec![id], leaders, vec![lap.with_text("uuid", &uuid)], points].concat()
    })
}

fn segment_list(dice: &mut Dice) -> File {
    file(35, dice, |_, dice| {
        let files = several(dice, |index, dice| {
            let file = message(
                "segment_file",
                &[("message_index", index), ("enabled", 1), ("user_profile_primary_key", 1)],
            );
            let activities = [(); 2].map(|()| dice.range(1..=1_000_000));
            file.with_text("file_uuid", &uuid(dice))
                .with_all("leader_type", &[0, 1])
                .with_all("leader_activity_id", &activities)
        });
        [
            vec![message("file_creator", &[("software_version", 100), ("hardware_version", 1)])],
            files,
        ]
        .concat()
    })
}
