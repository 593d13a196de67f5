//! What `compare` makes of a library's answers.

use fitconform_fit::{Profile, text};
use fitconform_runner::comparison::Comparison;
use fitconform_runner::{Format, Hello, Reply, Request};
use fitconform_suite_fit::Fit;
use serde_json::{Value, json};

const FEATURES: [&str; 4] =
    ["fit.decode", "fit.decode.components", "fit.decode.subfields", "fit.decode.developer"];

fn replying(source: &str, reply: Reply) -> Comparison {
    let file = text::assemble(source, Profile::builtin()).unwrap();
    let mut library = (Hello::new("library", "1", &FEATURES), |_: &Request| reply.clone());
    Fit::default().compare(&file, &mut library)
}

/// One message, which the library reads as `fields`.
fn reading(message: &str, fields: Value) -> Comparison {
    let name = message.split(' ').next().unwrap();
    let output = json!([{"name": name, "fields": fields}]);
    replying(&format!("header\nmessage {message}\nend"), Reply::Ok(output))
}

fn causes(comparison: &Comparison) -> Vec<&str> {
    comparison.differences().map(|difference| difference.cause.as_str()).collect()
}

#[test]
fn each_mistake_is_named() {
    for (message, fields, cause) in [
        ("record distance=250", json!({"distance": 250}), "a value is not scaled"),
        ("record distance=250", json!({"distance": 25}), "a scaled value differs"),
        ("record heart_rate=90", json!({}), "a value is missing"),
        ("record cadence=255", json!({"cadence": 255}), "the invalid value comes out as data"),
        (
            "record timestamp=1000000000",
            json!({"timestamp": "2001-09-09T01:46:40Z"}),
            "a time differs",
        ),
        ("sport sport=running", json!({"sport": "cycling"}), "a named value differs"),
        (
            "sport name:string[4]=x:41004200",
            json!({"name": "AB"}),
            "a string goes on after its terminator",
        ),
        ("hrv time:uint16[2]=500,750", json!({"time": 0.5}), "an array comes as a single value"),
        ("user_profile wake_time=21600", json!({"wake_time": "07:00:00"}), "a value differs"),
        (
            "record speed=2500 enhanced_speed=2500",
            json!({"speed": 2.5, "enhanced_speed": 2500}),
            "a value is not scaled",
        ),
        (
            "monitoring timestamp_16=5",
            json!({"timestamp_16": 5, "timestamp": 0x4000_0006}),
            "the library gives a value where the file has none",
        ),
    ] {
        assert_eq!(causes(&reading(message, fields)), [cause], "{message}");
    }
}

#[test]
fn another_form_of_the_right_value_is_no_difference() {
    for (message, fields) in [
        ("record position_lat=536870912", json!({"positionLat": 45.0})),
        ("user_profile 40:float32=x:11000000", json!({"40": 2.382207389352189e-44})),
        ("user_profile wake_time=21600", json!({"wake_time": "06:00:00"})),
        ("monitoring timestamp_16=5", json!({"timestamp_16": 5, "timestamp": 0x4000_0005})),
    ] {
        let comparison = reading(message, fields);
        assert_eq!((causes(&comparison), comparison.compared > 0), (vec![], true), "{message}");
    }
}

#[test]
fn what_a_library_does_not_know_is_counted_apart() {
    let older = reading("record heart_rate=90 core_temperature=3700", json!({"heart_rate": 90}));
    assert_eq!((causes(&older), older.unknown["record.core_temperature"]), (vec![], 1));

    let own_form = reading("lap message_index=1", json!({"message_index": {"value": 1}}));
    assert_eq!((causes(&own_form), own_form.open.len()), (vec![], 1));
}

#[test]
fn a_developer_field_may_come_with_its_own_scale() {
    let source = "header
        message field_description developer_data_index=0 field_definition_number=0 fit_base_type_id=uint16 field_name:string[6]=\"climb\" scale=5
        message record dev.0.0:uint16=25
        end";
    for (value, differences) in [(25, 0), (5, 0), (6, 1)] {
        let output = json!([{"name": "record", "fields": {"climb": value}}]);
        assert_eq!(causes(&replying(source, Reply::Ok(output))).len(), differences, "{value}");
    }
}

#[test]
fn a_damaged_file_must_be_refused_and_a_sound_one_must_not() {
    let (sound, damaged) = ("header\nmessage record cadence=1\nend", "header\nend crc=1");
    let refusal = || Reply::Rejected("bad CRC 0x12".into());
    assert!(causes(&replying(damaged, refusal())).is_empty());
    assert_eq!(causes(&replying(sound, refusal())), ["the library refuses the file: bad CRC N"]);
    let accepted = replying(damaged, Reply::Ok(json!([])));
    assert_eq!(causes(&accepted), ["the library accepts a file whose CRC is wrong"]);
}
