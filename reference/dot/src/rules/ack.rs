//! The acknowledges of recording commands, and which command each belongs to.

use super::Checked;
use super::context::{ALL, Deferred, RuleContext, seconds};
use crate::Side;
use crate::codec::{Command, Frame, mid, result};
use crate::documents::SPEC;
use crate::layouts::LATE;
use crate::trace::SECOND;
use fitconform_core::{Place, clauses};

clauses! {
    READ = "dot.ack.read", SPEC["5.2.1", "5.2.5"], Should Host Stated Warning,
        text: "A host reads the acknowledge of GetState, StartRecording and StopRecording before its next command.",
        why: "The next acknowledge overwrites it, so a recording that never started goes unnoticed.",
        fix: "Read 7002 right after the write, and again until it repeats the command.";
    ECHO = "dot.ack.echo", SPEC["5.2.3"], Must Sensor Stated Error,
        text: "A recording acknowledge repeats the id and data of the last command.",
        why: "Hosts match the two by it.",
        fix: "Put the result first, and the command's data bytes after it.";
    RESULT = "dot.ack.result", SPEC["5.2.3"], Must Sensor Stated Error,
        text: "The result of a recording acknowledge is a listed one, and that of GetState is a state.",
        why: "Hosts act on the result.",
        fix: "Answer GetState with 0x06, 0x30, 0x40, 0x50, 0x60 or 0x70.";
    GIVEN = "dot.ack.given", SPEC["5.2.1", "5.2.3"], Must Sensor Stated Warning,
        text: "A sensor acknowledges each recording command. The checker allows 1 s.",
        why: "The host cannot tell whether the command arrived.",
        fix: "Update 7002 when the command is written.";
    PROMPT = "dot.ack.prompt", SPEC["5.2.1", "5.3.5"], Should Sensor Stated Note,
        text: "The acknowledge is ready as soon as its command is written, or for StartSync when the host has reconnected.",
        why: "A host that reads it once takes the earlier answer for this one. Real sensors can be this slow.",
        fix: "Update 7002 before confirming the write. In a host, read it until it repeats the command.";
}

/// How long 7002 may still hold the answer to the command before.
const STALE: i64 = SECOND;

/// A recording command that was written.
#[derive(Debug)]
struct Sent {
    command: Command,
    /// What its acknowledge repeats.
    echo: Vec<u8>,
    time: i64,
}

/// An acknowledge that belongs to the last command.
pub(super) struct Receipt {
    pub(super) command: Command,
    pub(super) result: u8,
    /// The earliest time at which the sensor can have written it.
    pub(super) time: i64,
}

impl Receipt {
    pub(super) fn is_success(&self) -> bool {
        self.result == result::SUCCESS
    }
}

#[derive(Debug, Default)]
pub(super) struct Acks {
    last: Option<Sent>,
    previous: Option<Sent>,
    /// The last command, while the host has yet to read an acknowledge that it needs.
    unread: Option<(&'static str, Place)>,
    /// The fault in an early read, unless a second read shows that it was only too early.
    doubt: Option<Deferred>,
}

impl Acks {
    pub(super) fn command(&mut self, command: &Command, bytes: &[u8], cx: &mut RuleContext<'_>) {
        self.end(cx.checked);
        self.never_read(cx);
        let frame = Frame::decode(bytes).ok().filter(|frame| frame.mid == mid::RECORDING);
        let sent = frame.map(|frame| {
            let mut echo = [&[frame.id], frame.rest].concat();
            // An acknowledge has no room for the end of the longest commands.
            echo.truncate(Frame::MOST_DATA - 2);
            Sent { command: command.clone(), echo, time: cx.event.time }
        });
        self.previous = std::mem::replace(&mut self.last, sent);
        use Command::*;
        if let GetState {} | StartRecording { .. } | StopRecording {} = command {
            self.unread = Some((command.name(), cx.place(ALL)));
        }
    }

