//! The recorder's state as the host knows it, and which commands are valid in it.

use super::ack::Receipt;
use super::context::RuleContext;
use super::gap::Gap;
use crate::codec::{Command, Notification, UNTIMED, result};
use crate::documents::SPEC;
use crate::trace::SECOND;
use fitconform_core::clauses;

clauses! {
    IDLE = "dot.recording.idle", SPEC["5.2.2"], Must Host Stated Error,
        text: "A host erases, starts a recording, selects data or asks for flash or file contents only while the recorder is idle.",
        why: "These commands are not valid during a recording, an erase or an export.",
        fix: "Stop what is running, or wait for the notification that ends it.";
    ACTIVE = "dot.recording.active", SPEC["5.2.2"], Must Host Stated Warning,
        text: "A host stops or asks about a recording only while one runs, and stops or rewinds an export only while one runs.",
        why: "At other times the command is not valid, and its notification may never come.",
        fix: "Follow the notifications, or ask with GetState.";
    DURATION = "dot.recording.duration", SPEC["5.2.2"], Must Host Stated Error,
        text: "The timer of a first-generation sensor is at most 5280 seconds, or 0xFFFF for none.",
        why: "Its flash holds no more, so the recording ends early.",
        fix: "Give the time in seconds, as a little-endian uint16.";
    TIME = "dot.recording.time", SPEC["5.2.4"], Must Sensor Stated Error,
        text: "RecordingTime has no more time left than its total, or 0xFFFF for both.",
        why: "Hosts show progress by it.",
        fix: "Send the start, the total and the time left, in that order.";
    ENDS = "dot.recording.ends", SPEC["5.2.2"], Must Sensor Stated Warning,
        text: "A recording ends when the button is held or the flash is 90% full.",
        why: "The flash would overflow, and a user without a host could not stop it.",
        fix: "Stop, and send RecordingStopped.",
        untestable: "A trace shows neither the button nor how full the flash is.";
}

/// The longest recording of a first-generation sensor.
const V1_SECONDS: u16 = 5280;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum State {
    Idle,
    Erasing,
    Recording,
    Exporting,
}

/// What is known just before a command.
#[derive(Clone, Copy)]
pub(super) struct Before {
    /// Whether the recorder is surely idle.
    pub(super) was_idle: bool,
    /// Whether the trace shows the start of the connection.
    pub(super) is_whole: bool,
    /// Whether the host surely listens to 7003.
    pub(super) hears: bool,
}

/// A state that the host has reason to believe in.
#[derive(Debug, Clone, Copy)]
struct Belief {
    state: State,
    /// When it may end without the host hearing of it.
    until: i64,
}

impl Belief {
    fn lasting(state: State) -> Self {
        Self { state, until: i64::MAX }
    }
}

#[derive(Debug, Default)]
pub(super) struct Recorder {
    belief: Option<Belief>,
    /// Whether nothing has come since the last command that is newer than its acknowledge.
    is_ack_fresh: bool,
    /// Whether the notification of a stop has yet to come. It may cross the next start.
    is_stop_owed: bool,
}

impl Recorder {
    fn state(&self, cx: &RuleContext<'_>) -> Option<State> {
        self.belief.filter(|belief| cx.event.time <= belief.until).map(|belief| belief.state)
    }

    pub(super) fn is_idle(&self) -> bool {
        self.belief.is_some_and(|belief| belief.state == State::Idle)
    }

    /// A recording outlasts the connection, but it may have ended unheard.
    pub(super) fn reconnect(&self, gap: Gap) -> Self {
        let is_kept = |belief: &Belief| gap == Gap::Brief && belief.state == State::Recording;
        Self { belief: self.belief.filter(is_kept), ..Self::default() }
    }

    pub(super) fn is_recording(&self, cx: &RuleContext<'_>) -> bool {
        self.state(cx) == Some(State::Recording)
    }

    /// A message may have gone unheard.
    pub(super) fn miss(&mut self) {
        self.belief.take_if(|belief| belief.state != State::Idle);
        self.is_ack_fresh = false;
    }

    pub(super) fn forget(&mut self) {
        *self = Self::default();
    }

