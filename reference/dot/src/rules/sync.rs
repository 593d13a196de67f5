//! Synchronization, which spans two connections.

use super::ack::PROMPT;
use super::context::{ALL, RuleContext, seconds};
use super::gap::Gap;
use crate::Op;
use crate::codec::{Command, Frame, Notification, result};
use crate::documents::SPEC;
use crate::trace::SECOND;
use fitconform_core::{Place, clauses};

clauses! {
    STOP_FIRST = "dot.sync.stop-first", SPEC["5.3.5"], Must Host Stated Error,
        text: "A host stops a synced sensor before it starts another synchronization.",
        why: "The second one ends in an error.",
        fix: "Send StopSync when the status is 0x04.";
    STATUS_FIRST = "dot.sync.status-first", SPEC["5.3.5"], Should Host Stated Warning,
        text: "A host asks for the sync status before StartSync.",
        why: "A sensor stays synced between connections, and may still be from an earlier session.",
        fix: "Send GetSyncStatus, and wait for its notification.";
    DISCONNECT = "dot.sync.disconnect", SPEC["5.3.5"], Must Host Stated Error,
        text: "A host disconnects after StartSync, before it measures or records, and within the 12 seconds that synchronizing takes.",
        why: "A connected sensor cannot listen to the root.",
        fix: "Disconnect from each sensor as soon as its write completes.";
    WAIT = "dot.sync.wait", SPEC["5.3.5"], Should Host Stated Warning,
        text: "A host leaves the sensor alone while it synchronizes, which takes about 12 seconds.",
        why: "An earlier connection fails or spoils the result.",
        fix: "Reconnect after 14 seconds, and retry if that fails.";
    RESULT_READ = "dot.sync.result-read", SPEC["5.3.5", "5.3.3"], Should Host Stated Warning,
        text: "A host learns the result of a synchronization before it measures or records.",
        why: "A failure shows nowhere else, and the timestamps of the sensors then differ.",
        fix: "Read 7002 right after reconnecting.";
    STOP_SYNCED = "dot.sync.stop-synced", SPEC["5.3.2"], Must Host Stated Warning,
        text: "A host sends StopSync only to a sensor that may be synced.",
        why: "The command is valid only then.",
        fix: "Skip it when the status is 0x09.";
    RESULT = "dot.sync.result", SPEC["5.3.3"], Must Sensor Stated Error,
        text: "The result of a synchronization acknowledge is 0x00, 0x05, 0x07, 0x08 or 0x09.",
        why: "Hosts act on the result.",
        fix: "Send the result right after the id 0x03.";
    STATUS = "dot.sync.status", SPEC["5.3.4"], Must Sensor Stated Error,
        text: "SyncStatus is 0x04 or 0x09, and 0x09 after a successful stop. StopSyncResult is 0 or 1.",
        why: "Hosts decide by them whether they may start a synchronization.",
        fix: "Send 0x04 only while synced.";
    ECHO = "dot.sync.echo", SPEC["5.3.3"], Must Sensor Stated Warning,
        text: "A synchronization acknowledge repeats its command, or nothing as in the specification's example.",
        why: "Hosts that match the two take it for the answer to something else.",
        fix: "Put 01 and the root's address after the result.";
    KEPT = "dot.sync.kept", SPEC["5.3.4", "5.3.3"], Must Sensor Stated Warning,
        text: "SyncStatus agrees with the last status or result, until a command changes it or the sensor restarts.",
        why: "Hosts decide by it whether timestamps can be compared.",
        fix: "Give 0x04 from a successful synchronization until StopSync, and 0x09 otherwise.";
}

pub(super) const SYNCING: i64 = 12 * SECOND;

/// A StartSync whose connection is still open.
#[derive(Debug)]
struct Leaving {
    time: i64,
    place: Place,
}

#[derive(Debug, Default)]
pub(super) struct Sync {
    /// What the host has reason to believe.
    pub(super) is_synced: Option<bool>,
    /// Whether the host has looked into the status on this connection.
    has_asked: bool,
    /// Whether the sensor has confirmed a stop on this connection, with no start since.
    has_stopped: bool,
    leaving: Option<Leaving>,
    /// When the last StartSync was sent, until the next connection.
    started: Option<i64>,
    is_result_due: bool,
    /// Whether the sensor has said that it is synced, with no command since that could change it.
    said: Option<bool>,
    /// Whether the status may be about to change, by a StopSync or a synchronization that runs.
    is_changing: bool,
    /// Whether the sensor said that it was not synced before the last StartSync.
    was_unsynced: bool,
    /// The id and data of the last StartSync and of any later commands, if the trace shows them.
    echoes: Vec<Vec<u8>>,
    /// When the StartSync was sent whose success this connection has shown.
    round: Option<i64>,
    last_start: Option<i64>,
}

