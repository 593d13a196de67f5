//! Starting and stopping a stream.

use super::Checked;
use super::context::{ALL, RuleContext, blame, seconds};
use super::control::PERSISTENT;
use super::gap::Gap;
use super::link::Link;
use crate::codec::{MeasurementControl, Mode};
use crate::documents::SPEC;
use crate::layouts::LATE;
use crate::trace::SECOND;
use crate::{Characteristic, Op, Side};
use fitconform_core::{Place, clauses};
use std::collections::BTreeSet;

clauses! {
    CONTROL = "dot.measurement.control", SPEC["3.1"], Must Host Stated Error,
        text: "A write to measurement control is three bytes: type 1, action 0 or 1, and a mode.",
        why: "Any other type or action is invalid.",
        fix: "Write 01 01 and the mode to start, and 01 00 and the mode to stop.";
    MODE = "dot.measurement.mode", SPEC["3.1"], Must Host Stated Error,
        text: "A start names a published payload mode: 1 to 7, 16 to 25, or 26 in the later revision.",
        why: "The sensor has no other layout. The numbers are decimal, and are often typed as hexadecimal.",
        fix: "Write mode 26 as 0x1a, not as 0x26.";
    SUBSCRIBED = "dot.measurement.subscribed", SPEC["3.1", "3.8"], Must Host Stated Error,
        text: "A host that starts a stream subscribes to the characteristic that carries its mode.",
        why: "Otherwise it gets no data at all.",
        fix: "Subscribe to 2004 for payloads of up to 20 bytes, 2003 for up to 40, and 2002 for longer ones.";
    SUBSCRIBE_FIRST = "dot.measurement.subscribe-first", SPEC["3.1", "3.8"], Should Host Stated Warning,
        text: "A host subscribes before it starts the stream.",
        why: "Samples before the subscription are lost. Several working clients start first.",
        fix: "Wait for the subscription to complete, then write the start.";
    START_ONCE = "dot.measurement.start-once", SPEC["3.1"], Should Host Observed Warning,
        text: "A host stops a stream before it starts another.",
        why: "A mode applies only when a stream starts, so the data may still have the earlier layout.",
        fix: "Write a stop first.";
    RATE = "dot.measurement.rate", SPEC["2.2"], Must Host Stated Error,
        text: "A host does not stream at 120 Hz.",
        why: "That rate is for recording only.",
        fix: "Set the output rate to 60 or less before starting.";
    STATE = "dot.measurement.state", SPEC["3.1"], Must Sensor Stated Error,
        text: "Measurement control reads as three bytes that say whether a stream runs, and in which mode.",
        why: "It is the only way for a host to learn either.",
        fix: "Give type 1, and the action and mode of the last valid write.";
    STOPS = "dot.measurement.stops", SPEC["3.1"], Must Sensor Stated Error,
        text: "A stop ends the stream. Samples that were already queued may arrive for two more seconds.",
        why: "The stream drains the battery, and would be taken for part of the next one.",
        fix: "Stop sampling on action 0.";
    READ_MODE = "dot.measurement.read-mode", SPEC["3.1"], Should Sensor Stated Note,
        text: "Measurement control reads with a published mode, or with 0, 15 or 27, which the vendor's SDK has.",
        why: "Hosts cannot read a stream of another mode.",
        fix: "Store a mode only if it is valid.";
    FLOWS = "dot.measurement.flows", SPEC["3.1", "3.3"], Must Sensor Stated Note,
        text: "A stream that was started sends samples until it is stopped. The checker allows a silence of 10 s.",
        why: "The host gets no data. It can also mean that the logger leaves samples out.",
        fix: "Start sampling on action 1.";
    LATE_DATA = "dot.measurement.late-data", SPEC["3.1"], Must Host Observed Warning,
        text: "A host copes with samples that arrive after it has written a stop.",
        why: "They were on their way, and a handler that has closed its file or changed its mode fails on them.",
        fix: "Keep the handler valid until the unsubscription is complete.",
        untestable: "Nothing that a host sends shows it. Run the client under `dot run --fault late-data`.";
}

/// How long a running stream may be silent. The lowest rate is 1 Hz.
const SILENCE: i64 = 10 * SECOND;

/// A stream that has surely started.
#[derive(Debug)]
struct Flow {
    carrier: Characteristic,
    /// Since when the host has waited for a sample; `None` while it is not subscribed.
    waits_since: Option<i64>,
}

/// What measurement control has to read as.
#[derive(Debug, Clone, Copy)]
struct Expected {
    is_started: bool,
    /// The mode, if it has surely applied.
    mode: Option<Mode>,
    /// Whether this comes from a read, and not from a write.
    was_read: bool,
}

/// A start whose subscription has yet to come.
#[derive(Debug)]
struct Unheard {
    carrier: Characteristic,
    time: i64,
    place: Place,
}

