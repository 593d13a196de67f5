//! Single samples and locations.

use super::{Judge, keys};
use crate::documents::SPEC;
use crate::model::sample::SAMPLE;
use crate::shape::Bound;
use crate::syntax::{JsonType, Node};
use fitconform_core::clauses;

clauses! {
    MEASUREMENT = "json.sample.measurement", SPEC["Sample"], Must Writer Stated Warning,
        text: "A sample has a time and at least one measurement.",
        why: "Readers ignore any other sample. Unknown keys do not count, nor does pb alone.",
        fix: "Leave out samples in which nothing was measured.";
    BIAS_NEEDS_POWER = "json.sample.bias-needs-power", SPEC["Sample"], Should Writer Inferred Warning,
        text: "A sample that has a power bias has power.",
        why: "Readers ignore the bias otherwise.",
        fix: "Write pb only together with p.";
    BIAS = "json.sample.bias-range", SPEC["Power Bias"], Must Writer Stated Error,
        text: "The power bias is from 0, all on the right, to 1, all on the left.",
        why: "Another value gives one side more than all of the power.",
        fix: "Write the left side's share as a fraction, not in per cent.";
    COURSE = "json.sample.course-range", SPEC["Sample"], Must Writer Inferred Error,
        text: "The course is at least 0 and less than 360 degrees.",
        why: "Other values are no direction. Location services give -1 for none.",
        fix: "Write north as 0, and leave the key out when the course is not known.";
    NOT_NEGATIVE = "json.sample.not-negative", SPEC["Sample"], Should Writer Inferred Warning,
        text: "Heart rate, cadence, speed, distances and running dynamics are not negative.",
        why: "A negative value is a sensor's mark for no data, and spoils averages.",
        fix: "Leave the key out when nothing was measured.";
    LOCATION_REQUIRED = "json.location.required", SPEC["Location"], Must Writer Stated Error,
        text: "A location has a latitude and a longitude.",
        why: "One alone is no place.",
        fix: "Write lt and ln, or leave the location out.";
    POSITION = "json.location.range", SPEC["Location", "Latitude and Longitude Units"], Must Writer Inferred Error,
        text: "A latitude is from -90 to 90 degrees, and a longitude from -180 to 180.",
        why: "Other values are not on Earth.",
        fix: "See that the two are not swapped, and not in FIT's semicircles.";
    ACCURACY = "json.location.accuracy", SPEC["Location"], Must Writer Inferred Error,
        text: "An accuracy is not negative.",
        why: "It is a distance. Location services give -1 for none.",
        fix: "Leave the key out when the accuracy is not known.";
}

/// Whether a key of a sample is a measurement by itself.
pub(crate) fn is_measurement(name: &str) -> bool {
    name != "t" && name != "pb" && SAMPLE.row(name).is_some()
}

fn has_measurement(sample: Node<'_>) -> bool {
    sample.members().any(|(key, value)| {
        value.json_type() != JsonType::Null && key.text().is_some_and(|name| is_measurement(&name))
    })
}

/// The samples of an array that readers do not ignore.
pub(super) fn counted(samples: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    samples.items().filter(|sample| sample.get("t").is_some() && has_measurement(*sample))
}

/// What a sample that is to be ignored holds does not matter, so it is judged no further.
pub(crate) fn admit(sample: &Bound<'_>, judge: &mut Judge<'_>) -> bool {
    let has_time = sample.get("t").is_some();
    let counts = has_time && has_measurement(sample.node);
    let lacks = if has_time { "measurement" } else { "`t`" };
    judge.check_each(&MEASUREMENT, lacks, sample.node.span(), counts, || {
        let mut meant = sample.unknown.iter().filter_map(|(key, _)| keys::meant(key, sample));
        let name = if has_time { meant.next().map_or("", |row| row.name) } else { "t" };
        let hint = keys::stray(name, sample).map(|(_, hint)| hint).unwrap_or_default();
        (format!("the sample has no {lacks}, so readers ignore it{hint}"), "`t` and a measurement")
    });
    judge.checked.samples += u64::from(counts);
    counts
}

pub(crate) fn rules(sample: &Bound<'_>, judge: &mut Judge<'_>) {
    let Some(bias) = sample.get("pb") else { return };
    let has_power = sample.get("p").is_some();
    judge.check(&BIAS_NEEDS_POWER, bias, has_power, || {
        ("the sample has `pb` but no `p`, so readers ignore the bias", "`p` as well")
    });
    if let Some(share) = bias.number().filter(|_| has_power) {
        judge.check(&BIAS, bias, (0.0..=1.0).contains(&share), || {
            let hint = if (2.0..=100.0).contains(&share) {
                "looks like per cent"
            } else {
                "is out of range"
            };
            (format!("`pb` is {}, which {hint}", bias.shown()), "from 0 to 1")
        });
    }
}
