//! All that is known of one sensor, and which rules see which event.

use super::ack::Acks;
use super::context::{ALL, RuleContext, seconds};
use super::control::Control;
use super::device::{self, Device};
use super::export::Export;
use super::flash::Flash;
use super::gap::{Gap, Presence};
use super::heading::Reset;
use super::link::{self, Link};
use super::listing::Listing;
use super::logging::ORDERED;
use super::measurement::Measurement;
use super::power::Power;
use super::progress::Progress;
use super::recording::{Before, Recorder};
use super::replies::Replies;
use super::selection::Selection;
use super::stream::Stream;
use super::sync::Sync;
use super::tasks::{Task, Tasks};
use super::{Checked, message, payload};
use crate::codec::{Ack, Command, Notification, Report, Value};
use crate::layouts::{LATE, Layouts};
use crate::{Characteristic, Op, Side};

/// What outlasts a connection. Each part has its own rule for how much it keeps across a [`Gap`].
#[derive(Debug, Default)]
pub(super) struct Session {
    layouts: Layouts,
    presence: Presence,
    device: Device,
    control: Control,
    measurement: Measurement,
    heading: Reset,
    recorder: Recorder,
    tasks: Tasks,
    progress: Progress,
    flash: Flash,
    sync: Sync,
    /// When the last connection ended, until the next one begins.
    disconnected: Option<i64>,
    now: Connection,
}

/// What is known for the length of one connection.
#[derive(Debug, Default)]
struct Connection {
    link: Link,
    power: Power,
    stream: Stream,
    acks: Acks,
    replies: Replies,
    listing: Listing,
    selection: Selection,
    export: Export,
}

impl Session {
    pub(super) fn sync_round(&self) -> Option<i64> {
        self.sync.round()
    }

    /// After a hole in the trace.
    pub(super) fn forget(&mut self, checked: &mut Checked) {
        self.now.stream.close(checked);
        *self = Self::default();
    }

    /// At the end of a connection or of the trace.
    pub(super) fn end(&mut self, checked: &mut Checked) {
        let mut last = std::mem::take(&mut self.now);
        last.stream.close(checked);
        last.export.close(checked);
        last.acks.end(checked);
        if last.power.is_going_down() {
            self.presence.goes_down();
        }
        self.measurement.end(checked);
        self.tasks.end(checked);
        self.progress.end(checked);
        self.flash.miss();
    }

    pub(super) fn event(&mut self, cx: &mut RuleContext<'_>) {
        let event = cx.event;
        if let Op::Advertise { name, company } = &event.op {
            return device::advertisement(name.as_deref(), *company, cx);
        }
        if !self.is_in_order(cx) {
            return;
        }
        self.layouts.follow(event);
        if event.op == Op::Connect {
            self.connect(cx);
        } else {
            self.expire(cx);
        }
        self.presence.see(event);
        if !link::is_allowed(cx) {
            return;
        }
        match &event.op {
            Op::Advertise { .. } | Op::Connect => {}
            Op::Disconnect(by) => self.disconnect(*by, cx),
            Op::Mtu(mtu) => self.now.link.mtu = Some(*mtu),
            Op::Subscribe(which) => self.subscribe(*which, cx),
            Op::Unsubscribe(which) => self.unsubscribe(*which, cx),
            Op::Read(which, bytes) => self.read(*which, bytes, cx),
            Op::Write(which, bytes) => self.write(*which, bytes, cx),
            Op::Notify(which, bytes) => self.notify(*which, bytes, cx),
        }
    }

