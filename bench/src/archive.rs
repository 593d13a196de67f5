//! Whole processes on one core, over sets made from real files, beside rustyfit.

use crate::table::{Table, megabytes, race};
use anyhow::{Context, Result, ensure};
use embedded_io_adapters::std::FromStd;
use rustyfit::{DecoderEvent, StreamingIterator};
use std::fs::{self, File};
use std::hint::black_box;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// The first argument that makes this program the peer.
pub const AS_PEER: &str = "--as-peer";

/// People's archives average about 50 KB a file. Test files with this limit do too.
const MIXED_BELOW: usize = 256 << 10;
const SMALL_BELOW: usize = 10_000;
/// Each set is repeated until it is about this large, so that starting a process counts for little.
const LARGE_BYTES: usize = 25_000_000;
const MIXED_FILES: usize = 900;
const SMALL_FILES: usize = 5000;

pub fn rows(table: &Table, paths: &[PathBuf]) -> Result<()> {
    let binary = std::env::var("FITCONFORM").context("start the benchmark with bench/run")?;
    let mut files = Vec::new();
    for path in paths.iter().filter(|path| path.is_dir()) {
        collect(path, &mut files)?;
    }
    let Some(largest) = files.iter().max_by_key(|file| file.len()) else {
        eprintln!("SKIPPED: the archive rows need a folder of FIT files");
        return Ok(());
    };
    let below = |limit| files.iter().filter(move |file| file.len() < limit).cycle();
    let chain = largest.repeat(LARGE_BYTES.div_ceil(largest.len()));
    let scratch = tempfile::tempdir()?;
    let large = Set::write(scratch.path().join("large"), [&chain])?;
    let mixed = Set::write(scratch.path().join("mixed"), below(MIXED_BELOW).take(MIXED_FILES))?;
    let small = Set::write(scratch.path().join("small"), below(SMALL_BELOW).take(SMALL_FILES))?;

    let ours =
        |arguments: &[&str], path: &Path| run(Command::new(&binary).args(arguments).arg(path));
    let this = std::env::current_exe()?;
    let row = |work, set: &Set, ours: &dyn Fn()| {
        let peer = || run(Command::new(&this).arg(AS_PEER).arg(&set.folder));
        let input = format!("{} × {:.1} KB", set.files, set.bytes as f64 / set.files as f64 / 1e3);
        table.row([work, &input, "rustyfit, streaming"], race(ours, peer), megabytes(set.bytes));
    };
    for set in [&large, &mixed, &small] {
        row("`check`, a process", set, &|| ours(&["check", "--jobs", "1"], &set.folder));
    }
    row("`decode`, a process", &large, &|| ours(&["decode"], &large.folder.join("0.fit")));
    Ok(())
}

/// Reads the FIT files under `folder` that have no error, and that the peer can read too.
fn collect(folder: &Path, files: &mut Vec<Vec<u8>>) -> Result<()> {
    for path in sorted_entries(folder)? {
        if path.is_dir() {
            collect(&path, files)?;
            continue;
        }
        let bytes = fs::read(&path)?;
        let findings =
            fitconform_fit::check(&bytes[..], fitconform_fit::Profile::builtin())?.findings;
        let is_sound = findings.list().iter().all(|it| it.clause.severity.to_string() != "error");
        if is_sound && stream(&mut rustyfit::Decoder::new(), &path).is_ok() {
            files.push(bytes);
        }
    }
    Ok(())
}

fn sorted_entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut paths = entries.collect::<Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

struct Set {
    folder: PathBuf,
    files: usize,
    bytes: usize,
}

impl Set {
    fn write<'f>(folder: PathBuf, files: impl IntoIterator<Item = &'f Vec<u8>>) -> Result<Self> {
        fs::create_dir(&folder)?;
        let mut set = Self { folder, files: 0, bytes: 0 };
        for file in files {
            fs::write(set.folder.join(format!("{}.fit", set.files)), file)?;
            set.files += 1;
            set.bytes += file.len();
        }
        ensure!(set.files > 0, "no file is small enough for {}", set.folder.display());
        Ok(set)
    }
}

fn run(command: &mut Command) {
    let status = command.stdout(Stdio::null()).status().expect("the program starts");
    assert!(status.success(), "{command:?}: {status}");
}

/// The peer's whole job: decodes each file of a folder, and keeps its decoder from one to the next.
pub fn be_the_peer(folder: &Path) -> Result<()> {
    let mut decoder = rustyfit::Decoder::new();
    sorted_entries(folder)?.iter().try_for_each(|path| stream(&mut decoder, path))
}

fn stream(decoder: &mut rustyfit::Decoder, path: &Path) -> Result<()> {
    let source = FromStd::new(BufReader::with_capacity(64 << 10, File::open(path)?));
    let mut stream = decoder.stream(source);
    while let Some(event) = stream.next() {
        if let DecoderEvent::Message(message) = event? {
            black_box(message);
        }
    }
    Ok(())
}