#[derive(Debug, Default)]
pub(super) struct Measurement {
    /// Whether a stream runs, as far as the host can know.
    pub(super) running: Option<bool>,
    expected: Option<Expected>,
    /// The modes that the sensor may have stored, or none if that is not known. Whether a stop
    /// stores its mode is not published.
    stored_modes: BTreeSet<Mode>,
    has_faulty_mode: bool,
    flow: Option<Flow>,
    stopped: Option<i64>,
    /// Whether data may have flowed up to the last stop.
    has_flowed: bool,
    unheard: Option<Unheard>,
}

impl Measurement {
    /// What is known at the start of the next connection.
    pub(super) fn reconnect(&self, gap: Gap, has_synced: bool) -> Self {
        // Whether a disconnection stops a stream is not published.
        let is_stopped = self.running == Some(false) || self.running.is_none() && !self.has_flowed;
        let stored_modes =
            if gap == Gap::Long { BTreeSet::new() } else { self.stored_modes.clone() };
        Self {
            running: is_stopped.then_some(false),
            has_flowed: !is_stopped,
            // A synchronization is said to end in measurement mode.
            stopped: self.stopped.filter(|_| gap == Gap::Brief && !has_synced),
            stored_modes,
            has_faulty_mode: self.has_faulty_mode,
            ..Self::default()
        }
    }

    /// What a recording or a synchronization does to measurement control is not published.
    pub(super) fn command(&mut self) {
        self.flow = None;
        if self.expected.take_if(|expected| expected.was_read).is_some() {
            self.stopped = None;
        }
    }

    /// Whether samples can still arrive.
    pub(super) fn may_flow(&self, cx: &RuleContext<'_>) -> bool {
        self.running == Some(true)
            || self.has_flowed && self.stopped.is_none_or(|time| cx.since(time) <= LATE)
    }

    /// Returns whether the write is a valid start.
    pub(super) fn write(
        &mut self,
        bytes: &[u8],
        rate: Option<u16>,
        link: &Link,
        cx: &mut RuleContext<'_>,
    ) -> bool {
        // All is unknown after a faulty write, and a valid one sets it again below.
        let was_running = self.running.take();
        self.has_faulty_mode |= bytes.get(2).is_some_and(|&mode| Mode(mode).name().is_none());
        self.has_flowed = was_running != Some(false) || self.may_flow(cx);
        (self.expected, self.stopped, self.flow) = (None, None, None);
        let mut stored_modes = std::mem::take(&mut self.stored_modes);
        let Some(control) = cx.decoded(&CONTROL, MeasurementControl::decode(bytes)) else {
            return false;
        };
        let MeasurementControl { kind, action, mode } = control;
        if !cx.check(&CONTROL, kind == 1 && action <= 1, 0..2, || {
            (format!("measurement control has type {kind} and action {action}"), "01 00 or 01 01")
        }) {
            return false;
        }
        if !stored_modes.is_empty() {
            stored_modes.insert(mode);
        }
        if action == 0 {
            self.never_heard(cx);
            self.running = Some(false);
            self.expected = Some(Expected { is_started: false, mode: None, was_read: false });
            self.stored_modes = stored_modes;
            self.stopped = Some(cx.event.time);
            return false;
        }
        cx.check(&MODE, mode.name().is_some(), 2..3, || unknown_mode(mode));
        let Some(carrier) = mode.characteristic() else { return false };
        cx.later(mode.is_later(), "mode 26");
        // Only a start that the host wrote itself makes a second one a mistake.
        if let Some(was_running) = was_running {
            cx.check(&START_ONCE, !was_running, ALL, || {
                ("a running stream is started again", "a stop first")
            });
        }
        if let Some(rate) = rate {
            cx.check(&RATE, rate != 120, ALL, || {
                ("a stream is started at 120 Hz", "60 Hz or less")
            });
        }
        match link.is_subscribed(carrier) {
            Some(true) => {
                [&SUBSCRIBED, &SUBSCRIBE_FIRST].into_iter().for_each(|clause| cx.held(clause))
            }
            Some(false) => {
                self.unheard = Some(Unheard { carrier, time: cx.event.time, place: cx.place(2..3) })
            }
            None => {}
        }
        self.running = Some(true);
        // What a sensor does at 120 Hz, or with a second start, is not published.
        if rate == Some(120) {
            return true;
        }
        let mode = (was_running == Some(false)).then_some(mode);
        self.expected = Some(Expected { is_started: true, mode, was_read: false });
        self.stored_modes = mode.map_or(stored_modes, |mode| [mode].into());
        let waits_since = (link.is_subscribed(carrier) == Some(true)).then_some(cx.event.time);
        self.flow = mode.map(|_| Flow { carrier, waits_since });
        true
    }

