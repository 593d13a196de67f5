//! The reference codec, behind the adapter protocol.

use crate::compare::Fields;
use crate::{DECODE, ENCODE};
use fitconform_dot::codec::{Layout, Mode, Quantity, Timeline, Value, visit};
use fitconform_dot::{Characteristic, gatt};
use fitconform_runner::{Hello, Implementation, Reply, Request};
use serde::Deserialize;
use serde_json::json;

pub(crate) const DECODING: [&str; 5] = [
    DECODE,
    "dot.decode.device",
    "dot.decode.messages",
    "dot.decode.advertisement",
    "dot.decode.timeline",
];
pub(crate) const ENCODING: [&str; 3] = [ENCODE, "dot.encode.device", "dot.encode.messages"];

/// The fields of device control, and the visit bit that selects each.
pub(crate) const SETTINGS: [(&str, u8); 7] = [
    ("identify", visit::IDENTIFY),
    ("power", visit::POWER),
    ("advertising_timeout", visit::TIMEOUTS),
    ("connected_timeout", visit::TIMEOUTS),
    ("tag", visit::TAG),
    ("output_rate", visit::RATE),
    ("filter_profile", visit::PROFILE),
];

#[derive(Deserialize)]
#[serde(untagged)]
enum Input {
    Bytes {
        char: Characteristic,
        #[serde(with = "hex")]
        hex: Vec<u8>,
        mode: Option<Mode>,
        selection: Option<Vec<u8>>,
    },
    Advertisement {
        name: String,
        company: Option<u16>,
    },
    Timeline {
        timestamps: Vec<u32>,
    },
    EncodeRequest {
        char: Characteristic,
        value: Fields,
    },
}

pub(crate) struct Codec;

impl Implementation for Codec {
    fn hello(&self) -> Hello {
        Hello::new("fitconform", env!("CARGO_PKG_VERSION"), &[&DECODING[..], &ENCODING].concat())
    }

    fn answer(&mut self, request: &Request) -> Reply {
        let result = match (request.op.as_str(), Input::deserialize(&request.input)) {
            (DECODE, Ok(Input::Bytes { char, hex, mode, selection })) => {
                let selection = selection.and_then(|ids| Quantity::selection(&ids));
                Value::decode(char, &hex, Layout::new(mode, selection.as_deref()))
                    .map(|value| json!(value))
            }
            (DECODE, Ok(Input::Advertisement { name, company })) => {
                Ok(json!({"dot": gatt::is_dot_name(&name) || company == Some(gatt::COMPANY)}))
            }
            (DECODE, Ok(Input::Timeline { timestamps })) => {
                let (mut timeline, first) =
                    (Timeline::default(), timestamps.first().copied().unwrap_or(0));
                let times = timestamps.iter().map(|&each| timeline.extend(each) - i64::from(first));
                Ok(json!({"elapsed": times.collect::<Vec<_>>()}))
            }
            (ENCODE, Ok(Input::EncodeRequest { char, value })) => {
                Value::from_json(char, &completed(char, value).into())
                    .and_then(|value| value.encode())
                    .map(|bytes| hex::encode(bytes).into())
            }
            (op, _) => return Reply::Error(format!("the input is none that {op} takes")),
        };
        result.map_or_else(|error| Reply::Rejected(error.to_string()), Reply::Ok)
    }
}

/// Adds the fields that a request leaves to the builder.
fn completed(which: Characteristic, mut value: Fields) -> Fields {
    let given = SETTINGS.iter().filter(|(key, _)| value.contains_key(*key));
    let (key, number) = match which {
        Characteristic::CONTROL => ("visit", given.fold(0, |bits, (_, bit)| bits | bit)),
        Characteristic::MEASUREMENT => ("type", 1),
        _ => return value,
    };
    value.entry(key).or_insert(number.into());
    value
}
