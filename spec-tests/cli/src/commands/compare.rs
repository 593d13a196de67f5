//! `fitconform compare`.

use super::export::{extension, write};
use super::run::{catch_interrupts, seconds};
use crate::archive::{Member, Visitor, unrecognised};
use crate::files::output;
use crate::files::targets::{self, Target};
use crate::render::comparison::{ComparisonReport, Unreadable};
use crate::terminal;
use crate::{Verdict, formats};
use anyhow::{Result, bail, ensure};
use fitconform_runner::survey::Survey;
use fitconform_runner::{Adapter, Format, Implementation};
use std::ffi::OsString;
use std::io::{self, Read};
use std::path::PathBuf;
use std::time::Duration;

/// The largest file that is sent. A day's ride at one record a second has about 5 MiB.
const FILE_BYTES: u64 = 16 << 20;
/// The longest reply. A library's JSON can be 40 times the size of the FIT file.
pub(super) const REPLY_BYTES: usize = 640 << 20;

/// Read your own files with a library and with the reference, and group the differences by cause
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fitconform compare rides/ -- python adapter.py
  fitconform compare --out examples/ export.zip -- ./adapter

A field or a name that the library does not know is counted, but is no difference.
The exit status is 1 if there is a difference.")]
pub(crate) struct Args {
    /// Files, folders, or .gz, .zip, .tar and .tgz archives; - is stdin
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Save the small example of each cause in this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Take every input for this format: fit, json or dot
    #[arg(long = "as", value_name = "FORMAT", value_parser = formats::parse_name)]
    forced: Option<&'static str>,
    /// The form of the report
    #[arg(long, default_value = "text")]
    format: Form,
    /// How long to wait for each file
    #[arg(long, value_name = "SECONDS", default_value = "120", value_parser = seconds)]
    timeout: Duration,
    /// The program that speaks the adapter protocol, and its arguments
    #[arg(last = true, required = true, value_name = "ADAPTER")]
    command: Vec<OsString>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Form {
    Text,
    Json,
}

impl Args {
    pub(crate) fn execute(mut self) -> Result<Verdict> {
        crate::files::wildcards::expand(&mut self.paths);
        let targets: Vec<_> = targets::find(&self.paths)?.collect();
        catch_interrupts()?;
        let adapter = Adapter::start_with_reply_limit(&self.command, self.timeout, REPLY_BYTES)?;
        let mut reader = FileReader::new(adapter, self.forced)?;
        let progress = terminal::progress(targets.len() as u64);
        progress.set_message("files");
        for target in &targets {
            reader.open(target);
            progress.inc(1);
        }
        let FileReader { mut adapter, mut survey, unreadable, skipped, .. } = reader;

        progress.set_length(survey.groups.len() as u64);
        progress.set_position(0);
        progress.set_message("examples");
        for group in &mut survey.groups {
            let mut generators = formats::generators().into_iter();
            if let Some(generator) = generators.find(|it| it.format() == group.format.name()) {
                group.shrink(generator, &mut adapter);
            }
            progress.inc(1);
        }
        progress.finish_and_clear();
        if let Some(why) = adapter.halted() {
            bail!("{why}");
        }

        // The most common cause first.
        survey.groups.sort_by_key(|group| std::cmp::Reverse(group.files.len()));
        let saved = self.save_examples(&survey, &targets)?;
        let report = ComparisonReport::new(adapter.hello(), &survey, &saved, unreadable, skipped);
        output::print(&match self.format {
            Form::Text => report.text()?,
            Form::Json => output::json_text(&report)?,
        })?;
        if report.has_unreadable_files() {
            return Ok(Verdict::Unreadable);
        }
        ensure!(survey.compared > 0, "there was nothing that could be compared");
        Ok(Verdict::of(survey.groups.is_empty()))
    }

    /// Returns the path of each group's example, or no paths without `--out`.
    fn save_examples(&self, survey: &Survey<'_>, targets: &[Target]) -> Result<Vec<String>> {
        let Some(folder) = &self.out else { return Ok(Vec::new()) };
        let inputs: Vec<_> = targets.iter().map(|target| &target.path).collect();
        let mut saved = Vec::new();
        for (number, group) in (1..).zip(&survey.groups) {
            let extension = extension(group.format, &group.example);
            let path = folder.join(format!("difference-{number:02}.{extension}"));
            output::refuse_overwriting(&path, &inputs)?;
            write(&path, &group.example)?;
            saved.push(path.display().to_string());
        }
        Ok(saved)
    }
}

/// Takes each file, inside archives too, to the survey.
struct FileReader {
    adapter: Adapter,
    formats: Vec<&'static dyn Format>,
    forced: Option<&'static str>,
    survey: Survey<'static>,
    unreadable: Vec<Unreadable>,
    skipped: u64,
}

impl FileReader {
    fn new(adapter: Adapter, forced: Option<&'static str>) -> Result<Self> {
        let reader = Self {
            adapter,
            formats: formats::all(),
            forced,
            survey: Survey::default(),
            unreadable: Vec::new(),
            skipped: 0,
        };
        ensure!(
            reader.formats.iter().any(|format| reader.is_decoded(*format)),
            "the adapter offers no decode operation, such as fit.decode"
        );
        Ok(reader)
    }

    fn is_decoded(&self, format: &dyn Format) -> bool {
        self.adapter.hello().offers(&format!("{}.decode", format.name()))
    }

    fn give_up(&mut self, path: &str, why: impl ToString) {
        self.unreadable.push(Unreadable { path: path.to_owned(), why: why.to_string() });
    }

    fn open(&mut self, target: &Target) {
        if self.adapter.halted().is_none() {
            target.visit(self);
        }
    }

    fn format_of(&self, member: &Member<'_>) -> Result<&'static dyn Format, String> {
        let forced = self.formats.iter().copied().find(|it| Some(it.name()) == self.forced);
        let format = forced
            .or_else(|| Some(member.format()?.suite()))
            .filter(|_| !member.is_metadata())
            .ok_or_else(|| unrecognised(member.start))?;
        if !self.is_decoded(format) {
            return Err(format!("the adapter does not offer {}.decode", format.name()));
        }
        Ok(format)
    }
}

impl Visitor for FileReader {
    fn member(&mut self, member: Member<'_>) {
        let format = match self.format_of(&member) {
            Ok(format) => format,
            Err(why) if member.named => return self.give_up(member.path, why),
            Err(_) => return self.skipped += 1,
        };
        let mut bytes = Vec::new();
        if let Err(error) = member.content.take(FILE_BYTES + 1).read_to_end(&mut bytes) {
            return self.give_up(member.path, error);
        }
        if bytes.len() as u64 > FILE_BYTES {
            let why = format!("it passes the limit of {} MiB for compare", FILE_BYTES >> 20);
            return self.give_up(member.path, why);
        }
        self.survey.add(format, member.path, &bytes, &mut self.adapter);
    }

    fn unreadable(&mut self, path: &str, error: &io::Error) {
        self.give_up(path, error);
    }
}
