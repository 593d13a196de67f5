//! The three kinds of fault that `reduce` can keep.

use crate::commands::compare::REPLY_BYTES;
use crate::commands::export::extension;
use crate::{Action, Checker, Format, Policy, Severity, formats};
use anyhow::{Context, Result, bail, ensure};
use fitconform_runner::child::{self, Group};
use fitconform_runner::comparison::Difference;
use fitconform_runner::{Adapter, Implementation};
use std::ffi::OsString;
use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{ExitStatus, Stdio};
use std::time::{Duration, Instant};

pub(super) trait Fault {
    fn describe(&self) -> String;

    /// An error ends the search.
    fn shows_in(&mut self, bytes: &[u8]) -> Result<bool>;
}

/// The file breaks a clause.
pub(super) struct Breach {
    checker: Checker,
    clause: String,
}

impl Breach {
    pub(super) fn find(clause: Option<&str>, bytes: &[u8], format: Format) -> Result<Self> {
        let checker = Checker::new().format(format);
        if let Some(id) = clause {
            // Some clauses are judged only when they are asked for.
            let policy = Policy::default().with(Action::Deny, formats::clause(id)?.id);
            let mut breach = Self { checker: checker.policy(policy), clause: id.to_owned() };
            ensure!(breach.shows_in(bytes)?, "it does not break {id}");
            return Ok(breach);
        }
        let report = checker.check(bytes)?;
        let first = |severity| report.findings().find(|finding| finding.severity == severity);
        let finding = first(Severity::Error).or_else(|| first(Severity::Warning)).context(
            "it has no error or warning; name the fault with --clause, --command or an adapter",
        )?;
        Ok(Self { clause: finding.clause.clone(), checker })
    }
}

impl Fault for Breach {
    fn describe(&self) -> String {
        format!("it breaks {}", self.clause)
    }

    fn shows_in(&mut self, bytes: &[u8]) -> Result<bool> {
        let report = self.checker.check(bytes);
        Ok(report.is_ok_and(|report| report.findings().any(|it| it.clause == self.clause)))
    }
}

/// A library reads the file otherwise than the reference does.
pub(super) struct Disagreement {
    adapter: Adapter,
    format: Format,
    difference: Difference,
}

impl Disagreement {
    pub(super) fn find(
        command: &[OsString],
        timeout: Duration,
        bytes: &[u8],
        format: Format,
    ) -> Result<Self> {
        let mut adapter = Adapter::start_with_reply_limit(command, timeout, REPLY_BYTES)?;
        let operation = format!("{}.decode", format.name());
        ensure!(adapter.hello().offers(&operation), "the adapter does not offer {operation}");
        let comparison = format.suite().compare(bytes, &mut adapter);
        if let Some(why) = adapter.halted() {
            bail!("{why}");
        }
        let first = comparison.differences().next().cloned();
        let difference = first.context("the adapter agrees with the reference on it")?;
        Ok(Self { adapter, format, difference })
    }
}

impl Fault for Disagreement {
    fn describe(&self) -> String {
        let Difference { cause, subject, reference, library, .. } = &self.difference;
        let subject = if subject.is_empty() { String::new() } else { format!(" ({subject})") };
        format!("{cause}{subject}: the reference gives {reference}, and the library {library}")
    }

    fn shows_in(&mut self, bytes: &[u8]) -> Result<bool> {
        let comparison = self.format.suite().compare(bytes, &mut self.adapter);
        if let Some(why) = self.adapter.halted() {
            bail!("{why}");
        }
        let Difference { cause, subject, .. } = &self.difference;
        Ok(comparison.differences().any(|it| it.cause == *cause && it.subject == *subject))
    }
}

/// A command of the user's fails on the file.
pub(super) struct Failure {
    words: Vec<String>,
    says: Option<String>,
    timeout: Duration,
    folder: tempfile::TempDir,
    file: PathBuf,
    /// How it ends on the whole file. `None` if it never does.
    status: Option<ExitStatus>,
}

impl Failure {
    pub(super) fn find(
        line: &str,
        says: Option<String>,
        timeout: Duration,
        bytes: &[u8],
        format: Format,
    ) -> Result<Self> {
        let words = crate::shell::split(line).filter(|words| !words.is_empty());
        let mut words = words.context("--command is empty, or has a quote that is never closed")?;
        if !words.iter().any(|word| word.contains("{}")) {
            words.push("{}".into());
        }
        let folder = tempfile::tempdir().context("cannot make a temporary folder")?;
        let file = folder.path().join(format!("candidate.{}", extension(format.suite(), bytes)));
        let mut failure = Self { words, says, timeout, folder, file, status: None };
        failure.status = failure.run(bytes)?;
        match &failure.says {
            Some(text) => {
                ensure!(failure.has_said()?, "the command does not print {text:?} for it")
            }
            None => {
                ensure!(failure.status.is_none_or(|it| !it.success()), "the command succeeds on it")
            }
        }
        // Otherwise any file would do, and the result would show nothing.
        ensure!(
            !failure.shows_in(b"")?,
            "the command fails in the same way on an empty file; tell the failure from others with --says TEXT"
        );
        Ok(failure)
    }

    fn log(&self) -> PathBuf {
        self.folder.path().join("output.txt")
    }

    /// `None` if it ran out of time.
    fn run(&self, bytes: &[u8]) -> Result<Option<ExitStatus>> {
        fs::write(&self.file, bytes).context("cannot write a temporary file")?;
        let log = File::create(self.log()).context("cannot write a temporary file")?;
        let path = self.file.to_string_lossy();
        let mut command = child::command(&self.words[0]);
        command.args(self.words[1..].iter().map(|word| word.replace("{}", &path)));
        command.stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log);
        let mut group =
            Group::spawn(command).with_context(|| format!("cannot start {}", self.words[0]))?;
        let started = Instant::now();
        loop {
            ensure!(!child::interrupted(), "interrupted");
            let status = group.status();
            if status.is_some() || started.elapsed() >= self.timeout {
                return Ok(status);
            }
            std::thread::sleep(Duration::from_millis(2));
        }
    }

    fn has_said(&self) -> Result<bool> {
        let Some(text) = &self.says else { return Ok(true) };
        Ok(memchr::memmem::find(&fs::read(self.log())?, text.as_bytes()).is_some())
    }
}

impl Fault for Failure {
    fn describe(&self) -> String {
        let ending = self.status.map_or("runs out of time".into(), |it| format!("ends with {it}"));
        let says =
            self.says.as_ref().map_or(String::new(), |text| format!(", and prints {text:?}"));
        format!("{} {ending}{says}", self.words[0])
    }

    fn shows_in(&mut self, bytes: &[u8]) -> Result<bool> {
        Ok(self.run(bytes)? == self.status && self.has_said()?)
    }
}