impl Sync {
    /// After a command whose effect is not known.
    pub(super) fn forget(&mut self) {
        self.doubt_status();
        self.echoes.clear();
    }

    pub(super) fn doubt_status(&mut self) {
        (self.is_synced, self.said, self.round, self.has_stopped) = (None, None, None, false);
    }

    /// Whether the last connection ended in a StartSync, or this one has one.
    pub(super) fn has_started(&self) -> bool {
        self.started.is_some()
    }

    /// When the synchronization began whose clock the sensor has.
    pub(super) fn round(&self) -> Option<i64> {
        self.round
    }

    /// A sensor stays synced between connections, unless it restarts.
    pub(super) fn connect(&mut self, gap: Gap, cx: &mut RuleContext<'_>) {
        // A synchronization that the host cut short may still end either way.
        if gap != Gap::Brief || self.leaving.is_some() {
            self.doubt_status();
        }
        if gap == Gap::Long {
            self.echoes.clear();
        }
        (self.leaving, self.is_changing, self.is_result_due) = (None, false, false);
        self.has_asked = self.is_synced.is_some();
        if let Some(delay) = self.started.take().map(|time| cx.since(time)) {
            self.is_result_due = cx.check(&WAIT, delay >= SYNCING, ALL, || {
                (format!("the host reconnects {} after StartSync", seconds(delay)), "14 s")
            });
        }
    }

    /// Called for each event of an open connection, its end included.
    pub(super) fn stay(&mut self, cx: &mut RuleContext<'_>) {
        let is_end = matches!(cx.event.op, Op::Disconnect(_));
        let is_over = |start: &mut Leaving| is_end || cx.since(start.time) > SYNCING;
        if let Some(Leaving { time, place }) = self.leaving.take_if(is_over) {
            let delay = cx.since(time);
            if delay <= SYNCING {
                return cx.held(&DISCONNECT);
            }
            let message = format!("the host is still connected {} after StartSync", seconds(delay));
            self.stayed(place, &message, cx);
        }
    }

    fn stayed(&mut self, place: Place, message: &str, cx: &mut RuleContext<'_>) {
        cx.broke_earlier(&DISCONNECT, place, message, "a disconnection at once");
        // The next connection is no early return from this synchronization, whose end is unknown.
        (self.started, self.is_changing) = (None, true);
    }

    /// The host is about to rely on the sensor's clock.
    pub(super) fn use_clock(&mut self, cx: &mut RuleContext<'_>) {
        if let Some(Leaving { time, place }) = self.leaving.take() {
            let delay = seconds(cx.since(time));
            let message =
                format!("the host stays connected, and starts to measure {delay} after StartSync");
            self.stayed(place, &message, cx);
        }
        if std::mem::take(&mut self.is_result_due) {
            cx.check(&RESULT_READ, false, ALL, || {
                ("the result of the synchronization was never read", "read 7002 after reconnecting")
            });
        }
    }

    /// Returns whether the command may be valid in the present state.
    pub(super) fn command(
        &mut self,
        command: &Command,
        is_whole: bool,
        cx: &mut RuleContext<'_>,
    ) -> bool {
        match command {
            Command::StartRecording { .. } => self.use_clock(cx),
            Command::StartSync { .. } => {
                if is_whole {
                    cx.check(&STATUS_FIRST, self.has_asked, ALL, || {
                        (
                            "StartSync is sent without a look at the sync status",
                            "GetSyncStatus first",
                        )
                    });
                }
                match self.is_synced {
                    Some(true) => {
                        let message = "StartSync is sent to a sensor that is synced";
                        cx.broke(&STOP_FIRST, ALL, message, "StopSync first");
                        return false;
                    }
                    Some(false) => cx.held(&STOP_FIRST),
                    None => {}
                }
                (self.started, self.leaving) = (
                    Some(cx.event.time),
                    Some(Leaving { time: cx.event.time, place: cx.place(ALL) }),
                );
            }
            Command::StopSync {} => {
                (self.started, self.leaving) = (None, None);
                return self.is_synced.is_none_or(|is_synced| {
                    cx.check(&STOP_SYNCED, is_synced, ALL, || {
                        ("StopSync is sent to a sensor that is not synced", "no StopSync")
                    })
                });
            }
            _ => {}
        }
        // What a sensor answers while it is synchronizing is not published.
        self.leaving.is_none()
    }

