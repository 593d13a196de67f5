//! The report of `fitconform compare`, as JSON and as text.

use super::style::{BAD, BOLD, DIM, GOOD, paint};
use fitconform_core::text::{count, printable, shorten};
use fitconform_runner::Hello;
use fitconform_runner::report::SCHEMA;
use fitconform_runner::survey::{Group, Subject, Survey};
use serde::Serialize;
use std::collections::BTreeMap;
use std::fmt::{self, Write};

/// An example with more lines than this is not small enough to show.
const EXAMPLE_LINES: usize = 24;
/// The characters shown of one line or value.
const LINE_CHARS: usize = 160;
/// The names shown of one list.
const LISTED: usize = 4;

/// A file that could not be read.
#[derive(Serialize)]
pub(crate) struct Unreadable {
    pub(crate) path: String,
    pub(crate) why: String,
}

#[derive(Serialize)]
pub(crate) struct ComparisonReport<'s> {
    schema: u32,
    implementation: Hello,
    files: u64,
    differing_files: u64,
    skipped: u64,
    compared: u64,
    causes: Vec<Cause<'s>>,
    unknown: &'s BTreeMap<String, u64>,
    open: &'s BTreeMap<String, u64>,
    unreadable: Vec<Unreadable>,
}

#[derive(Serialize)]
struct Cause<'s> {
    format: &'static str,
    cause: &'s str,
    files: &'s [String],
    subjects: &'s BTreeMap<String, Subject>,
    example: Example<'s>,
}

#[derive(Serialize)]
struct Example<'s> {
    /// The user's file that it was made from, and the place of the difference there.
    path: &'s str,
    offset: Option<u64>,
    subject: &'s str,
    reference: &'s str,
    library: &'s str,
    size: usize,
    /// The example as text, if it is small.
    lines: Vec<String>,
    saved: Option<&'s str>,
}

impl<'s> Cause<'s> {
    fn new(group: &'s Group<'_>, saved: Option<&'s str>) -> Self {
        let shown = &group.example_difference;
        Self {
            format: group.format.name(),
            cause: &group.difference.cause,
            files: &group.files,
            subjects: &group.subjects,
            example: Example {
                path: &group.path,
                offset: group.difference.offset,
                subject: &shown.subject,
                reference: &shown.reference,
                library: &shown.library,
                size: group.example.len(),
                lines: example_lines(group),
                saved,
            },
        }
    }

    fn write(&self, out: &mut String) -> fmt::Result {
        writeln!(out, "{}: {}", paint(BAD, "difference"), paint(BOLD, self.cause))?;
        // The example has a whole path. Here names are enough, and the JSON has them all.
        let names = self.files.iter().filter_map(|path| path.rsplit(['/', '\\']).next()).collect();
        writeln!(out, "  in {}: {}", count(self.files.len(), "file"), list(names))?;
        if self.subjects.keys().any(|subject| !subject.is_empty()) {
            let times = count(self.subjects.values().map(|it| it.count).sum::<u64>(), "time");
            writeln!(out, "  {times}: {}", list(most_common_first(self.subjects, |it| it.count)))?;
        }
        let example = &self.example;
        let place = example.offset.map(|offset| format!(", byte {offset}")).unwrap_or_default();
        writeln!(out, "  {} {}{place}", paint(BOLD, "example, from"), printable(example.path))?;
        for line in &example.lines {
            writeln!(out, "    {} {}", paint(DIM, "|"), printable(&shorten(line, LINE_CHARS)))?;
        }
        let subject = match example.subject {
            "" => String::new(),
            subject => format!("{subject} = "),
        };
        let value = |text| format!("{subject}{}", shorten(text, LINE_CHARS));
        writeln!(out, "  {}", paint(GOOD, &format!("- reference: {}", value(example.reference))))?;
        writeln!(out, "  {}", paint(BAD, &format!("+ library:   {}", value(example.library))))?;
        if let Some(path) = example.saved {
            writeln!(out, "  saved as {} ({})", printable(path), count(example.size, "byte"))?;
        }
        writeln!(out)
    }
}

/// The text form of a binary example, or the lines of a text. Nothing if there are too many.
fn example_lines(group: &Group<'_>) -> Vec<String> {
    if group.example.len() > EXAMPLE_LINES * 1024 {
        return Vec::new();
    }
    let runs = group.format.annotate(&group.example);
    let mut lines: Vec<_> = runs.into_iter().map(|run| run.text).collect();
    if lines.is_empty() {
        let text = std::str::from_utf8(&group.example).unwrap_or_default();
        lines.extend(text.lines().map(str::to_owned));
    }
    lines.retain(|line| !line.is_empty());
    if lines.len() > EXAMPLE_LINES { Vec::new() } else { lines }
}

fn most_common_first<T>(named: &BTreeMap<String, T>, count: fn(&T) -> u64) -> Vec<&str> {
    let mut names: Vec<_> = named.keys().map(String::as_str).collect();
    names.sort_by_key(|name| std::cmp::Reverse(count(&named[*name])));
    names
}

fn list(names: Vec<&str>) -> String {
    let shown = printable(&names[..names.len().min(LISTED)].join(", ")).into_owned();
    match names.len().saturating_sub(LISTED) {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

impl<'s> ComparisonReport<'s> {
    /// `saved` has the path of each group's example, if they were saved.
    pub(crate) fn new(
        implementation: Hello,
        survey: &'s Survey<'_>,
        saved: &'s [String],
        unreadable: Vec<Unreadable>,
        skipped: u64,
    ) -> Self {
        let cause = |(index, group)| Cause::new(group, saved.get(index).map(String::as_str));
        Self {
            schema: SCHEMA,
            implementation,
            files: survey.files,
            differing_files: survey.differing_files,
            skipped,
            compared: survey.compared,
            causes: survey.groups.iter().enumerate().map(cause).collect(),
            unknown: &survey.unknown,
            open: &survey.open,
            unreadable,
        }
    }

    pub(crate) fn has_unreadable_files(&self) -> bool {
        !self.unreadable.is_empty()
    }

    pub(crate) fn text(&self) -> Result<String, fmt::Error> {
        let mut out = String::new();
        for cause in &self.causes {
            cause.write(&mut out)?;
        }
        for Unreadable { path, why } in &self.unreadable {
            writeln!(out, "{}: {}: {}", paint(BAD, "unreadable"), printable(path), printable(why))?;
        }
        if !self.unknown.is_empty() {
            writeln!(
                out,
                "Not compared, because the library lacks them or has other names: {}",
                list(most_common_first(self.unknown, |count| *count))
            )?;
        }
        if !self.open.is_empty() {
            writeln!(out, "Not compared, because there is no single right answer:")?;
        }
        for (what, number) in self.open {
            writeln!(out, "  {what}: {number}")?;
        }
        if self.skipped > 0 {
            writeln!(out, "Skipped {} of other formats.", count(self.skipped, "file"))?;
        }
        writeln!(out, "{}", paint(BOLD, &self.summary()))?;
        Ok(out)
    }

    fn summary(&self) -> String {
        let Hello { name, version, .. } = &self.implementation;
        let (files, answers) = (count(self.files, "file"), count(self.compared, "answer"));
        let found = match self.causes.len() {
            0 => format!("no difference in {files}"),
            causes => {
                let causes = count(causes, "cause");
                format!("differences in {} of {files}, with {causes}", self.differing_files)
            }
        };
        format!("{}: {found}; {answers} compared", format!("{name} {version}").trim_end())
    }
}
