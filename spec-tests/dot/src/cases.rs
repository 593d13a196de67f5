//! Turns DOT case files into cases.

use crate::Dot;
use crate::decoding::{self, DecodeRequest};
use crate::encoding::{self, EncodeRequest};
use fitconform_runner::Case;
use fitconform_runner::corpus::{self, CaseError, CaseFile};
use serde::Deserialize;

/// A file with `decode` is for parsers, one with `encode` for builders, any other for validators.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Body {
    decode: Option<Vec<DecodeRequest>>,
    encode: Option<Vec<EncodeRequest>>,
}

pub(crate) fn load() -> Result<Vec<Case>, CaseError> {
    corpus::load(&Dot, |mut file: CaseFile<Body>| {
        match (file.body.decode.take(), file.body.encode.take()) {
            (Some(requests), None) if requests.iter().all(DecodeRequest::is_sound) => {
                Ok(decoding::case(requests))
            }
            (Some(_), None) => Err("each decode has either expect or reject".to_owned()),
            (None, Some(requests)) => Ok(encoding::case(file.clause, requests)),
            (None, None) => file.for_validators(&Dot, |text| Ok(text.into())),
            (Some(_), Some(_)) => Err("it has both decode and encode".to_owned()),
        }
    })
}
