//! Gives each event of a trace its value, following the mode and selection in force.

use crate::codec::{CodecError, Frame, Layout, Mode, Value};
use crate::layouts::Layouts;
use crate::trace::{entry, write_fields};
use crate::{Characteristic, Event, Op, SensorId, gatt};
use serde::Serialize;
use serde_json::json;
use std::collections::BTreeMap;
use std::io;

/// The bytes of an export packet that are not its data: the framing, id and number.
const EXPORT_OVERHEAD: usize = 8;

/// Decodes the events of a trace, which must be given in order.
///
/// ```
/// use fitconform_dot::{Decoder, trace::parse_line};
///
/// let start = parse_line(br#"{"t":0,"sensor":"a","op":"write","char":"2001","hex":"010104"}"#)?;
/// let data = br#"{"t":1,"sensor":"a","op":"notify","char":"2004","hex":"01000000000000000000000000003442"}"#;
/// let mut decoder = Decoder::default();
/// decoder.decode(&start)?;
/// let value = decoder.decode(&parse_line(data)?)?.unwrap()?;
/// assert_eq!(value.sample().unwrap().euler, Some([0.0, 0.0, 45.0]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Default)]
pub struct Decoder {
    sensors: BTreeMap<SensorId, Layouts>,
    assumed: Option<Mode>,
}

impl Decoder {
    /// Reads measurements as `mode` where the trace does not show theirs.
    #[must_use]
    pub fn assume(mut self, mode: Option<Mode>) -> Self {
        self.assumed = mode;
        self
    }

    /// Forgets every mode and selection, as is due after [`Damage`](crate::trace::Damage).
    pub fn forget(&mut self) {
        self.sensors.clear();
    }

    /// The value of `event` or why it has none; `None` if it carries no published value.
    ///
    /// # Errors
    ///
    /// If the trace has more than [`SENSORS`](crate::limits::SENSORS) sensors.
    pub fn decode(&mut self, event: &Event) -> io::Result<Option<Result<Value, CodecError>>> {
        let layouts = entry(&mut self.sensors, &event.sensor)?;
        layouts.follow(event);
        let (Some(which), Some(bytes)) = (event.op.characteristic(), event.op.bytes()) else {
            return Ok(None);
        };
        if which.size() == 0 || which == Characteristic::ACK && bytes.iter().all(|&b| b == 0) {
            return Ok(None);
        }
        let layout = if which.is_payload() {
            let mode = layouts.mode(event.time, which, bytes).or(self.assumed);
            Layout::new(mode.filter(|mode| mode.characteristic() == Some(which)), None)
        } else {
            let size =
                Frame::decode(bytes).ok().and_then(|f| f.size().checked_sub(EXPORT_OVERHEAD));
            Layout::new(None, size.and_then(|size| layouts.selection(size)))
        };
        Ok(Some(Value::decode(which, bytes, layout)))
    }

    /// Appends `event` as a line of JSON with its `value`, or with an `error` in its place.
    /// Returns that error. What only the later revision has is marked `"later_revision":true`.
    ///
    /// # Errors
    ///
    /// If the trace has more than [`SENSORS`](crate::limits::SENSORS) sensors.
    pub fn write_line(
        &mut self,
        event: &Event,
        out: &mut Vec<u8>,
    ) -> io::Result<Option<CodecError>> {
        #[derive(Serialize)]
        struct Marked<T> {
            #[serde(flatten)]
            value: T,
            #[serde(skip_serializing_if = "std::ops::Not::not")]
            later_revision: bool,
        }
        let decoded = self.decode(event)?;
        write_fields(event, out);
        out.extend(if matches!(decoded, Some(Err(_))) { b",\"error\":" } else { b",\"value\":" });
        match (&decoded, &event.op) {
            (Some(Ok(value)), _) => serde_json::to_writer(
                &mut *out,
                &Marked { value, later_revision: value.is_later() },
            ),
            (Some(Err(error)), _) => {
                serde_json::to_writer(&mut *out, &format!("{error}; expected {}", error.expected))
            }
            (None, Op::Advertise { name, company }) => {
                let name = name.as_deref().unwrap_or_default();
                let value =
                    json!({"dot": gatt::is_dot_name(name) || *company == Some(gatt::COMPANY)});
                let later_revision = name.eq_ignore_ascii_case(gatt::LATER_NAME);
                serde_json::to_writer(&mut *out, &Marked { value, later_revision })
            }
            (None, _) => serde_json::to_writer(&mut *out, &json!({})),
        }?;
        out.extend(b"}\n");
        Ok(decoded.and_then(Result::err))
    }
}