    /// Starts anew where the trace cannot be followed. Returns whether the event is to be judged.
    fn is_in_order(&mut self, cx: &mut RuleContext<'_>) -> bool {
        // Loggers with several threads write events a little out of order.
        let since_last = self.presence.last_seen().map_or(0, |time| cx.since(time));
        let message = match (&cx.event.op, self.disconnected) {
            _ if since_last < -LATE => format!("the time goes back by {}", seconds(-since_last)),
            (Op::Connect, _) | (_, None) => return true,
            // Both the host and its Bluetooth stack may log the end of one connection.
            (Op::Disconnect(_), Some(_)) => return false,
            (op, Some(_)) => {
                format!("the trace has a {} event after the connection ended", op.name())
            }
        };
        cx.broke(&ORDERED, ALL, &message, "events in order, after a connect event");
        self.end(cx.checked);
        *self = Self::default();
        true
    }

    fn connect(&mut self, cx: &mut RuleContext<'_>) {
        self.end(cx.checked);
        self.disconnected = None;
        self.now.link.is_whole = true;
        self.now.power.connect(cx);
        let gap = self.presence.connect(cx.event.time);
        self.device.connect();
        self.control.connect(gap);
        self.measurement = self.measurement.reconnect(gap, self.sync.has_started());
        self.heading.connect(gap);
        self.recorder = self.recorder.reconnect(gap);
        self.tasks.connect(gap);
        self.progress.connect(gap);
        if gap == Gap::Long {
            self.flash = Flash::default();
        }
        self.sync.connect(gap, cx);
    }

    /// Judges the time that has passed before an event, whatever that event is.
    fn expire(&mut self, cx: &mut RuleContext<'_>) {
        self.now.replies.expire(cx);
        self.measurement.expire(cx);
        self.progress.expire(cx);
        let is_idle = self.measurement.running == Some(false) && !self.tasks.is_busy(cx);
        let idle = self.presence.last_seen().filter(|_| is_idle && !self.sync.has_started());
        self.now.power.alive(idle.map(|time| cx.since(time)), self.control.connected_timeout(), cx);
        self.sync.stay(cx);
    }

    fn disconnect(&mut self, by: Option<Side>, cx: &mut RuleContext<'_>) {
        self.measurement.disconnect(by, cx);
        self.now.acks.disconnect(by, cx);
        self.now.power.disconnect(by, cx);
        self.end(cx.checked);
        self.disconnected = Some(cx.event.time);
    }

    fn hears(&self, which: Characteristic) -> bool {
        self.now.link.is_subscribed(which) == Some(true)
    }

    fn subscribe(&mut self, which: Characteristic, cx: &mut RuleContext<'_>) {
        self.now.link.set_subscription(which, true, cx);
        if which.is_payload() {
            self.now.stream.close(cx.checked);
            self.measurement.subscribe(which, cx);
        }
    }

    fn unsubscribe(&mut self, which: Characteristic, cx: &mut RuleContext<'_>) {
        self.now.link.set_subscription(which, false, cx);
        match which {
            Characteristic::NOTIFICATION => self.miss_messages(),
            Characteristic::REPORT => self.now.power.unsubscribe(),
            Characteristic::BATTERY => self.device.unsubscribe_battery(),
            _ => {
                self.now.stream.close(cx.checked);
                self.measurement.unsubscribe(which);
            }
        }
    }

    fn read(&mut self, which: Characteristic, bytes: &[u8], cx: &mut RuleContext<'_>) {
        match which {
            Characteristic::ACK => {
                self.now.acks.was_read(cx);
                self.message(bytes, cx);
            }
            _ if self.now.link.is_cut(which.size(), cx) => {}
            Characteristic::INFO => self.device.info(bytes, cx),
            Characteristic::CONTROL => {
                self.control.read(bytes, &self.device, self.now.link.is_whole, cx);
                self.now.stream.expect(self.control.rate_read());
            }
            Characteristic::MEASUREMENT => self.measurement.read(bytes, cx),
            Characteristic::HEADING => self.heading.read(bytes, cx),
            Characteristic::HEADING_RESULT => self.heading.result(bytes, cx),
            Characteristic::BATTERY => self.battery(bytes, cx),
            _ => {}
        }
    }

