//! The reference's operations, behind the adapter protocol.

use crate::codec::{decode, encode};
use crate::{DECODE, ENCODE, PLAY, play};
use fitconform_runner::{Reply, Request};
use serde_json::Value;

pub(crate) fn answer(request: &Request) -> Reply {
    match request.op.as_str() {
        DECODE => request.with_bytes(|bytes| reply(decode(bytes))),
        ENCODE => written(encode(&request.input)),
        PLAY => reply(play::play(&request.input)),
        other => Reply::Unsupported(format!("there is no operation {other}")),
    }
}

pub(crate) fn reply(result: Result<Value, String>) -> Reply {
    result.map_or_else(Reply::Rejected, Reply::Ok)
}

pub(crate) fn written(result: Result<impl AsRef<[u8]>, String>) -> Reply {
    result.map_or_else(Reply::Rejected, |bytes| Reply::bytes(bytes.as_ref()))
}
