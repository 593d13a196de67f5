//! What the sensor may be busy with, and whether its states and messages agree with that.
//!
//! Any message can be lost, so a task is possible from its request until something rules it out.
//! [`recording`](super::recording) follows the opposite: what the host has reason to believe.

use super::Checked;
use super::ack::Receipt;
use super::context::{Deferred, RuleContext};
use super::gap::Gap;
use crate::codec::{Command, Notification, result};
use crate::documents::SPEC;
use crate::layouts::LATE;
use fitconform_core::clauses;

clauses! {
    STATE = "dot.recording.state", SPEC["5.2.3", "5.2.2"], Must Sensor Stated Warning,
        text: "GetState gives the state that the sensor is in: not one that it has left, or that no command began.",
        why: "Hosts decide by it which commands they may send.",
        fix: "Go back to idle with each stop and each Done message.";
    REQUESTED = "dot.reply.requested", SPEC["5.2.4", "5.2.2", "5.3.4"], Must Sensor Stated Warning,
        text: "A notification belongs to a request, a recording or an erase. Nothing of it follows its Done message.",
        why: "A host takes a stray message for the answer to its next request.",
        fix: "Send each answer once, and only when it was asked for.";
}

const ALWAYS: i64 = i64::MAX;
const NEVER: i64 = i64::MIN;

/// Something that takes the recorder out of its idle state.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Task {
    Erase,
    Record,
    FlashInfo,
    FileInfo,
    Export,
}

impl Task {
    const ALL: [Self; 5] =
        [Self::Erase, Self::Record, Self::FlashInfo, Self::FileInfo, Self::Export];

    /// What GetState gives during it.
    pub(super) fn state(self) -> u8 {
        match self {
            Self::Erase => result::ERASING,
            Self::Record => result::RECORDING,
            Self::FlashInfo => result::EXPORTING_FLASH_INFO,
            Self::FileInfo => result::EXPORTING_FILE_INFO,
            Self::Export => result::EXPORTING,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Erase => "erase",
            Self::Record => "recording",
            Self::FlashInfo => "request for flash information",
            Self::FileInfo => "request for file information",
            Self::Export => "export",
        }
    }

    /// Whether a GetState result is a state, and so says of each task whether it runs.
    pub(super) fn is_state(result: u8) -> bool {
        result == result::IDLE || Self::ALL.iter().any(|task| task.state() == result)
    }
}

/// Until when one task is possible.
#[derive(Debug, Clone, Copy)]
struct Window {
    /// Until when it may run.
    runs: i64,
    /// Until when its messages may arrive.
    sends: i64,
    /// How many of its requests have not ended. The end of one may cross the next request.
    open: u32,
}

impl Default for Window {
    fn default() -> Self {
        Self { runs: ALWAYS, sends: ALWAYS, open: 0 }
    }
}

impl Window {
    fn request(&mut self, time: i64) {
        let earlier = if self.sends < time { 0 } else { self.open };
        *self = Self { open: earlier.saturating_add(1), ..Self::default() };
    }

    /// Its closing message has come. Further messages may follow for `grace`.
    fn end(&mut self, time: i64, grace: i64) {
        self.open = self.open.saturating_sub(1);
        if self.open == 0 {
            self.runs = self.runs.min(time);
            self.sends = time.saturating_add(grace);
        }
    }

    /// It does not run after `time`, although its last messages may be on their way.
    fn rule_out(&mut self, time: i64) {
        self.runs = self.runs.min(time);
        self.sends = self.sends.min(time.saturating_add(LATE));
    }
}

/// How many answers of each kind may still come, for the requests that have just one.
#[derive(Debug)]
struct Owed {
    recording_time: u32,
    export_stopped: u32,
    sync_status: u32,
    sync_stopped: u32,
}

impl Owed {
    fn each(count: u32) -> Self {
        Self {
            recording_time: count,
            export_stopped: count,
            sync_status: count,
            sync_stopped: count,
        }
    }
}

impl Default for Owed {
    /// The requests may be missing from the trace.
    fn default() -> Self {
        Self::each(u32::MAX)
    }
}

#[derive(Debug, Default)]
pub(super) struct Tasks {
    /// In the order of [`Task::ALL`].
    windows: [Window; 5],
    owed: Owed,
    /// A state that cannot be, unless a second read shows that the first was too early.
    doubt: Option<Deferred>,
}

impl Tasks {
    fn window(&mut self, task: Task) -> &mut Window {
        &mut self.windows[task as usize]
    }

    /// Whether the trace shows a request for `task` that may still be running.
    pub(super) fn is_open(&self, task: Task, cx: &RuleContext<'_>) -> bool {
        let window = self.windows[task as usize];
        window.open > 0 && window.runs >= cx.event.time
    }

    /// Whether messages of `task` can only belong to its last request.
    pub(super) fn is_single(&self, task: Task) -> bool {
        self.windows[task as usize].open == 1
    }

    pub(super) fn is_busy(&self, cx: &RuleContext<'_>) -> bool {
        Task::ALL.into_iter().any(|task| self.is_open(task, cx))
    }

    /// The start of a connection that the trace shows.
    pub(super) fn connect(&mut self, gap: Gap) {
        self.owed = Owed::each(0);
        for task in Task::ALL {
            let window = self.window(task);
            if gap == Gap::Long {
                *window = Window { open: window.open, ..Window::default() };
            }
            // Only a recording or an erase is known to go on without a host.
            if window.open == 0 && !matches!(task, Task::Record | Task::Erase) {
                window.sends = NEVER;
            }
        }
    }