    /// Returns whether the command may be valid in the present state.
    pub(super) fn command(
        &mut self,
        command: &Command,
        hears: Option<bool>,
        is_v1: bool,
        cx: &mut RuleContext<'_>,
    ) -> bool {
        use Command::*;
        self.is_ack_fresh = true;
        self.is_stop_owed |= matches!(command, StopRecording {} | StopExportData {});
        let (clause, needed) = match command {
            GetState {} | StartSync { .. } | StopSync {} | GetSyncStatus {} => return true,
            StopRecording {} | RequestRecordingTime {} => (&ACTIVE, State::Recording),
            StopExportData {} | Retransmission { .. } => (&ACTIVE, State::Exporting),
            _ => (&IDLE, State::Idle),
        };
        match self.state(cx) {
            Some(state) if state != needed => {
                let [state, needed] = [state, needed].map(|s| format!("{s:?}").to_lowercase());
                let message = format!("{} is sent while the sensor is {state}", command.name());
                cx.broke(clause, 2..3, &message, format!("it while {needed}"));
                self.belief = None;
                return false;
            }
            Some(_) => cx.held(clause),
            None => {}
        }
        // A host that cannot hear the end of something may assume it.
        let lasting = |state| (hears == Some(true)).then_some(Belief::lasting(state));
        self.belief = match *command {
            StartRecording { seconds, .. } => {
                if is_v1 && seconds != UNTIMED {
                    cx.check(&DURATION, seconds <= V1_SECONDS, 7..9, || {
                        (format!("an XS-T01 is told to record for {seconds} s"), "at most 5280")
                    });
                }
                // The timer or a full flash ends it, perhaps a little early.
                let until = cx.after((i64::from(seconds.min(V1_SECONDS)) - 1) * SECOND);
                Some(Belief { state: State::Recording, until })
            }
            EraseFlash { .. } => lasting(State::Erasing),
            RequestFileData { .. } => lasting(State::Exporting),
            SelectExportData { .. } | RequestRecordingTime {} | Retransmission { .. } => {
                self.belief
            }
            _ => None,
        };
        true
    }

    /// The acknowledge that the host read was of no use to it.
    pub(super) fn doubt(&mut self) {
        self.belief = None;
    }

    pub(super) fn receipt(&mut self, receipt: &Receipt, hears: bool, cx: &RuleContext<'_>) {
        use result::*;
        let asks_state = receipt.command == Command::GetState {};
        // A host that does not listen would miss the end of any state.
        let until = if hears { i64::MAX } else { cx.after(SECOND) };
        // After a notification, the acknowledge tells of a state that is already over.
        let is_fresh = std::mem::take(&mut self.is_ack_fresh);
        self.belief = match receipt.result {
            IDLE if is_fresh && asks_state => Some(Belief::lasting(State::Idle)),
            ERASING if is_fresh && asks_state => Some(Belief { state: State::Erasing, until }),
            EXPORTING if is_fresh && asks_state => Some(Belief { state: State::Exporting, until }),
            // The timer of a recording that the trace saw start still counts.
            RECORDING if is_fresh && asks_state && !self.is_recording(cx) => {
                Some(Belief { state: State::Recording, until })
            }
            RECORDING if asks_state => self.belief,
            SUCCESS => self.belief,
            _ if asks_state && !is_fresh => self.belief,
            _ => None,
        };
    }

    pub(super) fn notification(&mut self, notification: &Notification, cx: &mut RuleContext<'_>) {
        use Notification::*;
        self.belief = match *notification {
            RecordingTime { total, remaining, .. } => {
                let holds = remaining <= total && (total == UNTIMED) == (remaining == UNTIMED);
                cx.check(&TIME, holds, 7..11, || {
                    (
                        format!("{remaining} of {total} seconds are left"),
                        "no more than the total, or 65535 for both",
                    )
                });
                return;
            }
            StopSyncResult { .. }
            | SyncStatus { .. }
            | ExportFileData { .. }
            | ExportFileDataInvalid { .. } => return,
            StoreFlashInfoDone {}
            | RecordingStopped {}
            | ExportFlashInfoDone {}
            | ExportFileInfoDone {}
            | NoRecordingFile {}
            | ExportFileDataDone {}
            | ExportDataStopped {} => self.end_of(notification),
            _ => None,
        };
        self.is_ack_fresh = false;
    }

    /// The state after something has ended. The end of one thing may cross the start of the next.
    fn end_of(&mut self, notification: &Notification) -> Option<Belief> {
        let ended = match notification {
            Notification::StoreFlashInfoDone {} => State::Erasing,
            Notification::RecordingStopped {} => State::Recording,
            _ => State::Exporting,
        };
        let is_late = std::mem::take(&mut self.is_stop_owed);
        let is_next = self.belief.is_some_and(|Belief { state, .. }| {
            state != State::Idle && (state != ended || is_late)
        });
        (!is_next).then_some(Belief::lasting(State::Idle))
    }
}
