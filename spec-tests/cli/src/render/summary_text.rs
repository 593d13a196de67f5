//! Many files on the terminal, in about one screen.

use super::Options;
use super::check_text::severity_style;
use super::style::{BAD, BOLD, DIM, paint};
use crate::{CheckReport, ClauseSummary, FileReport, Verdict};
use fitconform_core::Severity;
use fitconform_core::text::{count, printable, shorten};
use std::fmt::{self, Write};

/// How many of the files with errors are named.
const FILES_SHOWN: usize = 10;
const WRITERS_CHARS: usize = 32;
const PATH_CHARS: usize = 36;
const MESSAGE_CHARS: usize = 90;

pub(super) fn write(out: &mut String, report: &CheckReport, options: &Options) -> fmt::Result {
    writeln!(out, "{}", paint(BOLD, &report.totals()))?;
    if options.quiet {
        return faulty_files(out, report);
    }
    let (rows, hidden): (Vec<_>, Vec<_>) =
        report.by_clause().into_iter().partition(|row| options.shows(row.finding));
    clause_table(out, &rows)?;
    if report.verdict() != Verdict::Conforms && !report.files.is_empty() {
        writeln!(out, "\n{}", paint(BOLD, "Files with errors"))?;
        faulty_files(out, report)?;
    }
    next_steps(out, &rows, hidden.len(), options)
}

fn clause_table(out: &mut String, rows: &[ClauseSummary<'_>]) -> fmt::Result {
    if rows.is_empty() {
        return Ok(());
    }
    let ids: Vec<_> = rows.iter().map(|row| printable(&row.finding.clause)).collect();
    let writers: Vec<_> = rows.iter().map(writers_cell).collect();
    let id_width = ids.iter().map(|id| id.chars().count()).max().unwrap_or(0);
    let writers_width = writers.iter().map(|text| text.chars().count()).max().unwrap_or(0).max(10);
    let heading = format!(
        "{:7}  {:id_width$}  files  {:writers_width$}  example",
        "", "clause", "written by"
    );
    writeln!(out, "\n{}", paint(DIM, &heading))?;
    for ((row, id), writers) in rows.iter().zip(ids).zip(writers) {
        let severity = row.finding.severity;
        let severity = paint(severity_style(severity), &format!("{severity:7}"));
        let example = shorten_path(&row.example.path);
        let files = row.files;
        writeln!(
            out,
            "{severity}  {id:id_width$}  {files:5}  {writers:writers_width$}  {example}"
        )?;
    }
    Ok(())
}

/// As many names as fit the column. If not even one does, it goes without its count, and is cut.
fn writers_cell(row: &ClauseSummary<'_>) -> String {
    let mut choices = (1..=3).rev().map(|most| row.writers_in_words(most));
    if let Some(words) = choices.find(|words| words.chars().count() <= WRITERS_CHARS) {
        return printable(&words).into_owned();
    }
    let Some((first, others)) = row.writers.split_first() else { return String::new() };
    let more = if others.is_empty() { String::new() } else { format!(", {} more", others.len()) };
    format!("{}{more}", printable(&shorten(&first.name(), WRITERS_CHARS - more.len() - 1)))
}

/// The end of a long path, which tells more than its start.
fn shorten_path(path: &str) -> String {
    let path = printable(path);
    let Some((cut, _)) = path.char_indices().nth_back(PATH_CHARS) else { return path.into_owned() };
    // A file's own name is never cut, since the reader will search for it.
    match path[cut..].find('/').map(|slash| cut + slash).or_else(|| path.rfind('/')) {
        Some(slash) if slash > 0 => format!("…{}", &path[slash..]),
        _ => path.into_owned(),
    }
}

fn faulty_files(out: &mut String, report: &CheckReport) -> fmt::Result {
    let mut files: Vec<_> =
        report.files.iter().filter(|f| f.verdict != Verdict::Conforms).collect();
    // An unreadable file has no row in the table of clauses, so it must not be crowded out here.
    files.sort_by_key(|file| std::cmp::Reverse(file.verdict));
    for file in files.iter().take(FILES_SHOWN) {
        writeln!(out, "  {}: {}", printable(&file.path), cause(file))?;
    }
    match files.len().saturating_sub(FILES_SHOWN) {
        0 => Ok(()),
        more => writeln!(out, "  and {more} more"),
    }
}

fn cause(file: &FileReport) -> String {
    let brief = |text| printable(&shorten(text, MESSAGE_CHARS)).into_owned();
    match file.first_error() {
        Some(error) => brief(&error.message),
        None => format!("{}: {}", paint(BAD, &file.verdict.to_string()), brief(&file.summary)),
    }
}

fn next_steps(
    out: &mut String,
    rows: &[ClauseSummary<'_>],
    clauses_with_notes: usize,
    options: &Options,
) -> fmt::Result {
    let mut steps = Vec::new();
    if let Some(row) =
        rows.iter().find(|row| row.finding.severity > Severity::Note).or(rows.first())
    {
        steps.push((
            format!("--show {}", row.finding.clause),
            "one clause; with -q, a line for each file".to_owned(),
        ));
    }
    steps.push(("--verbose".to_owned(), "every file in full".to_owned()));
    if clauses_with_notes > 0 {
        steps.push((
            "--notes".to_owned(),
            format!("notes on {}", count(clauses_with_notes, "clause")),
        ));
    }
    steps.push(("--format html -o report.html".to_owned(), "a page to search".to_owned()));

    let (heading, command) = match &options.command {
        Some(command) => ("To see more", format!("{command} ")),
        None => ("To see more, add", String::new()),
    };
    writeln!(out, "\n{}", paint(BOLD, heading))?;
    let width = steps.iter().map(|(flags, _)| flags.chars().count()).max().unwrap_or(0);
    for (flags, effect) in steps {
        let line = format!("{command}{flags:width$}");
        writeln!(out, "  {}  {}", printable(&line), paint(DIM, &format!("# {effect}")))?;
    }
    Ok(())
}
