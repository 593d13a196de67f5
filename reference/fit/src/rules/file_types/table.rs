//! The requirements that a table can state, and the one rule that checks them all.

use crate::Profile;
use crate::rules::Rule;
use crate::rules::view::missing;
use crate::wire::{Definition, LOCAL_TYPES, Record, Sieve, Slot};
use fitconform_core::{Breach, Clause, Findings, Place};

use crate::profile::MessageInfo;

type Names = &'static [&'static str];

/// A clause, the messages that it is about, and what it asks of them.
pub(crate) struct Need(pub(super) &'static Clause, pub(super) Names, pub(super) Ask);

#[derive(Clone, Copy)]
pub(super) enum Ask {
    /// The file has at least one of the messages.
    Present,
    /// The file has no more than one.
    AtMostOne,
    /// Each has data in these fields. `a|b` is satisfied by either.
    Fields(Names),
    /// None comes after one of these.
    Before(Names),
    /// They use local message type 0.
    LocalZero,
    /// The file has no other message of the profile.
    Only,
}

impl Need {
    fn concerns(&self, message: &str) -> bool {
        let Self(_, messages, ask) = self;
        match ask {
            Ask::Before(others) => messages.contains(&message) || others.contains(&message),
            Ask::Only => true,
            _ => messages.contains(&message),
        }
    }

    #[cfg(test)]
    pub(super) fn assert_names_exist(&self) {
        let Self(clause, messages, ask) = self;
        let others = if let Ask::Before(others) = ask { *others } else { &[] };
        for name in messages.iter().chain(others) {
            let message = Profile::builtin().message_named(name).expect(clause.id);
            let Ask::Fields(fields) = ask else { continue };
            for field in fields.iter().flat_map(|field| field.split('|')) {
                assert!(message.field_named(field).is_some(), "{}: {name}.{field}", clause.id);
            }
        }
    }
}

/// The breach of a file that ends at `end` with no `message`.
pub(super) fn absent(file_type: &str, message: &str, end: &Place) -> Breach {
    let found = format!("the {file_type} file has no {message} message");
    Breach::new(end.clone(), found, format!("at least one {message} before the file ends"))
}

/// A file type's needs, with their names looked up once for all files.
pub(super) struct Resolved {
    file_type: &'static str,
    needs: Vec<&'static Need>,
    /// For each need, the number of its first message.
    subjects: Vec<u16>,
    /// By message number. `None` for the messages that no need concerns.
    plans: Vec<Option<Plan>>,
}

/// A field that a clause asks for, and those that may stand in for it.
struct Wanted {
    clause: &'static Clause,
    alternatives: Vec<u8>,
}

#[derive(Default)]
struct Plan {
    name: &'static str,
    fields: Vec<Wanted>,
    /// Indexes of the needs that the message meets by being there.
    present: Vec<usize>,
    others: Vec<Other>,
}

/// A need that looks at each record for something other than its fields.
#[derive(Clone, Copy)]
struct Other {
    index: usize,
    /// Whether the message is one that the need is about, and not only held against those.
    is_named: bool,
}

impl Resolved {
    pub(super) fn new(file_type: &'static str, needs: &'static [&'static [Need]]) -> Self {
        let needs: Vec<_> = needs.iter().copied().flatten().collect();
        let is_concerned =
            |message: &&MessageInfo| needs.iter().any(|need| need.concerns(message.name()));
        let concerned = Profile::builtin().messages().iter().filter(is_concerned);
        let mut plans = Vec::new();
        for message in concerned {
            plans.resize_with(message.num().into(), || None);
            plans.push(Some(Plan::new(message, &needs)));
        }
        let subject = |Need(_, messages, _): &&Need| {
            Profile::builtin().message_named(messages[0]).map_or(0, MessageInfo::num)
        };
        Self { file_type, subjects: needs.iter().map(subject).collect(), needs, plans }
    }
}

impl Plan {
    fn new(message: &'static MessageInfo, needs: &[&'static Need]) -> Self {
        let mut plan = Self { name: message.name(), ..Self::default() };
        let number = |name| message.field_named(name).map(|(field, _)| field.num());
        for (index, need) in
            needs.iter().enumerate().filter(|(_, need)| need.concerns(message.name()))
        {
            let Need(clause, messages, ask) = need;
            match ask {
                Ask::Present => plan.present.push(index),
                Ask::Fields(fields) => plan.fields.extend(fields.iter().map(|names| Wanted {
                    clause,
                    alternatives: names.split('|').filter_map(number).collect(),
                })),
                _ => plan.others.push(Other { index, is_named: messages.contains(&plan.name) }),
            }
        }
        plan
    }
}

pub(super) struct Table {
    resolved: &'static Resolved,
    /// How many messages have counted towards each need.
    counts: Vec<u64>,
    plans: [Option<&'static Plan>; LOCAL_TYPES],
}

impl Table {
    pub(super) fn new(resolved: &'static Resolved) -> Self {
        Self { resolved, counts: vec![0; resolved.needs.len()], plans: [None; LOCAL_TYPES] }
    }
}

impl Rule for Table {
    fn prepare(&mut self, definition: &Definition, _: &mut Findings) -> bool {
        let Some(Some(plan)) = self.resolved.plans.get(usize::from(definition.num)) else {
            return false;
        };
        // A definition is prepared only when a record uses it.
        plan.present.iter().for_each(|&need| self.counts[need] = 1);
        self.plans[definition.local()] = Some(plan);
        plan.fields.len() + plan.others.len() > 0
    }

    fn record(&mut self, record: &Record<'_>, out: &mut Findings) {
        if let Some(plan) = self.plans[record.local()] {
            self.follow(plan, record, out);
        }
    }

    fn narrow(&self, record: &Record<'_>, sieve: &mut Sieve) -> bool {
        let Some(plan) = self.plans[record.local()].filter(|plan| plan.others.is_empty()) else {
            return false;
        };
        plan.fields.iter().all(|Wanted { alternatives, .. }| {
            let mut slots = alternatives.iter().map(|&num| Slot::unsigned(record.definition, num));
            let valid = slots.find(|slot| slot.get(record.bytes).is_some());
            valid.map(|slot| sieve.keep_within(record.bytes, slot, 0..=u32::MAX)).is_some()
        })
    }

    fn finish(&mut self, end: &Place, out: &mut Findings) {
        for (index, Need(clause, messages, ask)) in self.resolved.needs.iter().enumerate() {
            if !matches!(ask, Ask::Present) {
                continue;
            }
            // One clause may ask for several messages, and each missing one is a finding.
            out.check_each(
                clause,
                self.resolved.subjects[index].into(),
                self.counts[index] > 0,
                || absent(self.resolved.file_type, &messages.join(" or "), end),
            );
        }
    }
}

impl Table {
    #[inline(never)]
    fn follow(
        &mut self,
        Plan { name, fields, others, .. }: &Plan,
        record: &Record<'_>,
        out: &mut Findings,
    ) {
        let local = record.local();
        for Wanted { clause, alternatives: numbers } in fields {
            let subject = u32::from(record.num()) << 8 | u32::from(numbers[0]);
            out.check_each(clause, subject, numbers.iter().any(|&num| record.has(num)), || {
                missing(record, numbers)
            });
        }
        for &Other { index, is_named } in others {
            let (Need(clause, _, ask), count) =
                (self.resolved.needs[index], &mut self.counts[index]);
            let breach =
                |message: String, expected: &str| Breach::new(record.place(), message, expected);
            match ask {
                Ask::AtMostOne => {
                    *count += 1;
                    out.check(clause, *count == 1, || {
                        breach(format!("the file has a second {name} message"), "only one")
                    });
                }
                Ask::Before(_) if !is_named => *count += 1,
                Ask::Before(later) => out.check(clause, *count == 0, || {
                    breach(
                        format!("{name} comes after {}", later.join(" or ")),
                        "this message earlier in the file",
                    )
                }),
                Ask::LocalZero => out.check(clause, local == 0, || {
                    Breach::new(
                        record.header_place(),
                        format!("{name} uses local message type {local}"),
                        "local type 0",
                    )
                }),
                Ask::Only => out.check_each(clause, record.num().into(), is_named, || {
                    breach(
                        format!("the {} file has a {name} message", self.resolved.file_type),
                        "only its own kinds of message",
                    )
                }),
                Ask::Present | Ask::Fields(_) => {}
            }
        }
    }
}
