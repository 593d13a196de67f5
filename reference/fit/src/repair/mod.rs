//! Mends a FIT file, so that [`check`](crate::check) finds no error in it.
//!
//! ```
//! use fitconform_fit::repair::{Options, repair};
//! use fitconform_fit::{Profile, text};
//!
//! let unfinished = text::assemble(
//!     "header data_size=0
//!      message file_id type=activity manufacturer=255
//!      message record timestamp=1000000000 distance=0
//!      message record timestamp=1000000010 distance=5000
//!      end crc=none",
//!     Profile::builtin(),
//! )?;
//! let repaired = repair(&unfinished, &Options::default())?;
//! assert_eq!(repaired.records, 2);
//! assert!(repaired.changes.iter().any(|change| change.message.contains("added a session")));
//! assert_eq!(repair(&repaired.bytes, &Options::default())?.bytes, repaired.bytes);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod clock;
mod content;
mod declarations;
mod framing;
mod part;
mod summaries;
mod timeline;

use crate::{Profile, salvage};
use fitconform_core::text::count;
use fitconform_core::{Finding, Findings, Policy, Severity, sniff};
use part::Part;
use std::fmt;

/// The errors that [`repair`] mends by itself.
const BY_DEFAULT: &[&str] = &[
    "fit.header.size",
    "fit.header.data-size",
    "fit.crc.header",
    "fit.crc.file",
    "fit.crc.covers-header",
    "fit.file.complete",
    "fit.record.within-data",
    "fit.record.defined",
    "fit.chain.trailing-bytes",
    "fit.definition.architecture",
    "fit.field.size-multiple",
    "fit.developer.id-first",
    "fit.developer.described",
    "fit.developer.description-fields",
    "fit.developer.size-multiple",
    "fit.activity.activity-required",
    "fit.activity.session-required",
    "fit.course.lap-required",
];

/// The clauses that [`repair`] mends only when [`Options::fix`] names them.
pub const ON_REQUEST: &[&str] = &[
    content::UNIX_SECONDS,
    content::DEGREES,
    content::ZERO_POSITION,
    content::HALF_POSITION,
    content::UNTIMED_RECORD,
    declarations::SIZE_ZERO,
    summaries::LAP_REQUIRED,
    summaries::TIMER_EVENTS,
];

/// Whether [`repair`] mends a breach of this clause without being asked.
pub fn mends_by_default(clause: &str) -> bool {
    BY_DEFAULT.contains(&clause)
}

/// What to mend besides the errors.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Options {
    fixes: Vec<String>,
}

impl Options {
    /// Also mends the breaches of this clause, which is one of [`ON_REQUEST`].
    pub fn fix(mut self, clause: impl Into<String>) -> Self {
        self.fixes.push(clause.into());
        self
    }
}

/// A file that has no error.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Repaired {
    /// The file. It is the input, byte for byte, if there are no changes.
    pub bytes: Vec<u8>,
    /// All that was done.
    pub changes: Vec<Change>,
    /// The number of `record` messages in it.
    pub records: u64,
}

/// One thing that was done to a file.
#[derive(Debug, Clone, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Change {
    /// Where in the input, if it was at one place.
    pub offset: Option<u64>,
    /// What was done, in a sentence.
    pub message: String,
}

impl Change {
    /// A change to the file as a whole.
    pub fn new(message: impl Into<String>) -> Self {
        Self { offset: None, message: message.into() }
    }

