//! Gives each event of a trace its value, following the mode and selection in force.

use crate::codec::{
    Ack, CodecError, Command, Frame, Layout, MeasurementControl, Mode, Quantity, Sample, Value,
    result,
};
use crate::limits::SENSORS;
use crate::trace::{SECOND, invalid, write_fields};
use crate::{Characteristic, Event, Op, SensorId, gatt};
use serde::Serialize;
use serde_json::json;
use std::collections::BTreeMap;
use std::io;

/// How long notifications that were already queued may go on arriving after a stop.
pub(crate) const LATE: i64 = 2 * SECOND;

/// The bytes of an export packet that are not its data: the framing, id and number.
const EXPORT_OVERHEAD: usize = 8;

/// What a trace has shown of the layouts of one sensor's values.
#[derive(Debug, Default)]
pub(crate) struct Layouts {
    /// Whether the trace shows the start of the connection.
    is_whole: bool,
    mode: Option<Mode>,
    /// Until when data of `mode` can arrive; `None` if no stream has run.
    flows_until: Option<i64>,
    /// Modes before `mode`, and until when their data can arrive.
    earlier: Vec<(Mode, i64)>,
    /// Until when data of a mode that the trace does not show can arrive.
    unknown_until: Option<i64>,
    selection: Option<Vec<Quantity>>,
    /// Whether a selection was sent whose effect is not known.
    selection_in_doubt: bool,
    /// The selection before the last, for packets that are still on their way.
    earlier_selection: Option<Vec<Quantity>>,
}

impl Layouts {
    pub(crate) fn follow(&mut self, event: &Event) {
        match &event.op {
            Op::Connect => {
                *self =
                    Self { is_whole: true, selection: self.selection.take(), ..Self::default() };
            }
            Op::Write(Characteristic::MEASUREMENT, bytes) => match bytes[..] {
                [1, 0, _] => self.stop(event.time),
                [1, 1, mode] if Mode(mode).name().is_some() => self.start(Mode(mode), event.time),
                // What a sensor makes of a faulty write is not known.
                _ => (self.mode, self.flows_until) = (None, Some(i64::MAX)),
            },
            Op::Read(Characteristic::MEASUREMENT, bytes) if self.mode.is_none() => {
                let started = MeasurementControl::decode(bytes).ok().filter(|c| c.action == 1);
                self.mode = started.map(|control| control.mode).filter(|m| m.name().is_some());
                self.flows_until = self.mode.map(|_| i64::MAX).or(self.flows_until);
            }
            Op::Notify(carrier, _) if carrier.is_payload() => {
                self.flows_until.get_or_insert(i64::MAX);
            }
            Op::Write(Characteristic::COMMAND, bytes) => {
                if let Ok(Command::SelectExportData { selection }) = Command::decode(bytes) {
                    let selection = Quantity::selection(&selection);
                    self.selection_in_doubt = selection.is_none();
                    self.earlier_selection = std::mem::replace(&mut self.selection, selection);
                }
            }
            Op::Read(Characteristic::ACK, bytes) => {
                if let Ok(Ack::RecordingAck { result, echo }) = Ack::decode(bytes)
                    && echo.first() == Some(&0x74)
                    && result != result::SUCCESS
                {
                    (self.selection, self.selection_in_doubt) = (None, true);
                }
            }
            _ => {}
        }
    }

    fn stop(&mut self, time: i64) {
        let end = time.saturating_add(LATE);
        if !self.is_whole {
            self.flows_until.get_or_insert(end);
        }
        let untils = self.earlier.iter_mut().map(|(_, until)| until);
        for until in untils.chain(&mut self.flows_until).chain(&mut self.unknown_until) {
            *until = end.min(*until);
        }
    }

    fn start(&mut self, mode: Mode, time: i64) {
        match (self.mode.replace(mode), self.flows_until.replace(i64::MAX)) {
            (Some(old), Some(until)) if old != mode && until > time => {
                self.earlier.retain(|&(other, _)| other != old);
                self.earlier.push((old, until));
            }
            (None, Some(until)) => self.unknown_until = Some(until),
            _ => {}
        }
    }

    /// Whether every measurement that arrives now is of the last mode that was started.
    pub(crate) fn is_settled(&self, time: i64) -> bool {
        self.earlier.iter().map(|&(_, until)| until).chain(self.unknown_until).all(|end| time > end)
    }

    /// The mode of a measurement. Just after a change of mode, it may be the earlier one.
    pub(crate) fn mode(&self, time: i64, carrier: Characteristic, bytes: &[u8]) -> Option<Mode> {
        let mode = self.mode?;
        if self.is_settled(time) {
            return Some(mode);
        }
        let may_be_unknown = self.unknown_until.is_some_and(|until| time <= until);
        let mut best = (fit(mode, carrier, bytes), mode);
        for &(other, _) in self.earlier.iter().rev().filter(|&&(_, until)| time <= until) {
            let score = fit(other, carrier, bytes);
            if score > best.0 {
                best = (score, other);
            }
        }
        (best.0 >= Fit::Plausible || !may_be_unknown).then_some(best.1)
    }

    /// The selection of an export packet with `size` bytes of data, unless it is not known.
    ///
    /// Whether a selection outlasts one export is not published, so the default is always taken
    /// where only it fits.
    pub(crate) fn selection(&self, size: usize) -> Option<&[Quantity]> {
        let default = Some(&Quantity::DEFAULT_EXPORT[..]);
        let mut candidates =
            [self.selection.as_deref(), self.earlier_selection.as_deref(), default].into_iter();
        let fitting = candidates.find_map(|each| each.filter(|all| Quantity::total(all) == size));
        fitting.or(self.selection.as_deref()).filter(|_| !self.selection_in_doubt)
    }

    /// Whether just one of the selections that may be in force gives packets of this size.
    pub(crate) fn has_one_selection(&self, size: usize) -> bool {
        let known =
            [&self.selection, &self.earlier_selection].into_iter().flatten().map(Vec::as_slice);
        let mut fitting =
            known.chain([&Quantity::DEFAULT_EXPORT[..]]).filter(|all| Quantity::total(all) == size);
        fitting.next().is_some_and(|first| fitting.all(|other| other == first))
    }
}

/// How well bytes suit a mode.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Not,
    Carrier,
    Plausible,
    /// Four numbers that make a unit quaternion are no accident.
    Convincing,
}

fn fit(mode: Mode, carrier: Characteristic, bytes: &[u8]) -> Fit {
    if mode.characteristic() != Some(carrier) {
        return Fit::Not;
    }
    let (Ok(sample), Some(size)) = (Sample::decode(mode, bytes), mode.size()) else {
        return Fit::Carrier;
    };
    if bytes[size..].iter().any(|&byte| byte != 0) || !crate::rules::is_plausible(&sample) {
        Fit::Carrier
    } else if sample.quaternion.or(sample.dq).is_some() {
        Fit::Convincing
    } else {
        Fit::Plausible
    }
}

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
    /// If the trace has more than [`SENSORS`] sensors.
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
    /// If the trace has more than [`SENSORS`] sensors.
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

/// What is kept for `sensor`, within the limit on sensors.
pub(crate) fn entry<'a, T: Default>(
    sensors: &'a mut BTreeMap<SensorId, T>,
    sensor: &SensorId,
) -> io::Result<&'a mut T> {
    if sensors.len() == SENSORS && !sensors.contains_key(sensor) {
        return Err(invalid(format!("the trace has more than the limit of {SENSORS} sensors")));
    }
    Ok(sensors.entry(sensor.clone()).or_default())
}
