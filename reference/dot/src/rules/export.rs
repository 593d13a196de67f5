//! Flash information, file information and the export of samples.

use super::ack::Receipt;
use super::at::{ALL, At, seconds};
use super::stream::periods;
use super::{Checked, payload};
use crate::codec::{
    BLOCK_BYTES, Command, FileHeader, FlashBlock, Notification, Quantity, RATES, Sample, elapsed,
};
use crate::documents::SPEC;
use crate::layouts::{LATE, Layouts};
use fitconform_core::{Breach, Place, clauses};

clauses! {
    FILE_INDEX = "dot.export.file-index", SPEC["5.2.2"], Must Host Stated Error,
        text: "A file index is from 1 to 254.",
        why: "There is no file 0, so a host that counts from zero misses its last file.",
        fix: "Count files from 1.";
    FILE_EXISTS = "dot.export.file-exists", SPEC["5.2.4"], Should Host Inferred Warning,
        text: "A host asks only for files that the flash information lists.",
        why: "Asking for more suggests that it counted notifications, or sizes, as files.",
        fix: "Count the 0xEE bytes of the blocks after the flash header.";
    SELECTION = "dot.export.selection", SPEC["5.2.2"], Must Host Stated Error,
        text: "SelectExportData has one or more of the ids 0x00, 0x01 and 0x04 to 0x0c.",
        why: "No other quantity can be exported. Free acceleration is not among them.",
        fix: "Select the quaternion and dv, and work free acceleration out from them.";
    FLASH_INFO = "dot.export.flash-info", SPEC["5.2.4"], Should Sensor Stated Warning,
        text: "Flash information is a header, then blocks of 0xEE and 0xCC bytes padded with 0xFF.",
        why: "Anything else means that the flash is invalid, and no file can be trusted.",
        fix: "Erase the flash. The header starts 73 61 6c 46, and gives its size as 128.";
    FILE_HEADER = "dot.export.file-header", SPEC["5.2.4"], Must Sensor Stated Error,
        text: "A file's header has magic number 0x5265636F and size 128.",
        why: "Hosts trust the start time only after these.",
        fix: "Start the block with 6f 63 65 52 80 00 00 00.";
    SIZE = "dot.export.size", SPEC["5.2.4", "5.2.2"], Must Sensor Stated Error,
        text: "An export packet holds its number and just the selected quantities.",
        why: "Hosts read it by their selection.",
        fix: "Apply SelectExportData to the next export.";
    DEFAULT = "dot.export.default-selection", SPEC["5.2.2"], Must Sensor Stated Warning,
        text: "Without a selection, a packet has the timestamp, Euler angles, acceleration and angular velocity.",
        why: "Hosts that select nothing read it so. A selection of an earlier connection may have lasted.",
        fix: "Use 00 04 07 08 until the host selects.";
    ORDER = "dot.export.order", SPEC["5.2.4"], Must Sensor Stated Error,
        text: "Export packets count up, and go back only to where the host asked.",
        why: "Hosts find lost packets by the number.",
        fix: "Number packets from 0, as a little-endian uint32.";
    LOSS = "dot.export.loss", SPEC["5.2.4"], Should Sensor Inferred Warning,
        text: "Every packet of an export arrives intact, at once or by retransmission.",
        why: "The exported file has a hole. The cause is the link or the flash, and the host did not have it mended.",
        fix: "Have the host send Retransmission with the first missing number.";
    RETRANSMITS = "dot.export.retransmits", SPEC["5.2.2"], Must Sensor Stated Error,
        text: "A sensor that accepts Retransmission goes back to that packet.",
        why: "It is the host's only way to fill a gap.",
        fix: "Send everything again from the given number.";
    STOPS = "dot.export.stops", SPEC["5.2.2"], Must Sensor Stated Error,
        text: "ExportDataStopped ends the export. Packets that were already queued may arrive for two more seconds.",
        why: "Further packets would be taken for part of the next file.",
        fix: "Empty the queue on StopExportData.";
    TIMESTAMPS = "dot.export.timestamps", SPEC["5.2.4", "3.5"], Should Sensor Inferred Warning,
        text: "From one export packet to the next, the timestamp rises by whole periods of an output rate.",
        why: "Hosts work out the rate of a recording by it, and align sensors.",
        fix: "Export the samples in the order in which they were taken.";
}

