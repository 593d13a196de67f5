//! Cases made from generated traces, with the reference as their oracle.

use crate::compare::Fields;
use crate::decoding::{self, DecodeRequest};
use crate::encoding::{self, EncodeRequest};
use crate::reference::SETTINGS;
use crate::{DECODE, Dot, ENCODE};
use fitconform_core::{Clause, Findings, Role, Severity, selects};
use fitconform_dot::codec::{Quantity, Value};
use fitconform_dot::trace::{Item, Reader};
use fitconform_dot::{Characteristic, Decoder, Event, Op};
use fitconform_runner::{Case, Hello};
use serde_json::{Value as Json, json};

/// The most values of one characteristic that a case asks about.
const VALUES: usize = 8;

/// The fields that the golden cases ask of a parser. The others have no agreed form.
const SCORED: &str = "address firmware serial_number product_code tag output_rate filter_profile \
    report level charging action heading result status timestamp quaternion euler \
    free_acceleration dq dv acceleration angular_velocity magnetic_field clip_count_acc \
    clip_count_gyr utc total remaining seconds files number";

/// The control of a case for validators.
const HARMLESS: &str = "{\"t\":0,\"sensor\":\"D4:22:CD:00:00:01\",\"op\":\"connect\"}\n";

pub(crate) fn case(op: &str, input: &[u8], hello: &Hello) -> Option<Case> {
    let findings = fitconform_dot::check(input).ok()?.findings;
    let offers = |which| is_offered(op, which, hello);
    match op {
        DECODE => {
            let requests =
                each_value(input, &findings, Role::Sensor, offers, VALUES, decode_request);
            (!requests.is_empty()).then(|| decoding::case(requests))
        }
        ENCODE => {
            let requests = each_value(input, &findings, Role::Host, offers, VALUES, encode_request);
            (!requests.is_empty()).then(|| encoding::case(None, requests))
        }
        _ => validation(input, &findings),
    }
}

/// A case for each value that the sensors of a trace sent before their first fault.
pub(crate) fn every_reading(input: &[u8], hello: &Hello) -> Vec<Case> {
    let Ok(checked) = fitconform_dot::check(input) else { return Vec::new() };
    let offers = |which| is_offered(DECODE, which, hello);
    let requests =
        each_value(input, &checked.findings, Role::Sensor, offers, usize::MAX, decode_request);
    requests.into_iter().map(|reading| decoding::case(vec![reading])).collect()
}

fn is_offered(op: &str, which: Characteristic, hello: &Hello) -> bool {
    match which.0 {
        0x7000.. => hello.offers(&format!("{op}.messages")),
        0x2000..0x3000 => op == ENCODE || which.is_payload() || hello.offers("dot.decode.device"),
        _ => hello.offers(&format!("{op}.device")),
    }
}

/// Validators may differ on warnings, and on what follows a first fault.
fn validation(input: &[u8], findings: &Findings) -> Option<Case> {
    let (clause, valid, broken) = match findings.list()[..] {
        [] => (None, input.to_vec(), None),
        [only] if only.clause.severity == Severity::Error => {
            (Some(only.clause), HARMLESS.into(), Some(input.to_vec()))
        }
        _ => return None,
    };
    let mut case = Case::validation(&Dot, clause, valid, broken);
    case.clause = clause;
    Some(case)
}

