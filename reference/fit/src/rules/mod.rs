//! The checker. Each file below it holds a group of clauses and the code that judges them.

mod consequences;
mod file_id;
mod file_types;
mod part;
mod platforms;
mod protocol;
mod rule;
mod sense;
mod upload;
mod view;

pub use file_id::Identity;
pub use platforms::PLATFORMS;

use crate::Profile;
use crate::wire::{Event, Reader};
use fitconform_core::text::count;
use fitconform_core::{Clause, Findings};
use part::Part;
use protocol::framing;
use rule::{Rule, Rules};
use std::io::{self, Read};

/// Every FIT clause, for writers and for readers.
pub fn clauses() -> impl Iterator<Item = &'static Clause> {
    let general = protocol::GROUPS.iter().chain([&file_id::CLAUSES]);
    let groups = general
        .chain(file_types::GROUPS)
        .chain(file_types::activity::GROUPS)
        .chain(sense::GROUPS)
        .chain([&upload::CLAUSES]);
    groups.flat_map(|group| group.iter().copied())
}

/// What [`check`] found out about a file or chain.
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

/// Judges a FIT file or chain against every writer clause, in one pass.
///
/// Memory grows with the number of laps and sessions, not with the number of records.
///
/// ```
/// use fitconform_fit::{Profile, check};
///
/// let checked = check(&b"<gpx></gpx>"[..], Profile::builtin())?;
/// assert_eq!(checked.findings.list()[0].breach.message, "this is not a FIT file: it is a GPX file");
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// # Errors
///
/// Only if `source` fails. Bad content gives findings, not errors.
pub fn check(source: impl Read, profile: &Profile) -> io::Result<Checked> {
    check_into(Findings::default(), source, profile)
}

/// Like [`check`], but adds to `findings`. With [`Findings::brief`] that saves a small file a
/// third of its time.
///
/// # Errors
///
/// Only if `source` fails.
pub fn check_into(findings: Findings, source: impl Read, profile: &Profile) -> io::Result<Checked> {
    let mut reader = Reader::new(source);
    let mut checked = Checked { findings, ..Checked::default() };
    let mut part = None;
    // Each file of a chain starts with no findings, since a mistake explains nothing in another.
    let mut earlier_findings = None;
    while let Some(event) = reader.next()? {
        match (event, &mut part) {
            (Event::Header(header), _) => {
                if checked.parts > 0 {
                    set_aside(&mut checked.findings, &mut earlier_findings);
                }
                part =
                    Some(Part::start(header, checked.parts == 0, profile, &mut checked.findings));
                checked.parts += 1;
            }
            (Event::Damage(damage), _) => framing::damage(damage, &mut checked.findings),
            (Event::Definition(definition), Some(part)) => {
                part.definition(definition, &mut checked.findings)
            }
            (Event::Record(record), Some(part)) => part.record(&record, record.bytes, &mut checked),
            (Event::End(end), Some(part)) => part.finish(&end, &mut checked),
            (_, None) => {}
        }
        if let Some(part) = &mut part {
            reader.each_usual_record(|record, onward| part.record(record, onward, &mut checked));
        }
    }
    if earlier_findings.is_some() {
        set_aside(&mut checked.findings, &mut earlier_findings);
    }
    checked.findings = earlier_findings.unwrap_or(checked.findings);
    Ok(checked)
}

/// Moves the findings of one file of a chain to those of the files before it.
fn set_aside(findings: &mut Findings, earlier: &mut Option<Findings>) {
    let findings = findings.take();
    match earlier {
        Some(earlier) => earlier.append(findings),
        None => *earlier = Some(findings),
    }
}
