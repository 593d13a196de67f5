//! Where results go. A file appears whole or not at all, and a stream is written to as it is.

use super::guard::{self, Purpose};
use crate::{Verdict, render};
use anyhow::{Context, Result, bail, ensure};
use same_file::Handle;
use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Component, Path, PathBuf, Prefix};

const BUFFER_BYTES: usize = 1 << 16;
/// How many links in a row are followed. Linux allows as many.
const MOST_LINKS: usize = 40;

/// Whether the reader of our output has gone, which needs no message.
pub(crate) fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.chain().any(|cause| {
        let kind = cause.downcast_ref::<io::Error>().map(io::Error::kind);
        let json = || cause.downcast_ref::<serde_json::Error>()?.io_error_kind();
        kind.or_else(json) == Some(io::ErrorKind::BrokenPipe)
    })
}

/// Prints `text`, with its styles only where they are wanted. A closed pipe changes no verdict.
pub(crate) fn print(text: &str) -> Result<()> {
    let mut stdout = anstream::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to stdout"),
    }
}

/// Starts a command with no file read or written yet.
pub(crate) fn start_command() {
    guard::reset();
}

/// Protects files that the command reads later, or that a child reads, and refuses `path` now if
/// it is one of them. What is read through [`Source`](super::input::Source) is protected anyway.
pub(crate) fn refuse_overwriting(path: &Path, inputs: &[impl AsRef<Path>]) -> Result<()> {
    inputs.iter().for_each(|input| guard::note_input(input.as_ref()));
    Destination::of(path).clear(path, Purpose::Data)
}

/// Refuses now, before the work is done, a path that [`write_report`] would refuse.
pub(crate) fn refuse_for_report(path: &Path) -> Result<()> {
    Destination::of(path).clear(path, Purpose::Report)
}

/// Refuses a report's path if it is a file to check in one of these folders.
pub(crate) fn refuse_inside(
    path: &Path,
    folders: &[PathBuf],
    is_any_file_checked: bool,
) -> Result<()> {
    let Destination::File(target) = Destination::of(path) else { return Ok(()) };
    let holds = |folder: &PathBuf| fs::canonicalize(folder).is_ok_and(|it| target.starts_with(it));
    let is_checked = || is_any_file_checked || guard::protected(path, Purpose::Report).is_some();
    if target.is_file() && is_checked() && folders.iter().any(holds) {
        return guard::refuse_input(path);
    }
    Ok(())
}

/// Whether two outputs would end up in the same place.
pub(crate) fn are_same(first: &Path, second: &Path) -> bool {
    let destination = Destination::of(first);
    destination != Destination::Stream && destination == Destination::of(second)
}

/// Whether `path` is `-`, or another name for stdout.
pub(crate) fn is_stdout(path: &Path) -> bool {
    Destination::of(path) == Destination::Stdout
}

/// Lets `fill` write the file at `path`, or stdout for `-`. If it fails, the file is as it was.
pub(crate) fn write_with<T>(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<T> {
    deliver(path, Purpose::Data, fill, |_| true)
}

/// Writes the file at `path`, or stdout for `-`.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    if is_stdout(path) && io::stdout().is_terminal() && bytes.contains(&0) {
        bail!("binary output would garble the terminal; give a file with -o");
    }
    write_with(path, |out| Ok(out.write_all(bytes)?))
}

/// Writes a file that the command has read in order to update it, such as a baseline.
pub(crate) fn update(path: &Path, bytes: &[u8]) -> Result<()> {
    guard::release_input(path);
    write(path, bytes)
}

/// Like [`write_with`], for text that is made from a file, such as its values.
///
/// Damaged input still gives its text. But if it gives none, the file is left as it was.
pub(crate) fn write_listing(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> Result<Verdict>,
) -> Result<Verdict> {
    deliver(path, Purpose::Listing, fill, |verdict| *verdict == Verdict::Conforms)
}

/// Writes a report, which replaces nothing that could be checked.
pub(crate) fn write_report(path: &Path, text: &str) -> Result<()> {
    deliver(path, Purpose::Report, |out| Ok(out.write_all(text.as_bytes())?), |()| true)
}

/// Writes `value` as a line of JSON that is safe to print.
pub(crate) fn json_line(out: &mut dyn Write, value: &impl serde::Serialize) -> Result<()> {
    Ok(render::json::write_line(out, value)?)
}

/// [`json_line`] as a string.
pub(crate) fn json_text(value: &impl serde::Serialize) -> Result<String> {
    Ok(render::json::line(value)?)
}

/// What a path leads to.
#[derive(PartialEq, Eq)]
enum Destination {
    Stdout,
    Stderr,
    /// A device, a pipe, or a file that the caller has opened for us, such as `/dev/fd/3`.
    Stream,
    /// A plain file, or nothing yet, by its path without links.
    File(PathBuf),
}