    fn write(&mut self, which: Characteristic, bytes: &[u8], cx: &mut RuleContext<'_>) {
        match which {
            Characteristic::CONTROL => self.write_control(bytes, cx),
            Characteristic::MEASUREMENT => self.write_measurement(bytes, cx),
            Characteristic::HEADING => self.heading.write(bytes, self.measurement.running, cx),
            Characteristic::COMMAND => match message::command(bytes, cx) {
                Some(command) => self.command(&command, bytes, cx),
                None => self.unknown_command(cx),
            },
            _ => {}
        }
    }

    fn write_control(&mut self, bytes: &[u8], cx: &mut RuleContext<'_>) {
        let locked = match (self.measurement.running, self.sync.is_synced) {
            (Some(true), _) | (_, Some(true)) => Some(true),
            (Some(false), Some(false)) if !self.recorder.is_recording(cx) => Some(false),
            _ => None,
        };
        let powers_off = self.control.write(bytes, locked, &self.device, cx);
        if powers_off {
            self.now.power.command(self.hears(Characteristic::REPORT), cx);
        }
        self.now.stream.expect(self.control.rate_read());
        // The rate may have changed in mid-stream.
        if self.measurement.running == Some(true) && self.control.rate_read().is_none() {
            self.now.stream.disturb(cx);
        }
    }

    fn write_measurement(&mut self, bytes: &[u8], cx: &mut RuleContext<'_>) {
        let may_overlap = self.measurement.may_flow(cx);
        let started = self.measurement.write(bytes, self.control.rate(), &self.now.link, cx);
        if started {
            self.sync.use_clock(cx);
            let promised = self.control.rate_promised(self.now.link.is_whole);
            self.now.stream.start(self.control.rate(), promised, cx.checked);
        }
        if started && may_overlap || self.measurement.running.is_none() {
            self.now.stream.disturb(cx);
        }
    }

    /// A faulty command, or one of the later revision, may have done anything.
    fn unknown_command(&mut self, cx: &mut RuleContext<'_>) {
        self.miss_messages();
        self.now.acks.forget(cx.checked);
        self.now.listing.forget();
        self.now.selection.forget();
        self.now.export.forget();
        self.now.stream.forget_clock();
        self.tasks.end(cx.checked);
        self.progress.end(cx.checked);
        self.control = Control::default();
        self.tasks = Tasks::default();
        self.progress = Progress::default();
        self.flash = Flash::default();
        self.recorder.forget();
        self.sync.forget();
    }

    fn command(&mut self, command: &Command, bytes: &[u8], cx: &mut RuleContext<'_>) {
        let subscribed = self.now.link.is_subscribed(Characteristic::NOTIFICATION);
        let (hears, is_whole) = (subscribed == Some(true), self.now.link.is_whole);
        let was_idle = self.recorder.is_idle();

        // The host's side: is the command valid now?
        message::listening(command, subscribed, cx);
        self.now.acks.command(command, bytes, cx);
        let suits_recorder = self.recorder.command(command, subscribed, self.device.is_v1, cx);
        let before = Before { was_idle, is_whole, hears };
        self.now.listing.command(command, before, cx);
        self.now.selection.command(command, before, cx);
        self.now.export.command(command, before, cx);
        let suits_sync = self.sync.command(command, is_whole, cx);

        // The sensor's side: what may and must follow from it?
        let is_sure = match command {
            // Synchronization commands have no acknowledge that could refuse them.
            Command::GetSyncStatus {} => true,
            Command::StopSync {} => self.sync.is_synced == Some(true),
            _ => was_idle && !self.tasks.is_busy(cx),
        };
        self.now.replies.ask(command, suits_recorder && suits_sync && hears, is_sure, cx);
        self.tasks.command(command, cx);
        self.progress.command(command, self.tasks.is_single(Task::Record), hears, cx);
        self.flash.command(command, &self.tasks, hears, cx);

        let changes_clock = matches!(command, Command::StartSync { .. } | Command::StopSync {});
        if changes_clock {
            self.now.stream.forget_clock();
        }
        if changes_clock && self.measurement.may_flow(cx) {
            self.now.stream.disturb(cx);
        }
        self.measurement.command();
        self.sync.sent(command, bytes, cx);
    }