/// What `make` makes of the values that `side` sent before its first fault, up to `most` of
/// each kind.
fn each_value<T>(
    input: &[u8],
    findings: &Findings,
    side: Role,
    offers: impl Fn(Characteristic) -> bool,
    most: usize,
    make: fn(&Event, Value) -> Option<T>,
) -> Vec<T> {
    // Unlikely numbers and timestamps read just as likely ones do.
    let harmless = ["dot.stream", "dot.payload.quaternion", "dot.payload.euler"];
    let spoils =
        |clause: &Clause| clause.role == side && !harmless.iter().any(|id| selects(id, clause.id));
    let first = findings.list().into_iter().find(|finding| spoils(finding.clause));
    let end = first.map_or(u64::MAX, |finding| finding.breach.place.offset);
    let Ok(mut reader) = Reader::new(input) else { return Vec::new() };
    let (mut decoder, mut made, mut asked) = (Decoder::default(), Vec::new(), Vec::new());
    while let Ok(Some(Item::Event(event, origin))) = reader.next_item()
        && origin.offset < end
    {
        let Ok(Some(Ok(value))) = decoder.decode(&event) else { continue };
        let kind = event.op.characteristic().filter(|&which| offers(which));
        let kind = kind.map(|which| (which, value.sample().is_some()));
        // Only values that this side sent, and no more of each kind than was asked for.
        if kind.is_some()
            && matches!(event.op, Op::Write(..)) == (side == Role::Host)
            && (most == usize::MAX || asked.iter().filter(|&&other| other == kind).count() < most)
        {
            made.extend(make(&event, value).inspect(|_| asked.push(kind)));
        }
    }
    made
}

/// The fields of `value`, unless one has no agreed form: a float that is not finite, or text that
/// is not plain.
fn plain_fields(value: &Value) -> Option<Fields> {
    let Json::Object(fields) = json!(value) else { return None };
    let is_plain = |(key, value): (&String, &Json)| match value {
        Json::Array(parts) => key == "flags" || parts.iter().all(Json::is_number),
        Json::String(text) => text.bytes().all(|byte| (b' '..=b'~').contains(&byte)),
        _ => true,
    };
    fields.iter().all(is_plain).then_some(fields)
}

fn decode_request(event: &Event, value: Value) -> Option<DecodeRequest> {
    let (which, bytes) = (event.op.characteristic()?, event.op.bytes()?);
    let mut expect = plain_fields(&value)?;
    let mut input = json!({"char": which, "hex": hex::encode(bytes)});
    match &value {
        _ if expect.contains_key("opaque") || value.is_later() => return None,
        Value::Measurement { mode, .. } => input["mode"] = json!((*mode)?),
        Value::Control(control) if usize::from(*bytes.get(7)?) != control.tag.len() => return None,
        Value::Notification { sample: Some(sample), .. } => {
            // Only a selection in the order of its ids has a published layout.
            let has = |(_, quantity): &&(u8, Quantity)| sample.encode_export(&[*quantity]).is_ok();
            let (ids, quantities): (Vec<u8>, Vec<_>) =
                Quantity::EXPORTS.iter().filter(has).copied().unzip();
            let is_ordered = expect["data"] == hex::encode(sample.encode_export(&quantities).ok()?);
            input["selection"] = is_ordered.then_some(ids)?.into();
        }
        _ if expect.contains_key("data") => return None,
        Value::Notification { files: Some(_), .. } => expect.retain(|key, _| key == "files"),
        _ => {}
    }
    expect.retain(|key, _| SCORED.split(' ').any(|scored| scored == key));
    let input = input.as_object()?.clone();
    (!expect.is_empty()).then_some(DecodeRequest { expect: Some(expect), reject: false, input })
}

fn encode_request(event: &Event, value: Value) -> Option<EncodeRequest> {
    let mut fields = plain_fields(&value).filter(|_| !value.is_later())?;
    match &value {
        Value::Control(control) => fields.retain(|key, _| {
            SETTINGS.iter().any(|(name, bit)| name == key && control.visit & bit != 0)
        }),
        // The mode of a stop has no effect, so a builder may write any.
        Value::MeasurementControl(control)
            if control.action == 0 && control.mode.name().is_none() =>
        {
            return None;
        }
        Value::MeasurementControl(_) => drop(fields.shift_remove("type")),
        _ => {}
    }
    let char = event.op.characteristic()?;
    let mut expect = fields.clone();
    if let Value::Control(control) = &value {
        expect.insert("visit".to_owned(), control.visit.into());
    }
    (!fields.is_empty()).then_some(EncodeRequest {
        char,
        value: fields,
        expect: Some(expect),
        misfit: false,
    })
}
