//! Whether a request gets its answer in time.

use super::ack::Receipt;
use super::context::{ALL, RuleContext, seconds};
use crate::codec::{Command, Notification, result};
use crate::documents::SPEC;
use crate::layouts::LATE;
use crate::trace::SECOND;
use crate::{Op, Side};
use fitconform_core::{Place, clauses};

clauses! {
    ANSWERED = "dot.reply.answered", SPEC["5.2.2", "5.3.2"], Must Sensor Stated Warning,
        text: "A sensor follows a request that it accepted with its notification. The checker allows 10 s, and 10 minutes for an erase.",
        why: "The host waits for it.",
        fix: "End flash and file information with their Done messages, and confirm each stop.";
}

#[derive(Debug)]
struct Request {
    command: Command,
    place: Place,
    time: i64,
    deadline: i64,
    is_accepted: bool,
}

/// The request that awaits its notification.
#[derive(Debug, Default)]
pub(super) struct Replies(Option<Request>);

/// Whether `notification` ends the wait after `command`; `None` if there is nothing to wait for.
fn answers(command: &Command, notification: &Notification) -> Option<bool> {
    use Notification::*;
    let is_refusal = matches!(notification, FlashProcessBusy {} | InvalidFlashFormat {});
    let is_answer = match command {
        Command::EraseFlash { .. } => {
            matches!(notification, EraseFlashDone {} | StoreFlashInfoDone {})
        }
        Command::StopRecording {} => matches!(notification, RecordingStopped {} | FlashFull {}),
        Command::RequestRecordingTime {} => {
            matches!(notification, RecordingTime { .. } | RecordingStopped {})
        }
        Command::RequestFlashInfo {} => matches!(notification, ExportFlashInfoDone {}),
        Command::RequestFileInfo { .. } => {
            matches!(notification, ExportFileInfoDone {} | NoRecordingFile {})
        }
        Command::RequestFileData { .. } => matches!(
            notification,
            ExportFileData { .. }
                | ExportFileDataInvalid { .. }
                | ExportFileDataDone {}
                | NoRecordingFile {}
        ),
        Command::StopExportData {} => {
            matches!(notification, ExportDataStopped {} | ExportFileDataDone {})
        }
        Command::StopSync {} => matches!(notification, StopSyncResult { .. }),
        Command::GetSyncStatus {} => matches!(notification, SyncStatus { .. }),
        _ => return None,
    };
    Some(is_answer || is_refusal)
}

impl Replies {
    /// `is_fair` says that the host listens, and that the command is not known to be out of turn.
    /// `is_sure` says that it is known to be in turn, so that no acknowledge has to accept it.
    pub(super) fn ask(
        &mut self,
        command: &Command,
        is_fair: bool,
        is_sure: bool,
        cx: &RuleContext<'_>,
    ) {
        // Asking for the state does not disturb what the sensor is doing.
        if *command == (Command::GetState {}) {
            return;
        }
        let has_answer = answers(command, &Notification::FlashProcessBusy {}).is_some();
        let allowed = if matches!(command, Command::EraseFlash { .. }) { 600 } else { 10 };
        self.0 = (is_fair && has_answer).then(|| Request {
            command: command.clone(),
            place: cx.place(ALL),
            time: cx.event.time,
            deadline: cx.after(allowed * SECOND),
            is_accepted: is_sure,
        });
    }

    pub(super) fn receipt(&mut self, receipt: &Receipt, cx: &RuleContext<'_>) {
        let Some(request) = &mut self.0 else { return };
        if receipt.command == request.command {
            request.is_accepted = receipt.is_success();
        } else if receipt.result == result::IDLE
            && matches!(request.command, Command::EraseFlash { .. })
        {
            // The erase is over, so its message is due.
            request.deadline = request.deadline.min(cx.after(LATE));
        }
    }

    pub(super) fn hear(&mut self, notification: &Notification, cx: &mut RuleContext<'_>) {
        if self.0.take_if(|request| answers(&request.command, notification) == Some(true)).is_some()
        {
            cx.held(&ANSWERED);
        }
    }

    /// Judges what is overdue at the time of any event.
    pub(super) fn expire(&mut self, cx: &mut RuleContext<'_>) {
        // A link that was lost explains any silence before its end was noticed.
        if cx.event.op == Op::Disconnect(Some(Side::Link)) {
            return;
        }
        let is_overdue =
            |request: &mut Request| request.is_accepted && cx.event.time > request.deadline;
        if let Some(Request { command, place, time, .. }) = self.0.take_if(is_overdue) {
            let message =
                format!("{} has no answer after {}", command.name(), seconds(cx.since(time)));
            cx.broke_earlier(&ANSWERED, place, &message, "its notification");
        }
    }
}
