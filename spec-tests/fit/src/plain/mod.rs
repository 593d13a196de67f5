//! A second decoder and encoder, written for plainness and sharing only the profile with the
//! reference. With a flaw they prove a clause; without one they check the reference.

mod components;
mod elements;
mod encoder;
mod flaws;
mod values;
mod wire;

use crate::reference::{DECODING, ENCODING, with_order};
use fitconform_runner::{Fault, Hello, Reply, Request};
use flaws::{Misreading, Miswriting};

pub(crate) fn faults() -> Vec<Fault<'static>> {
    let decoders = Misreading::ALL.iter().map(|&(flaw, clause, name, also)| {
        let hello = Hello::new("plain", "", &DECODING);
        Fault::new(clause, name, hello, move |request| decode(request, Some(flaw))).also(also)
    });
    let encoders = Miswriting::ALL.iter().map(|&(flaw, clause, name, also)| {
        let hello = Hello::new("plain", "", &ENCODING);
        Fault::new(clause, name, hello, move |request| encode(request, Some(flaw))).also(also)
    });
    decoders.chain(encoders).collect()
}

pub(crate) fn decode(request: &Request, flaw: Option<Misreading>) -> Reply {
    request.with_bytes(|bytes| match wire::decode(bytes, flaw) {
        Ok(messages) => Reply::Ok(messages.into()),
        Err(why) => Reply::Rejected(why.to_owned()),
    })
}

fn encode(request: &Request, flaw: Option<Miswriting>) -> Reply {
    with_order(request, |order| encoder::encode(order, flaw).map_err(str::to_owned))
}

/// CRC-16/ARC, a bit at a time.
fn crc(bytes: &[u8]) -> u16 {
    bytes.iter().fold(0, |sum, &byte| {
        (0..8).fold(sum ^ u16::from(byte), |sum, _| (sum >> 1) ^ ((sum & 1) * 0xA001))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Fit;

    #[test]
    fn without_a_flaw_they_pass_every_case() {
        let hello = Hello::new("plain", "", &[&DECODING[..], &ENCODING].concat());
        let mut plain = (hello, |request: &Request| match request.op.as_str() {
            crate::DECODE => decode(request, None),
            _ => encode(request, None),
        });
        fitconform_runner::assert_conforms(&Fit::default(), &mut plain, "edition 2");
    }
}
