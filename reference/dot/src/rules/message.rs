//! The framing of messages in both directions.

use super::context::{ALL, RuleContext};
use super::link::Link;
use crate::codec::{CodecError, CodecErrorKind, Command, Frame, Layout, Value, mid};
use crate::documents::SPEC;
use crate::{Characteristic, Op};
use fitconform_core::{Clause, clauses};

clauses! {
    LENGTH = "dot.message.length", SPEC["5.1"], Must Host Stated Error,
        text: "A command's LEN counts its id and data, from 1 to 157. Only zeros follow the checksum, up to 160 bytes in all.",
        why: "The sensor finds the checksum by LEN.",
        fix: "Count the id, but not MID, LEN or the checksum.";
    CHECKSUM = "dot.message.checksum", SPEC["5.1"], Must Host Stated Error,
        text: "The bytes of a command, with its checksum, sum to zero modulo 256.",
        why: "The sensor does not process it otherwise. The specification's own StartRecording example is wrong.",
        fix: "Append the two's complement of the sum of MID, LEN and the data.";
    ID = "dot.message.id", SPEC["5.4", "5.2.2", "5.3.2"], Must Host Stated Error,
        text: "A command has the MID and id of a message that goes to the sensor.",
        why: "The sensor has no use for another.",
        fix: "Use MID 1 for recording and 2 for synchronization, with the id of the request and not of its reply.";
    DATA = "dot.message.data", SPEC["5.2.2", "5.3.2"], Must Host Stated Error,
        text: "A command has just the data that its id calls for.",
        why: "The sensor reads fields at fixed offsets.",
        fix: "Send UTC times in 4 bytes, the recording time in 2, a file index in 1 and an address in 6.";
    SUBSCRIBED = "dot.message.subscribed", SPEC["5.2.4", "5.2.5", "5.3.4"], Must Host Stated Error,
        text: "A host subscribes to 7003 before it asks for something that comes as a notification.",
        why: "The answer is lost, and the host waits for ever.",
        fix: "Subscribe to 7003 right after connecting.";
    REPLY_LENGTH = "dot.reply.length", SPEC["5.1"], Must Sensor Stated Error,
        text: "The LEN of an acknowledge or notification counts its id and data, within 160 bytes in all.",
        why: "Hosts find the end of the message by LEN, since padding may follow it.",
        fix: "Count the id, but not MID, LEN or the checksum.";
    REPLY_CHECKSUM = "dot.reply.checksum", SPEC["5.1"], Must Sensor Stated Error,
        text: "The bytes of an acknowledge or notification, with its checksum, sum to zero modulo 256.",
        why: "Hosts drop it otherwise.",
        fix: "Append the two's complement of the sum of MID, LEN and the data.";
    REPLY_ID = "dot.reply.id", SPEC["5.4", "5.2.4", "5.3.4"], Should Sensor Stated Warning,
        text: "7002 holds an acknowledge, and 7003 sends the listed notifications.",
        why: "Hosts cannot interpret another message. Later firmware may have more.",
        fix: "Use id 0x01 to acknowledge a recording command and 0x03 for synchronization.";
    REPLY_DATA = "dot.reply.data", SPEC["5.2.4", "5.2.3", "5.3.4"], Must Sensor Stated Error,
        text: "An acknowledge or notification has just the data that its id calls for.",
        why: "Hosts read fields at fixed offsets.",
        fix: "Send flash and file information in blocks of 128 bytes, and no data where none is listed.";
}

/// The clauses for the length, checksum, id and data of a message.
type Framing = [&'static Clause; 4];

/// Exercises the clauses up to the one that `result` breaks, if any.
fn framed<T>(
    clauses: Framing,
    result: Result<T, CodecError>,
    cx: &mut RuleContext<'_>,
) -> Option<T> {
    let reached = match result.as_ref().map_err(|error| error.kind) {
        Err(CodecErrorKind::Size) => 0,
        Err(CodecErrorKind::Checksum) => 1,
        Err(CodecErrorKind::Unknown) => 2,
        Err(CodecErrorKind::Fields) | Ok(_) => 3,
    };
    clauses[..reached].iter().for_each(|clause| cx.held(clause));
    cx.decoded(clauses[reached], result)
}

fn fits(clause: &'static Clause, bytes: &[u8], cx: &mut RuleContext<'_>) -> bool {
    cx.check(clause, bytes.len() <= Characteristic::COMMAND.size(), ALL, || {
        (format!("the message has {} bytes", bytes.len()), "at most 160")
    })
}

/// The command, if it is well formed and of this revision.
pub(super) fn command(bytes: &[u8], cx: &mut RuleContext<'_>) -> Option<Command> {
    let frame = Frame::decode(bytes);
    // A LEN that is too small puts the checksum in the wrong place, which is not the fault to name.
    let end = bytes.get(1).map_or(0, |&length| usize::from(length) + 3);
    let has_surplus = bytes.get(end..).is_some_and(|rest| rest.iter().any(|&byte| byte != 0));
    if !fits(&LENGTH, bytes, cx) {
        return None;
    }
    if has_surplus && end > 0 {
        let message = format!("the message has LEN {}, and data after that many bytes", bytes[1]);
        let expected = format!("LEN {}, or zeros after the checksum", bytes.len() - 3);
        cx.broke(&LENGTH, 1..2, &message, expected);
        return None;
    }
    if frame.as_ref().is_ok_and(|frame| frame.mid == mid::CONFIGURATION) {
        cx.later(true, "configuration messages");
        return None;
    }
    framed([&LENGTH, &CHECKSUM, &ID, &DATA], frame.and_then(Command::from_frame), cx)
}

/// The acknowledge or notification, if there is one and it is well formed.
pub(super) fn reply(bytes: &[u8], link: &Link, cx: &mut RuleContext<'_>) -> Option<Value> {
    let is_read = matches!(cx.event.op, Op::Read(..));
    let length = bytes.get(1).map_or(0, |&length| usize::from(length));
    // 7002 is empty until the first command.
    if is_read && bytes.iter().all(|&byte| byte == 0) {
        return None;
    }
    if length <= Frame::MOST_DATA && link.is_cut(length + 3, cx) {
        return None;
    }
    if !fits(&REPLY_LENGTH, bytes, cx) {
        return None;
    }
    let value = Value::decode(cx.event.op.characteristic()?, bytes, Layout::default());
    let value = framed([&REPLY_LENGTH, &REPLY_CHECKSUM, &REPLY_ID, &REPLY_DATA], value, cx)?;
    cx.later(value.is_later(), "configuration messages");
    Some(value)
}

pub(super) fn listening(command: &Command, is_subscribed: Option<bool>, cx: &mut RuleContext<'_>) {
    use Command::*;
    if let Some(is_subscribed) = is_subscribed
        && let RequestRecordingTime {}
        | RequestFlashInfo {}
        | RequestFileInfo { .. }
        | RequestFileData { .. }
        | GetSyncStatus {} = command
    {
        cx.check(&SUBSCRIBED, is_subscribed, ALL, || {
            (
                format!("{} is sent without a subscription to 7003", command.name()),
                "subscribe 7003 first",
            )
        });
    }
}
