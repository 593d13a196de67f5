//! All that is known of one sensor, and which rules see which event.

use super::ack::Acks;
use super::at::{ALL, At, seconds};
use super::control::Control;
use super::device::{self, Device};
use super::export::Export;
use super::flash::Flash;
use super::gap::{Gap, Presence};
use super::heading::Reset;
use super::link::{self, Link};
use super::logging::ORDERED;
use super::measurement::Measurement;
use super::power::Power;
use super::progress::Progress;
use super::recording::Recorder;
use super::replies::Replies;
use super::stream::Stream;
use super::sync::Sync;
use super::tasks::{Task, Tasks};
use super::{Checked, message, payload};
use crate::codec::{Ack, Command, Notification, Report, Value};
use crate::layouts::{LATE, Layouts};
use crate::{Characteristic, Op, Side};

/// The parts that are named here outlast a connection, each by its own rule.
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

    pub(super) fn event(&mut self, at: &mut At<'_>) {
        let event = at.event;
        if let Op::Advertise { name, company } = &event.op {
            return device::advertisement(name.as_deref(), *company, at);
        }
        if !self.is_in_order(at) {
            return;
        }
        self.layouts.follow(event);
        if event.op == Op::Connect {
            self.connect(at);
        } else {
            self.expire(at);
        }
        self.presence.see(event);
        if !link::is_allowed(at) {
            return;
        }
        match &event.op {
            Op::Advertise { .. } | Op::Connect => {}
            Op::Disconnect(by) => self.disconnect(*by, at),
            Op::Mtu(mtu) => self.now.link.mtu = Some(*mtu),
            Op::Subscribe(which) => self.subscribe(*which, at),
            Op::Unsubscribe(which) => self.unsubscribe(*which, at),
            Op::Read(which, bytes) => self.read(*which, bytes, at),
            Op::Write(which, bytes) => self.write(*which, bytes, at),
            Op::Notify(which, bytes) => self.notify(*which, bytes, at),
        }
    }

    /// Starts anew where the trace cannot be followed. Returns whether the event is to be judged.
    fn is_in_order(&mut self, at: &mut At<'_>) -> bool {
        // Loggers with several threads write events a little out of order.
        let since_last = self.presence.last_seen().map_or(0, |time| at.since(time));
        let message = match (&at.event.op, self.disconnected) {
            _ if since_last < -LATE => format!("the time goes back by {}", seconds(-since_last)),
            (Op::Connect, _) | (_, None) => return true,
            // Both the host and its Bluetooth stack may log the end of one connection.
            (Op::Disconnect(_), Some(_)) => return false,
            (op, Some(_)) => {
                format!("the trace has a {} event after the connection ended", op.name())
            }
        };
        at.broke(&ORDERED, ALL, &message, "events in order, after a connect event");
        self.end(at.checked);
        *self = Self::default();
        true
    }

    fn connect(&mut self, at: &mut At<'_>) {
        self.end(at.checked);
        self.disconnected = None;
        self.now.link.is_whole = true;
        self.now.power.connect(at);
        let gap = self.presence.connect(at.event.time);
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
        self.sync.connect(gap, at);
    }

    /// Judges the time that has passed before an event, whatever that event is.
    fn expire(&mut self, at: &mut At<'_>) {
        self.now.replies.expire(at);
        self.measurement.expire(at);
        self.progress.expire(at);
        let is_idle = self.measurement.running == Some(false) && !self.tasks.is_busy(at);
        let idle = self.presence.last_seen().filter(|_| is_idle && !self.sync.has_started());
        self.now.power.alive(idle.map(|time| at.since(time)), self.control.connected_timeout(), at);
        self.sync.stay(at);
    }

    fn disconnect(&mut self, by: Option<Side>, at: &mut At<'_>) {
        self.measurement.disconnect(by, at);
        self.now.acks.disconnect(by, at);
        self.now.power.disconnect(by, at);
        self.end(at.checked);
        self.disconnected = Some(at.event.time);
    }

    fn hears(&self, which: Characteristic) -> bool {
        self.now.link.is_subscribed(which) == Some(true)
    }

    fn subscribe(&mut self, which: Characteristic, at: &mut At<'_>) {
        self.now.link.set_subscription(which, true, at);
        if which.is_payload() {
            self.now.stream.close(at.checked);
            self.measurement.subscribe(which, at);
        }
    }

    fn unsubscribe(&mut self, which: Characteristic, at: &mut At<'_>) {
        self.now.link.set_subscription(which, false, at);
        match which {
            Characteristic::NOTIFICATION => self.miss_messages(),
            Characteristic::REPORT => self.now.power.unsubscribe(),
            Characteristic::BATTERY => self.device.unsubscribe_battery(),
            _ => {
                self.now.stream.close(at.checked);
                self.measurement.unsubscribe(which);
            }
        }
    }

    fn read(&mut self, which: Characteristic, bytes: &[u8], at: &mut At<'_>) {
        match which {
            Characteristic::ACK => {
                self.now.acks.was_read(at);
                self.message(bytes, at);
            }
            _ if self.now.link.is_cut(which.size(), at) => {}
            Characteristic::INFO => self.device.info(bytes, at),
            Characteristic::CONTROL => {
                self.control.read(bytes, &self.device, self.now.link.is_whole, at);
                self.now.stream.expect(self.control.rate_read());
            }
            Characteristic::MEASUREMENT => self.measurement.read(bytes, at),
            Characteristic::HEADING => self.heading.read(bytes, at),
            Characteristic::HEADING_RESULT => self.heading.result(bytes, at),
            Characteristic::BATTERY => self.battery(bytes, at),
            _ => {}
        }
    }

    fn write(&mut self, which: Characteristic, bytes: &[u8], at: &mut At<'_>) {
        match which {
            Characteristic::CONTROL => self.write_control(bytes, at),
            Characteristic::MEASUREMENT => self.write_measurement(bytes, at),
            Characteristic::HEADING => self.heading.write(bytes, self.measurement.running, at),
            Characteristic::COMMAND => match message::command(bytes, at) {
                Some(command) => self.command(&command, bytes, at),
                None => self.unknown_command(at),
            },
            _ => {}
        }
    }

    fn write_control(&mut self, bytes: &[u8], at: &mut At<'_>) {
        let locked = match (self.measurement.running, self.sync.is_synced) {
            (Some(true), _) | (_, Some(true)) => Some(true),
            (Some(false), Some(false)) if !self.recorder.is_recording(at) => Some(false),
            _ => None,
        };
        let powers_off = self.control.write(bytes, locked, &self.device, at);
        if powers_off {
            self.now.power.command(self.hears(Characteristic::REPORT), at);
        }
        self.now.stream.expect(self.control.rate_read());
        // The rate may have changed in mid-stream.
        if self.measurement.running == Some(true) && self.control.rate_read().is_none() {
            self.now.stream.disturb(at);
        }
    }

    fn write_measurement(&mut self, bytes: &[u8], at: &mut At<'_>) {
        let may_overlap = self.measurement.may_flow(at);
        let started = self.measurement.write(bytes, self.control.rate(), &self.now.link, at);
        if started {
            self.sync.use_clock(at);
            let promised = self.control.rate_promised(self.now.link.is_whole);
            self.now.stream.start(self.control.rate(), promised, at.checked);
        }
        if started && may_overlap || self.measurement.running.is_none() {
            self.now.stream.disturb(at);
        }
    }

    /// A faulty command, or one of the later revision, may have done anything.
    fn unknown_command(&mut self, at: &mut At<'_>) {
        self.miss_messages();
        self.now.acks.forget(at.checked);
        self.now.export.doubt_selection();
        self.now.stream.forget_clock();
        self.tasks.end(at.checked);
        self.progress.end(at.checked);
        self.control = Control::default();
        self.tasks = Tasks::default();
        self.progress = Progress::default();
        self.flash = Flash::default();
        self.recorder.forget();
        self.sync.forget();
    }

    fn command(&mut self, command: &Command, bytes: &[u8], at: &mut At<'_>) {
        let subscribed = self.now.link.is_subscribed(Characteristic::NOTIFICATION);
        let (hears, is_whole) = (subscribed == Some(true), self.now.link.is_whole);
        let was_idle = self.recorder.is_idle();

        // The host's side: is the command valid now?
        message::listening(command, subscribed, at);
        self.now.acks.command(command, bytes, at);
        let suits_recorder = self.recorder.command(command, subscribed, self.device.is_v1, at);
        self.now.export.command(command, was_idle, is_whole, subscribed, at);
        let suits_sync = self.sync.command(command, is_whole, at);

        // The sensor's side: what may and must follow from it?
        let is_sure = match command {
            // Synchronization commands have no acknowledge that could refuse them.
            Command::GetSyncStatus {} => true,
            Command::StopSync {} => self.sync.is_synced == Some(true),
            _ => was_idle && !self.tasks.is_busy(at),
        };
        self.now.replies.ask(command, suits_recorder && suits_sync && hears, is_sure, at);
        self.tasks.command(command, at);
        self.progress.command(command, self.tasks.is_single(Task::Record), hears, at);
        self.flash.command(command, &self.tasks, hears, at);

        let changes_clock = matches!(command, Command::StartSync { .. } | Command::StopSync {});
        if changes_clock {
            self.now.stream.forget_clock();
        }
        if changes_clock && self.measurement.may_flow(at) {
            self.now.stream.disturb(at);
        }
        self.measurement.command();
        self.sync.sent(command, bytes, at);
    }

    fn notify(&mut self, which: Characteristic, bytes: &[u8], at: &mut At<'_>) {
        self.now.link.notify(which, at);
        match which {
            Characteristic::REPORT => {
                let report = self.device.report(bytes, &self.now.link, at);
                if report == Some(Report::PowerOff) {
                    self.heading.power_off();
                }
                self.now.power.report(report.as_ref(), self.control.connected_timeout(), at);
            }
            Characteristic::BATTERY => self.battery(bytes, at),
            Characteristic::NOTIFICATION => self.message(bytes, at),
            _ => self.sample(which, bytes, at),
        }
    }

    fn battery(&mut self, bytes: &[u8], at: &mut At<'_>) {
        self.device.battery(bytes, self.hears(Characteristic::BATTERY), at);
        self.now.power.battery(self.device.is_flat(), at);
    }

    fn sample(&mut self, which: Characteristic, bytes: &[u8], at: &mut At<'_>) {
        if let Some(&timestamp) = bytes.first_chunk()
            && self.presence.has_restarted(at.event.time, u32::from_le_bytes(timestamp))
        {
            self.heading.restarted();
        }
        self.measurement.data(which, at);
        let sample = payload::judge(which, bytes, &self.layouts, &self.now.link, at);
        self.now.stream.sample(bytes, sample.as_ref(), at);
    }

    /// What was read from 7002, or notified on 7003.
    fn message(&mut self, bytes: &[u8], at: &mut At<'_>) {
        match message::reply(bytes, &self.now.link, at) {
            Some(Value::Ack(Ack::RecordingAck { result, echo })) => self.ack(result, &echo, at),
            Some(Value::Ack(Ack::SyncAck { result, echo })) => self.sync.ack(result, &echo, at),
            Some(Value::Notification { message, .. }) => self.notification(&message, at),
            _ if matches!(at.event.op, Op::Notify(..)) => {
                self.miss_messages();
                self.sync.doubt_status();
            }
            _ => {
                if bytes.iter().all(|&byte| byte == 0) {
                    self.now.acks.absent(at);
                    self.sync.no_ack(at);
                }
                self.recorder.miss();
            }
        }
    }

    fn ack(&mut self, result: u8, echo: &[u8], at: &mut At<'_>) {
        let Some(receipt) = self.now.acks.read(result, echo, at) else {
            return self.recorder.doubt();
        };
        self.recorder.receipt(&receipt, self.hears(Characteristic::NOTIFICATION), at);
        self.now.replies.receipt(&receipt, at);
        self.now.export.receipt(&receipt);
        self.tasks.receipt(&receipt, at);
        self.progress.receipt(&receipt, at);
        self.flash.receipt(&receipt);
    }

    fn notification(&mut self, message: &Notification, at: &mut At<'_>) {
        self.now.replies.hear(message, at);
        self.recorder.notification(message, at);
        self.now.export.notification(message, &self.layouts, at);
        self.tasks.notification(message, at);
        self.progress.notification(message, self.hears(Characteristic::NOTIFICATION), at);
        self.flash.notification(message, at);
        self.sync.notification(message, at);
    }

    /// Notifications have gone unheard, or may from now on.
    fn miss_messages(&mut self) {
        self.now.replies = Replies::default();
        self.now.export.miss();
        self.recorder.miss();
        self.progress.miss();
        self.flash.miss();
    }
}
