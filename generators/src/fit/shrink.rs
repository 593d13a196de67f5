//! Shrinks a file by its structure: chained files, messages, fields, forms and values.

use super::model::{Chain, Field, File, Message};
use super::parse;
use crate::shrink_list;
use fitconform_fit::{Profile, text};

type Keeps<'k> = dyn FnMut(&[u8]) -> bool + 'k;

/// Dropping one thing can free another, such as a description after the last use of its field.
const ROUNDS: usize = 3;

pub(super) fn shrink(input: &[u8], keeps: &mut Keeps<'_>) -> Vec<u8> {
    let Some(chain) = parse::chain(input).filter(|chain| keeps(&chain.bytes())) else {
        return by_lines(input, keeps);
    };
    let mut shrinker = Shrinker { chain, keeps };
    for _ in 0..ROUNDS {
        let before = shrinker.chain.bytes();
        shrinker.round();
        if shrinker.chain.bytes() == before {
            break;
        }
    }
    shrinker.chain.bytes()
}

/// The text form holds what the model cannot: wrong sizes and CRCs, and stray bytes.
fn by_lines(input: &[u8], keeps: &mut Keeps<'_>) -> Vec<u8> {
    let mut dumped = Vec::new();
    // Writing to memory does not fail.
    let _ = text::dump(input, Profile::builtin(), &mut dumped);
    let dumped = String::from_utf8_lossy(&dumped);
    let assemble = |lines: &[&str]| text::assemble(&lines.join("\n"), Profile::builtin()).ok();
    let mut lines: Vec<_> = dumped.lines().collect();
    shrink_list(&mut lines, |lines| assemble(lines).is_some_and(|bytes| keeps(&bytes)));
    assemble(&lines).unwrap_or_else(|| input.to_vec())
}

struct Shrinker<'a, 'k> {
    chain: Chain,
    keeps: &'a mut Keeps<'k>,
}

impl Shrinker<'_, '_> {
    /// Makes the change if it is one, and the result is still of interest.
    fn attempt(&mut self, change: impl FnOnce(&mut Chain)) {
        let mut changed = self.chain.clone();
        change(&mut changed);
        if changed.0 != self.chain.0 && (self.keeps)(&changed.bytes()) {
            self.chain = changed;
        }
    }

    fn list<T: Clone>(&mut self, list: impl Fn(&mut Chain) -> &mut Vec<T>) {
        // Taken out, so that each try copies only what is left of a long list.
        let mut items = std::mem::take(list(&mut self.chain));
        shrink_list(&mut items, |rest| {
            let mut changed = self.chain.clone();
            *list(&mut changed) = rest.to_vec();
            !changed.0.is_empty() && (self.keeps)(&changed.bytes())
        });
        *list(&mut self.chain) = items;
    }

    fn round(&mut self) {
        self.list(|chain| &mut chain.0);
        for file in 0..self.chain.0.len() {
            self.list(|chain| &mut chain.0[file].messages);
            let plain = File::new(Vec::new());
            self.attempt(|chain| chain.0[file].header_size = plain.header_size);
            self.attempt(|chain| chain.0[file].has_header_crc = true);
            self.attempt(|chain| chain.0[file].profile = plain.profile);
            // Messages that share a definition may have to change together.
            self.attempt(|chain| {
                chain.0[file].messages.iter_mut().for_each(|m| m.big_endian = false)
            });
            for index in 0..self.chain.0[file].messages.len() {
                self.message(move |chain: &mut Chain| &mut chain.0[file].messages[index]);
            }
        }
    }

    fn message(&mut self, message: impl Fn(&mut Chain) -> &mut Message) {
        self.list(|chain| &mut message(chain).developer);
        self.list(|chain| &mut message(chain).fields);
        self.attempt(|chain| message(chain).compress = false);
        self.attempt(|chain| message(chain).big_endian = false);
        self.attempt(|chain| message(chain).local = 0);
        self.attempt(|chain| message(chain).fields.sort_by_key(|field| field.num));
        for index in 0..message(&mut self.chain).fields.len() {
            self.attempt(|chain| {
                let Field { data, width, .. } = &mut message(chain).fields[index];
                data.truncate(*width);
            });
        }
    }
}
