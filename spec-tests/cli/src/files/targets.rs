//! From the paths that the user gave to the files in them, in a stable order.

use super::guard;
use crate::archive::{self, Input, Visitor};
use anyhow::{Result, ensure};
use std::fs::File;
use std::io::{self, BufReader};
use std::path::{Path, PathBuf};
use walkdir::{DirEntry, WalkDir};

/// A small file comes in one call to the system. Larger reads go past this buffer.
const FIRST_READ_BYTES: usize = 12 << 10;

/// One file to look at.
pub(crate) struct Target {
    pub(crate) path: PathBuf,
    /// Whether the user named it, as opposed to its folder.
    named: bool,
    /// Why the walk could not reach it.
    problem: Option<io::Error>,
}

impl Target {
    /// Shows `visitor` the file or, if it is an archive, the files in it.
    pub(crate) fn visit(&self, visitor: &mut dyn Visitor) {
        let name = &self.path.to_string_lossy();
        if let Some(problem) = &self.problem {
            return visitor.unreadable(name, problem);
        }
        if self.path == Path::new("-") {
            return archive::visit(name, Input::Stream(&mut io::stdin().lock()), true, visitor);
        }
        let file = match File::open(&self.path) {
            Ok(file) => file,
            // A dangling link that does not even look like ours is a file of another format.
            Err(_) if !self.named && !self.path.exists() && !archive::has_known_extension(name) => {
                return archive::visit(name, Input::Stream(&mut io::empty()), false, visitor);
            }
            Err(error) => return visitor.unreadable(name, &error),
        };
        // Folders give only plain files, but the user can name a pipe, such as `<(curl ...)`.
        let is_plain = !self.named || file.metadata().is_ok_and(|metadata| metadata.is_file());
        let mut file = BufReader::with_capacity(FIRST_READ_BYTES, file);
        let input = if is_plain { Input::Seekable(&mut file) } else { Input::Stream(&mut file) };
        archive::visit(name, input, self.named, visitor);
    }
}

/// The files at and under `paths`. A folder is listed only when its turn comes.
pub(crate) fn find(paths: &[PathBuf]) -> Result<impl Iterator<Item = Target> + Send> {
    let is_stdin = |path: &Path| path == Path::new("-");
    ensure!(paths.iter().filter(|path| is_stdin(path)).count() < 2, "stdin can be read only once");
    paths.iter().for_each(|path| guard::note_input(path));
    Ok(paths.iter().flat_map(move |path| -> Box<dyn Iterator<Item = Target> + Send> {
        if !is_stdin(path) && path.is_dir() {
            return Box::new(walk(path));
        }
        Box::new(std::iter::once(Target { path: path.clone(), named: true, problem: None }))
    }))
}

/// Links to files are followed. Links to folders are not, so no file is seen twice and no loop
/// is entered.
fn walk(folder: &Path) -> impl Iterator<Item = Target> + Send {
    // Siblings differ only in their names, and comparing whole paths spares finding those.
    let by_name = |a: &DirEntry, b: &DirEntry| a.path().as_os_str().cmp(b.path().as_os_str());
    let entries = WalkDir::new(folder).sort_by(by_name).into_iter();
    let entries = entries.filter_entry(|entry| entry.depth() == 0 || !is_git(entry));
    entries.filter_map(move |entry| match entry {
        Ok(entry) if is_file(&entry) => {
            Some(Target { path: entry.into_path(), named: false, problem: None })
        }
        Ok(_) => None,
        Err(error) => {
            let path = error.path().unwrap_or(folder).to_owned();
            let why = error.io_error().map_or_else(|| error.to_string(), ToString::to_string);
            Some(Target { path, named: false, problem: Some(io::Error::other(why)) })
        }
    })
}

/// Finding a file's name takes longer than seeing how its path ends.
fn is_git(entry: &DirEntry) -> bool {
    entry.path().as_os_str().as_encoded_bytes().ends_with(b".git") && entry.file_name() == ".git"
}

/// A dangling link counts, so that it is reported if it looks like one of ours.
fn is_file(entry: &DirEntry) -> bool {
    let kind = entry.file_type();
    kind.is_file() || kind.is_symlink() && entry.path().metadata().map_or(true, |to| to.is_file())
}
