//! The numbers of export packets: their order, their gaps and their retransmission.

use super::Checked;
use super::ack::Receipt;
use super::context::{ALL, RuleContext, seconds};
use super::recording::Before;
use super::selection::DATA;
use crate::codec::{Command, Notification};
use crate::documents::SPEC;
use crate::layouts::LATE;
use fitconform_core::{Breach, Place, clauses};

clauses! {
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
}

/// The most rewinds that are kept track of.
const REWINDS: usize = 16;

/// A retransmission that has not begun.
#[derive(Debug)]
struct Retransmission {
    place: Place,
    is_accepted: bool,
}

/// The first packet that the host still lacks.
#[derive(Debug)]
struct Missing {
    number: u32,
    place: Place,
}

#[derive(Debug, Default)]
pub(super) struct Export {
    may_run: bool,
    /// The number that the next packet should have.
    next: Option<u32>,
    /// The numbers that the host has asked the sensor to go to.
    rewinds: Vec<u32>,
    owed: Option<Retransmission>,
    missing: Option<Missing>,
    is_stopping: bool,
    stopped: Option<i64>,
}

impl Export {
    /// After a command whose effect is not known.
    pub(super) fn forget(&mut self) {
        (self.may_run, self.stopped) = (true, None);
    }

    /// A notification may have gone unheard.
    pub(super) fn miss(&mut self) {
        (self.next, self.owed, self.missing) = (None, None, None);
    }

    pub(super) fn command(&mut self, command: &Command, before: Before, cx: &mut RuleContext<'_>) {
        // This command overwrites the acknowledge, so that one can no longer be accepted.
        self.owed.take_if(|owed| !owed.is_accepted);
        match *command {
            Command::RequestFileData { .. } => {
                // While another export may run, packet 0 can come at any time, or never.
                if before.hears && (before.was_idle || before.is_whole && !self.may_run) {
                    self.close(cx.checked);
                    self.next = Some(0);
                } else {
                    self.rewind(0);
                }
                (self.may_run, self.is_stopping, self.stopped) = (true, false, None);
            }
            Command::Retransmission { number } => {
                self.missing.take_if(|missing| number <= missing.number);
                let goes_back = self.next.is_some_and(|next| number < next);
                self.owed =
                    goes_back.then(|| Retransmission { place: cx.place(3..7), is_accepted: false });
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

    pub(super) fn receipt(&mut self, receipt: &Receipt) {
        if let (Command::Retransmission { .. }, Some(owed)) = (&receipt.command, &mut self.owed) {
            owed.is_accepted = receipt.is_success();
        }
    }

    pub(super) fn notification(&mut self, message: &Notification, cx: &mut RuleContext<'_>) {
        match *message {
            Notification::ExportFileData { number, .. } => self.packet(number, cx),
            Notification::ExportFileDataInvalid { number, .. } => {
                self.packet(number, cx);
                self.missing.get_or_insert_with(|| Missing { number, place: cx.place(2..DATA) });
            }
            Notification::ExportFileDataDone {} => {
                if let Some(Retransmission { place, is_accepted: true }) = self.owed.take() {
                    let message = "the export ends without the retransmission that was accepted";
                    cx.broke_earlier(&RETRANSMITS, place, message, "the packets from that number");
                }
                if self.next.is_some() {
                    cx.held(&LOSS);
                }
                self.close(cx.checked);
            }
            Notification::ExportDataStopped {} => {
                // The host gave the export up, so its gaps are no loss.
                self.missing = None;
                self.stopped = self.is_stopping.then_some(cx.event.time);
                self.close(cx.checked);
            }
            _ => {}
        }
    }

    /// The export is over, so no gap will be filled.
    pub(super) fn close(&mut self, checked: &mut Checked) {
        if let Some(Missing { number, place }) = self.missing.take() {
            let message = format!("loss: export packet {number} is missing or invalid");
            let breach = || Breach::new(place, message, format!("Retransmission from {number}"));
            checked.findings.breach(&LOSS, breach);
        }
        self.rewinds.clear();
        (self.may_run, self.next, self.owed) = (false, None, None);
    }

    fn packet(&mut self, number: u32, cx: &mut RuleContext<'_>) {
        cx.checked.exported += 1;
        self.may_run = true;
        if let Some(delay) = self.stopped.map(|time| cx.since(time)) {
            cx.check(&STOPS, delay <= LATE, ALL, || {
                let message =
                    format!("a packet arrives {} after the export stopped", seconds(delay));
                (message, "none after 2 s")
            });
            return;
        }
        let Some(next) = self.next.replace(number.saturating_add(1)) else { return };

        // The first packets of a retransmission can be lost too, so it may start a little later.
        let explains = |&to: &u32| to == number || to < number && number < next;
        if number != next
            && let Some(index) = self.rewinds.iter().rposition(explains)
        {
            self.rewinds.remove(index);
            if self.owed.take().is_some() {
                cx.held(&RETRANSMITS);
            }
            return;
        }
        if number < next {
            self.next = None;
            let message = format!("export packet {number} follows packet {}", next - 1);
            return cx.broke(&ORDER, 3..DATA, &message, next.to_string());
        }
        cx.held(&ORDER);
        let will_be_resent = self.owed.is_some() && self.rewinds.iter().any(|&to| to <= next);
        if number > next && !will_be_resent {
            self.missing.get_or_insert_with(|| Missing { number: next, place: cx.place(3..DATA) });
        }
    }
}
