//! What an output must not replace. Every file that a command writes is cleared here first.

use crate::{Format, archive, detect};
use anyhow::{Result, bail};
use same_file::Handle;
use std::collections::BTreeSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// How much of a file is read to tell what it is. fitness·json may name its version last.
const EXAMINED_BYTES: usize = 1 << 20;

/// What is to be written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// A file in one of the formats. It may replace an older one.
    Data,
    /// Text about a file, such as a dump. It never replaces a recording or an archive.
    Listing,
    /// A report. It never replaces anything that could be checked.
    Report,
}

/// The files that this command has read and written. It is global so that no command can forget
/// an input, such as its settings.
struct Touched {
    read: Vec<PathBuf>,
    has_read_stdin: bool,
    written: BTreeSet<PathBuf>,
}

impl Touched {
    const NOTHING: Self =
        Self { read: Vec::new(), has_read_stdin: false, written: BTreeSet::new() };
}

fn touched() -> MutexGuard<'static, Touched> {
    static TOUCHED: Mutex<Touched> = Mutex::new(Touched::NOTHING);
    TOUCHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Forgets the files of an earlier command in this process.
pub(super) fn reset() {
    *touched() = Touched::NOTHING;
}

/// Notes that the command reads `path`, where `-` is stdin.
pub(super) fn note_input(path: &Path) {
    if path == Path::new("-") {
        touched().has_read_stdin = true;
    } else {
        touched().read.push(path.to_owned());
    }
}

/// Lets the command replace `path`, although it has read it.
pub(super) fn release_input(path: &Path) {
    touched().read.retain(|input| input != path);
}

/// Notes that the command writes `target`, a path without links, and refuses a second time.
pub(super) fn note_output(target: &Path, path: &Path) -> Result<()> {
    if !touched().written.insert(target.to_owned()) {
        bail!("{} is given for two outputs; choose another name for one", path.display());
    }
    Ok(())
}

/// Whether the open file is one that the command reads, by whatever name or link.
pub(super) fn is_input(file: &Handle) -> bool {
    // A terminal is often stdin and stdout at once, and holds nothing that could be lost.
    if !file.as_file().metadata().is_ok_and(|metadata| metadata.is_file()) {
        return false;
    }
    let touched = touched();
    let is_same = |other: std::io::Result<Handle>| other.is_ok_and(|other| other == *file);
    // Only plain files are opened: opening a pipe could wait for ever.
    touched.has_read_stdin && is_same(Handle::stdin())
        || touched.read.iter().any(|input| input.is_file() && is_same(Handle::from_path(input)))
}

/// Fails unless the file at `path`, if there is one, may be replaced.
pub(super) fn clear(path: &Path, purpose: Purpose) -> Result<()> {
    if !fs::metadata(path).is_ok_and(|metadata| metadata.is_file()) {
        return Ok(());
    }
    if Handle::from_path(path).is_ok_and(|file| is_input(&file)) {
        return refuse_input(path);
    }
    let Some(what) = protected(path, purpose) else { return Ok(()) };
    let output = if purpose == Purpose::Report { "a report" } else { "this text" };
    bail!("{} is {what}, and {output} must not replace it; choose another output", path.display())
}

pub(super) fn refuse_input(path: &Path) -> Result<()> {
    bail!("{} is also the input; choose another output", path.display())
}

/// What the file at `path` is, if an output for this purpose would destroy data by replacing it.
pub(super) fn protected(path: &Path, purpose: Purpose) -> Option<&'static str> {
    if purpose == Purpose::Data {
        return None;
    }
    let start = File::open(path).and_then(|file| archive::read_at_most(file, EXAMINED_BYTES));
    let start = start.ok().filter(|start| !start.is_empty())?;
    if let Some(archive) = archive::describe(&start) {
        return Some(archive);
    }
    // The name counts too: a recording that is too broken to recognise is the one to keep.
    let by_name = Format::by_extension(&path.to_string_lossy());
    let is_text = is_text(&start);
    if fitconform_fit::recognise(&start) || by_name == Some(Format::Fit) {
        return Some("a FIT file");
    }
    if !is_text && fitconform_dot::recognise(&start) || by_name == Some(Format::Dot) {
        return Some("a capture");
    }
    // What `decode` printed earlier looks like a trace or a document, and may be replaced.
    if purpose == Purpose::Listing || detect::is_report(&start) {
        return None;
    }
    if fitconform_dot::recognise(&start) {
        return Some("a DOT trace");
    }
    if is_fitness_json(&start) || by_name == Some(Format::Json) {
        return Some("a fitness·json file");
    }
    (!is_text).then_some("a binary file")
}

/// Windows PowerShell saves redirected text as UTF-16, which is full of zeros.
fn is_text(start: &[u8]) -> bool {
    !start.contains(&0) || start.starts_with(b"\xff\xfe")
}

fn is_fitness_json(start: &[u8]) -> bool {
    // A report in text can start with `/` too, as part of a path, and can quote such a file.
    let opening: Vec<u8> = start.iter().copied().filter(u8::is_ascii_graphic).take(2).collect();
    matches!(opening[..], [b'{' | b'[' | b'`', _] | [b'/', b'/' | b'*'])
        && (fitconform_fitness_json::recognise(start) || fitconform_fitness_json::resembles(start))
}