    fn at(offset: usize, message: impl Into<String>) -> Self {
        Self { offset: Some(offset as u64), message: message.into() }
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.offset {
            Some(offset) => write!(f, "byte {offset}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

/// Why there is no repaired file.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
pub enum RepairError {
    /// [`Options::fix`] named a clause that cannot be mended.
    #[error("repair cannot mend `{0}`; on request it mends {list}", list = ON_REQUEST.join(", "))]
    UnknownFix(String),
    /// The input holds no FIT message. The text says what it is instead, if that is known.
    #[error("there is no FIT message to save{}", .0.as_ref().map_or(String::new(), |why| format!(": {why}")))]
    NothingToSave(Option<String>),
    /// These errors would remain, since mending them means making data up.
    #[error("errors would remain:{}", list(.0))]
    ErrorsRemain(Vec<Finding>),
}

fn list(errors: &[Finding]) -> String {
    errors.iter().map(|error| format!("\n{}: {}", error.clause.id, error.breach.message)).collect()
}

/// Saves every message that survived, and rebuilds what is missing around them.
///
/// The time is linear in the size of the input. For a file that may have been mangled in transfer,
/// use `fitconform::repair`, which undoes that first.
///
/// # Errors
///
/// If the result would still have an error, or `options` name a clause that cannot be mended.
pub fn repair(bytes: &[u8], options: &Options) -> Result<Repaired, RepairError> {
    let is_known = |id: &&String| ON_REQUEST.contains(&id.as_str()) || mends_by_default(id);
    if let Some(unknown) = options.fixes.iter().find(|id| !is_known(id)) {
        return Err(RepairError::UnknownFix(unknown.clone()));
    }
    let files = salvage::files(bytes);
    let mut repaired = Repaired { bytes: Vec::new(), changes: Vec::new(), records: 0 };
    let is_fine = |bytes: &[u8]| {
        let findings = findings(bytes);
        errors(&findings).is_empty() && !options.fixes.iter().any(|id| findings.broke(id))
    };
    let needs_nothing = is_fine(bytes);
    let mut offset = 0;
    for found in &files {
        let range = found.range();
        repaired.changes.extend(framing::junk(offset..range.start));
        offset = range.end;
        let mut part = Part::new(bytes, found);
        if needs_nothing || is_fine(&bytes[range.clone()]) {
            repaired.bytes.extend(&bytes[range]);
        } else if found.data().next().is_none() {
            let size = count(range.len(), "byte");
            let message = format!("dropped a file of {size} that has no whole message");
            repaired.changes.push(Change::at(range.start, message));
        } else {
            repaired.changes.extend(framing::changes(bytes, found));
            mend(&mut part, repaired.bytes.is_empty(), options);
            repaired.bytes.extend(part.bytes());
            repaired.changes.append(&mut part.changes);
        }
        repaired.records += part.messages(crate::known::record::NUM).count() as u64;
    }
    if needs_nothing {
        return Ok(Repaired { bytes: bytes.to_vec(), changes: Vec::new(), ..repaired });
    }
    repaired.changes.extend(framing::junk(offset..bytes.len()));
    if repaired.bytes.is_empty() {
        let what = sniff::describe(bytes).filter(|_| files.is_empty());
        return Err(RepairError::NothingToSave(what.map(|what| format!("it is {what}"))));
    }
    let remaining = errors(&findings(&repaired.bytes));
    if remaining.is_empty() { Ok(repaired) } else { Err(RepairError::ErrorsRemain(remaining)) }
}

fn mend(part: &mut Part, is_first: bool, options: &Options) {
    declarations::mend_definitions(part);
    declarations::mend_file_id(part, is_first);
    declarations::mend_descriptions(part);
    declarations::mend_developer_fields(part);
    // The checker decides whether a mistake is there, so that a fix never acts on a guess of its own.
    let found = findings(&part.bytes());
    let is_wanted = |id: &str| options.fixes.iter().any(|fix| fix == id) && found.broke(id);
    if is_wanted(declarations::SIZE_ZERO) {
        declarations::drop_empty_fields(part);
    }
    content::mend(part, &is_wanted);
    summaries::rebuild(part, &is_wanted);
}

fn findings(bytes: &[u8]) -> Findings {
    // Reading from memory does not fail.
    crate::check(bytes, Profile::builtin()).map(|checked| checked.findings).unwrap_or_default()
}

fn errors(findings: &Findings) -> Vec<Finding> {
    let reported = findings.reported(&Policy::default()).into_iter();
    reported
        .filter(|(_, severity)| *severity == Severity::Error)
        .map(|(it, _)| it.clone())
        .collect()
}

#[test]
fn every_clause_that_is_mended_exists() {
    for id in BY_DEFAULT.iter().chain(ON_REQUEST) {
        assert!(crate::clauses().any(|clause| clause.id == *id), "{id}");
    }
}
