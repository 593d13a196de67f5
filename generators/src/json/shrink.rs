//! Makes a file small by dropping members and elements.

use super::print::pretty;
use super::tree::{Place, places};
use crate::shrink_list;
use serde_json::Value;

pub(super) fn shrink(input: &[u8], keeps: &mut dyn FnMut(&[u8]) -> bool) -> Vec<u8> {
    let parsed = serde_json::from_slice(input).ok();
    match parsed.filter(|file| keeps(pretty(file).as_bytes())) {
        Some(file) => values(file, keeps),
        None => text(input, keeps),
    }
}

/// Outermost first, so that whole parts go before their insides are looked at.
fn values(mut file: Value, keeps: &mut dyn FnMut(&[u8]) -> bool) -> Vec<u8> {
    let mut done = 0;
    // The places are listed afresh each time, since a step may have dropped some.
    while let Some(Place { pointer, .. }) = places(&file).into_iter().nth(done) {
        done += 1;
        let with = |part: Value| {
            let mut file = file.clone();
            file.pointer_mut(&pointer).into_iter().for_each(|place| *place = part.clone());
            file
        };
        let mut holds = |part: Value| keeps(pretty(&with(part)).as_bytes());
        file = match file.pointer(&pointer).cloned() {
            Some(Value::Array(mut items)) => {
                shrink_list(&mut items, |rest| holds(rest.into()));
                with(items.into())
            }
            Some(Value::Object(members)) => {
                let mut members: Vec<_> = members.into_iter().collect();
                shrink_list(&mut members, |rest| holds(rest.iter().cloned().collect()));
                with(members.into_iter().collect())
            }
            _ => continue,
        };
    }
    pretty(&file).into()
}

/// For what is not JSON, or matters by its spelling: drops the pieces between punctuation.
fn text(input: &[u8], keeps: &mut dyn FnMut(&[u8]) -> bool) -> Vec<u8> {
    let mut pieces: Vec<_> = input.split_inclusive(|byte| b",{}[]".contains(byte)).collect();
    loop {
        let before = pieces.len();
        // A bracket can go only with its partner: with all that is between them, or without.
        let mut open = 0;
        while open < pieces.len() {
            let choices = partner(&pieces, open).into_iter().flat_map(|close| {
                let (head, tail) = (&pieces[..open], &pieces[close + 1..]);
                [[head, tail].concat(), [head, &pieces[open + 1..close], tail].concat()]
            });
            match choices.into_iter().find(|rest| keeps(&rest.concat())) {
                Some(rest) => pieces = rest,
                None => open += 1,
            }
        }
        shrink_list(&mut pieces, |rest| keeps(&rest.concat()));
        if pieces.len() == before {
            return pieces.concat();
        }
    }
}

/// The piece that closes the bracket which the piece at `open` ends in, if it ends in one.
fn partner(pieces: &[&[u8]], open: usize) -> Option<usize> {
    let mut depth = 0;
    let close = (open..pieces.len()).find(|&index| {
        depth += match pieces[index].last() {
            Some(b'{' | b'[') => 1,
            Some(b'}' | b']') => -1,
            _ => 0,
        };
        depth <= 0
    });
    close.filter(|close| *close > open)
}
