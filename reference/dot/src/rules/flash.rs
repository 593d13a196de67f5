//! What is in a sensor's flash, and whether its listings and headers agree with that.

use super::ack::Receipt;
use super::context::RuleContext;
use super::tasks::{Task, Tasks};
use crate::codec::{BLOCK_BYTES, Command, FileHeader, FlashBlock, FlashHeader, Notification};
use crate::documents::SPEC;
use crate::trace::SECOND;
use fitconform_core::clauses;
use fitconform_core::text::count;
use std::collections::BTreeMap;

clauses! {
    CONTENTS = "dot.export.contents", SPEC["5.2.4", "5.2.2"], Must Sensor Stated Warning,
        text: "Flash and file information agree with the erases and recordings before them, and with each other.",
        why: "Hosts choose by them which files to export, and when it is safe to erase.",
        fix: "Add one file for each recording, with its start time, and remove all of them in an erase.";
    HEADER_FIRST = "dot.export.header-first", SPEC["5.2.2", "5.2.4"], Must Sensor Stated Warning,
        text: "ExportFileInfoDone comes after the file's header.",
        why: "The host has no start time for the file. A poor link can also lose the header.",
        fix: "Send ExportFileInfo first, or NoRecordingFile alone.";
    RESERVED = "dot.export.reserved", SPEC["5.2.4"], Should Sensor Stated Note,
        text: "The reserved bytes of a flash or file header of revision 0.1 are 0xFF.",
        why: "Later revisions give some of them a meaning.",
        fix: "Fill the block with 0xFF first.";
}

/// Where the time is in the notification of a header.
const UTC: std::ops::Range<usize> = 13..17;
const FIRST_REVISION: [u8; 2] = [0, 1];

/// A request for one file.
#[derive(Debug)]
struct FileRequest {
    file: u8,
    /// Whether the host listens, and no answer has come.
    awaits_answer: bool,
}

/// A command that changes the flash once it is accepted and over.
#[derive(Debug)]
struct Change {
    task: Task,
    utc: u32,
    time: i64,
    is_accepted: bool,
    /// The index of the file that a recording makes, if that is known.
    file: Option<u8>,
}

#[derive(Debug, Default)]
pub(super) struct Flash {
    fewest_files: usize,
    most_files: Option<usize>,
    erased: Option<u32>,
    /// The start time of each file whose index is known.
    starts: BTreeMap<u8, u32>,
    change: Option<Change>,
    request: Option<FileRequest>,
    /// The files so far of a listing that has a header.
    listed: Option<usize>,
}

impl Flash {
    /// Notifications have gone unheard, or may from now on.
    pub(super) fn miss(&mut self) {
        (self.change, self.request, self.listed) = (None, None, None);
    }

    pub(super) fn command(
        &mut self,
        command: &Command,
        tasks: &Tasks,
        hears: bool,
        cx: &RuleContext<'_>,
    ) {
        let change = |task, utc, file| {
            let change = Change { task, utc, time: cx.event.time, is_accepted: false, file };
            tasks.is_single(task).then_some(change)
        };
        let request = |task, file| {
            // NoRecordingFile answers both kinds of request.
            let other = if task == Task::Export { Task::FileInfo } else { Task::Export };
            let is_alone = tasks.is_single(task) && !tasks.is_open(other, cx);
            is_alone.then_some(FileRequest { file, awaits_answer: hears })
        };
        match *command {
            Command::EraseFlash { utc } => {
                let change = change(Task::Erase, utc, None);
                *self = Self { most_files: self.most_files, change, ..Self::default() };
            }
            Command::StartRecording { utc, .. } => {
                let exact = self.most_files.filter(|&most| most == self.fewest_files);
                let file = exact.and_then(|files| u8::try_from(files + 1).ok());
                self.miss();
                self.change = change(Task::Record, utc, file);
                self.most_files = self.most_files.map(|most| most.saturating_add(1));
            }
            Command::RequestFileInfo { file } => self.request = request(Task::FileInfo, file),
            Command::RequestFileData { file } => self.request = request(Task::Export, file),
            _ => {}
        }
    }

    pub(super) fn receipt(&mut self, receipt: &Receipt) {
        if let Command::EraseFlash { .. } | Command::StartRecording { .. } = receipt.command {
            self.change.iter_mut().for_each(|change| change.is_accepted = receipt.is_success());
        }
    }

