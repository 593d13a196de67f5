//! A recording or an export that has begun: its timer, its times, and the message that ends it.

use super::Checked;
use super::ack::Receipt;
use super::context::{ALL, Deferred, RuleContext, seconds};
use super::gap::Gap;
use super::tasks::Task;
use crate::codec::{Command, Notification, UNTIMED, result};
use crate::documents::SPEC;
use crate::layouts::LATE;
use crate::trace::SECOND;
use crate::{Characteristic, Op};
use fitconform_core::clauses;

clauses! {
    TIMER = "dot.recording.timer", SPEC["5.2.2"], Must Sensor Stated Warning,
        text: "A timed recording stops when its time is up. The checker allows 5 s and 1% more.",
        why: "The host waits for the end, and the flash fills up.",
        fix: "Stop, and send RecordingStopped.";
    ENDS = "dot.reply.ends", SPEC["5.2.2", "5.2.4"], Must Sensor Stated Warning,
        text: "A recording ends with RecordingStopped, and an export with ExportFileDataDone.",
        why: "The host waits for that message. A poor link can also lose it.",
        fix: "Send it before going back to idle.";
    TIMES = "dot.recording.same-times", SPEC["5.2.4", "5.2.2"], Must Sensor Stated Warning,
        text: "RecordingTime repeats the start and the timer of the running recording, and its time left does not grow.",
        why: "A host that reconnects knows the recording by them.",
        fix: "Keep the values of StartRecording.";
    COUNTDOWN = "dot.recording.countdown", SPEC["5.2.4"], Should Sensor Stated Note,
        text: "The time left in RecordingTime is the timer less the time since the start.",
        why: "Hosts show progress by it.",
        fix: "Count down in seconds.";
}

/// How long an export may pause.
const EXPORT_PAUSE: i64 = 10 * SECOND;

/// How far a sensor's timer may be from the trace's clock after `time`.
fn slack(time: i64) -> i64 {
    5 * SECOND + time / 100
}

#[derive(Debug)]
struct Recording {
    utc: u32,
    timer: u16,
    /// When StartRecording was sent, if the trace shows it.
    started: Option<i64>,
    is_accepted: bool,
    /// Whether the host has listened to 7003 since the start.
    is_heard: bool,
    remaining: u16,
}

impl Recording {
    /// By when it has surely stopped.
    fn deadline(&self) -> Option<i64> {
        // What a timer of zero means is not published.
        let is_timed = self.is_accepted && !matches!(self.timer, 0 | UNTIMED);
        let time = i64::from(self.timer) * SECOND;
        Some(self.started.filter(|_| is_timed)? + time + slack(time))
    }
}

/// The sensor has said that a task is over, and the message that ends it has not come.
#[derive(Debug)]
struct Unannounced {
    fault: Deferred,
    /// Until when the message may have crossed the question.
    until: i64,
    /// Whether it is a fault even if the trace ends before then.
    is_overdue: bool,
}

#[derive(Debug, Default)]
pub(super) struct Progress {
    recording: Option<Recording>,
    /// When the last packet of a running export arrived.
    last_packet: Option<i64>,
    /// Whether the host has asked for the export to stop, so that late packets begin nothing.
    is_export_stopped: bool,
    unannounced: Option<Unannounced>,
    /// A timer that has not fired, unless a second read shows that the first was too early.
    doubt: Option<Deferred>,
}

impl Progress {
    pub(super) fn connect(&mut self, gap: Gap) {
        if matches!(gap, Gap::Restart | Gap::Long) {
            self.recording = None;
        }
    }

    /// Notifications have gone unheard, or may from now on.
    pub(super) fn miss(&mut self) {
        self.recording.iter_mut().for_each(|recording| recording.is_heard = false);
        (self.last_packet, self.unannounced) = (None, None);
    }

    /// `is_single` says that the trace shows no other recording that may be running.
    pub(super) fn command(
        &mut self,
        command: &Command,
        is_single: bool,
        hears: bool,
        cx: &mut RuleContext<'_>,
    ) {
        self.settle_doubt(cx.checked);
        match *command {
            Command::StartRecording { utc, seconds } => {
                self.recording = is_single.then_some(Recording {
                    utc,
                    timer: seconds,
                    started: Some(cx.event.time),
                    is_accepted: false,
                    is_heard: hears,
                    remaining: seconds,
                });
            }
            // The answers to these two are judged with those to the other requests.
            Command::StopRecording {} => self.recording = None,
            Command::StopExportData {} => (self.last_packet, self.is_export_stopped) = (None, true),
            Command::RequestFileData { .. } => self.is_export_stopped = false,
            _ => {}
        }
    }

    pub(super) fn receipt(&mut self, receipt: &Receipt, cx: &mut RuleContext<'_>) {
        match receipt.command {
            Command::StartRecording { .. } if receipt.is_success() => {
                self.recording.iter_mut().for_each(|recording| recording.is_accepted = true);
            }
            Command::StartRecording { .. } => self.recording = None,
            Command::GetState {} if Task::is_state(receipt.result) => {
                self.doubt = None;
                self.recording_state(receipt, cx);
                self.export_state(receipt, cx);
            }
            _ => {}
        }
    }

