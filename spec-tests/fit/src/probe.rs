//! Cases made from generated files, with the reference as their oracle.
//!
//! A probe asks only what a golden case would. It leaves alone whatever depends on the version of
//! a library's profile, and whatever the protocol does not settle.

use crate::decoding::{self, Column, Expected, Subject};
use crate::encode_request::{EncodeRequest, Options};
use crate::settled::{SETTLED, is_settled, open_destinations, steers_plainly};
use crate::{DECODE, ENCODE, Fit, encoding};
use fitconform_core::{Clause, Severity};
use fitconform_fit::profile::{FieldInfo, MessageInfo};
use fitconform_fit::{
    BaseType, DecodeError, Decoder, Field, Message, Number, Profile, Value, text,
};
use fitconform_runner::{Case, Hello, Input};
use serde_json::{Value as Json, json};
use std::collections::BTreeSet;

/// Names of higher values came later, or have changed.
const SETTLED_NAMES_BELOW: u64 = 12;

/// Damage that a reader must refuse.
const REFUSED: [&str; 5] = [
    "fit.header.signature",
    "fit.crc.header",
    "fit.crc.file",
    "fit.file.complete",
    "fit.record.defined",
];
/// Damage that a reader may refuse, or read past.
const RECOVERABLE: [&str; 2] = ["fit.header.data-size", "fit.chain.trailing-bytes"];
/// Faults that real devices commit, and that a reader has a clause to cope with.
const TOLERATED: [&str; 7] = [
    "fit.field.size-zero",
    "fit.definition.not-empty",
    "fit.field.size-multiple",
    "fit.field.base-type",
    "fit.string.terminated",
    "fit.string.utf8",
    "fit.profile.base-type",
];
/// Those of them that leave a field with no type to read it by.
const MISSHAPEN: [&str; 2] = ["fit.field.size-multiple", "fit.field.base-type"];
/// A reader may insist on a proper `file_id`.
const IDENTITY: [&str; 4] =
    ["fit.file-id.required", "fit.file-id.first", "fit.file-id.type", "fit.file-id.single"];

const VALID_TWIN: &str = "header
    message file_id type=device manufacturer=255 product=1 serial_number=7 time_created=1000000000
    end";

fn is_protocol(clause: &Clause) -> bool {
    clause.document.title.contains("Protocol")
}

pub(crate) fn is_protocol_error(clause: &Clause) -> bool {
    is_protocol(clause) && clause.severity == Severity::Error
}

pub(crate) fn case(op: &str, input: &[u8], hello: &Hello) -> Option<Case> {
    let checked = fitconform_fit::check(input, Profile::builtin()).ok()?;
    let broken: Vec<_> = checked.findings.list().iter().map(|finding| finding.clause).collect();
    let bears_on_reading = |clause: &&Clause| {
        is_protocol(clause) && clause.severity > Severity::Note || IDENTITY.contains(&clause.id)
    };
    let faults: Vec<_> = broken.iter().copied().filter(bears_on_reading).collect();
    match op {
        // The protocol does not say whether no bytes are an error, or a chain of no files.
        DECODE if input.is_empty() => None,
        DECODE | ENCODE if !messages(input).iter().all(steers_plainly) => None,
        DECODE => for_decoder(input, &faults, hello),
        ENCODE if faults.is_empty() && checked.parts == 1 => for_encoder(input, hello),
        "fit.check" if broken.is_empty() => {
            Some(Case::validation(&Fit::default(), None, input.to_vec(), None))
        }
        "fit.check" => {
            let clause = faults.into_iter().find(|clause| is_protocol_error(clause))?;
            let twin = text::assemble(VALID_TWIN, Profile::builtin()).ok()?;
            let mut case =
                Case::validation(&Fit::default(), Some(clause), twin, Some(input.to_vec()));
            case.clause = Some(clause);
            Some(case)
        }
        _ => None,
    }
}

fn for_decoder(input: &[u8], faults: &[&Clause], hello: &Hello) -> Option<Case> {
    let all_among = |ids: &[&str]| faults.iter().all(|clause| ids.contains(&clause.id));
    if all_among(&TOLERATED) {
        let mut expected = expected(input, hello);
        // The reference finds no data in a misshapen field that is all 0xFF, but others may.
        if faults.iter().any(|clause| MISSHAPEN.contains(&clause.id)) {
            expected.0.retain(|column| !column.values.contains(&Json::Null));
        }
        return Some(decoding::case(input.to_vec(), expected, None));
    }
    let [fault] = faults else { return None };
    let inputs = vec![Input::Bytes(input.to_vec())];
    if all_among(&REFUSED) {
        return Some(Case::new(DECODE, inputs, json!([{"verdict": "reject"}]), |_, replies| {
            replies[0].refused()
        }));
    }
    // A size that is wrong, and not merely unwritten, can be read in more than one way.
    let is_open = fault.id == RECOVERABLE[0] && input.get(4..8) != Some(&[0; 4]);
    let expected = (all_among(&RECOVERABLE) && !is_open).then(|| expected(input, hello))?;
    Some(Case::new(
        DECODE,
        inputs,
        json!([{"verdict": "reject-or-recover"}]),
        move |hello, replies| replies[0].refused().or_else(|_| expected.judge(hello, &replies[0])),
    ))
}

