//! What a body, its equipment or the Earth allows.
//!
//! Each limit is well clear of anything that happens, and near enough to catch a missing scale.

use crate::profile::{FieldInfo, MessageInfo};

pub(super) struct Limit {
    /// The one message that it is for, if the field's name means something else in others.
    message: Option<&'static str>,
    /// Field names, without `enhanced_`, `avg_`, `min_` and `max_`.
    quantities: &'static [&'static str],
    units: &'static str,
    pub(super) low: f64,
    pub(super) high: f64,
    /// Whether devices write zero when they have no value.
    pub(super) zero_is_unset: bool,
}

const fn limit(
    quantities: &'static [&'static str],
    units: &'static str,
    low: f64,
    high: f64,
) -> Limit {
    Limit { message: None, quantities, units, low, high, zero_is_unset: false }
}

impl Limit {
    const fn only_in(mut self, message: &'static str) -> Self {
        self.message = Some(message);
        self
    }

    const fn or_zero(mut self) -> Self {
        self.zero_is_unset = true;
        self
    }

    pub(super) fn allows(&self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    pub(super) fn is_altitude(&self) -> bool {
        self.quantities.contains(&"altitude")
    }
}

/// No aircraft or balloon goes higher, in metres.
pub(super) const HIGHEST_FLIGHT: f64 = 50_000.0;

static LIMITS: &[Limit] = &[
    // The shore of the Dead Sea is at -430 m, and the top of Everest at 8,849 m.
    limit(&["altitude", "start_elevation"], "m", -460.0, 9200.0),
    limit(&["depth"], "m", 0.0, 1000.0),
    limit(&["heart_rate", "resting_heart_rate"], "bpm", 0.0, 240.0),
    limit(&["power", "normalized_power", "threshold_power"], "watts", 0.0, 3500.0),
    limit(&["speed"], "m/s", 0.0, 1500.0),
    limit(&["temperature"], "C", -90.0, 65.0).only_in("record"),
    limit(&["temperature"], "C", -90.0, 65.0).only_in("lap"),
    limit(&["temperature"], "C", -90.0, 65.0).only_in("session"),
    limit(&["core_temperature"], "C", 20.0, 46.0).or_zero(),
    limit(&["saturated_hemoglobin_percent"], "%", 0.0, 100.0),
    limit(&["pool_length"], "m", 4.0, 200.0).or_zero(),
    limit(&["weight"], "kg", 15.0, 400.0).only_in("user_profile").or_zero(),
    limit(&["height"], "m", 0.5, 2.5).only_in("user_profile").or_zero(),
    limit(&["age"], "years", 0.0, 130.0),
    limit(&["weight"], "kg", 0.0, 1000.0).only_in("set"),
    limit(&["bike_weight"], "kg", 2.0, 300.0).or_zero(),
    limit(&["custom_wheelsize"], "m", 0.3, 6.0).or_zero(),
    limit(&["weight"], "kg", 10.0, 400.0).only_in("weight_scale"),
    limit(&["percent_fat"], "%", 1.0, 80.0).or_zero(),
    limit(&["percent_hydration"], "%", 10.0, 90.0).or_zero(),
    limit(&["bone_mass"], "kg", 0.2, 30.0).or_zero(),
    limit(&["muscle_mass"], "kg", 2.0, 250.0).or_zero(),
    limit(&["bmi"], "kg/m^2", 6.0, 150.0).or_zero(),
    limit(&["systolic_pressure"], "mmHg", 40.0, 350.0),
    limit(&["diastolic_pressure"], "mmHg", 20.0, 250.0),
];

pub(super) fn find(message: &MessageInfo, field: &FieldInfo) -> Option<&'static Limit> {
    let name = field.name().trim_start_matches("enhanced_");
    let prefixes = ["avg_", "min_", "max_"];
    let quantity = prefixes.iter().find_map(|prefix| name.strip_prefix(prefix)).unwrap_or(name);
    LIMITS.iter().find(|limit| {
        limit.units == field.main().units()
            && limit.quantities.contains(&quantity)
            && limit.message.is_none_or(|only| only == message.name())
    })
}

#[test]
fn every_limit_applies_to_a_field_of_the_profile() {
    let messages = crate::Profile::builtin().messages();
    let of_message = |message: &'static MessageInfo| {
        message.fields().iter().filter_map(move |field| find(message, field))
    };
    for limit in LIMITS {
        let is_used = messages.iter().flat_map(of_message).any(|used| std::ptr::eq(used, limit));
        assert!(is_used, "{:?}", limit.quantities);
    }
}