    pub(super) fn command(&mut self, command: &Command, cx: &mut RuleContext<'_>) {
        use Command::*;
        self.end(cx.checked);
        let time = cx.event.time;
        let owed = match command {
            EraseFlash { .. } => return self.window(Task::Erase).request(time),
            StartRecording { .. } => return self.window(Task::Record).request(time),
            RequestFlashInfo {} => return self.window(Task::FlashInfo).request(time),
            RequestFileInfo { .. } => return self.window(Task::FileInfo).request(time),
            // A retransmission that crosses the Done message may bring packets and a second one.
            RequestFileData { .. } | Retransmission { .. } => {
                return self.window(Task::Export).request(time);
            }
            StopRecording {} => {
                // A sensor may confirm a stop even if it was not recording.
                let window = self.window(Task::Record);
                (window.sends, window.open) = (ALWAYS, window.open.max(1));
                return;
            }
            GetState {} | SelectExportData { .. } | StartSync { .. } => return,
            RequestRecordingTime {} => &mut self.owed.recording_time,
            StopExportData {} => &mut self.owed.export_stopped,
            GetSyncStatus {} => &mut self.owed.sync_status,
            StopSync {} => &mut self.owed.sync_stopped,
        };
        *owed = owed.saturating_add(1);
    }

    pub(super) fn receipt(&mut self, receipt: &Receipt, cx: &mut RuleContext<'_>) {
        let stopped = match receipt.command {
            Command::GetState {} => return self.state(receipt, cx),
            Command::StopRecording {} if receipt.is_success() => Task::Record,
            Command::StopExportData {} if receipt.is_success() => Task::Export,
            // Any acknowledge may give the state in which its command arrived.
            _ => return self.claim(receipt, cx),
        };
        let window = self.window(stopped);
        window.runs = window.runs.min(cx.after(LATE));
    }

    fn state(&mut self, receipt: &Receipt, cx: &mut RuleContext<'_>) {
        self.doubt = None;
        if receipt.result == result::INVALID {
            let message = "GetState, which is valid in any state, is refused as invalid";
            return cx.broke(&STATE, 3..4, message, "a state");
        }
        if !Task::is_state(receipt.result) {
            return;
        }
        cx.held(&STATE);
        for task in Task::ALL.into_iter().filter(|task| task.state() != receipt.result) {
            self.window(task).rule_out(cx.event.time);
        }
        self.claim(receipt, cx);
    }

    /// Judges an acknowledge whose result says that a task is running.
    fn claim(&mut self, receipt: &Receipt, cx: &RuleContext<'_>) {
        let Some(task) = Task::ALL.into_iter().find(|task| task.state() == receipt.result) else {
            return;
        };
        let window = self.window(task);
        let is_impossible = window.runs < receipt.time;
        // Even if the state is wrong, the sensor's next messages may follow from it.
        if window.runs == ALWAYS || is_impossible {
            window.sends = ALWAYS;
        }
        if is_impossible {
            let message =
                format!("the state is {:02x}, but no {} is running", receipt.result, task.name());
            self.doubt = Some(cx.defer(&STATE, 3..4, &message, "06, for idle"));
        }
    }

    pub(super) fn notification(&mut self, message: &Notification, cx: &mut RuleContext<'_>) {
        use Notification::*;
        let time = cx.event.time;
        let tasks: &[Task] = match message {
            FlashProcessBusy {} | FlashFull {} | InvalidFlashFormat {} => return,
            RecordingTime { .. } => return answer(&mut self.owed.recording_time, message, cx),
            SyncStatus { .. } => return answer(&mut self.owed.sync_status, message, cx),
            StopSyncResult { .. } => return answer(&mut self.owed.sync_stopped, message, cx),
            ExportDataStopped {} => {
                // Packets after a stop have a clause of their own.
                self.window(Task::Export).end(time, ALWAYS);
                return answer(&mut self.owed.export_stopped, message, cx);
            }
            EraseFlashDone {} => &[Task::Erase],
            // The message listing calls it an update of the flash information, as a recording makes.
            StoreFlashInfoDone {} => &[Task::Erase, Task::Record],
            RecordingStopped {} => &[Task::Record],
            ExportFlashInfo { .. } | ExportFlashInfoDone {} => &[Task::FlashInfo],
            ExportFileInfo { .. } | ExportFileInfoDone {} => &[Task::FileInfo],
            NoRecordingFile {} => &[Task::FileInfo, Task::Export],
            ExportFileData { .. } | ExportFileDataInvalid { .. } | ExportFileDataDone {} => {
                &[Task::Export]
            }
        };
        let (task, is_possible) = (tasks[0], tasks.iter().any(|&t| self.window(t).sends >= time));
        cx.check(&REQUESTED, is_possible, 2..3, || {
            (
                format!("{} arrives, but no {} is open", message.name(), task.name()),
                "no such message",
            )
        });
        let is_stopping = self.owed.export_stopped > 0;
        match message {
            StoreFlashInfoDone {} | RecordingStopped {} => self.window(task).end(time, LATE),
            ExportFileDataDone {} if is_stopping => self.window(task).end(time, LATE),
            ExportFlashInfoDone {} | ExportFileInfoDone {} | ExportFileDataDone {} => {
                // Messages keep their order, so not even one of the same instant may follow.
                self.window(task).end(time, -1);
            }
            _ => {}
        }
    }

    /// No further read of the last command's acknowledge will come.
    pub(super) fn end(&mut self, checked: &mut Checked) {
        if let Some(doubt) = self.doubt.take() {
            doubt.report(checked);
        }
    }
}

fn answer(owed: &mut u32, message: &Notification, cx: &mut RuleContext<'_>) {
    cx.check(&REQUESTED, *owed > 0, 2..3, || {
        (format!("{} arrives without a request for it", message.name()), "no such message")
    });
    *owed = owed.saturating_sub(1);
}
