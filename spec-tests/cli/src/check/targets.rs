//! From the paths that the user gave to the files to check, in a stable order.

use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};
use walkdir::WalkDir;

/// One file to look at.
pub(crate) struct Target {
    pub(crate) path: PathBuf,
    /// Whether the user named it, as opposed to its folder.
    pub(crate) named: bool,
    /// Why the walk could not reach it.
    pub(crate) problem: Option<String>,
}

/// The files at and under `paths`. `report` is where the report will go.
pub(crate) fn find(paths: &[PathBuf], report: Option<&Path>) -> Result<Vec<Target>> {
    ensure!(
        paths.iter().filter(|path| *path == Path::new("-")).count() < 2,
        "stdin can be read only once"
    );
    let mut targets = Vec::new();
    for path in paths {
        if path != "-" && path.is_dir() {
            targets.extend(walk(path));
        } else {
            targets.push(Target { path: path.clone(), named: true, problem: None });
        }
    }
    if let Some(report) = report.filter(|report| report.is_file()) {
        // A report from an earlier run may lie in the folder, but a file to check must not go.
        let start = crate::files::input::Source::open(report).map(|source| source.start().to_vec());
        let name = report.to_string_lossy();
        if crate::formats::detect(&crate::formats::all(), &name, &start.unwrap_or_default(), false)
            .is_some()
        {
            let inputs: Vec<_> = targets.iter().map(|target| &target.path).collect();
            crate::files::output::refuse_overwriting(report, &inputs)?;
        }
    }
    Ok(targets)
}

/// Links to files are followed. Links to folders are not, so no file is seen twice and no loop
/// is entered.
fn walk(folder: &Path) -> impl Iterator<Item = Target> {
    // Siblings differ only in their names, and comparing whole paths spares finding those.
    let entries = WalkDir::new(folder)
        .sort_by(|a, b| a.path().as_os_str().cmp(b.path().as_os_str()))
        .into_iter();
    entries.filter_entry(|entry| entry.depth() == 0 || entry.file_name() != ".git").filter_map(
        move |entry| match entry {
            Ok(entry) => {
                let kind = entry.file_type();
                let is_file = kind.is_file()
                    || kind.is_symlink() && entry.path().metadata().map_or(true, |to| to.is_file());
                is_file.then(|| Target { path: entry.into_path(), named: false, problem: None })
            }
            Err(error) => Some(Target {
                path: error.path().unwrap_or(folder).to_owned(),
                named: false,
                problem: Some(
                    error.io_error().map_or_else(|| error.to_string(), ToString::to_string),
                ),
            }),
        },
    )
}