fn messages(input: &[u8]) -> Vec<Message<'static>> {
    let (mut decoder, mut messages) = (Decoder::new(input, Profile::builtin()), Vec::new());
    loop {
        match decoder.next_message() {
            Ok(Some(message)) => messages.push(message.clone()),
            Err(DecodeError::Damaged(_)) => {}
            _ => return messages,
        }
    }
}

fn expected(input: &[u8], hello: &Hello) -> Expected {
    let all = messages(input);
    let mut columns = Vec::new();
    for message in SETTLED.iter().filter_map(|(name, _)| Profile::builtin().message_named(name)) {
        let own: Vec<_> = all.iter().filter(|each| each.num() == message.num()).collect();
        if own.is_empty() {
            continue;
        }
        let open = open_destinations(message, &own, hello);
        let fields = message
            .fields()
            .iter()
            .filter(|info| is_settled(message.name(), info.name()) && !open.contains(&info.num()));
        columns.extend(fields.filter_map(|info| native(message, info, &own, hello)));
        if hello.offers("fit.decode.developer") {
            columns.extend(developer(message, &own, &all));
        }
    }
    Expected(columns)
}

/// Whether every library must give these elements alike.
fn is_plain(numbers: &[Number]) -> bool {
    numbers.iter().all(|number| number.as_f64().is_some_and(f64::is_finite))
}

fn is_plain_text(value: &Value) -> bool {
    !matches!(value, Value::Text(text) if text.contains(|c: char| c == char::REPLACEMENT_CHARACTER || c.is_control()) || text.trim() != text)
}

