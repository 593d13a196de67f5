//! Indexes that name another message of the file.

use super::memo::Memos;
use crate::Profile;
use crate::documents::FILE_TYPES;
use crate::known::{
    INDEX_MASK, blood_pressure, dive_summary, lap, memo_glob, segment_lap, session, set,
    time_in_zone, user_profile, weight_scale, workout_step,
};
use crate::rules::Rule;
use crate::wire::{Definition, Kept, LOCAL_TYPES, Record};
use fitconform_core::text::count;
use fitconform_core::{Breach, Findings, Place, clauses};

clauses! {
    EXISTS = "fit.reference.index", FILE_TYPES["1.1"], Should Writer Inferred Warning,
        text: "An index that names a lap, a step or another message names one that the file has.",
        why: "Readers look the message up, and fail or drop the data.",
        fix: "Use the message_index of the message that is meant. Indexes count from 0.";
    KIND_EXISTS = "fit.reference.message", FILE_TYPES["1.1"], Should Writer Observed Note,
        text: "A file that refers to a kind of message has messages of that kind.",
        why: "The index then means nothing to a reader. Older watches name the steps of a workout that is in another file.",
        fix: "Write the messages too, or leave the index out.";
}

/// A field that holds the index of another message.
struct Link {
    message: u16,
    field: u8,
    target: Target,
}

#[derive(Clone, Copy)]
enum Target {
    Message(u16),
    /// The message whose number is in this field.
    NamedBy(u8),
}

const fn link(message: u16, field: u8, target: Target) -> Link {
    Link { message, field, target }
}

const STEP: Target = Target::Message(workout_step::NUM);
const USER: Target = Target::Message(user_profile::NUM);

/// A session's range of laps and a lap's range of lengths have clauses of their own.
static LINKS: [Link; 9] = [
    link(lap::NUM, lap::WKT_STEP_INDEX, STEP),
    link(set::NUM, set::WKT_STEP_INDEX, STEP),
    link(segment_lap::NUM, segment_lap::WKT_STEP_INDEX, STEP),
    link(session::NUM, session::BEST_LAP_INDEX, Target::Message(lap::NUM)),
    link(weight_scale::NUM, weight_scale::USER_PROFILE_INDEX, USER),
    link(blood_pressure::NUM, blood_pressure::USER_PROFILE_INDEX, USER),
    link(
        time_in_zone::NUM,
        time_in_zone::REFERENCE_INDEX,
        Target::NamedBy(time_in_zone::REFERENCE_MESG),
    ),
    link(
        dive_summary::NUM,
        dive_summary::REFERENCE_INDEX,
        Target::NamedBy(dive_summary::REFERENCE_MESG),
    ),
    link(memo_glob::NUM, memo_glob::PARENT_INDEX, Target::NamedBy(memo_glob::MESG_NUM)),
];

#[derive(Default)]
pub(super) struct References {
    /// The kinds of the profile that the file has.
    kinds: Vec<Kind>,
    /// For each link and kind, the reference with the highest index. If that one holds, all do.
    highest: Vec<Reference>,
    plans: [Plan; LOCAL_TYPES],
    memos: Memos,
}

struct Kind {
    num: u16,
    /// The field that numbers it. Kinds that have none are not counted.
    index_field: Option<u8>,
    messages: u64,
    /// One more than the highest message_index.
    index_end: u64,
}

struct Reference {
    link: &'static Link,
    target: u16,
    index: u64,
    record: Kept,
}

#[derive(Clone, Copy, Default)]
struct Plan {
    /// The index in `References::kinds`.
    kind: usize,
    link: Option<&'static Link>,
}

impl References {
    pub(super) fn new() -> Self {
        Self { kinds: Vec::with_capacity(super::USUAL_KINDS), ..Self::default() }
    }

    fn refer(&mut self, link: &'static Link, record: &Record<'_>) -> Option<()> {
        let index = record.uint(link.field)? & INDEX_MASK;
        let target = match link.target {
            Target::Message(num) => num,
            Target::NamedBy(field) => record.uint(field)?.try_into().ok()?,
        };
        // What an index means in an unpublished message is its maker's business.
        Profile::builtin().message(target)?;
        let reference = || Reference { link, target, index, record: record.keep() };
        let is_same = |it: &&mut Reference| std::ptr::eq(it.link, link) && it.target == target;
        match self.highest.iter_mut().find(is_same) {
            Some(highest) if index > highest.index => *highest = reference(),
            Some(_) => {}
            None => self.highest.push(reference()),
        }
        Some(())
    }

    fn judge(&self, reference: &Reference, out: &mut Findings) {
        let Reference { link, target, index, record } = reference;
        let kind = self.kinds.iter().find(|kind| kind.num == *target);
        // A scale with no profiles calls its one user 0, and a missing profile has a stated clause.
        if *target == user_profile::NUM && (*index == 0 || kind.is_some()) {
            return;
        }
        let profile = Profile::builtin();
        let breach = |has: String, expected: String| {
            let (name, target) =
                (profile.field_label(link.message, link.field), profile.message_label(*target));
            let found = format!("{name} names {target} {index}, but the file has {has}");
            Breach::new(record.place(&[link.field]), found, expected)
        };
        let subject = u32::from(link.message) << 16 | u32::from(*target);
        out.check_each(&KIND_EXISTS, subject, kind.is_some(), || {
            let target = profile.message_label(*target);
            breach(format!("no {target} message"), format!("a {target} with that index"))
        });
        let Some(kind) = kind.filter(|kind| kind.index_field.is_some()) else { return };
        let end = kind.messages.max(kind.index_end);
        out.check_each(&EXISTS, subject, *index < end, || {
            let has = format!("only {}", count(kind.messages, "such message"));
            breach(has, format!("an index below {end}"))
        });
    }
}

impl Rule for References {
    fn prepare(&mut self, definition: &Definition, _: &mut Findings) -> bool {
        let Some(message) = Profile::builtin().message(definition.num) else { return false };
        let (num, index_field) = (definition.num, message.index_field());
        let kind = self.kinds.iter().position(|kind| kind.num == num).unwrap_or_else(|| {
            self.kinds.push(Kind { num, index_field, messages: 0, index_end: 0 });
            self.kinds.len() - 1
        });
        let link = LINKS.iter().find(|link| link.message == num);
        self.plans[definition.local()] = Plan { kind, link };
        index_field.is_some() || link.is_some()
    }

    fn record(&mut self, record: &Record<'_>, out: &mut Findings) {
        let plan = self.plans[record.local()];
        let kind = &mut self.kinds[plan.kind];
        kind.messages += 1;
        if let Some(index) = kind.index_field.and_then(|field| record.uint(field)) {
            kind.index_end = kind.index_end.max((index & INDEX_MASK) + 1);
        }
        if let Some(link) = plan.link {
            self.refer(link, record);
        }
        if record.num() == memo_glob::NUM {
            self.memos.block(record, out);
        }
    }

    fn finish(&mut self, _: &Place, out: &mut Findings) {
        self.memos.end_text(out);
        for reference in &self.highest {
            self.judge(reference, out);
        }
    }
}
