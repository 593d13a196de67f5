//! What came of putting one of the user's files to a library and to the reference.

use crate::{Case, Hello, Implementation, Reply, Request};
use fitconform_core::text::shorten;
use serde::Serialize;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Characters kept of each text that an implementation can make long.
const SHOWN_CHARS: usize = 400;
/// Words of an error message that tell it from other errors.
const CAUSE_WORDS: usize = 12;

/// One way in which a library's answer departs from the reference's.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Difference {
    /// What goes wrong, in words that are the same for every file.
    pub cause: String,
    /// What it happens to, such as `record.speed`. Empty if it is the whole file.
    pub subject: String,
    /// Where it first happens, in bytes from the start of the file.
    pub offset: Option<u64>,
    /// What the reference gives there.
    pub reference: String,
    /// What the library gives there.
    pub library: String,
    /// How often it happens in the file.
    pub count: u64,
    /// Whether the library gave no answer in time, so that each further try is slow.
    #[serde(skip)]
    pub(crate) is_timeout: bool,
}

impl Difference {
    /// A difference in the file as a whole.
    pub fn new(cause: impl Into<String>, reference: impl ToString, library: impl ToString) -> Self {
        Self {
            cause: cause.into(),
            reference: shorten(&reference.to_string(), SHOWN_CHARS).into_owned(),
            library: shorten(&library.to_string(), SHOWN_CHARS).into_owned(),
            count: 1,
            ..Self::default()
        }
    }

    /// Narrows it to one subject, at one place.
    #[must_use]
    pub fn of(mut self, subject: impl Into<String>, offset: Option<u64>) -> Self {
        self.subject = subject.into();
        self.offset = offset;
        self
    }

    /// The difference that a reply other than `ok` is, for a file that the reference reads.
    pub fn from_reply(reply: &Reply) -> Option<Self> {
        let cause = match reply {
            Reply::Ok(_) | Reply::Unsupported(_) => return None,
            Reply::Rejected(why) => format!("the library refuses the file: {}", gist(why)),
            Reply::Error(why) => format!("the library fails with an error: {}", gist(why)),
            Reply::Crash(_) => "the adapter crashes".to_owned(),
            Reply::Timeout(_) => "the adapter gives no answer in time".to_owned(),
        };
        let is_timeout = matches!(reply, Reply::Timeout(_));
        Some(Self { is_timeout, ..Self::new(cause, "reads the file", reply) })
    }
}

/// The start of a message, with `N` for each number, since numbers change from file to file.
fn gist(message: &str) -> String {
    let line = shorten(message.lines().next().unwrap_or_default(), SHOWN_CHARS);
    let words: Vec<_> = line.split_whitespace().take(CAUSE_WORDS).collect();
    let line = words.join(" ");
    let is_separator = |c: char| !c.is_alphanumeric() && c != '_';
    let mut gist = String::new();
    for piece in line.split_inclusive(is_separator) {
        let word = piece.trim_end_matches(is_separator);
        gist += if word.starts_with(|c: char| c.is_ascii_digit()) { "N" } else { word };
        gist += &piece[word.len()..];
    }
    gist
}

/// The result of [`Format::compare`](crate::Format::compare).
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Comparison {
    /// How many answers were judged, equal or not.
    pub compared: u64,
    /// What the library does not know, such as a field of a newer profile, and how many values
    /// each has. These are no differences.
    pub unknown: BTreeMap<String, u64>,
    /// What was not judged because more than one answer is right, and how often.
    pub open: BTreeMap<String, u64>,
    /// By cause and subject.
    differences: BTreeMap<(String, String), Difference>,
}

impl Comparison {
    /// Records a difference. Repeats of a cause and a subject fold into the count of the first.
    pub fn differ(&mut self, difference: Difference) {
        self.compared += 1;
        let key = (difference.cause.clone(), difference.subject.clone());
        self.differences.entry(key).and_modify(|first| first.count += 1).or_insert(difference);
    }

    /// Records something that was not judged, and why.
    pub fn leave_open(&mut self, why: &str) {
        *self.open.entry(why.to_owned()).or_default() += 1;
    }

    /// The differences, one for each cause and subject.
    pub fn differences(&self) -> impl Iterator<Item = &Difference> {
        self.differences.values()
    }

    /// Compares by cases that have the reference's answers.
    pub fn by_cases(
        cases: impl IntoIterator<Item = Case>,
        implementation: &mut dyn Implementation,
    ) -> Self {
        let hello = implementation.hello();
        let mut comparison = Self::default();
        for case in cases {
            comparison.put(&case, &hello, implementation);
            // Waiting out the timeout for every value of a long file would take hours.
            let has_hung = comparison.differences().any(|difference| difference.is_timeout);
            if has_hung || implementation.halted().is_some() {
                break;
            }
        }
        if comparison.compared == 0 && comparison.open.is_empty() {
            comparison.leave_open("files that break a clause, or whose meaning is not settled");
        }
        comparison
    }

    fn put(&mut self, case: &Case, hello: &Hello, implementation: &mut dyn Implementation) {
        // A case that expects nothing only asks the library to survive.
        if case.expected.is_null() {
            return;
        }
        let mut replies = Vec::new();
        for input in &case.inputs {
            let reply = ask(implementation, &Request::new(&case.op, input.to_json()));
            if let Reply::Unsupported(_) = reply {
                return self.leave_open("inputs that the adapter calls unsupported");
            }
            if let Some(difference) = Difference::from_reply(&reply) {
                return self.differ(difference);
            }
            replies.push(reply);
        }
        match case.judge(hello, &replies) {
            Ok(()) => self.compared += 1,
            Err(wrong) => {
                self.differ(Difference::new(gist(&wrong.message), wrong.expected, wrong.actual));
            }
        }
    }
}

/// The reply to a request, where a panic counts as a crash.
pub fn ask(implementation: &mut dyn Implementation, request: &Request) -> Reply {
    let reply = catch_unwind(AssertUnwindSafe(|| implementation.answer(request)));
    reply.unwrap_or_else(|_| Reply::Crash("a panic".into()))
}

#[test]
fn errors_that_differ_only_in_numbers_have_one_cause() {
    assert_eq!(gist("bad uint32 at 0x1f [size 3]\nstack"), "bad uint32 at N [size N]");
    assert_eq!(gist("/samples/12/hr differs"), "/samples/N/hr differs");
}
