//! The reference's decoder and writer, behind the adapter protocol.

use crate::encode_request::{EncodeRequest, RequestedMessage};
use crate::{DECODE, ENCODE};
use fitconform_fit::json::{Form, Line};
use fitconform_fit::{
    ByteOrder, DecodeError, Decoder, Draft, Profile, Value, WriteOptions, Writer,
};
use fitconform_runner::{Hello, Implementation, Reply, Request};
use serde::Deserialize;
use serde_json::{Value as Json, json};
use std::error::Error;

pub(crate) const DECODING: [&str; 4] =
    [DECODE, "fit.decode.components", "fit.decode.subfields", "fit.decode.developer"];
pub(crate) const ENCODING: [&str; 2] = [ENCODE, "fit.encode.developer"];

pub(crate) struct Codec;

impl Implementation for Codec {
    fn hello(&self) -> Hello {
        Hello::new("fitconform", env!("CARGO_PKG_VERSION"), &[&DECODING[..], &ENCODING].concat())
    }

    fn answer(&mut self, request: &Request) -> Reply {
        match request.op.as_str() {
            DECODE => request.with_bytes(|bytes| {
                decode(bytes).map_or_else(|error| Reply::Rejected(error.to_string()), Reply::Ok)
            }),
            ENCODE => with_encode_request(request, |wanted| {
                encode(wanted).map_err(|error| error.to_string())
            }),
            other => Reply::Unsupported(format!("there is no operation {other}")),
        }
    }
}

/// The reply of an encoder to the messages in `request`.
pub(crate) fn with_encode_request(
    request: &Request,
    encode: impl FnOnce(&EncodeRequest) -> Result<Vec<u8>, String>,
) -> Reply {
    match EncodeRequest::deserialize(&request.input) {
        Ok(wanted) => encode(&wanted).map_or_else(Reply::Rejected, |bytes| Reply::bytes(&bytes)),
        Err(error) => Reply::Error(format!("the input is no list of messages: {error}")),
    }
}

fn decode(bytes: &[u8]) -> Result<Json, DecodeError> {
    let mut decoder = Decoder::new(bytes, Profile::builtin());
    let mut messages = Vec::new();
    while let Some(message) = decoder.next_message()? {
        messages.push(json!(Line::new(message, Form::Scaled)));
    }
    Ok(messages.into())
}

fn encode(wanted: &EncodeRequest) -> Result<Vec<u8>, Box<dyn Error>> {
    let mut options = WriteOptions::default();
    options.compress_timestamps = wanted.options.compress_timestamps;
    options.byte_order = if wanted.options.big_endian { ByteOrder::Big } else { ByteOrder::Little };
    let mut writer = Writer::with_options(Profile::builtin(), options);
    for message in &wanted.messages {
        writer.write(&draft(message).ok_or("a value is an object")?)?;
    }
    Ok(writer.finish()?)
}

/// Scaled values go in by name, so that the writer's scaling is under test too.
fn draft(message: &RequestedMessage) -> Option<Draft> {
    message.all_fields().try_fold(Draft::numbered(message.num), |draft, field| {
        let base = Some(field.base_type());
        let stored = Value::from_json(&field.stored)?;
        Some(match (field.index, &field.name) {
            (Some(index), _) => {
                draft.set_developer_as(index, field.num, base, Value::from_json(&field.scaled)?)
            }
            (None, Some(name)) if field.scaled != field.stored => {
                draft.set_as(name, base, Value::from_json(&field.scaled)?)
            }
            _ => draft.set_stored_as(field.num, base, stored),
        })
    })
}