    pub(super) fn read(&mut self, bytes: &[u8], cx: &mut RuleContext<'_>) {
        let Some(control) = cx.decoded(&STATE, MeasurementControl::decode(bytes)) else { return };
        let MeasurementControl { kind, action, mode } = control;
        let is_started = self.expected.map_or(action == 1, |expected| expected.is_started);
        let expected_mode = self.expected.and_then(|expected| expected.mode).unwrap_or(mode);
        let expected = [1, is_started.into(), expected_mode.0];
        if !cx.check(&STATE, bytes == expected, ALL, || {
            let message =
                format!("measurement control reads as type {kind}, action {action}, {mode}");
            (message, hex::encode(expected))
        }) {
            return;
        }
        self.running = Some(is_started);
        let mode_now = is_started.then_some(mode);
        self.expected.get_or_insert(Expected { is_started, mode: mode_now, was_read: true });
        self.stopped = (!is_started).then(|| self.stopped.unwrap_or(cx.event.time));
        // A mode that the host wrote itself is no fault of the sensor's.
        if !self.has_faulty_mode {
            cx.check(
                &READ_MODE,
                mode.name().is_some() || matches!(mode.0, 0 | 15 | 27),
                2..3,
                || (format!("measurement control reads as {mode}"), "1 to 7, or 16 to 26"),
            );
        }
        let stored = std::mem::replace(&mut self.stored_modes, [mode].into());
        if let Some(first) = stored.first() {
            cx.check(&PERSISTENT, stored.contains(&mode), 2..3, || {
                (
                    format!("measurement control reads as {mode}, which was not written"),
                    first.to_string(),
                )
            });
        }
    }

    /// Judges the silence before any event.
    pub(super) fn expire(&mut self, cx: &mut RuleContext<'_>) {
        // A sample after a silence shows it as loss, and a lost link explains it.
        match cx.event.op {
            Op::Notify(which, _) if which.is_payload() => return,
            Op::Disconnect(by) if by != Some(Side::Host) => return,
            _ => {}
        }
        let Some(Flow { carrier, waits_since: Some(since) }) = self.flow else { return };
        if cx.since(since) > SILENCE {
            self.flow = None;
            let message =
                format!("a running stream sends nothing for {}", seconds(cx.since(since)));
            cx.broke(&FLOWS, ALL, &message, format!("samples on {carrier}"));
        }
    }

    pub(super) fn unsubscribe(&mut self, which: Characteristic) {
        self.wait(which, None);
    }

    fn wait(&mut self, which: Characteristic, since: Option<i64>) {
        if let Some(flow) = self.flow.as_mut().filter(|flow| flow.carrier == which) {
            flow.waits_since = since;
        }
    }

    pub(super) fn subscribe(&mut self, which: Characteristic, cx: &mut RuleContext<'_>) {
        self.wait(which, Some(cx.event.time));
        if let Some(Unheard { place, .. }) = self.unheard.take_if(|start| start.carrier == which) {
            cx.held(&SUBSCRIBED);
            started_first(place, cx.checked);
        }
    }

    pub(super) fn data(&mut self, which: Characteristic, cx: &mut RuleContext<'_>) {
        if self.flow.is_some() {
            cx.held(&FLOWS);
            self.wait(which, Some(cx.event.time));
        }
        // Data shows that there is a subscription, although the trace lacks it.
        self.unheard.take_if(|start| start.carrier == which);
        match self.stopped.map(|time| cx.since(time)) {
            Some(delay) => {
                cx.check(&STOPS, delay <= LATE, ALL, || {
                    (
                        format!("a sample arrives {} after the stream stopped", seconds(delay)),
                        "none after 2 s",
                    )
                });
            }
            None if self.running != Some(true) => (self.running, self.has_flowed) = (None, true),
            None => {}
        }
    }

    pub(super) fn disconnect(&mut self, by: Option<Side>, cx: &mut RuleContext<'_>) {
        // A host that lost the link at once may have been about to subscribe.
        let had_time = self.unheard.as_ref().is_some_and(|start| cx.since(start.time) > LATE);
        if by == Some(Side::Host) || had_time {
            self.never_heard(cx);
        }
        if self.has_flowed && self.stopped.is_some_and(|time| cx.since(time) > LATE) {
            cx.held(&STOPS);
        }
    }

    /// At the end of a connection or of the trace.
    pub(super) fn end(&mut self, checked: &mut Checked) {
        if let Some(Unheard { place, .. }) = self.unheard.take() {
            started_first(place, checked);
        }
    }

    fn never_heard(&mut self, cx: &mut RuleContext<'_>) {
        if let Some(Unheard { carrier, place, .. }) = self.unheard.take() {
            let message = format!("a stream on {carrier} ran without a subscription to it");
            let expected = format!("subscribe {carrier} before the start");
            cx.broke_earlier(&SUBSCRIBED, place, &message, &expected);
        }
    }
}

fn started_first(place: Place, checked: &mut Checked) {
    let message = "the stream is started before any subscription to its characteristic";
    let breach = || blame(&SUBSCRIBE_FIRST, place, message, "the subscription first");
    checked.findings.breach(&SUBSCRIBE_FIRST, breach);
}

fn unknown_mode(mode: Mode) -> (String, String) {
    // 0x26 is how a programmer mistypes mode 26.
    let as_typed = format!("{:x}", mode.0).parse().map(Mode).ok().filter(|m| m.name().is_some());
    let expected = match as_typed {
        Some(meant) => format!("{:02x}, if {meant} is meant", meant.0),
        None => "1 to 7, or 16 to 26".to_owned(),
    };
    (format!("{mode} ({:#04x}) is not a payload mode", mode.0), expected)
}
