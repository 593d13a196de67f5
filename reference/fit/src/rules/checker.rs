//! Leads a reader's events to the rules, for one file after another.

use super::Checked;
use super::part::{Memory, Part};
use super::protocol::framing;
use crate::Profile;
use crate::wire::{Event, Header, Reader, Storage};
use fitconform_core::Findings;
use std::fmt;
use std::io::{self, Read};

/// Does what [`check`](crate::check) does, but faster for many small files.
///
/// It keeps its buffers, and what it has worked out for each definition, in at most about 10 MB. No
/// file changes the findings of another.
///
/// ```
/// use fitconform_fit::{Checker, Profile};
///
/// let mut checker = Checker::new(Profile::builtin());
/// for file in ["<gpx></gpx>", ""] {
///     assert!(checker.check(file.as_bytes())?.findings.broke("fit.header.signature"));
/// }
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Checker<'p> {
    profile: &'p Profile,
    /// `None` before the first file.
    storage: Option<Storage>,
    memory: Memory<'p>,
}

impl fmt::Debug for Checker<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Checker").finish_non_exhaustive()
    }
}

type Source<'s> = Reader<&'s mut dyn Read>;

impl<'p> Checker<'p> {
    /// A checker that has seen no file.
    pub fn new(profile: &'p Profile) -> Self {
        Self { profile, storage: None, memory: Memory::default() }
    }

    /// Judges a FIT file or chain.
    ///
    /// # Errors
    ///
    /// Only if `source` fails. Bad content gives findings, not errors.
    pub fn check(&mut self, mut source: impl Read) -> io::Result<Checked> {
        self.check_into(Findings::default(), &mut source)
    }

    /// Like [`check`](Self::check), but adds to `findings`, which may be [brief](Findings::brief).
    ///
    /// # Errors
    ///
    /// Only if `source` fails.
    pub fn check_into(&mut self, findings: Findings, source: &mut dyn Read) -> io::Result<Checked> {
        // A full catalogue starts again, so that it follows the devices as an archive goes on. The
        // plans go by its numbers, and must go with it.
        let storage = self.storage.take().filter(|storage| !storage.catalogue.is_full());
        let storage = storage.unwrap_or_else(|| {
            self.memory = Memory::default();
            Storage::default()
        });
        let mut reader = Reader::reusing(storage, source);
        let mut checked = Checked { findings, ..Checked::default() };
        let outcome = self.check_chain(&mut reader, &mut checked);
        self.storage = Some(reader.into_storage());
        outcome.map(|()| checked)
    }

    fn check_chain(&mut self, reader: &mut Source<'_>, checked: &mut Checked) -> io::Result<()> {
        let mut next = match reader.next()? {
            Some(Event::Header(header)) => Some(header.clone()),
            // Without a header the reader has only this to say.
            Some(Event::Damage(damage)) => {
                framing::damage(*damage, &mut checked.findings);
                None
            }
            _ => None,
        };
        // Each file of a chain starts with no findings, since a mistake explains nothing in another.
        let mut earlier: Option<Findings> = None;
        while let Some(header) = next {
            next = self.check_part(header, reader, checked)?;
            let findings = checked.findings.take();
            match &mut earlier {
                Some(earlier) => earlier.append(findings),
                None => earlier = Some(findings),
            }
        }
        if let Some(all) = earlier {
            checked.findings = all;
        }
        Ok(())
    }

    /// Judges one file of a chain. Returns the header of the next, if there is one.
    fn check_part(
        &mut self,
        header: Header,
        reader: &mut Source<'_>,
        checked: &mut Checked,
    ) -> io::Result<Option<Header>> {
        let (is_first, memory) = (checked.parts == 0, &mut self.memory);
        let mut part = Part::start(header, is_first, self.profile, memory, &mut checked.findings);
        checked.parts += 1;
        while let Some(event) = reader.next()? {
            match event {
                Event::Header(header) => return Ok(Some(header.clone())),
                Event::Damage(damage) => framing::damage(*damage, &mut checked.findings),
                Event::Definition(definition) => part.definition(definition, &mut checked.findings),
                Event::Record(record) => part.record(&record, record.bytes, checked),
                Event::End(end) => part.finish(&end, checked),
            }
            reader.each_usual_record(|record, onward| part.record(record, onward, checked));
        }
        Ok(None)
    }
}
