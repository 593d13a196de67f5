//! The sweep for encoders: each field is requested in the profile's units, and read back as stored.

use super::judge::Slot;
use super::{Heading, path, samples, worst};
use crate::ENCODE;
use crate::compare::{Form, agree};
use crate::encode_request::{EncodeRequest, Options, RequestedField, RequestedMessage};
use crate::encoding::read_back;
use fitconform_fit::Value;
use fitconform_runner::{Answer, Case, Input, Mismatch, Reply, Topic};
use serde_json::{Value as Json, json};

pub(super) fn case(slot: Slot) -> Case {
    // A request for each value, so that one which is refused does not cost the others.
    let request = |stored: Value| {
        let file = samples::file(slot.message, &[vec![(slot.info.name(), stored)]]);
        EncodeRequest::from_file(&file, Options::default()).expect("the sweep's files are sound")
    };
    let requests: Vec<_> = samples::of(slot.info, slot.reading).into_iter().map(request).collect();
    let inputs = requests.iter().map(|request| Input::Json(json!(request))).collect();
    let expected = requests.iter().map(|_| json!({"verdict": "reject-or-write"})).collect();
    let requested: Vec<_> = requests.iter().filter_map(|o| own_field(slot, &o.messages)).collect();
    let heading = Heading {
        id: format!("write/{}", path(slot)),
        about: format!("{} is written as field {}.", slot.label(), slot.info.num()),
        clause: "fit.write.profile-fields",
        topic: Topic::new("profile fields written", 1),
    };
    heading.on(Case::optional(ENCODE, inputs, expected, move |_, replies| {
        let answers = requested.iter().zip(replies).enumerate().map(
            |(input, (requested, reply))| match judge(slot, requested, reply) {
                Answer::Wrong(mismatch) => Answer::Wrong(mismatch.at(input)),
                other => other,
            },
        );
        vec![worst(answers)]
    }))
}

fn own_field(slot: Slot, messages: &[RequestedMessage]) -> Option<RequestedField> {
    let message = messages.iter().rfind(|message| message.num == slot.message.num())?;
    message.fields.iter().find(|field| field.num == slot.info.num()).cloned()
}

fn judge(slot: Slot, requested: &RequestedField, reply: &Reply) -> Answer {
    // An adapter has no set way to say that its library lacks a field, so any refusal means that.
    let Ok(bytes) = reply.written() else { return Answer::Unknown };
    let Some(written) = own_field(slot, &read_back(&bytes)) else { return Answer::Unknown };
    let form = Form { reading: None, base: requested.base_type(), stored: false };
    let (Some(wanted), Some(given)) =
        (form.elements(&requested.stored), form.elements(&written.stored))
    else {
        return Answer::Unknown;
    };
    // A scaled value may have passed through a float32.
    let is_near = |(wanted, given): (&Value, &Value)| {
        wanted.as_f64().zip(given.as_f64()).is_some_and(|(a, b)| (a - b).abs() <= a.abs() * 2e-7)
    };
    let is_scaled = requested.scaled != requested.stored;
    if agree(&wanted, &given, form.base)
        || is_scaled && wanted.len() == given.len() && wanted.iter().zip(&given).all(is_near)
    {
        return Answer::Known;
    }
    // A library that does not know the field stores what it is given, and an earlier profile may
    // have had one value where there is now an array.
    let first = |value: &Json| value.get(0).unwrap_or(value).as_f64();
    let is_unscaled = is_scaled
        && first(&requested.scaled)
            .zip(first(&written.stored))
            .is_some_and(|(a, b)| (a - b).abs() < 1.0);
    if is_unscaled || given.len() == 1 && wanted.len() > 1 {
        return Answer::Unknown;
    }
    let message = format!("{} is stored wrongly, given {}", slot.label(), requested.scaled);
    Answer::Wrong(Mismatch::new(message, &requested.stored, &written.stored).showing(&bytes))
}
