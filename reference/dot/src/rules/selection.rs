//! Which quantities an export holds, and the samples in its packets.

use super::ack::Receipt;
use super::context::{ALL, RuleContext};
use super::payload;
use super::recording::Before;
use super::stream::periods;
use crate::codec::{Command, Notification, Quantity, RATES, Sample, elapsed};
use crate::documents::SPEC;
use crate::layouts::Layouts;
use fitconform_core::clauses;

clauses! {
    SELECTION = "dot.export.selection", SPEC["5.2.2"], Must Host Stated Error,
        text: "SelectExportData has one or more of the ids 0x00, 0x01 and 0x04 to 0x0c.",
        why: "No other quantity can be exported. Free acceleration is not among them.",
        fix: "Select the quaternion and dv, and work free acceleration out from them.";
    SIZE = "dot.export.size", SPEC["5.2.4", "5.2.2"], Must Sensor Stated Error,
        text: "An export packet holds its number and just the selected quantities.",
        why: "Hosts read it by their selection.",
        fix: "Apply SelectExportData to the next export.";
    DEFAULT = "dot.export.default-selection", SPEC["5.2.2"], Must Sensor Stated Warning,
        text: "Without a selection, a packet has the timestamp, Euler angles, acceleration and angular velocity.",
        why: "Hosts that select nothing read it so. A selection of an earlier connection may have lasted.",
        fix: "Use 00 04 07 08 until the host selects.";
    TIMESTAMPS = "dot.export.timestamps", SPEC["5.2.4", "3.5"], Should Sensor Inferred Warning,
        text: "From one export packet to the next, the timestamp rises by whole periods of an output rate.",
        why: "Hosts work out the rate of a recording by it, and align sensors.",
        fix: "Export the samples in the order in which they were taken.";
}

/// Where the data of an export packet starts.
pub(super) const DATA: usize = 7;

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

/// An export packet whose layout was beyond doubt.
#[derive(Debug)]
struct Packet {
    number: u32,
    timestamp: u32,
}

#[derive(Debug, Default)]
pub(super) struct Selection {
    selected: Selected,
    /// The exports since the last selection.
    requests: u32,
    last: Option<Packet>,
}

impl Selection {
    /// After a command whose effect is not known.
    pub(super) fn forget(&mut self) {
        self.selected = Selected::Doubtful;
    }

    pub(super) fn command(&mut self, command: &Command, before: Before, cx: &mut RuleContext<'_>) {
        match command {
            Command::SelectExportData { selection } => self.select(selection, before.was_idle, cx),
            Command::RequestFileData { .. } => {
                self.requests = self.requests.saturating_add(1);
                self.last = None;
                match self.selected {
                    Selected::Unseen if before.is_whole => self.selected = Selected::Default,
                    Selected::Accepted(_) if self.requests > 1 => self.selected = Selected::Used,
                    _ => {}
                }
            }
            _ => {}
        }
    }

    fn select(&mut self, ids: &[u8], was_idle: bool, cx: &mut RuleContext<'_>) {
        let stray = ids.iter().position(|&id| Quantity::selection(&[id]).is_none());
        let span = stray.map_or(ALL, |index| 3 + index..4 + index);
        cx.check(&SELECTION, stray.is_none() && !ids.is_empty(), span, || {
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
        if !matches!(receipt.command, Command::SelectExportData { .. }) {
            return;
        }
        if !receipt.is_success() {
            self.selected = Selected::Doubtful;
        } else if let Selected::Sent { quantities, .. } = &mut self.selected {
            self.selected = Selected::Accepted(std::mem::take(quantities));
        }
    }

    pub(super) fn notification(
        &mut self,
        message: &Notification,
        layouts: &Layouts,
        cx: &mut RuleContext<'_>,
    ) {
        match message {
            Notification::ExportFileData { number, data } => {
                let timestamp = self.data(data, layouts, cx).and_then(|sample| sample.timestamp);
                self.timestamp(*number, timestamp, cx);
            }
            // With no export since, it may be the selection that was refused.
            Notification::FlashProcessBusy {} if self.requests == 0 => {
                if let Selected::Accepted(_) | Selected::Sent { .. } = self.selected {
                    self.selected = Selected::Doubtful;
                }
            }
            _ => {}
        }
    }

    /// Judges the data of a packet, and gives its sample if the layout is beyond doubt.
    fn data(&self, data: &[u8], layouts: &Layouts, cx: &mut RuleContext<'_>) -> Option<Sample> {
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
        let sample = cx.decoded(clause, sample)?;
        let is_sure =
            matches!(self.selected, Selected::Accepted(_)) || layouts.has_one_selection(data.len());
        // Whether quantities follow the order of the request or of their ids is not published.
        let position =
            |quantity: &Quantity| Quantity::EXPORTS.iter().position(|(_, q)| q == quantity);
        if !is_sure || !quantities.is_sorted_by_key(position) {
            return None;
        }
        payload::values(&sample, quantities, DATA, cx);
        Some(sample)
    }

    fn timestamp(&mut self, number: u32, timestamp: Option<u32>, cx: &mut RuleContext<'_>) {
        let packet = timestamp.map(|timestamp| Packet { number, timestamp });
        let before = std::mem::replace(&mut self.last, packet);
        let (Some(before), Some(timestamp)) = (before, timestamp) else { return };
        // A gap or a retransmission has clauses of its own.
        if before.number.checked_add(1) != Some(number) {
            return;
        }
        let last = before.timestamp;
        let step = elapsed(last, timestamp);
        let suits = |rate| step > 0 && periods(step.unsigned_abs(), rate).is_some();
        cx.check(&TIMESTAMPS, RATES.into_iter().any(suits), DATA..DATA + 4, || {
            (
                format!("exported timestamp {timestamp} follows {last}"),
                "one period later, such as 16667 µs",
            )
        });
    }
}