/// Where the data of an export packet starts.
const DATA: usize = 7;
/// The most rewinds that are kept track of.
const REWINDS: usize = 16;

#[derive(Debug, Default)]
enum Selected {
    /// The trace shows no selection, and may not show all of the connection.
    #[default]
    Unseen,
    Default,
    /// Sent, and not known to have been accepted; `alone` if the one before it is known.
    Sent {
        quantities: Vec<Quantity>,
        alone: bool,
    },
    /// Accepted, and the first export after it has not ended.
    Accepted(Vec<Quantity>),
    /// Accepted, but used: it may have lapsed.
    Used,
    Doubtful,
}

#[derive(Debug, Default)]
pub(super) struct Export {
    selected: Selected,
    requests: u32,
    /// The files listed so far by flash information that is arriving.
    listing: Option<usize>,
    awaits_header: bool,
    /// Whether any flash information has come in this connection.
    has_listed: bool,
    files: Option<usize>,
    may_run: bool,
    next: Option<u32>,
    /// The numbers that the host has asked the sensor to go to.
    rewinds: Vec<u32>,
    /// A retransmission that has not begun, and whether the sensor accepted it.
    owed: Option<(Place, bool)>,
    missing: Option<(u32, Place)>,
    is_stopping: bool,
    stopped: Option<i64>,
    /// The number and timestamp of the last packet, if its layout was beyond doubt.
    last_sample: Option<(u32, u32)>,
}

impl Export {
    pub(super) fn doubt_selection(&mut self) {
        (self.selected, self.files, self.may_run) = (Selected::Doubtful, None, true);
        self.stopped = None;
    }

    /// A notification may have gone unheard.
    pub(super) fn miss(&mut self) {
        (self.listing, self.awaits_header) = (None, false);
        (self.next, self.owed, self.missing) = (None, None, None);
    }

    pub(super) fn command(
        &mut self,
        command: &Command,
        was_idle: bool,
        is_whole: bool,
        hears: Option<bool>,
        at: &mut At<'_>,
    ) {
        self.owed.take_if(|(_, is_accepted)| !*is_accepted);
        match *command {
            Command::EraseFlash { .. } | Command::StartRecording { .. } => self.files = None,
            Command::RequestFlashInfo {} => {
                self.awaits_header =
                    (was_idle || is_whole && !self.has_listed) && hears == Some(true)
            }
            Command::RequestFileInfo { file } => self.file(file, at),
            Command::SelectExportData { ref selection } => self.select(selection, was_idle, at),
            Command::RequestFileData { file } => {
                self.file(file, at);
                self.requests = self.requests.saturating_add(1);
                match self.selected {
                    Selected::Unseen if is_whole => self.selected = Selected::Default,
                    Selected::Accepted(_) if self.requests > 1 => self.selected = Selected::Used,
                    _ => {}
                }
                if hears == Some(true) && (was_idle || is_whole && !self.may_run) {
                    self.close(at.checked);
                    self.next = Some(0);
                } else {
                    self.rewind(0);
                }
                (self.may_run, self.is_stopping, self.stopped) = (true, false, None);
                self.last_sample = None;
            }
            Command::Retransmission { number } => {
                self.missing.take_if(|(first, _)| number <= *first);
                let goes_back = self.next.is_some_and(|next| number < next);
                self.owed = goes_back.then(|| (at.place(3..7), false));
                self.rewind(number);
            }
            Command::StopExportData {} => self.is_stopping = true,
            _ => {}
        }
    }

    fn rewind(&mut self, number: u32) {
        if self.rewinds.len() == REWINDS {
            self.rewinds.clear();
            self.miss();
        }
        self.rewinds.push(number);
    }