fn native(
    message: &'static MessageInfo,
    info: &'static FieldInfo,
    messages: &[&Message<'static>],
    hello: &Hello,
) -> Option<Column> {
    let fields: Vec<_> = messages.iter().map(|each| each.field(info.num())).collect();
    let mut readings = Vec::new();
    for field in fields.iter().flatten() {
        let reading =
            field.reading().filter(|reading| is_settled(message.name(), reading.name()))?;
        let has_late_name = |number: &Number| {
            reading
                .named_values()
                .any(|(value, _)| value >= SETTLED_NAMES_BELOW && Some(value) == number.as_u64())
        };
        let kind =
            |base: BaseType| (base == BaseType::String, base == BaseType::Byte, base.is_float());
        // A running total may outgrow its field, and nothing says what happens then.
        let has_outgrown = field.is_expanded()
            && field.numbers().iter().any(|n| n.as_f64() >= Some(u32::MAX.into()));
        let is_comparable = is_plain(field.numbers())
            && !has_outgrown
            && is_plain_text(&field.stored())
            && (info.is_array() || field.numbers().len() < 2)
            && kind(field.base_type()) == kind(info.base_type())
            && !field.numbers().iter().any(has_late_name);
        is_comparable.then_some(())?;
        readings.push(reading);
    }
    readings.dedup_by_key(|reading| reading.name());
    let (reading, exact) = match readings[..] {
        [only] if hello.offers("fit.decode.subfields") && !hello.is_stored() => (only, true),
        _ => (info.main(), false),
    };
    let scaled = |field: &Field<'_, '_>| match (reading.scale(), reading.offset()) {
        (1.0, 0.0) => json!(field.stored()),
        _ => match &field
            .numbers()
            .iter()
            .map(|n| n.as_f64().map(|n| reading.scaled(n)))
            .collect::<Vec<_>>()[..]
        {
            [one] => json!(one),
            several => json!(several),
        },
    };
    let values = fields.iter().map(|field| field.as_ref().map_or(Json::Null, scaled)).collect();
    Some(Column { message, subject: Subject::Native { info, reading, exact }, values })
}

/// Whether the file gives this developer field more than one type or name.
fn is_redescribed(file: &[Message<'_>], index: u8, num: u8) -> bool {
    let descriptions = file.iter().filter(|message| message.name() == Some("field_description"));
    // Its first four fields are the index, the number, the base type and the name.
    let mut own: Vec<_> = descriptions
        .map(|message| [0, 1, 2, 3].map(|num| message.field(num).map(|field| field.stored())))
        .filter(|about| about[..2] == [Some(index.into()), Some(num.into())])
        .collect();
    own.dedup();
    own.len() > 1
}

fn developer(
    message: &'static MessageInfo,
    messages: &[&Message<'static>],
    file: &[Message<'_>],
) -> Vec<Column> {
    let all = || messages.iter().flat_map(|each| each.developer_fields());
    let name = |field: &fitconform_fit::DeveloperField<'_>| field.description()?.name.clone();
    let keys: BTreeSet<_> = all().map(|field| (field.index(), field.num())).collect();
    let column = |(index, num)| {
        let first = all().find(|field| (field.index(), field.num()) == (index, num))?;
        let (own_name, base) = (name(&first)?, first.base_type());
        // A library may know a field only by its name, so name and number must go together.
        let is_clear = all().all(|field| match (field.index(), field.num()) == (index, num) {
            true => {
                let is_described =
                    field.description().is_some_and(|about| about.base_type == Some(base));
                is_described
                    && name(&field).as_ref() == Some(&own_name)
                    && is_plain(field.numbers())
                    && is_plain_text(&field.value())
            }
            false => {
                name(&field).is_some_and(|other| !crate::compare::same_name(&other, &own_name))
            }
        });
        let value = |each: &&Message<'_>| {
            json!(
                each.developer_fields()
                    .find(|f| (f.index(), f.num()) == (index, num))
                    .map(|f| f.value())
            )
        };
        let values = messages.iter().map(value).collect();
        (is_clear && !is_redescribed(file, index, num)).then_some(Column {
            message,
            subject: Subject::Developer { index, num, name: own_name, base },
            values,
        })
    };
    keys.into_iter().filter_map(column).collect()
}

/// The settled part of the file's messages, with the file's own byte order as a wish.
fn for_encoder(input: &[u8], hello: &Hello) -> Option<Case> {
    let mut dumped = Vec::new();
    text::dump(input, Profile::builtin(), &mut dumped).ok()?;
    let big_endian = String::from_utf8_lossy(&dumped).contains(" big-endian");
    let mut order =
        EncodeRequest::from_file(input, Options { big_endian, compress_timestamps: true }).ok()?;
    let with_developer = hello.offers("fit.encode.developer");
    for message in &mut order.messages {
        let info = Profile::builtin().message(message.num);
        let name = info.map_or("", MessageInfo::name);
        let describes =
            with_developer && ["developer_data_id", "field_description"].contains(&name);
        message.fields.retain(|field| {
            let Some(known) = info.and_then(|info| info.field(field.num)) else { return false };
            let is_named = |value| known.main().named_values().any(|(named, _)| named == value);
            let is_late = field
                .stored
                .as_u64()
                .is_some_and(|value| value >= SETTLED_NAMES_BELOW && is_named(value));
            let is_whole = field
                .stored
                .as_array()
                .is_none_or(|items| known.is_array() && !items.contains(&Json::Null));
            describes
                || (name, known.name()) == ("file_id", "manufacturer")
                || is_settled(name, known.name())
                    && is_whole
                    && !is_late
                    && known.subfields().is_empty()
        });
        message.developer.retain(|field| {
            with_developer
                && field.stored.as_array().is_none_or(|items| !items.contains(&Json::Null))
        });
    }
    order.messages.retain(|message| !message.fields.is_empty());
    (order.messages.first()?.num == 0).then(|| encoding::case(None, order, None).ok())?
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The values that a decoder with every feature is asked for, if it is judged at all.
    fn asked(records: &str) -> Option<Json> {
        let source = VALID_TWIN.replace("\n    end", &format!("\n{records}\nend"));
        let input = text::assemble(&source, Profile::builtin()).unwrap();
        let hello = Hello::new("all", "", &crate::reference::DECODING);
        Some(case(DECODE, &input, &hello)?.expected[0]["values"].clone())
    }

    fn asks(records: &str, column: &str) -> bool {
        asked(records).expect(records).get(column).is_some()
    }

    #[test]
    fn an_input_is_not_judged_where_the_protocol_is_silent() {
        assert!(case(DECODE, &[], &Hello::default()).is_none());
        assert!(asked("message record timestamp=1000000000").is_some());
        assert!(asked("message record timestamp:sint16[2]=1,2").is_none());
    }

    #[test]
    fn nor_is_a_value() {
        let pairs = [
            (
                "record.distance",
                "record compressed_speed_distance=x:7f0100",
                "record compressed_speed_distance:byte[2]=x:7f01",
            ),
            ("event.data", "event event=lap data=7", "event event=lap data16=7"),
            (
                "record.total_cycles",
                "record total_cycles=7\nmessage record cycles=4",
                "record total_cycles=4294967294\nmessage record cycles=4",
            ),
            ("hrv.time", "hrv time=65535", "hrv time:uint16/1=x:ff"),
        ];
        for (column, settled, open) in pairs {
            assert!(asks(&format!("message {settled}"), column), "{settled}");
            assert!(!asks(&format!("message {open}"), column), "{open}");
        }
    }
}
