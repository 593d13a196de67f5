//! What every library must read alike, whatever its profile, and what the protocol leaves open.

use fitconform_fit::profile::{FieldInfo, MessageInfo, Reading};
use fitconform_fit::{BaseType, Field, Message, Number};
use fitconform_runner::Hello;
use std::collections::BTreeSet;

/// Fields and subfields that every profile since File Types 1.7 has, with the same meaning.
pub(crate) const SETTLED: [(&str, &str); 17] = [
    ("file_id", "type serial_number time_created number product_name product"),
    (
        "record",
        "timestamp position_lat position_long altitude heart_rate cadence distance speed power grade resistance time_from_course cycle_length temperature speed_1s total_cycles accumulated_power enhanced_speed enhanced_altitude",
    ),
    (
        "event",
        "timestamp event event_type event_group data timer_trigger battery_level hr_high_alert speed_high_alert virtual_partner_speed rear_gear_num rear_gear front_gear_num front_gear score opponent_score",
    ),
    (
        "lap",
        "timestamp start_time total_elapsed_time total_timer_time total_distance total_calories avg_speed avg_heart_rate",
    ),
    (
        "session",
        "timestamp start_time sport total_elapsed_time total_timer_time total_distance avg_speed first_lap_index num_laps",
    ),
    ("activity", "timestamp total_timer_time num_sessions local_timestamp"),
    ("hrv", "time"),
    ("hr", "timestamp filtered_bpm event_timestamp"),
    ("sport", "sport name"),
    ("workout", "sport num_valid_steps wkt_name"),
    (
        "workout_step",
        "wkt_step_name duration_type duration_value duration_time duration_distance duration_hr target_value custom_target_value_low custom_target_heart_rate_low custom_target_power_low custom_target_value_high custom_target_heart_rate_high custom_target_power_high",
    ),
    ("course", "name"),
    ("course_point", "timestamp position_lat position_long distance name"),
    ("user_profile", "age height weight"),
    ("weight_scale", "timestamp percent_fat percent_hydration"),
    ("blood_pressure", "timestamp systolic_pressure diastolic_pressure heart_rate"),
    ("totals", "timestamp timer_time distance sessions"),
];
const TIMESTAMP: u8 = 253;

/// Whether the fields that steer a reader, its clock and its developer descriptions, have their
/// usual form. The protocol does not say what an array of timestamps or an unknown type means.
pub(crate) fn steers_plainly(message: &Message<'_>) -> bool {
    let describes = matches!(message.name(), Some("developer_data_id" | "field_description"));
    message.fields().all(|field| {
        let has_form = |base| field.base_type() == base && field.numbers().len() == 1;
        match field.name() {
            _ if field.num() == TIMESTAMP => has_form(BaseType::Uint32),
            Some("developer_data_index" | "field_definition_number") if describes => {
                has_form(BaseType::Uint8)
            }
            Some("fit_base_type_id") if describes => {
                let code = field.numbers().first().and_then(|number| number.as_u64());
                let is_named = |base: BaseType| Some(base.code().into()) == code;
                has_form(BaseType::Uint8)
                    && code.and_then(|code| BaseType::from_code(code as u8)).is_some_and(is_named)
            }
            _ => true,
        }
    })
}

pub(crate) fn is_settled_message(message: &str) -> bool {
    SETTLED.iter().any(|(name, _)| *name == message)
}

pub(crate) fn is_settled(message: &str, field: &str) -> bool {
    SETTLED
        .iter()
        .any(|(name, fields)| *name == message && fields.split(' ').any(|own| own == field))
}

/// The fields whose value depends on how a library expands components, where that is open.
pub(crate) fn open_destinations(
    info: &MessageInfo,
    messages: &[&Message<'_>],
    hello: &Hello,
) -> BTreeSet<u8> {
    let fields = || messages.iter().flat_map(|message| message.fields());
    // An odd value in any message may seed a running total, and so spoil the later ones.
    let odd: BTreeSet<_> = fields().filter(|it| !is_whole(it)).map(|it| it.num()).collect();
    let expands = hello.offers("fit.decode.components");
    let knows_subfields = hello.offers("fit.decode.subfields");

    let mut open = BTreeSet::new();
    for message in messages {
        for container in message.fields() {
            let Some(known) = container.info() else { continue };
            let by_subfield = Some(known.name()) != container.name();
            let is_expanded = expands && (!by_subfield || knows_subfields) && is_whole(&container);
            let applies = |reading: &&Reading| {
                container.reading().is_none_or(|own| own.name() == reading.name())
            };
            let held_bits = container.numbers().len() * container.base_type().size() * 8;
            let mut end = 0;
            for component in known.readings().filter(applies).flat_map(Reading::components) {
                let start = end;
                end += component.bits as usize;
                // "Runs out of bits" does not say what becomes of a component that has some of them.
                let is_cut = start < held_bits && held_bits < end;
                // Nor is it said whether a subfield's scale comes on top of the component's.
                let is_dynamic =
                    info.field(component.field).is_some_and(|f| !f.subfields().is_empty());
                let destination = message.field(component.field);
                let is_written = destination.is_some_and(|field| !field.is_expanded());
                let is_blank = destination.is_none() && container.base_type() != BaseType::Byte;
                let is_odd = is_written || is_blank || is_cut || is_dynamic;
                if !is_expanded || is_odd || odd.contains(&component.field) {
                    open.insert(component.field);
                }
            }
        }
    }
    let nested = open
        .iter()
        .filter_map(|&num| info.field(num))
        .flat_map(FieldInfo::readings)
        .flat_map(Reading::components);
    let nested: Vec<_> = nested.map(|component| component.field).collect();
    open.into_iter().chain(nested).collect()
}

/// Whether a field has the profile's type and shape, and no invalid element.
fn is_whole(field: &Field<'_, '_>) -> bool {
    let Some(info) = field.info() else { return false };
    (field.numbers().len() == 1 || info.is_array())
        && !field.numbers().contains(&Number::Invalid)
        && info.base_type() == field.base_type()
}