    fn file(&self, file: u8, at: &mut At<'_>) {
        let is_valid = (1..=0xfe).contains(&file);
        if at.check(&FILE_INDEX, is_valid, 3..4, || {
            (format!("file {file} is asked for"), "1 to 254")
        }) && let Some(files) = self.files
        {
            at.check(&FILE_EXISTS, usize::from(file) <= files, 3..4, || {
                (
                    format!("file {file} is asked for, but the flash lists {files}"),
                    format!("at most {files}"),
                )
            });
        }
    }

    fn select(&mut self, ids: &[u8], was_idle: bool, at: &mut At<'_>) {
        let stray = ids.iter().position(|&id| Quantity::selection(&[id]).is_none());
        let span = stray.map_or(ALL, |index| 3 + index..4 + index);
        at.check(&SELECTION, stray.is_none() && !ids.is_empty(), span, || {
            (format!("the selection is {:?}", hex::encode(ids)), "ids 00, 01 and 04 to 0c")
        });
        let alone = matches!(
            self.selected,
            Selected::Unseen | Selected::Default | Selected::Accepted(_) | Selected::Used
        );
        self.requests = 0;
        self.selected = match Quantity::selection(ids) {
            Some(quantities) if was_idle => Selected::Accepted(quantities),
            Some(quantities) => Selected::Sent { quantities, alone },
            None => Selected::Doubtful,
        };
    }

    pub(super) fn receipt(&mut self, receipt: &Receipt) {
        let is_success = receipt.is_success();
        match (&receipt.command, &mut self.selected) {
            (Command::SelectExportData { .. }, _) if !is_success => {
                self.selected = Selected::Doubtful
            }
            (Command::SelectExportData { .. }, Selected::Sent { quantities, .. }) => {
                self.selected = Selected::Accepted(std::mem::take(quantities));
            }
            (Command::Retransmission { .. }, _) => {
                self.owed = self.owed.take().map(|(place, _)| (place, is_success))
            }
            _ => {}
        }
    }

    pub(super) fn notification(
        &mut self,
        message: &Notification,
        layouts: &Layouts,
        at: &mut At<'_>,
    ) {
        match message {
            Notification::ExportFlashInfo { block } => self.flash(block, at),
            Notification::ExportFlashInfoDone {} => {
                (self.files, self.awaits_header) = (self.listing.take(), false);
            }
            Notification::ExportFileInfo { header } => {
                let holds =
                    header.magic == FileHeader::MAGIC && header.header_size == BLOCK_BYTES as u32;
                at.check(&FILE_HEADER, holds, 3..11, || {
                    let message = format!(
                        "a file header has magic {:#010x} and size {}",
                        header.magic, header.header_size
                    );
                    (message, "0x5265636f and 128")
                });
            }
            Notification::ExportFileData { number, data } => {
                self.packet(*number, at);
                let timestamp = self.data(data, layouts, at).and_then(|sample| sample.timestamp);
                self.timestamp(*number, timestamp, at);
            }
            Notification::ExportFileDataInvalid { number, .. } => {
                self.packet(*number, at);
                self.missing.get_or_insert_with(|| (*number, at.place(2..DATA)));
            }
            Notification::ExportFileDataDone {} => {
                if let Some((place, true)) = self.owed.take() {
                    let message = "the export ends without the retransmission that was accepted";
                    at.broke_earlier(&RETRANSMITS, place, message, "the packets from that number");
                }
                if self.next.is_some() {
                    at.held(&LOSS);
                }
                self.close(at.checked);
            }
            Notification::ExportDataStopped {} => {
                // The host gave the export up, so its gaps are no loss.
                self.missing = None;
                self.stopped = self.is_stopping.then_some(at.event.time);
                self.close(at.checked);
            }
            Notification::FlashProcessBusy {} if self.requests == 0 => {
                if let Selected::Accepted(_) | Selected::Sent { .. } = self.selected {
                    self.selected = Selected::Doubtful;
                }
            }
            _ => {}
        }
    }

    pub(super) fn close(&mut self, checked: &mut Checked) {
        if let Some((number, place)) = self.missing.take() {
            let message = format!("loss: export packet {number} is missing or invalid");
            let breach = || Breach::new(place, message, format!("Retransmission from {number}"));
            checked.findings.breach(&LOSS, breach);
        }
        self.rewinds.clear();
        (self.may_run, self.next, self.owed) = (false, None, None);
    }

