//! `*` and `?` in paths, which the shells of Windows leave to the program.
//!
//! Only lists of inputs are expanded, so an adapter's arguments reach it as they were typed.

use glob::MatchOptions;
use std::path::{Path, PathBuf};

/// On Windows, replaces each pattern by its matches. No file's name there has `*` or `?`.
pub(crate) fn expand(paths: &mut Vec<PathBuf>) {
    if cfg!(windows) {
        *paths = paths.iter().flat_map(|path| matches(path)).collect();
    }
}

/// A pattern that matches nothing stays as it is, and is then reported as a missing file.
fn matches(path: &Path) -> Vec<PathBuf> {
    // A path that starts with `\\?\` is no pattern.
    let Some(text) = path.to_str().filter(|text| text.contains(['*', '?']) && !path.exists())
    else {
        return vec![path.to_owned()];
    };
    // As in Windows' own commands, case does not matter and a bracket is only a bracket.
    let options = MatchOptions { case_sensitive: false, ..MatchOptions::new() };
    let found = glob::glob_with(&text.replace('[', "[[]"), options).into_iter().flatten();
    // A folder that cannot be listed is kept, so that it is reported and not passed over.
    let found: Vec<_> = found.map(|it| it.unwrap_or_else(|why| why.path().to_owned())).collect();
    if found.is_empty() { vec![path.to_owned()] } else { found }
}

#[cfg(test)]
mod tests {
    use super::matches;

    #[test]
    fn patterns_match_as_in_windows() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        for name in ["[a] ride.FIT", "a.fit", "b.json"] {
            std::fs::write(path(name), "").unwrap();
        }
        assert_eq!(matches(&path("*.fit")), [path("[a] ride.FIT"), path("a.fit")]);
        assert_eq!(matches(&path("[a]*")), [path("[a] ride.FIT")]);
        assert_eq!(matches(&path("?.json")), [path("b.json")]);
        assert_eq!(matches(&path("*.gpx")), [path("*.gpx")]);
    }
}
