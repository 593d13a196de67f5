//! Which fields of each message are times, positions or limited quantities, as the profile has it.

use super::limits::{self, Limit};
use crate::Profile;
use crate::profile::{FieldInfo, Meaning, MessageInfo};
use std::sync::LazyLock;

/// The fields of one message that the rules of sense look at.
pub(super) struct Fields {
    pub(super) times: Vec<&'static FieldInfo>,
    pub(super) limited: Vec<Limited>,
    pub(super) positions: Vec<PositionFields>,
    pub(super) ordered: Vec<Ordered>,
}

#[derive(Clone, Copy)]
pub(super) struct Limited {
    pub(super) info: &'static FieldInfo,
    pub(super) limit: &'static Limit,
}

/// The numbers of a latitude and of its longitude.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct PositionFields {
    pub(super) lat: u8,
    pub(super) long: u8,
}

/// Two fields of which one cannot be above the other, such as an average and its maximum.
#[derive(Clone, Copy)]
pub(super) struct Ordered {
    pub(super) lower: &'static FieldInfo,
    pub(super) upper: &'static FieldInfo,
}

/// The fields of the message with this number, if the profile has it.
pub(super) fn of_message(num: u16) -> Option<&'static Fields> {
    /// By message number, up to the highest that has fields to look at.
    static ALL: LazyLock<Vec<Option<Fields>>> = LazyLock::new(|| {
        let mut all = Vec::new();
        for message in Profile::builtin().messages() {
            all.resize_with(message.num().into(), || None);
            all.push(Some(Fields::new(message)));
        }
        all
    });
    ALL.get(usize::from(num))?.as_ref()
}

impl Fields {
    fn new(message: &'static MessageInfo) -> Self {
        let fields = || message.fields().iter();
        let is_time = |info: &&FieldInfo| {
            matches!(info.main().meaning(), Meaning::Instant | Meaning::LocalTime)
        };
        let limited = |info| Some(Limited { info, limit: limits::find(message, info)? });
        Self {
            times: fields().filter(is_time).collect(),
            limited: fields().filter_map(limited).collect(),
            positions: fields().filter_map(|info| position(message, info)).collect(),
            ordered: fields().flat_map(|info| orders(message, info)).flatten().collect(),
        }
    }
}

/// The profile names a position's halves `*_lat` and `*_long`.
fn position(message: &MessageInfo, lat: &FieldInfo) -> Option<PositionFields> {
    let stem = lat.name().strip_suffix("_lat").filter(|_| lat.main().units() == "semicircles")?;
    let (long, _) = message.field_named(&format!("{stem}_long"))?;
    Some(PositionFields { lat: lat.num(), long: long.num() })
}

/// The quantities whose averages and extremes are plain. Others are fractions, or count downhill.
const SUMMED_UP: [&str; 8] = [
    "heart_rate",
    "cadence",
    "power",
    "speed",
    "altitude",
    "temperature",
    "depth",
    "respiration_rate",
];

/// If `average` is one, its place above the minimum and below the maximum.
fn orders(message: &'static MessageInfo, average: &'static FieldInfo) -> [Option<Ordered>; 2] {
    let parts = average.name().split_once("avg_");
    let Some((prefix, quantity)) = parts.filter(|(_, quantity)| SUMMED_UP.contains(quantity))
    else {
        return [None; 2];
    };
    let extreme = |kind| Some(message.field_named(&format!("{prefix}{kind}_{quantity}"))?.0);
    // Devices leave their starting value, a huge one, in the minimum of an altitude they never had.
    let minimum = extreme("min").filter(|_| quantity != "altitude");
    [
        minimum.map(|lower| Ordered { lower, upper: average }),
        extreme("max").map(|upper| Ordered { lower: average, upper }),
    ]
}