    fn recording_state(&mut self, receipt: &Receipt, cx: &mut RuleContext<'_>) {
        let Some(recording) = &self.recording else { return };
        if receipt.result == result::RECORDING {
            if recording.deadline().is_some_and(|deadline| receipt.time > deadline) {
                let message =
                    format!("a recording of {} s runs on after its time", recording.timer);
                self.doubt = Some(cx.defer(&TIMER, 3..4, &message, "06, for idle"));
                self.recording = None;
            }
            return;
        }
        if recording.is_accepted && recording.is_heard {
            // A timer that has just fired explains why the message is still on its way.
            let age = recording.started.map_or(0, |started| cx.since(started));
            let is_overdue = (age - i64::from(recording.timer) * SECOND).abs() > LATE;
            self.expect("the recording is over without RecordingStopped", is_overdue, cx);
        }
        self.recording = None;
    }

    fn export_state(&mut self, receipt: &Receipt, cx: &mut RuleContext<'_>) {
        if let Some(time) = self.last_packet.take_if(|_| receipt.result != result::EXPORTING) {
            self.expect("the export is over without ExportFileDataDone", cx.since(time) > LATE, cx);
        }
    }

    fn expect(&mut self, message: &str, is_overdue: bool, cx: &RuleContext<'_>) {
        let fault = cx.defer(&ENDS, 3..4, message, "that message first");
        self.unannounced = Some(Unannounced { fault, until: cx.after(LATE), is_overdue });
    }

    pub(super) fn notification(
        &mut self,
        message: &Notification,
        hears: bool,
        cx: &mut RuleContext<'_>,
    ) {
        use Notification::*;
        match *message {
            RecordingTime { utc, total, remaining } => self.times(utc, total, remaining, cx),
            ExportFileData { .. } | ExportFileDataInvalid { .. } => {
                self.last_packet = (hears && !self.is_export_stopped).then_some(cx.event.time);
            }
            ExportFileDataDone {} | ExportDataStopped {} => {
                cx.held(&ENDS);
                (self.last_packet, self.unannounced, self.is_export_stopped) = (None, None, true);
            }
            RecordingStopped {} | FlashFull {} | FlashProcessBusy {} | InvalidFlashFormat {} => {
                if self.recording.take().is_some_and(|recording| recording.deadline().is_some()) {
                    cx.held(&TIMER);
                }
                self.unannounced = None;
            }
            _ => {}
        }
    }

    fn times(&mut self, utc: u32, total: u16, remaining: u16, cx: &mut RuleContext<'_>) {
        // Times that contradict each other have a clause of their own.
        if remaining > total || (total == UNTIMED) != (remaining == UNTIMED) {
            return;
        }
        let Some(recording) = self.recording.as_mut().filter(|known| known.is_accepted) else {
            self.recording = Some(Recording {
                utc,
                timer: total,
                started: None,
                is_accepted: true,
                is_heard: false,
                remaining,
            });
            return;
        };
        let left_before = std::mem::replace(&mut recording.remaining, remaining);
        let is_same = utc == recording.utc && total == recording.timer && remaining <= left_before;
        if !cx.check(&TIMES, is_same, 3..11, || {
            let message =
                format!("RecordingTime has start {utc}, and {remaining} of {total} s left");
            let Recording { utc, timer, .. } = recording;
            (message, format!("start {utc}, and at most {left_before} of {timer} s"))
        }) {
            return self.recording = None;
        }
        let Some(age) = recording.started.map(|started| cx.since(started)) else { return };
        let left = i64::from(total) * SECOND - age;
        let is_near =
            total == UNTIMED || (i64::from(remaining) * SECOND - left).abs() <= slack(age);
        cx.check(&COUNTDOWN, is_near, 9..11, || {
            let message = format!("{remaining} of {total} s are left after {}", seconds(age));
            (message, format!("about {} s", left.max(0) / SECOND))
        });
    }

    /// Judges what is overdue at the time of any event.
    pub(super) fn expire(&mut self, cx: &mut RuleContext<'_>) {
        let time = cx.event.time;
        if let Some(late) = self.unannounced.take_if(|late| time > late.until) {
            late.fault.report(cx.checked);
        }
        // A link that was lost explains any silence before its end was noticed.
        if matches!(cx.event.op, Op::Disconnect(by) if by != Some(crate::Side::Host)) {
            return;
        }
        let is_late = |recording: &mut Recording| {
            recording.is_heard && recording.deadline().is_some_and(|deadline| time > deadline)
        };
        if let Some(Recording { timer, started: Some(started), .. }) =
            self.recording.take_if(is_late)
        {
            let age = seconds(cx.since(started));
            let message = format!("a recording of {timer} s has not stopped after {age}");
            cx.broke(&TIMER, ALL, &message, "RecordingStopped when the time is up");
        }
        // An export that goes on after a pause has done no harm.
        if matches!(cx.event.op, Op::Notify(Characteristic::NOTIFICATION, _)) {
            return;
        }
        if let Some(last) = self.last_packet.take_if(|last| time - *last > EXPORT_PAUSE) {
            let pause = seconds(cx.since(last));
            let message =
                format!("the export has no ExportFileDataDone {pause} after its last packet");
            cx.broke(&ENDS, ALL, &message, "further packets, or that message");
        }
    }

    fn settle_doubt(&mut self, checked: &mut Checked) {
        if let Some(doubt) = self.doubt.take() {
            doubt.report(checked);
        }
    }

    /// At the end of a connection or of the trace.
    pub(super) fn end(&mut self, checked: &mut Checked) {
        self.settle_doubt(checked);
        if let Some(late) = self.unannounced.take().filter(|late| late.is_overdue) {
            late.fault.report(checked);
        }
        self.miss();
    }
}