    pub(super) fn notification(&mut self, message: &Notification, cx: &mut RuleContext<'_>) {
        use Notification::*;
        match message {
            InvalidFlashFormat {} => *self = Self::default(),
            FlashProcessBusy {} | FlashFull {} => self.miss(),
            StoreFlashInfoDone {} => self.erase_done(),
            RecordingStopped {} => self.recording_done(cx),
            ExportFlashInfo { block: FlashBlock::Header(header) } => self.flash_header(header, cx),
            ExportFlashInfo { block } => {
                self.listed = self.listed.filter(|_| block.is_valid()).map(|n| n + block.files());
            }
            ExportFlashInfoDone {} => self.listing_done(cx),
            ExportFileInfo { header } => self.file_header(header, cx),
            ExportFileData { .. } => drop(self.file_answer(true, cx)),
            NoRecordingFile {} => drop(self.file_answer(false, cx)),
            ExportFileInfoDone {} => {
                let Some(request) = self.request.take() else { return };
                cx.check(&HEADER_FIRST, !request.awaits_answer, 2..3, || {
                    (
                        format!("the information on file {} ends without its header", request.file),
                        "ExportFileInfo first",
                    )
                });
            }
            _ => {}
        }
    }

    fn finished(&mut self, task: Task) -> Option<Change> {
        self.change.take_if(|change| change.task == task).filter(|change| change.is_accepted)
    }

    fn erase_done(&mut self) {
        if let Some(erase) = self.finished(Task::Erase) {
            *self = Self { most_files: Some(0), erased: Some(erase.utc), ..Self::default() };
        }
    }

    fn recording_done(&mut self, cx: &RuleContext<'_>) {
        // Whether a recording without samples leaves a file is not published.
        let recording = self.finished(Task::Record).filter(|made| cx.since(made.time) > SECOND);
        if let Some(Change { utc, file: Some(file), .. }) = recording {
            self.starts.insert(file, utc);
            self.fewest_files = file.into();
        }
    }

    fn flash_header(&mut self, header: &FlashHeader, cx: &mut RuleContext<'_>) {
        self.listed = (header.header_size == BLOCK_BYTES as u32).then_some(0);
        if self.listed.is_none() {
            return;
        }
        reserved(header.revision, &header.reserved, 21, cx);
        // It is compared once: an erase by another host would change it.
        if let Some(erased) = self.erased.take() {
            cx.check(&CONTENTS, header.utc == erased, UTC, || {
                (format!("the flash header has the erase time {}", header.utc), erased.to_string())
            });
        }
    }

    fn listing_done(&mut self, cx: &mut RuleContext<'_>) {
        let Some(listed) = self.listed.take() else { return };
        let (fewest, most) = (self.fewest_files, self.most_files.unwrap_or(usize::MAX));
        if !cx.check(&CONTENTS, (fewest..=most).contains(&listed), 2..3, || {
            let expected = if listed < fewest {
                format!("at least {fewest}")
            } else {
                format!("at most {most}")
            };
            (format!("the flash information lists {}", count(listed, "file")), expected)
        }) {
            return *self = Self::default();
        }
        // A listing may cross the start of a recording, whose file it then lacks.
        self.fewest_files = listed;
        if self.change.is_none() {
            self.most_files = Some(listed);
        }
    }

    /// Judges the first answer to a request for a file, and gives that file's index.
    fn file_answer(&mut self, exists: bool, cx: &mut RuleContext<'_>) -> Option<u8> {
        let request = self.request.as_mut().filter(|request| request.awaits_answer)?;
        request.awaits_answer = false;
        let (file, index) = (request.file, usize::from(request.file));
        // There is no file 0, and to ask for it is the host's fault.
        if file == 0 {
            return None;
        }
        let holds = match exists {
            true => self.most_files.is_none_or(|most| index <= most),
            false => index > self.fewest_files,
        };
        cx.check(&CONTENTS, holds, 2..3, || match exists {
            true => {
                (format!("file {file} is sent, which the flash does not have"), "NoRecordingFile")
            }
            false => {
                (format!("file {file} is said not to exist, but the flash has it"), "the file")
            }
        });
        Some(file)
    }

    fn file_header(&mut self, header: &FileHeader, cx: &mut RuleContext<'_>) {
        let file = self.file_answer(true, cx);
        // A block that is no header has a clause of its own.
        if header.magic != FileHeader::MAGIC {
            return;
        }
        reserved(header.revision, &header.reserved, 19, cx);
        let Some(file) = file else { return };
        let Some(start) = self.starts.insert(file, header.utc) else { return };
        cx.check(&CONTENTS, header.utc == start, UTC, || {
            (format!("file {file} has the start time {}", header.utc), start.to_string())
        });
    }
}

/// `bytes` are the reserved ones up to the last that is not 0xFF. They start at `offset`.
fn reserved(revision: [u8; 2], bytes: &[u8], offset: usize, cx: &mut RuleContext<'_>) {
    if revision == FIRST_REVISION {
        cx.check(&RESERVED, bytes.is_empty(), offset..offset + bytes.len(), || {
            ("a header has reserved bytes that are not ff", "ff in each")
        });
    }
}
