//! The form of flash and file information, and which files a host may ask for.

use super::context::RuleContext;
use super::recording::Before;
use crate::codec::{BLOCK_BYTES, Command, FileHeader, FlashBlock, Notification};
use crate::documents::SPEC;
use fitconform_core::clauses;

clauses! {
    FILE_INDEX = "dot.export.file-index", SPEC["5.2.2"], Must Host Stated Error,
        text: "A file index is from 1 to 254.",
        why: "There is no file 0, so a host that counts from zero misses its last file.",
        fix: "Count files from 1.";
    FILE_EXISTS = "dot.export.file-exists", SPEC["5.2.4"], Should Host Inferred Warning,
        text: "A host asks only for files that the flash information lists.",
        why: "Asking for more suggests that it counted notifications, or sizes, as files.",
        fix: "Count the 0xEE bytes of the blocks after the flash header.";
    FLASH_INFO = "dot.export.flash-info", SPEC["5.2.4"], Should Sensor Stated Warning,
        text: "Flash information is a header, then blocks of 0xEE and 0xCC bytes padded with 0xFF.",
        why: "Anything else means that the flash is invalid, and no file can be trusted.",
        fix: "Erase the flash. The header starts 73 61 6c 46, and gives its size as 128.";
    FILE_HEADER = "dot.export.file-header", SPEC["5.2.4"], Must Sensor Stated Error,
        text: "A file's header has magic number 0x5265636F and size 128.",
        why: "Hosts trust the start time only after these.",
        fix: "Start the block with 6f 63 65 52 80 00 00 00.";
}

/// The files that the host has been told of in this connection.
#[derive(Debug, Default)]
pub(super) struct Listing {
    files: Option<usize>,
    /// The files so far of flash information that is arriving.
    arriving: Option<usize>,
    /// Whether the next block has to be the header.
    awaits_header: bool,
    /// Whether any flash information has come in this connection.
    has_listed: bool,
}

impl Listing {
    /// After a command whose effect is not known.
    pub(super) fn forget(&mut self) {
        self.files = None;
    }

    /// A notification may have gone unheard.
    pub(super) fn miss(&mut self) {
        (self.arriving, self.awaits_header) = (None, false);
    }

    pub(super) fn command(&mut self, command: &Command, before: Before, cx: &mut RuleContext<'_>) {
        match *command {
            Command::EraseFlash { .. } | Command::StartRecording { .. } => self.files = None,
            Command::RequestFlashInfo {} => {
                // Blocks of an earlier request may still be on their way.
                let is_alone = before.was_idle || before.is_whole && !self.has_listed;
                self.awaits_header = is_alone && before.hears;
            }
            Command::RequestFileInfo { file } | Command::RequestFileData { file } => {
                self.request(file, cx)
            }
            _ => {}
        }
    }

    fn request(&self, file: u8, cx: &mut RuleContext<'_>) {
        if !(1..=0xfe).contains(&file) {
            return cx.broke(&FILE_INDEX, 3..4, &format!("file {file} is asked for"), "1 to 254");
        }
        cx.held(&FILE_INDEX);
        let Some(files) = self.files else { return };
        cx.check(&FILE_EXISTS, usize::from(file) <= files, 3..4, || {
            let message = format!("file {file} is asked for, but the flash lists {files}");
            (message, format!("at most {files}"))
        });
    }

    pub(super) fn notification(&mut self, message: &Notification, cx: &mut RuleContext<'_>) {
        match message {
            Notification::ExportFlashInfo { block } => self.block(block, cx),
            Notification::ExportFlashInfoDone {} => {
                self.files = self.arriving.take();
                self.awaits_header = false;
            }
            Notification::ExportFileInfo { header: FileHeader { magic, header_size, .. } } => {
                let holds = *magic == FileHeader::MAGIC && *header_size == BLOCK_BYTES as u32;
                cx.check(&FILE_HEADER, holds, 3..11, || {
                    let message =
                        format!("a file header has magic {magic:#010x} and size {header_size}");
                    (message, "0x5265636f and 128")
                });
            }
            _ => {}
        }
    }

    fn block(&mut self, block: &FlashBlock, cx: &mut RuleContext<'_>) {
        self.has_listed = true;
        let is_first = std::mem::take(&mut self.awaits_header);
        let holds = match block {
            FlashBlock::Header(header) => {
                self.arriving = Some(0);
                header.header_size == BLOCK_BYTES as u32
            }
            FlashBlock::Indicator { .. } => !is_first && block.is_valid(),
        };
        // One bad block makes the count worthless.
        self.arriving =
            self.arriving.filter(|_| holds).map(|files| files.saturating_add(block.files()));
        cx.check(&FLASH_INFO, holds, 3..3 + BLOCK_BYTES, || {
            ("a block of flash information is not valid", "the header, then only ee, cc and ff")
        });
    }
}
