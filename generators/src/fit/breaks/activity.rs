//! Breaks of activities and their summaries.

use super::Table;
use crate::fit::activity::{MARKER, START, STOP_ALL, TIMER};
use crate::fit::kinds::event;
use crate::fit::model::{Chain, Message, message};

// Values of the type event.
const RECOVERY_HR: i64 = 21;
const USER_MARKER: i64 = 32;

pub(super) const TABLES: &[Table] = &[
    (
        |kind| kind == "activity",
        &[
            ("activity.activity-required", |c, _| c.remove(&["activity"])),
            ("activity.session-required", |c, _| c.remove(&["session"])),
            ("activity.lap-required", |c, _| c.remove(&["lap"])),
            ("activity.records-expected", |c, _| c.remove(&["record"])),
            ("activity.record-timestamp", |c, _| c.second("record")?.unset("timestamp")),
            ("activity.record-order", |c, _| {
                let earlier = c.first("record")?.get("timestamp")? - 1;
                c.second("record")?.set("timestamp", earlier)
            }),
            ("activity.event-fields", |c, _| c.last("event")?.unset("timestamp")),
            ("activity.event-order", |c, _| {
                let end = c.last("event")?.get("timestamp")?;
                c.append(event(end - 1, USER_MARKER, MARKER))
            }),
            ("activity.device-timestamp", |c, _| c.first("device_info")?.unset("timestamp")),
            ("activity.hrv-time", |c, _| c.first("hrv")?.set_all("time", &[0xFFFF, 0xFFFF])),
            ("activity.no-reset", |c, _| c.second("record")?.set("distance", 0)),
            ("activity.session-reset", |c, _| {
                let start = c.second("session")?.get("start_time")?;
                let is_later = |record: &&mut Message| record.get("timestamp") > Some(start);
                let so_far = c.all("record").find(is_later)?.get("distance")?;
                c.all("record").filter(is_later).try_for_each(|it| it.add("distance", -so_far))
            }),
            ("activity.recovery-after-stop", |c, _| {
                let messages = &mut c.file().messages;
                let stop = messages.iter().position(is_stop)?;
                messages.insert(stop, event(messages[stop].get("timestamp")?, RECOVERY_HR, MARKER));
                Some(())
            }),
            ("activity.records-within-sessions", |c, dice| {
                let late = c.last("record")?.clone();
                c.append(late)?;
                c.last("record")?.add("timestamp", dice.range(5..=600))
            }),
            ("activity.timer-events", |c, _| c.remove(&["event"])),
            ("activity.timer-stop", |c, _| c.retain(|message| !is_stop(message))),
            ("activity.recovery-in-pause", |c, _| {
                let time = c.first("event")?.get("timestamp")?;
                (c.all("session").count() == 1).then_some(())?;
                let pause = [(TIMER, START), (TIMER, STOP_ALL), (RECOVERY_HR, MARKER)];
                c.insert(pause.map(|(what, kind)| event(time, what, kind)))
            }),
            ("activity.creator-matches", |c, _| c.first("device_info")?.set("manufacturer", 1)),
            ("activity.split-summary-type", |c, _| {
                let summary = |index| {
                    message("split_summary", &[("message_index", index), ("split_type", 3)])
                };
                let sessions = c.all("session").count() as i64;
                c.insert((0..=sessions).map(summary))
            }),
            ("activity.creator", |c, _| c.first("device_info")?.set("device_index", 1)),
        ],
    ),
    (
        |kind| kind == "activity-summary",
        &[
            ("activity-summary.messages-required", |c, dice| {
                c.remove(&[dice.pick::<&str>(&["activity", "session", "lap"])])
            }),
            ("activity-summary.only-summaries", |c, _| {
                c.append(message("record", &[("heart_rate", 120)]))
            }),
        ],
    ),
    (
        |kind| kind.starts_with("activity"),
        &[
            ("activity.single-activity", |c, _| c.repeat("activity")),
            ("activity.activity-fields", |c, _| c.first("activity")?.unset("num_sessions")),
            ("activity.activity-times", |c, dice| {
                c.first("activity")?
                    .unset(dice.pick::<&str>(&["local_timestamp", "total_timer_time"]))
            }),
            ("activity.session-fields", |c, dice| {
                c.first("session")?.unset(dice.pick::<&str>(&["sport", "timestamp"]))
            }),
            ("activity.lap-timestamp", |c, _| c.first("lap")?.unset("timestamp")),
            ("activity.summary-fields", |c, _| c.first("lap")?.unset("total_timer_time")),
            ("activity.summary-event", |c, dice| {
                c.first(dice.pick::<&str>(&["activity", "session", "lap"]))?.unset("event")
            }),
            ("activity.session-count", |c, _| c.first("activity")?.add("num_sessions", 1)),
            ("activity.summary-order", |c, _| {
                (c.all("lap").count() == 2).then_some(())?;
                let earlier = c.first("lap")?.get("start_time")? - 1;
                c.second("lap")?.set("start_time", earlier)
            }),
            ("activity.summary-index", |c, _| c.last("lap")?.unset("message_index")),
            ("activity.timer-within-elapsed", |c, _| {
                add_to_timers(c, &["lap", "session", "activity"], 20_000)
            }),
            ("activity.moving-time", |c, _| {
                let session = c.first("session")?;
                session.set("total_moving_time", session.get("total_timer_time")? + 20_000)
            }),
            ("activity.elapsed-as-timer", |c, _| {
                // The first lap and its session get a pause, which the activity goes on counting.
                (c.first("lap")?.get("total_timer_time")? >= 40_000).then_some(())?;
                add_to_timers(c, &["lap", "session"], -15_000)
            }),
            ("activity.lap-ranges", |c, _| c.last("session")?.add("first_lap_index", 1)),
            ("activity.lap-sum", |c, _| add_to_timers(c, &["lap"], -15_000)),
            ("activity.session-sum", |c, _| add_to_timers(c, &["activity"], -15_000)),
            ("activity.laps-adjoin", |c, _| delay_last(c, "lap")),
            ("activity.sessions-adjoin", |c, _| delay_last(c, "session")),
            ("activity.local-offset", |c, _| {
                c.first("activity")?.add("local_timestamp", 30 * 3600)
            }),
        ],
    ),
];

fn is_stop(message: &Message) -> bool {
    message.is("event") && message.get("event_type") == Some(STOP_ALL)
}

fn delay_last(chain: &mut Chain, name: &str) -> Option<()> {
    chain.second(name)?;
    chain.last(name)?.add("start_time", 20)
}

/// Changes the timer time of the first message of each kind, unless one would fall to zero.
fn add_to_timers(chain: &mut Chain, names: &[&str], milliseconds: i64) -> Option<()> {
    for name in names {
        let summary = chain.first(name)?;
        let timer = summary.get("total_timer_time")? + milliseconds;
        (timer > 0).then_some(())?;
        summary.set("total_timer_time", timer)?;
    }
    Some(())
}
