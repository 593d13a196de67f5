//! Breaks one clause by adding a sensor to a valid session. That sensor's part is the broken twin
//! of one of the clause's golden traces.

use super::form::Form;
use crate::Dice;
use fitconform_dot::codec::Command;
use fitconform_dot::trace::{SECOND, read_all, to_lines};
use fitconform_dot::{Characteristic, Event, Op};
use serde::Deserialize;
use std::sync::LazyLock;

#[derive(Deserialize)]
struct Golden {
    clause: String,
    input: String,
    #[serde(rename = "break")]
    edits: Vec<(String, String)>,
}

/// A broken trace of the corpus.
struct Episode {
    clause: String,
    text: String,
}

static EPISODES: LazyLock<Vec<Episode>> = LazyLock::new(|| {
    let cases = fitconform_corpus::cases("dot").filter_map(|(_, text)| toml::from_str(text).ok());
    let broken = |Golden { clause, input, edits }| {
        let text = edits.iter().fold(input, |text, (old, new)| text.replacen(old, new, 1));
        Episode { clause, text }
    };
    cases.map(broken).collect()
});

pub(super) fn trace(
    mut events: Vec<Event>,
    form: Form,
    clause: &str,
    dice: &mut Dice,
) -> Option<Vec<u8>> {
    // A capture knows a characteristic by its handle, and one that does not exist has none.
    if form == Form::Btsnoop && clause == "dot.link.exists" {
        return None;
    }
    let episodes: Vec<_> = EPISODES.iter().filter(|episode| episode.clause == clause).collect();
    let Episode { text, .. } = episodes.get(dice.index(episodes.len()))?;
    let Ok(mut episode) = read_all(text.as_bytes()) else {
        // The fault is in the file itself, and not in what passed.
        return Some(match form {
            Form::Lines => [to_lines(&events), text.as_bytes().to_vec()].concat(),
            Form::Btsnoop => {
                // A packet of 30 bytes with only 4 of them there is cut. One of 4 GiB is malformed.
                let size: u32 = if clause == "dot.trace.complete" { 30 } else { u32::MAX };
                [form.write(&events), size.to_be_bytes().repeat(2), vec![0; 20]].concat()
            }
        });
    };
    let end = events.last().map_or(0, |last| last.time);
    let mut start = dice.range(0..=end);
    // Two synchronizations at once would be taken for one, with two roots.
    if has_sync(&events) && has_sync(&episode) {
        start = end + 15 * SECOND;
    }
    episode.iter_mut().for_each(|event| event.time += start);
    events.append(&mut episode);
    // Sorting would mend a fault that is in the order itself.
    if clause != "dot.trace.ordered" {
        events.sort_by_key(|event| event.time);
    }
    Some(form.write(&events))
}

fn has_sync(events: &[Event]) -> bool {
    events.iter().any(|event| match &event.op {
        Op::Write(Characteristic::COMMAND, bytes) => {
            matches!(Command::decode(bytes), Ok(Command::StartSync { .. }))
        }
        _ => false,
    })
}
