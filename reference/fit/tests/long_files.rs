//! The checker skips rules for records that are like earlier ones. No fault may hide among them.

use fitconform_fit::{Profile, check, text};

const RECORDS: usize = 200;
const SOUND: &str = "position_lat=600000000 position_long=-100000000 altitude=3100 heart_rate=140 power=250 temperature=-3 activity_type=running";

/// The clauses that a run breaks, and how often, when the records from `first` to `last` are changed.
fn broken(
    order: &str,
    [first, last]: [usize; 2],
    [old, new]: [&str; 2],
) -> Vec<(&'static str, u64)> {
    let mut file = format!(
        "header\nmessage file_id type=activity manufacturer=255 product=1 serial_number=7 time_created=1000000000
        define 1 record {order} timestamp position_lat position_long altitude heart_rate power temperature activity_type\n"
    );
    for index in 0..RECORDS {
        let record = format!("data 1 timestamp={} {SOUND}\n", 1_000_000_000 + index);
        file += &if (first..=last).contains(&index) { record.replace(old, new) } else { record };
    }
    let bytes = text::assemble(&(file + "end"), Profile::builtin()).unwrap();
    let findings = check(&bytes[..], Profile::builtin()).unwrap().findings;
    // The file has no summaries, which is beside the point here.
    let own = findings.list().into_iter().filter(|it| !it.clause.id.starts_with("fit.activity."));
    own.map(|finding| (finding.clause.id, finding.count)).collect()
}

#[test]
fn a_fault_is_found_and_counted_wherever_it_is() {
    let faults = [
        (["heart_rate=140", "heart_rate=241"], "fit.value.outlier"),
        (["altitude=3100", "altitude=199"], "fit.value.outlier"),
        (["power=250", "power=3501"], "fit.value.outlier"),
        (["temperature=-3", "temperature=-91"], "fit.value.outlier"),
        (["temperature=-3", "temperature=66"], "fit.value.outlier"),
        (["position_lat=600000000", "position_lat=1073741825"], "fit.position.latitude"),
        (["position_long=-100000000", "position_long=invalid"], "fit.position.pair"),
        (["600000000 position_long=-100000000", "0 position_long=0"], "fit.position.zero"),
        (["activity_type=running", "activity_type=77"], "fit.profile.enum-value"),
    ];
    for order in ["", "big-endian"] {
        assert_eq!(broken(order, [0, 0], ["", ""]), []);
        for (change, clause) in faults {
            for first in [1, 5, 6, 100, RECORDS - 8] {
                assert_eq!(
                    broken(order, [first, first + 7], change),
                    [(clause, 8)],
                    "{change:?} at {first}"
                );
            }
        }
        let unix = broken(order, [100, 100], ["timestamp=1000000100", "timestamp=1631065700"]);
        assert_eq!(unix, [("fit.time.unix-seconds", 1)]);
    }
}

#[test]
fn skipped_records_count_towards_the_share_of_wild_values() {
    let wild = ["heart_rate=140", "heart_rate=250"];
    assert_eq!(broken("", [100, 109], wild), [("fit.value.outlier", 10)]);
    assert_eq!(broken("", [100, 110], wild), [("fit.value.range", 11)]);
}