    /// After a command whose effect is not known.
    pub(super) fn forget(&mut self, checked: &mut Checked) {
        self.end(checked);
        *self = Self::default();
    }

    /// The host has done its part, whatever 7002 held.
    pub(super) fn was_read(&mut self, cx: &mut RuleContext<'_>) {
        if self.unread.take().is_some() {
            cx.held(&READ);
        }
    }

    /// 7002 holds no recording acknowledge.
    pub(super) fn absent(&mut self, cx: &mut RuleContext<'_>) {
        let Some(last) = &self.last else { return };
        let (name, delay) = (last.command.name(), cx.since(last.time));
        if delay <= STALE {
            return self.doubt = Some(too_early(name, cx));
        }
        let message = format!("{name} has no acknowledge after {}", seconds(delay));
        cx.broke(&GIVEN, ALL, &message, "its result and its bytes");
        self.doubt = None;
    }

    /// Judges an acknowledge, and says what it means if it is that of the last command.
    pub(super) fn read(
        &mut self,
        result: u8,
        echo: &[u8],
        cx: &mut RuleContext<'_>,
    ) -> Option<Receipt> {
        self.unread = None;
        judge_result(result, echo, cx);
        let last = self.last.as_ref()?;
        let is_early = cx.since(last.time) <= STALE;
        let repeated = self.previous.as_ref().filter(|previous| is_early && previous.echo == echo);
        if echo == last.echo {
            self.doubt = None;
            [&ECHO, &GIVEN, &PROMPT].into_iter().for_each(|clause| cx.held(clause));
            // A host that polls may get the answer to its last poll, which looks the same.
            let poll = repeated.filter(|previous| last.time - previous.time <= LATE);
            let time = poll.unwrap_or(last).time;
            return Some(Receipt { command: last.command.clone(), result, time });
        }
        if repeated.is_some() {
            self.doubt = Some(too_early(last.command.name(), cx));
            return None;
        }
        let message = format!("an acknowledge repeats {:?}", hex::encode(echo));
        self.doubt = Some(cx.defer(&ECHO, 4..4 + echo.len(), &message, hex::encode(&last.echo)));
        // Only an early read can be left over from a command that the trace does not show.
        if !is_early {
            self.end(cx.checked);
        }
        None
    }

    pub(super) fn disconnect(&mut self, by: Option<Side>, cx: &mut RuleContext<'_>) {
        if by == Some(Side::Host) {
            self.never_read(cx);
        }
    }

    /// No further read of the last command's acknowledge will come.
    pub(super) fn end(&mut self, checked: &mut Checked) {
        if let Some(doubt) = self.doubt.take() {
            doubt.report(checked);
        }
    }

    fn never_read(&mut self, cx: &mut RuleContext<'_>) {
        if let Some((name, place)) = self.unread.take() {
            let message = format!("the acknowledge of {name} is never read");
            cx.broke_earlier(&READ, place, &message, "read 7002 right after the write");
        }
    }
}

fn too_early(name: &str, cx: &RuleContext<'_>) -> Deferred {
    let message = format!("7002 does not yet hold the acknowledge of {name}");
    cx.defer(&PROMPT, ALL, &message, "it at once")
}

fn judge_result(outcome: u8, echo: &[u8], cx: &mut RuleContext<'_>) {
    use result::*;
    let asks_state = echo == [0x02];
    let is_listed = match outcome {
        IDLE | ERASING | RECORDING | EXPORTING_FLASH_INFO | EXPORTING_FILE_INFO | EXPORTING => true,
        BUSY | INVALID => true,
        SUCCESS => !asks_state,
        _ => false,
    };
    cx.check(&RESULT, is_listed, 3..4, || {
        let expected = if asks_state { "a state" } else { "00, 02, 03 or a state" };
        (format!("an acknowledge has result {outcome:02x}"), expected)
    });
}
