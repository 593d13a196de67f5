//! Runs the binary in a folder of its own.
#![allow(dead_code, reason = "each test file uses a part of this")]

use fitconform_fit::{Profile, text};
use std::io::{Cursor, Write};
use std::process::{Command, Stdio};

pub(crate) const BINARY: &str = env!("CARGO_BIN_EXE_fitconform");

/// A sound file with two messages.
pub(crate) const DEVICE: &str = "header
    message file_id type=device manufacturer=255 product=1 serial_number=7 time_created=1000000000
    message software version=100
    end";

pub(crate) fn fit(source: &str) -> Vec<u8> {
    text::assemble(source, Profile::builtin()).unwrap()
}

pub(crate) fn bad_crc() -> Vec<u8> {
    fit(&DEVICE.replace("end", "end crc=0x1234"))
}

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub(crate) fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        writer.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

pub(crate) fn verdicts(report: &serde_json::Value) -> Vec<String> {
    let line = |file: &serde_json::Value| {
        format!("{} {}", file["path"].as_str().unwrap(), file["verdict"].as_str().unwrap())
    };
    report["files"].as_array().unwrap().iter().map(|file| line(file).replace('\\', "/")).collect()
}

/// A ride with this many records, whose bytes take every value.
pub(crate) fn ride(records: u32, altitude: impl Fn(u32) -> u32) -> Vec<u8> {
    let mut text = DEVICE.replace("end", "");
    for n in 0..records {
        let (time, distance, altitude) = (1_000_000_000 + n, n * 701, altitude(n));
        text +=
            &format!("message record timestamp={time} distance={distance} altitude={altitude}\n");
    }
    fit(&(text + "end"))
}

pub(crate) struct Folder(pub(crate) tempfile::TempDir);

#[derive(Debug)]
pub(crate) struct Ran {
    pub(crate) status: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl From<std::process::Output> for Ran {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let status = output.status.code().unwrap();
        Self { status, stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }
}

impl Ran {
    #[track_caller]
    pub(crate) fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub(crate) fn says(self, words: &str) -> Self {
        assert!(
            self.stdout.contains(words) || self.stderr.contains(words),
            "no {words:?} in\n{}\n{}",
            self.stdout,
            self.stderr
        );
        self
    }

    pub(crate) fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

impl Folder {
    pub(crate) fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, bytes)| folder.write(name, bytes));
        folder
    }

    pub(crate) fn write(&self, name: &str, bytes: &[u8]) {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.0.path().join(name)).unwrap()
    }

    pub(crate) fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// `line` is split at spaces. `more` are further arguments, as they are.
    pub(crate) fn command(&self, line: &str, more: &[&str]) -> Command {
        let mut command = Command::new(BINARY);
        command
            .args(line.split(' '))
            .args(more)
            .current_dir(&self.0)
            .env_remove("CLICOLOR_FORCE")
            .env("RUST_BACKTRACE", "1")
            .env("NO_COLOR", "1");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub(crate) fn feed(&self, line: &str, more: &[&str], stdin: &[u8]) -> Ran {
        let mut child = self.command(line, more).spawn().unwrap();
        child.stdin.take().unwrap().write_all(stdin).unwrap();
        child.wait_with_output().unwrap().into()
    }

    /// Runs a line of shell, in which `$F` is the binary.
    #[cfg(unix)]
    pub(crate) fn shell(&self, line: &str) -> Ran {
        let mut shell = Command::new("sh");
        shell.args(["-c", line]).current_dir(&self.0).env("F", BINARY).env("NO_COLOR", "1");
        shell.output().unwrap().into()
    }

    pub(crate) fn run(&self, line: &str) -> Ran {
        self.feed(line, &[], b"")
    }
}