    /// Follows a command, once every rule has seen the state before it.
    pub(super) fn sent(&mut self, command: &Command, bytes: &[u8], cx: &RuleContext<'_>) {
        match command {
            Command::StartSync { .. } => {
                self.was_unsynced = self.said == Some(false);
                self.last_start = Some(cx.event.time);
                self.forget();
            }
            Command::StopSync {} => {
                (self.is_synced, self.said, self.round, self.is_changing) =
                    (None, None, None, true);
            }
            Command::GetSyncStatus {} => {}
            _ => return,
        }
        (self.has_asked, self.is_result_due) = (true, false);
        // Only StartSync is known to be acknowledged, so the list starts with one.
        let is_listed = matches!(command, Command::StartSync { .. }) || !self.echoes.is_empty();
        let echo = Frame::decode(bytes).map(|frame| [&[frame.id], frame.rest].concat());
        self.echoes.extend(echo.ok().filter(|echo| is_listed && !self.echoes.contains(echo)));
    }

    /// 7002 is empty. The host has asked for the result, so it is not to blame for lacking it.
    pub(super) fn no_ack(&mut self, cx: &mut RuleContext<'_>) {
        if std::mem::take(&mut self.is_result_due) {
            cx.held(&RESULT_READ);
            cx.broke(
                &PROMPT,
                ALL,
                "7002 does not hold the result of the synchronization",
                "it after reconnecting",
            );
        }
    }

    pub(super) fn ack(&mut self, outcome: u8, echo: &[u8], cx: &mut RuleContext<'_>) {
        use result::*;
        let is_listed =
            matches!(outcome, SUCCESS | TOO_FEW_SAMPLES | SKEW_TOO_LARGE | START_TIMING | UNSYNCED);
        cx.check(&RESULT, is_listed, 3..4, || {
            (
                format!("a synchronization acknowledge has result {outcome:02x}"),
                "00, 05, 07, 08 or 09",
            )
        });
        // Just after StartSync, 7002 can still hold an earlier answer.
        if let Some(start) = self.echoes.first().filter(|_| self.leaving.is_none()) {
            let holds = self.echoes.iter().any(|sent| sent.starts_with(echo));
            cx.check(&ECHO, holds, 4..4 + echo.len(), || {
                let message =
                    format!("a synchronization acknowledge repeats {}", hex::encode(echo));
                (message, format!("{}, or nothing", hex::encode(start)))
            });
        }
        if !std::mem::take(&mut self.is_result_due) {
            return;
        }
        cx.held(&RESULT_READ);
        self.has_asked = true;
        if outcome == SUCCESS {
            (self.is_synced, self.said, self.round) = (Some(true), Some(true), self.last_start);
        } else if is_listed && outcome != UNSYNCED && self.was_unsynced {
            self.said = Some(false);
        }
    }

    pub(super) fn notification(&mut self, notification: &Notification, cx: &mut RuleContext<'_>) {
        match *notification {
            Notification::StopSyncResult { result } => {
                cx.check(&STATUS, result <= 1, 3..4, || {
                    (format!("StopSyncResult is {result:02x}"), "00 or 01")
                });
                self.has_stopped = result == result::SUCCESS && self.leaving.is_none();
                self.is_synced = self.has_stopped.then_some(false);
                (self.said, self.is_changing) = (self.is_synced, false);
            }
            Notification::SyncStatus { status } => {
                let is_synced = status == result::SYNCED;
                let holds = status == result::UNSYNCED || is_synced && !self.has_stopped;
                cx.check(&STATUS, holds, 3..4, || {
                    let expected = if self.has_stopped { "09, after the stop" } else { "04 or 09" };
                    (format!("SyncStatus is {status:02x}"), expected)
                });
                if let Some(said) = self.said.filter(|_| holds) {
                    cx.check(&KEPT, is_synced == said, 3..4, || match said {
                        true => ("a synced sensor says that it is not synced", "04"),
                        false => ("a sensor that was not synced says that it is", "09"),
                    });
                }
                let is_settled = self.leaving.is_none() && !self.is_changing;
                self.is_synced = (holds && is_settled).then_some(is_synced);
                self.said = self.is_synced;
            }
            _ => {}
        }
    }
}