    fn notify(&mut self, which: Characteristic, bytes: &[u8], cx: &mut RuleContext<'_>) {
        self.now.link.notify(which, cx);
        match which {
            Characteristic::REPORT => {
                let report = self.device.report(bytes, &self.now.link, cx);
                if report == Some(Report::PowerOff) {
                    self.heading.power_off();
                }
                self.now.power.report(report.as_ref(), self.control.connected_timeout(), cx);
            }
            Characteristic::BATTERY => self.battery(bytes, cx),
            Characteristic::NOTIFICATION => self.message(bytes, cx),
            _ => self.sample(which, bytes, cx),
        }
    }

    fn battery(&mut self, bytes: &[u8], cx: &mut RuleContext<'_>) {
        self.device.battery(bytes, self.hears(Characteristic::BATTERY), cx);
        self.now.power.battery(self.device.is_flat(), cx);
    }

    fn sample(&mut self, which: Characteristic, bytes: &[u8], cx: &mut RuleContext<'_>) {
        if let Some(&timestamp) = bytes.first_chunk()
            && self.presence.has_restarted(cx.event.time, u32::from_le_bytes(timestamp))
        {
            self.heading.restarted();
        }
        self.measurement.data(which, cx);
        let sample = payload::judge(which, bytes, &self.layouts, &self.now.link, cx);
        self.now.stream.sample(bytes, sample.as_ref(), cx);
    }

    /// What was read from 7002, or notified on 7003.
    fn message(&mut self, bytes: &[u8], cx: &mut RuleContext<'_>) {
        match message::reply(bytes, &self.now.link, cx) {
            Some(Value::Ack(Ack::RecordingAck { result, echo })) => self.ack(result, &echo, cx),
            Some(Value::Ack(Ack::SyncAck { result, echo })) => self.sync.ack(result, &echo, cx),
            Some(Value::Notification { message, .. }) => self.notification(&message, cx),
            _ if matches!(cx.event.op, Op::Notify(..)) => {
                self.miss_messages();
                self.sync.doubt_status();
            }
            _ => {
                if bytes.iter().all(|&byte| byte == 0) {
                    self.now.acks.absent(cx);
                    self.sync.no_ack(cx);
                }
                self.recorder.miss();
            }
        }
    }

    fn ack(&mut self, result: u8, echo: &[u8], cx: &mut RuleContext<'_>) {
        let Some(receipt) = self.now.acks.read(result, echo, cx) else {
            return self.recorder.doubt();
        };
        self.recorder.receipt(&receipt, self.hears(Characteristic::NOTIFICATION), cx);
        self.now.replies.receipt(&receipt, cx);
        self.now.selection.receipt(&receipt);
        self.now.export.receipt(&receipt);
        self.tasks.receipt(&receipt, cx);
        self.progress.receipt(&receipt, cx);
        self.flash.receipt(&receipt);
    }

    fn notification(&mut self, message: &Notification, cx: &mut RuleContext<'_>) {
        self.now.replies.hear(message, cx);
        self.recorder.notification(message, cx);
        self.now.listing.notification(message, cx);
        self.now.export.notification(message, cx);
        self.now.selection.notification(message, &self.layouts, cx);
        self.tasks.notification(message, cx);
        self.progress.notification(message, self.hears(Characteristic::NOTIFICATION), cx);
        self.flash.notification(message, cx);
        self.sync.notification(message, cx);
    }

    /// Notifications have gone unheard, or may from now on.
    fn miss_messages(&mut self) {
        self.now.replies = Replies::default();
        self.now.listing.miss();
        self.now.export.miss();
        self.recorder.miss();
        self.progress.miss();
        self.flash.miss();
    }
}
