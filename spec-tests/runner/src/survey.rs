//! Compares a library with the reference on many files, and groups the differences by cause.

use crate::comparison::Difference;
use crate::{Format, Implementation};
use fitconform_generators::Generator;
use std::collections::BTreeMap;

/// How many smaller files are tried for one example.
const SHRINK_TRIES: u32 = 500;
/// All those tries together may be this many times as large as the file.
const SHRINK_SIZES: usize = 12;
/// And small files get this many bytes more.
const SHRINK_SPARE_BYTES: usize = 1 << 20;

/// The differences that have one cause.
#[non_exhaustive]
pub struct Group<'f> {
    /// The format of the files.
    pub format: &'f dyn Format,
    /// The files that show it, in the order in which they came.
    pub files: Vec<String>,
    /// What it happens to, such as `record.speed`.
    pub subjects: BTreeMap<String, Subject>,
    /// The smallest of those files.
    pub path: String,
    /// Its first place in that file.
    pub difference: Difference,
    /// That file's bytes, or fewer after [`Self::shrink`].
    pub example: Vec<u8>,
    /// The difference as the example shows it.
    pub example_difference: Difference,
}

/// How often a cause affects one subject, and the first time that it does.
#[derive(Debug, Clone, serde::Serialize)]
#[non_exhaustive]
pub struct Subject {
    /// How often, in all files.
    pub count: u64,
    /// The first file.
    pub path: String,
    /// The place in that file.
    pub offset: Option<u64>,
    /// What the reference gives there.
    pub reference: String,
    /// What the library gives there.
    pub library: String,
}

/// The comparisons of one library so far.
#[derive(Default)]
#[non_exhaustive]
pub struct Survey<'f> {
    /// How many files had something that could be compared.
    pub files: u64,
    /// How many of them show a difference.
    pub differing_files: u64,
    /// How many answers were judged.
    pub compared: u64,
    /// What the library does not know, and how many values each has.
    pub unknown: BTreeMap<String, u64>,
    /// What was not judged because more than one answer is right, and how often.
    pub open: BTreeMap<String, u64>,
    /// One for each cause, in the order in which they were met.
    pub groups: Vec<Group<'f>>,
}

impl<'f> Survey<'f> {
    /// Compares one more file.
    pub fn add(
        &mut self,
        format: &'f dyn Format,
        path: &str,
        input: &[u8],
        implementation: &mut dyn Implementation,
    ) {
        let comparison = format.compare(input, implementation);
        // What an adapter says while it is being stopped is no difference.
        if implementation.halted().is_some() {
            return;
        }
        self.files += u64::from(comparison.compared > 0);
        self.differing_files += u64::from(comparison.differences().next().is_some());
        self.compared += comparison.compared;
        for difference in comparison.differences() {
            self.file_under_cause(format, path, input, difference);
        }
        for (subject, count) in comparison.unknown {
            *self.unknown.entry(subject).or_default() += count;
        }
        for (why, count) in comparison.open {
            *self.open.entry(why).or_default() += count;
        }
    }

    fn file_under_cause(
        &mut self,
        format: &'f dyn Format,
        path: &str,
        input: &[u8],
        difference: &Difference,
    ) {
        let with_this_example = || Group {
            format,
            files: Vec::new(),
            subjects: BTreeMap::new(),
            path: path.to_owned(),
            difference: difference.clone(),
            example: input.to_vec(),
            example_difference: difference.clone(),
        };
        let known = self.groups.iter().position(|group| {
            group.format.name() == format.name() && group.difference.cause == difference.cause
        });
        let index = known.unwrap_or_else(|| {
            self.groups.push(with_this_example());
            self.groups.len() - 1
        });
        let group = &mut self.groups[index];
        if input.len() < group.example.len() {
            let files = std::mem::take(&mut group.files);
            let subjects = std::mem::take(&mut group.subjects);
            *group = Group { files, subjects, ..with_this_example() };
        }
        if group.files.last().is_none_or(|last| last != path) {
            group.files.push(path.to_owned());
        }
        let Difference { subject, offset, reference, library, count, .. } = difference.clone();
        let first = Subject { count: 0, path: path.to_owned(), offset, reference, library };
        group.subjects.entry(subject).or_insert(first).count += count;
    }
}

impl Group<'_> {
    /// Drops from the example whatever it does not need to show the difference.
    pub fn shrink(&mut self, generator: &dyn Generator, implementation: &mut dyn Implementation) {
        if self.difference.is_timeout {
            return;
        }
        // A budget of tries and bytes, and not of time, gives the same example on every machine.
        let mut tries_left = SHRINK_TRIES;
        let mut bytes_left = self.example.len() * SHRINK_SIZES + SHRINK_SPARE_BYTES;
        generator.shrink(&self.example.clone(), &mut |smaller| {
            if tries_left == 0 || smaller.len() > bytes_left || implementation.halted().is_some() {
                // A shrinker cannot be stopped, but it ends soonest when it may drop everything.
                // The best example so far is already saved.
                tries_left = 0;
                return true;
            }
            tries_left -= 1;
            bytes_left -= smaller.len();
            let comparison = self.format.compare(smaller, implementation);
            if comparison.differences().any(|difference| difference.is_timeout) {
                tries_left = 0;
            }
            let same = comparison.differences().find(|found| {
                found.cause == self.difference.cause && found.subject == self.difference.subject
            });
            let Some(same) = same.filter(|_| implementation.halted().is_none()) else {
                return false;
            };
            if smaller.len() <= self.example.len() {
                self.example = smaller.to_vec();
                self.example_difference = same.clone();
            }
            true
        });
    }
}