impl Destination {
    fn of(path: &Path) -> Self {
        if path == Path::new("-") {
            return Self::Stdout;
        }
        // Windows reads `NUL` as a device and `a.fit.` as `a.fit`, but not once they are joined to
        // a canonical folder. That would make a file that few programs can open or delete.
        let mut target = path.to_owned();
        if cfg!(windows) {
            target = std::path::absolute(path).unwrap_or(target);
        }
        if is_windows_device(&target) {
            return Self::Stream;
        }
        // Links are followed one by one. `/dev/stdout` leads through `/dev/fd/1` to a plain file
        // if the shell redirects it, and then that file is not ours to replace.
        for _ in 0..MOST_LINKS {
            let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
            let folder = fs::canonicalize(folder.unwrap_or(Path::new(".")));
            let (Ok(folder), Some(name)) = (folder, target.file_name()) else { break };
            if lists_open_files(&folder) {
                return match name.to_str() {
                    Some("1") => Self::Stdout,
                    Some("2") => Self::Stderr,
                    _ => Self::Stream,
                };
            }
            target = folder.join(name);
            let Ok(next) = fs::read_link(&target) else { break };
            target = folder.join(next);
        }
        match fs::metadata(path) {
            Ok(metadata) if !metadata.is_file() => Self::Stream,
            _ => Self::File(target),
        }
    }

    fn clear(&self, path: &Path, purpose: Purpose) -> Result<()> {
        match self {
            Self::Stdout => {
                let is_input = Handle::stdout().is_ok_and(|stdout| guard::is_input(&stdout));
                ensure!(!is_input, "stdout is also the input; choose another output");
                Ok(())
            }
            Self::Stderr => Ok(()),
            // Nothing is replaced, but an input must not grow either.
            Self::Stream => guard::clear(path, Purpose::Data),
            Self::File(_) => guard::clear(path, purpose),
        }
    }
}

/// Whether it is such as `\\.\NUL` or `\\.\pipe\name`. `\\.\C:\name` is a plain file.
fn is_windows_device(path: &Path) -> bool {
    let Some(Component::Prefix(prefix)) = path.components().next() else { return false };
    matches!(prefix.kind(), Prefix::DeviceNS(name) if !name.as_encoded_bytes().ends_with(b":"))
}

/// Whether it is `/dev/fd`, which on Linux is `/proc/PID/fd`.
fn lists_open_files(folder: &Path) -> bool {
    folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd")
}

/// The one way out. `keeps_empty` says whether a result with no bytes is worth a file.
fn deliver<T>(
    path: &Path,
    purpose: Purpose,
    fill: impl FnOnce(&mut dyn Write) -> Result<T>,
    keeps_empty: impl FnOnce(&T) -> bool,
) -> Result<T> {
    let destination = Destination::of(path);
    destination.clear(path, purpose)?;
    let name = &path.display().to_string();
    let failed = || format!("cannot write {name}");
    let target = match &destination {
        Destination::Stdout => return buffered(io::stdout().lock(), "stdout", fill),
        Destination::Stderr => return buffered(io::stderr(), "stderr", fill),
        Destination::Stream => {
            // The devices of Windows have no right to append, and none of them is a file.
            let stream = File::options().write(true).append(!cfg!(windows)).open(path);
            let stream = stream.with_context(failed)?;
            return buffered(stream, name, fill);
        }
        Destination::File(target) => target,
    };
    guard::note_output(target, path)?;

    // The new file is made beside the old one, so that renaming it replaces that in one step.
    let mut temporary = tempfile::Builder::new()
        .prefix(".fitconform-")
        .make_in(target.parent().unwrap_or(target), |path| File::create_new(path))
        // The temporary file's name would only confuse.
        .map_err(|error| io::Error::from(error.kind()))
        .with_context(failed)?;
    let value = buffered(temporary.as_file_mut(), name, fill)?;
    let is_empty = temporary.as_file().metadata().with_context(failed)?.len() == 0;
    if is_empty && !keeps_empty(&value) {
        return Ok(value);
    }
    if let Ok(old) = fs::metadata(target) {
        // `fill` may have read more, such as a profile.
        destination.clear(path, Purpose::Data)?;
        temporary.as_file().set_permissions(old.permissions()).with_context(failed)?;
    }
    temporary.persist(target).map_err(|error| error.error).with_context(failed)?;
    Ok(value)
}

fn buffered<T>(
    inner: impl Write,
    name: &str,
    fill: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<T> {
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, Named { inner, name });
    let value = fill(&mut out);
    // What came before a failure still goes out, but the failure is what is reported.
    let flushed = out.flush();
    let value = value?;
    flushed?;
    Ok(value)
}

/// Puts the name of the output in its errors, so that they are not taken for the input's.
struct Named<'n, W> {
    inner: W,
    name: &'n str,
}

impl<W> Named<'_, W> {
    fn blame(&self, error: &io::Error) -> io::Error {
        io::Error::new(error.kind(), format!("cannot write {}: {error}", self.name))
    }
}

impl<W: Write> Write for Named<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.inner.write(bytes).map_err(|error| self.blame(&error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush().map_err(|error| self.blame(&error))
    }
}