    fn flash(&mut self, block: &FlashBlock, at: &mut At<'_>) {
        self.has_listed = true;
        let is_first = std::mem::take(&mut self.awaits_header);
        let holds = match block {
            FlashBlock::Header(header) => {
                self.listing = Some(0);
                header.header_size == BLOCK_BYTES as u32
            }
            FlashBlock::Indicator { .. } => !is_first && block.is_valid(),
        };
        self.listing =
            self.listing.filter(|_| holds).map(|files| files.saturating_add(block.files()));
        at.check(&FLASH_INFO, holds, 3..3 + BLOCK_BYTES, || {
            ("a block of flash information is not valid", "the header, then only ee, cc and ff")
        });
    }

    fn packet(&mut self, number: u32, at: &mut At<'_>) {
        at.checked.exported += 1;
        self.may_run = true;
        if let Some(delay) = self.stopped.map(|time| at.since(time)) {
            at.check(&STOPS, delay <= LATE, ALL, || {
                (
                    format!("a packet arrives {} after the export stopped", seconds(delay)),
                    "none after 2 s",
                )
            });
            return;
        }
        let Some(next) = self.next.replace(number.saturating_add(1)) else { return };
        let mut asked = self.rewinds.iter().enumerate();
        let asked = asked.rfind(|&(_, &to)| to == number || to < number && number < next);
        if let Some((index, _)) = asked.filter(|_| number != next) {
            self.rewinds.remove(index);
            if self.owed.take().is_some() {
                at.held(&RETRANSMITS);
            }
        } else if !at.check(&ORDER, number >= next, 3..DATA, || {
            (format!("export packet {number} follows packet {}", next - 1), next.to_string())
        }) {
            self.next = None;
        } else if number > next && !self.rewinds.iter().any(|&to| to <= next && self.owed.is_some())
        {
            self.missing.get_or_insert_with(|| (next, at.place(3..DATA)));
        }
    }

    /// Judges the data of a packet, and gives its sample if the layout is beyond doubt.
    fn data(&self, data: &[u8], layouts: &Layouts, at: &mut At<'_>) -> Option<Sample> {
        let likely = layouts.selection(data.len());
        let (clause, quantities) = match &self.selected {
            Selected::Accepted(quantities) if self.requests > 0 => (&SIZE, &quantities[..]),
            Selected::Sent { alone: true, .. } | Selected::Used => (&SIZE, likely?),
            Selected::Default => (&DEFAULT, likely.unwrap_or(&Quantity::DEFAULT_EXPORT)),
            _ => return None,
        };
        let sample = Sample::decode_export(quantities, data).map_err(|mut error| {
            error.span = DATA..DATA + data.len();
            error
        });
        let sample = at.decoded(clause, sample)?;
        let is_sure =
            matches!(self.selected, Selected::Accepted(_)) || layouts.has_one_selection(data.len());
        // Whether quantities follow the order of the request or of their ids is not published.
        let position =
            |quantity: &Quantity| Quantity::EXPORTS.iter().position(|(_, q)| q == quantity);
        if !is_sure || !quantities.is_sorted_by_key(position) {
            return None;
        }
        payload::values(&sample, quantities, DATA, at);
        Some(sample)
    }

    fn timestamp(&mut self, number: u32, timestamp: Option<u32>, at: &mut At<'_>) {
        let last = std::mem::replace(&mut self.last_sample, timestamp.map(|time| (number, time)));
        let (Some((last_number, last)), Some(timestamp)) = (last, timestamp) else { return };
        if last_number.checked_add(1) != Some(number) {
            return;
        }
        let step = elapsed(last, timestamp);
        let suits = |rate| step > 0 && periods(step.unsigned_abs(), rate).is_some();
        at.check(&TIMESTAMPS, RATES.into_iter().any(suits), DATA..DATA + 4, || {
            (
                format!("exported timestamp {timestamp} follows {last}"),
                "one period later, such as 16667 µs",
            )
        });
    }
}
