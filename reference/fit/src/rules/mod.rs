//! The checker. Each file below it holds a group of clauses and the code that judges them.

mod consequences;
mod file_id;
mod file_types;
mod platforms;
mod protocol;
mod sense;
mod view;

pub use file_id::Identity;
pub use platforms::PLATFORMS;

use crate::Profile;
use crate::wire::{Definition, End, Event, Header, LOCAL_TYPES, Reader, Record};
use file_id::FileId;
use fitconform_core::text::count;
use fitconform_core::{Clause, Findings, Place};
use protocol::{content, definition, developer, framing};
use std::io::{self, Read};

/// Every FIT clause, for writers and for readers.
pub fn clauses() -> impl Iterator<Item = &'static Clause> {
    let general = protocol::GROUPS.iter().chain([&file_id::CLAUSES]);
    let groups = general
        .chain(file_types::GROUPS)
        .chain(file_types::activity::GROUPS)
        .chain(sense::GROUPS)
        .chain([&platforms::CLAUSES]);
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
    let mut reader = Reader::new(source);
    let mut checked = Checked::default();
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
            (Event::Record(record), Some(part)) => part.record(&record, &mut checked),
            (Event::End(end), Some(part)) => part.finish(&end, &mut checked),
            (_, None) => {}
        }
        if let Some(part) = &mut part {
            reader.each_usual_record(|record| part.record(record, &mut checked));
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
    let findings = std::mem::take(findings);
    match earlier {
        Some(earlier) => earlier.append(findings),
        None => *earlier = Some(findings),
    }
}

/// Judges some clauses over the data records of one file.
trait Rule {
    /// Called before the first record under a definition. Returns whether to be shown its records.
    fn prepare(&mut self, definition: &Definition, out: &mut Findings) -> bool;

    fn record(&mut self, record: &Record<'_>, out: &mut Findings);

    /// Called at the end of every file, to judge what was seen.
    fn conclude(&mut self, _out: &mut Findings) {}

    /// Called after that if all records were read, to judge what is absent too.
    fn finish(&mut self, _end: &Place, _out: &mut Findings) {}
}

type Rules<'p> = Vec<Box<dyn Rule + 'p>>;

/// The checks of one file of a chain.
struct Part<'p> {
    profile: &'p Profile,
    header: Header,
    file_id: FileId,
    /// These two look at nearly every record, if only for a moment, so they are called directly.
    developer: developer::Developer<'p>,
    order: Option<file_types::Order>,
    rules: Rules<'p>,
    /// For each local type, a bit for each rule that wants its records; `None` until they are asked.
    audiences: [Option<u32>; LOCAL_TYPES],
}

impl<'p> Part<'p> {
    fn start(header: &Header, is_first: bool, profile: &'p Profile, out: &mut Findings) -> Self {
        framing::header(header, out);
        let mut rules = Rules::with_capacity(8);
        rules.push(Box::new(content::Content::new(profile, header)));
        Self {
            profile,
            header: header.clone(),
            file_id: FileId::new(is_first),
            developer: developer::Developer::new(profile, header),
            order: None,
            rules,
            audiences: [None; LOCAL_TYPES],
        }
    }

    fn definition(&mut self, definition: &Definition, out: &mut Findings) {
        definition::check(definition, self.profile, out);
        if !definition.repeated {
            self.audiences[definition.header().local()] = None;
        }
    }

    #[inline(always)]
    fn record(&mut self, record: &Record<'_>, checked: &mut Checked) {
        checked.messages += 1;
        if let Some(kind) = self.file_id.record(record, &mut checked.findings) {
            checked.writer = checked.writer.take().or_else(|| file_id::writer(record));
            self.adopt(kind, checked);
        }
        let out = &mut checked.findings;
        protocol::record_header::check(record, out);
        let mut audience = match self.audiences[record.header().local()] {
            Some(audience) => audience,
            None => self.prepare(record.definition, out),
        };
        self.developer.record(record, out);
        if let Some(order) = &mut self.order {
            order.record(record, out);
        }
        while audience != 0 {
            self.rules[audience.trailing_zeros() as usize].record(record, out);
            audience &= audience - 1;
        }
    }

    #[inline(never)]
    fn prepare(&mut self, definition: &Definition, out: &mut Findings) -> u32 {
        self.developer.prepare(definition, out);
        if let Some(order) = &mut self.order {
            order.prepare(definition);
        }
        let wishes = self.rules.iter_mut().map(|rule| rule.prepare(definition, out));
        let audience = wishes.enumerate().map(|(index, wanted)| u32::from(wanted) << index).sum();
        *self.audiences[definition.header().local()].insert(audience)
    }

    /// Adds the rules of the file's type.
    #[cold]
    fn adopt(&mut self, kind: u64, checked: &mut Checked) {
        let known = file_types::find(kind);
        let name = file_types::name(kind, self.profile);
        if !checked.file_types.contains(&name) {
            checked.types_without_rules.extend(known.is_none().then(|| name.clone()));
            checked.file_types.push(name);
        }
        self.rules.push(Box::new(protocol::common::Numbering::new(self.profile, kind)));
        self.rules.append(&mut known.map(file_types::FileType::rules).unwrap_or_default());
        self.order = known.map(|_| file_types::Order::new(kind));
        self.audiences = [None; LOCAL_TYPES];
    }

    fn finish(&mut self, end: &End, checked: &mut Checked) {
        let out = &mut checked.findings;
        framing::end(&self.header, end, out);
        self.rules.iter_mut().for_each(|rule| rule.conclude(out));
        // What was lost to damage may have held the messages that would now look absent.
        if end.whole {
            self.rules.iter_mut().for_each(|rule| rule.finish(&end.place, out));
            let identity = self.file_id.finish(&self.header, out);
            checked.identity = checked.identity.take().or(identity);
        }
        consequences::explain_away(out);
    }
}
