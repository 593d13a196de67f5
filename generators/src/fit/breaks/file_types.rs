//! Breaks of the file types other than activities.

use super::Table;
use crate::fit::kinds::DAY;
use crate::fit::model::{Chain, Message};
use crate::fit::workout::{
    CADENCE, NO_TARGET, POWER, REPEAT, SPEED, TIME, UNTIL_HEART_RATE_BELOW, ranged, step,
};

const MINUTE: (i64, i64) = (TIME, 60_000);

pub(super) const TABLES: &[Table] = &[
    (
        |kind| kind == "device",
        &[("device.count-type", |c, _| c.first("mesg_capabilities")?.unset("count_type"))],
    ),
    (
        |kind| kind == "settings",
        &[
            ("settings.message-required", |c, _| {
                c.remove(&["user_profile", "hrm_profile", "bike_profile"])
            }),
            ("settings.single-user", |c, _| {
                c.repeat("user_profile").and(c.last("user_profile")?.set("message_index", 1))
            }),
            ("settings.local-type", |c, _| move_to(c.first("hrm_profile")?, 3)),
        ],
    ),
    (
        |kind| kind == "sport",
        &[
            ("sport.single-zones-target", |c, _| c.repeat("zones_target")),
            ("sport.single-sport", |c, _| c.repeat("sport")),
            ("sport.zone-limit", |c, _| c.second("hr_zone")?.unset("high_bpm")),
            ("sport.zone-order", |c, _| c.last("power_zone")?.set("high_value", 50)),
        ],
    ),
    (
        |kind| kind == "blood-pressure",
        &[
            ("blood-pressure.message-required", |c, _| c.remove(&["blood_pressure"])),
            ("blood-pressure.fields", |c, _| {
                c.last("blood_pressure")?.set("diastolic_pressure", 0xFFFF)
            }),
            ("blood-pressure.systolic-higher", |c, _| {
                c.last("blood_pressure")?.set("diastolic_pressure", 160)
            }),
            ("blood-pressure.heart-rate", |c, _| c.last("blood_pressure")?.set("heart_rate", 0xFF)),
        ],
    ),
    (
        |kind| kind == "weight",
        &[
            ("weight.message-required", |c, _| c.remove(&["weight_scale"])),
            ("weight.fields", |c, _| c.last("weight_scale")?.set("weight", 0xFFFF)),
        ],
    ),
    (
        |kind| kind == "weight" || kind == "blood-pressure",
        &[
            ("order.measurements", |c, _| {
                c.remove(&["device_info"])?;
                c.file().messages.last_mut()?.add("timestamp", -30 * DAY)
            }),
            ("measurement.user-exists", |c, _| {
                c.file().messages.last_mut()?.set("user_profile_index", 40)
            }),
            ("measurement.user-index", |c, _| {
                c.all("user_profile").try_for_each(|user| user.unset("message_index"))?;
                c.file().messages.last_mut()?.set("user_profile_index", 1)
            }),
            ("measurement.users-first", |c, _| c.postpone("user_profile")),
            ("measurement.definitions-first", |c, _| {
                c.last("device_info")?.set("software_version", 100)
            }),
            ("measurement.local-type", |c, _| move_to(c.first("file_id")?, 3)),
            ("measurement.other-local-type", |c, _| {
                let first = c.first("device_info")?.clone();
                c.insert([first.at(0)])
            }),
            ("measurement.device-timestamp", |c, _| {
                c.last("device_info")?.set("timestamp", 0xFFFF_FFFF)
            }),
            ("measurement.device-link", |c, _| c.last("device_info")?.add("timestamp", -1)),
        ],
    ),
    (
        |kind| kind == "workout",
        &[
            ("workout.workout-required", |c, _| c.remove(&["workout"])),
            ("workout.step-required", |c, _| c.remove(&["workout_step"])),
            ("workout.single-workout", |c, _| c.repeat("workout")),
            ("workout.workout-first", |c, _| c.postpone("workout")),
            ("workout.step-count", |c, _| c.first("workout")?.add("num_valid_steps", 1)),
            ("workout.repeats-count", |c, _| {
                let repeats = c
                    .all("workout_step")
                    .filter(|step| step.get("duration_type") == Some(REPEAT))
                    .count();
                c.first("workout")?
                    .add("num_valid_steps", -(repeats as i64))
                    .filter(|()| repeats > 0)
            }),
            ("workout.step-index", |c, _| c.last("workout_step")?.add("message_index", 1)),
            ("workout.duration-type", |c, _| c.first("workout_step")?.unset("duration_type")),
            ("workout.target-type", |c, _| c.first("workout_step")?.unset("target_type")),
            ("workout.repeat-target-type", |c, _| first_repeat(c)?.unset("target_type")),
            ("workout.repeat-until", |c, _| first_repeat(c)?.unset("target_value")),
            ("workout.repeat-from", |c, _| first_repeat(c)?.set("duration_value", 99)),
            ("workout.repeat-nesting", |c, _| {
                let inside = first_repeat(c)?.get("duration_value")? + 1;
                add_step(c, step((REPEAT, inside), (NO_TARGET, 2)))
            }),
            ("workout.duration-value", |c, _| {
                add_step(c, step((TIME, 0xFFFF_FFFF), (NO_TARGET, 0)))
            }),
            ("workout.step-length", |c, _| add_step(c, step((TIME, 300), (NO_TARGET, 0)))),
            ("workout.repeat-count", |c, _| first_repeat(c)?.set("target_value", 0)),
            ("workout.zone-number", |c, _| add_step(c, step(MINUTE, (POWER, 250)))),
            ("workout.target-scale", |c, _| add_step(c, ranged(step(MINUTE, (SPEED, 0)), 3, 4))),
            ("workout.zone-or-custom", |c, _| {
                add_step(c, ranged(step(MINUTE, (CADENCE, 2)), 80, 90))
            }),
            ("workout.custom-range", |c, _| {
                add_step(c, ranged(step(MINUTE, (CADENCE, 0)), 90, 80))
            }),
            ("workout.heart-rate-offset", |c, _| {
                add_step(c, step((UNTIL_HEART_RATE_BELOW, 125), (NO_TARGET, 0)))
            }),
            ("workout.power-offset", |c, _| {
                add_step(c, ranged(step(MINUTE, (POWER, 0)), 300, 1320))
            }),
        ],
    ),
    (
        |kind| kind == "course",
        &[
            ("course.course-required", |c, _| c.remove(&["course"])),
            ("course.lap-required", |c, _| c.remove(&["lap"])),
            ("course.record-required", |c, _| c.remove(&["record"])),
            ("course.single-course", |c, _| c.repeat("course")),
            ("course.course-first", |c, _| c.postpone("course")),
            ("course.local-type", |c, _| move_to(c.first("lap")?, 3)),
            ("course.name", |c, _| c.first("course")?.unset("name")),
            ("course.lap-fields", |c, _| c.first("lap")?.unset("start_time")),
            ("course.record-fields", |c, _| c.second("record")?.unset("distance")),
            ("course.record-order", |c, _| c.last("record")?.add("timestamp", -15)),
            ("course.point-timestamp", |c, _| c.first("course_point")?.unset("timestamp")),
            ("course.distance-advances", |c, _| {
                c.all("record").try_for_each(|it| it.set("distance", 0))
            }),
            ("course.point-on-track", |c, _| {
                c.first("course_point")?.add("position_long", 500_000)
            }),
            ("course.point-order", |c, _| {
                c.second("course_point")?;
                c.all("course_point").try_for_each(|point| point.unset("message_index"))?;
                let messages = &mut c.file().messages;
                let last = messages.len() - 1;
                messages.swap(last - 1, last);
                Some(())
            }),
            ("course.points-apart", |c, _| {
                c.second("course_point")?;
                c.all("course_point").try_for_each(|point| point.set("distance", 0))
            }),
            ("course.point-distance", |c, _| c.last("course_point")?.add("distance", 100_000)),
            ("course.point-time", |c, _| c.last("course_point")?.add("timestamp", 3600)),
            ("course.timer-events", |c, _| c.remove(&["event"])),
        ],
    ),
    (
        |kind| kind == "goals",
        &[
            ("goals.type-and-target", |c, _| c.first("goal")?.unset("target_value")),
            ("goals.date-order", |c, _| c.first("goal")?.add("end_date", -100 * DAY)),
        ],
    ),
    (
        |kind| kind == "totals",
        &[
            ("totals.fields", |c, _| c.first("totals")?.unset("sport")),
            ("totals.timestamp", |c, _| c.first("totals")?.unset("timestamp")),
        ],
    ),
    (
        |kind| kind == "schedule",
        &[
            ("schedule.fields", |c, _| c.first("schedule")?.unset("scheduled_time")),
            ("schedule.file-reference", |c, _| c.first("schedule")?.unset("time_created")),
            ("schedule.order", |c, _| c.last("schedule")?.add("scheduled_time", -30 * DAY)),
        ],
    ),
    (
        |kind| kind.contains("monitoring"),
        &[
            ("monitoring.message-required", |c, _| c.remove(&["monitoring"])),
            ("monitoring.file-number", |c, _| c.first("file_id")?.unset("number")),
            ("monitoring.info-fields", |c, _| c.first("monitoring_info")?.unset("local_timestamp")),
            ("monitoring.timestamp", |c, _| c.last("monitoring")?.unset("timestamp")),
            ("monitoring.value-expected", |c, _| {
                log_again(c, |last| last.unset("cycles").and(last.unset("distance")))
            }),
            ("monitoring.activity-type", |c, _| {
                log_again(c, |last| last.unset("activity_type"))?;
                log_again(c, |last| last.add("cycles", 10))
            }),
        ],
    ),
    (
        |kind| kind == "monitoring-a" || kind == "daily-monitoring",
        &[("monitoring.starting-point", |c, _| log_again(c, |last| last.set("activity_type", 2)))],
    ),
    (
        |kind| kind == "monitoring-a",
        &[
            ("monitoring.file-number-bits", |c, _| c.first("file_id")?.set("number", 3)),
            ("monitoring.totals-rise", |c, _| c.last("monitoring")?.set("cycles", 1)),
        ],
    ),
    (
        |kind| kind == "daily-monitoring",
        &[
            ("daily-monitoring.file-number-bits", |c, _| c.first("file_id")?.set("number", 192)),
            ("daily-monitoring.interval", |c, _| {
                log_again(c, |last| last.add("timestamp", DAY / 2))
            }),
        ],
    ),
    (
        |kind| kind == "segment",
        &[
            ("segment.messages-required", |c, dice| {
                c.remove(&[dice.pick::<&str>(&["segment_id", "segment_lap", "segment_point"])])
            }),
            ("segment.leader-required", |c, _| c.remove(&["segment_leaderboard_entry"])),
            ("segment.id-fields", |c, _| c.first("segment_id")?.unset("name")),
            ("segment.leader-fields", |c, _| {
                c.first("segment_leaderboard_entry")?.unset("segment_time")
            }),
            ("segment.lap-fields", |c, _| c.first("segment_lap")?.unset("total_ascent")),
            ("segment.point-position", |c, _| c.second("segment_point")?.unset("position_lat")),
            ("segment.point-fields", |c, _| c.second("segment_point")?.unset("altitude")),
            ("segment.race-leader", |c, _| c.first("segment_id")?.set("default_race_leader", 9)),
            ("segment.same-uuid", |c, _| c.first("segment_lap")?.set_bytes("uuid", b"another\0")),
            ("segment.leader-times", |c, _| {
                c.last("segment_point")?.set_all("leader_time", &[200_000; 9])
            }),
        ],
    ),
    (
        |kind| kind == "segment-list",
        &[
            ("segment-list.file-required", |c, _| c.remove(&["segment_file"])),
            ("segment-list.file-fields", |c, _| c.first("segment_file")?.unset("file_uuid")),
            ("segment-list.creator-version", |c, _| {
                c.first("file_creator")?.unset("software_version")
            }),
            ("segment-list.leader-types", |c, _| c.first("segment_file")?.set("leader_type", 0)),
        ],
    ),
];

fn move_to(message: &mut Message, local: u8) -> Option<()> {
    message.local = local;
    Some(())
}

fn first_repeat(chain: &mut Chain) -> Option<&mut Message> {
    chain.all("workout_step").find(|step| step.get("duration_type") == Some(REPEAT))
}

fn add_step(chain: &mut Chain, step: Message) -> Option<()> {
    let index = chain.all("workout_step").count() as i64;
    chain.append(step.with("message_index", index))?;
    chain.first("workout")?.add("num_valid_steps", 1)
}

/// Appends the last monitoring message again, changed.
fn log_again(chain: &mut Chain, change: fn(&mut Message) -> Option<()>) -> Option<()> {
    let mut last = chain.last("monitoring")?.clone();
    change(&mut last)?;
    chain.append(last)
}
