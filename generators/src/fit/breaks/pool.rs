//! Breaks of pool swims. Each first turns the activity into a sound swim.

use super::Table;
use crate::fit::model::{Chain, message};

const SWIMMING: i64 = 5;
const LAP_SWIMMING: i64 = 17;
const ACTIVE: i64 = 1;
// Values of the types event and event_type.
const LENGTH: i64 = 28;
const STOP: i64 = 1;

pub(super) const TABLES: &[Table] = &[(
    |kind| kind == "activity",
    &[
        ("pool.pool-length", |c, _| swim(c)?.first("session")?.unset("pool_length")),
        ("pool.lengths-present", |c, _| swim(c)?.last("lap")?.set("num_lengths", 9)),
        ("pool.length-type", |c, _| swim(c)?.first("length")?.unset("length_type")),
        ("pool.distance", |c, _| swim(c)?.first("session")?.add("pool_length", 2500)),
        ("activity.length-timestamp", |c, _| swim(c)?.first("length")?.unset("timestamp")),
        ("activity.pool-record-timestamp", |c, _| {
            let record = swim(c)?.second("record")?;
            record.compress = false;
            record.unset("timestamp")
        }),
    ],
)];

/// Makes each lap of a single session one length of a 25 m pool.
fn swim(chain: &mut Chain) -> Option<&mut Chain> {
    (chain.all("session").count() == 1).then_some(())?;
    for record in chain.all("record") {
        for field in ["position_lat", "position_long", "altitude", "distance", "speed"] {
            record.unset(field)?;
        }
    }
    let mut lengths = Vec::new();
    for (index, lap) in (0..).zip(chain.all("lap")) {
        let mut length = message(
            "length",
            &[
                ("message_index", index),
                ("length_type", ACTIVE),
                ("event", LENGTH),
                ("event_type", STOP),
            ],
        );
        for field in ["timestamp", "start_time", "total_elapsed_time"] {
            length.set(field, lap.get(field)?)?;
        }
        lengths.push(length);
        lap.set("first_length_index", index).and(lap.set("num_lengths", 1))?;
        lap.set("total_distance", 2500).and(lap.unset("avg_speed"))?;
    }
    let session = chain.first("session")?;
    session.set("sport", SWIMMING).and(session.set("sub_sport", LAP_SWIMMING))?;
    session.set("pool_length", 2500).and(session.unset("avg_speed"))?;
    session.set("total_distance", 2500 * lengths.len() as i64)?;
    chain.file().messages.extend(lengths);
    Some(chain)
}
