//! The mistakes of a first encoder: files that are well-formed and say nonsense.

use super::Table;
use crate::fit::model::{Chain, Message, message};

/// Unix seconds are this many more than FIT seconds.
const UNIX_AHEAD: i64 = 631_065_600;
const SEMICIRCLES_PER_DEGREE: i64 = 11_930_465;
/// The value `lap` of `mesg_num`.
const LAP: i64 = 19;
const RUNNING: i64 = 1;

pub(super) const TABLES: &[Table] = &[
    (
        |kind| kind == "activity",
        &[
            ("time.unix-seconds", |c, _| {
                change_all(c, "record", "timestamp", |time| time + UNIX_AHEAD)
            }),
            ("time.far-future", |c, _| c.first("device_info")?.set("timestamp", 3_500_000_000)),
            ("time.mixed-clocks", |c, _| {
                let start = c.first("record")?.get("timestamp")?;
                change_all(c, "record", "timestamp", |time| time - start)
            }),
            ("time.advances", |c, _| {
                let start = c.first("record")?.get("timestamp")?;
                change_all(c, "record", "timestamp", |_| start)
            }),
            ("value.range", |c, _| change_all(c, "record", "altitude", |_| 120)),
            ("value.outlier", |c, _| c.first("session")?.set("max_heart_rate", 252)),
            ("value.average", |c, _| {
                let session = c.first("session")?;
                session.set("avg_heart_rate", 170).and(session.set("max_heart_rate", 140))
            }),
            ("position.degrees", |c, _| {
                let to_degrees = |stored| i64::from(stored as i32) / SEMICIRCLES_PER_DEGREE;
                change_all(c, "record", "position_lat", to_degrees)?;
                change_all(c, "record", "position_long", to_degrees)?;
                c.first("record")?.get("position_long").filter(|&degrees| degrees != 0).map(drop)
            }),
            ("position.latitude", |c, _| {
                c.second("record")?.set("position_lat", 120 * SEMICIRCLES_PER_DEGREE)
            }),
            ("position.pair", |c, _| c.second("record")?.unset("position_long")),
            ("position.zero", |c, _| set_zero(c.second("record")?, "position")),
            ("position.zero-summary", |c, _| set_zero(c.first("lap")?, "start_position")),
            ("position.jump", |c, _| {
                c.second("record")?.add("position_lat", SEMICIRCLES_PER_DEGREE)
            }),
            ("distance.rises", |c, _| {
                let before = c.all("record").nth_back(1)?.get("distance")?;
                (before > 2000).then_some(())?;
                c.last("record")?.set("distance", before - 2000)
            }),
            ("distance.matches-track", |c, _| {
                require_long(c)?;
                change_all(c, "record", "distance", |centimetres| centimetres / 100)
            }),
            ("distance.total", |c, _| {
                require_long(c)?;
                scale_summaries(c, "total_distance", |distance| distance * 2)
            }),
            ("speed.matches-distance", |c, _| {
                require_long(c)?;
                change_all(c, "record", "speed", |speed| speed * 36 / 10)
            }),
            ("activity.duration-scale", |c, _| {
                require_long(c)?;
                scale_summaries(c, "total_elapsed_time", |time| time / 1000)?;
                scale_summaries(c, "total_timer_time", |time| time / 1000)
            }),
            ("reference.index", |c, _| {
                c.append(message(
                    "time_in_zone",
                    &[("reference_mesg", LAP), ("reference_index", 99)],
                ))
            }),
            ("reference.message", |c, _| c.first("lap")?.set("wkt_step_index", 0)),
            ("memo.utf8", |c, _| {
                c.append(message("memo_glob", &[("part_index", 0)]).with_all("data", &[0xC3, 0x28]))
            }),
        ],
    ),
    (
        |kind| kind == "activity-summary",
        &[
            ("activity.lap-totals", |c, _| {
                require_long(c)?;
                c.first("session")?.add("total_distance", 1_000_000)
            }),
            ("activity.average-speed", |c, _| {
                require_long(c)?;
                change_all(c, "session", "avg_speed", |speed| speed * 36 / 10)
            }),
            ("activity.pace", |c, _| {
                c.first("session")?.set("sport", RUNNING)?;
                for name in ["lap", "session"] {
                    c.all(name).try_for_each(|summary| summary.unset("avg_speed"))?;
                }
                scale_summaries(c, "total_distance", |distance| distance * 100)
            }),
        ],
    ),
    (
        |kind| kind == "weight",
        &[
            ("value.range", |c, _| change_all(c, "weight_scale", "weight", |weight| weight / 100)),
            ("time.unix-seconds", |c, _| shift_measurements(c, |time| time + UNIX_AHEAD)),
            ("time.power-on", |c, _| {
                let start = c.first("weight_scale")?.get("timestamp")?;
                shift_measurements(c, |time| time - start + 60)
            }),
        ],
    ),
];

fn change_all(
    chain: &mut Chain,
    name: &str,
    field: &str,
    change: impl Fn(i64) -> i64,
) -> Option<()> {
    chain.all(name).try_for_each(|message| message.set(field, change(message.get(field)?)))
}

fn scale_summaries(chain: &mut Chain, field: &str, change: fn(i64) -> i64) -> Option<()> {
    change_all(chain, "lap", field, change).and(change_all(chain, "session", field, change))
}

fn shift_measurements(chain: &mut Chain, change: impl Fn(i64) -> i64) -> Option<()> {
    change_all(chain, "weight_scale", "timestamp", &change)?;
    change_all(chain, "device_info", "timestamp", &change)
}

fn set_zero(message: &mut Message, position: &str) -> Option<()> {
    message.set(&format!("{position}_lat"), 0).and(message.set(&format!("{position}_long"), 0))
}

/// A mistake of scale does not show in a few metres.
fn require_long(chain: &mut Chain) -> Option<()> {
    (chain.first("session")?.get("total_distance")? >= 15_000).then_some(())
}
