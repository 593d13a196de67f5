//! Long texts, which `memo_glob` messages carry in blocks.

use crate::documents::FILE_TYPES;
use crate::known::{PART_INDEX, memo_glob};
use crate::wire::{Kept, Record};
use fitconform_core::{Breach, Findings, clauses};

clauses! {
    UTF8 = "fit.memo.utf8", FILE_TYPES["1.1"], Should Writer Observed Note,
        text: "The blocks of a memo_glob are UTF-8 when they are joined.",
        why: "Readers garble the text or drop it. A character may be split between two blocks.",
        fix: "Encode the whole text as UTF-8, and then cut it into blocks.";
}

/// The text that is being joined.
#[derive(Default)]
pub(super) struct Memos {
    /// The message, index and field that it extends.
    owner: [Option<u64>; 3],
    /// The start of a character that the next block has to finish, and the block that it is in.
    unfinished: Vec<u8>,
    unfinished_in: Kept,
}

impl Memos {
    pub(super) fn block(&mut self, record: &Record<'_>, out: &mut Findings) {
        let owner = [memo_glob::MESG_NUM, memo_glob::PARENT_INDEX, memo_glob::FIELD_NUM]
            .map(|num| record.uint(num));
        if owner != self.owner || record.uint(PART_INDEX) == Some(0) {
            self.end_text(out);
            self.owner = owner;
        }
        let Some(field) = record.definition.field(text_field(record)) else { return };
        // The last block is padded with its type's invalid value, which is never part of a text.
        let block = record.raw(field).iter().take_while(|&&byte| byte != 0 && byte != 0xFF);
        let mut text = std::mem::take(&mut self.unfinished);
        text.extend(block);
        match std::str::from_utf8(&text) {
            Ok(_) => out.exercise(&UTF8),
            Err(error) if error.error_len().is_none() => {
                self.unfinished = text.split_off(error.valid_up_to());
                self.unfinished_in = record.keep();
            }
            Err(_) => out.breach(&UTF8, || breach(record)),
        }
    }

    pub(super) fn end_text(&mut self, out: &mut Findings) {
        if !std::mem::take(&mut self.unfinished).is_empty() {
            self.unfinished_in.with_record(|record| out.breach(&UTF8, || breach(record)));
        }
    }
}

/// Older files have the text in `memo`.
fn text_field(record: &Record<'_>) -> u8 {
    if record.has(memo_glob::DATA) { memo_glob::DATA } else { memo_glob::MEMO }
}

fn breach(record: &Record<'_>) -> Breach {
    let place = record.field_place(text_field(record));
    Breach::new(place, "the joined text of a memo_glob is not valid UTF-8", "UTF-8 text")
}
