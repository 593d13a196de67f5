//! The result of a check.

use super::file_id::Identity;
use fitconform_core::Findings;
use fitconform_core::text::count;

/// What [`check`](crate::check) found out about a file or chain.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Checked {
    /// The clauses that it broke, and those that it exercised.
    pub findings: Findings,
    /// The number of files in the chain.
    pub parts: u64,
    /// The number of data messages that could be read.
    pub messages: u64,
    /// The names of the file types in the chain, each once.
    pub file_types: Vec<String>,
    /// Those of them that have no rules, and so had only the protocol checks.
    pub types_without_rules: Vec<String>,
    /// What devices know it by, if it is a workout or a course.
    pub identity: Option<Identity>,
    /// The device or program that wrote it, as its `file_id` says, such as "garmin fenix5".
    pub writer: Option<String>,
}

impl Checked {
    /// A few words on the content, such as "activity, 22 messages".
    pub fn summary(&self) -> String {
        let mut phrases = Vec::new();
        phrases.extend((!self.file_types.is_empty()).then(|| self.file_types.join(" + ")));
        phrases.extend((self.parts > 0).then(|| count(self.messages, "message")));
        phrases.extend((self.parts > 1).then(|| format!("{} chained files", self.parts)));
        if !self.types_without_rules.is_empty() {
            phrases.push(format!(
                "no rules for {}, so protocol checks only",
                self.types_without_rules.join(" or ")
            ));
        }
        phrases.join(", ")
    }
}
