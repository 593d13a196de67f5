//! Which payload mode and export selection are in force, which a value's own bytes do not say.

use crate::codec::{Ack, Command, MeasurementControl, Mode, Quantity, Sample, result};
use crate::plausible::is_plausible;
use crate::trace::SECOND;
use crate::{Characteristic, Event, Op};

/// How long notifications that were already queued may go on arriving after a stop.
pub(crate) const LATE: i64 = 2 * SECOND;

/// A mode before the present one, and until when its data can arrive.
#[derive(Debug)]
struct EarlierMode {
    mode: Mode,
    until: i64,
}

/// What a trace has shown of the layouts of one sensor's values.
#[derive(Debug, Default)]
pub(crate) struct Layouts {
    /// Whether the trace shows the start of the connection.
    is_whole: bool,
    mode: Option<Mode>,
    /// Until when data of `mode` can arrive; `None` if no stream has run.
    flows_until: Option<i64>,
    earlier: Vec<EarlierMode>,
    /// Until when data of a mode that the trace does not show can arrive.
    unknown_until: Option<i64>,
    selection: Option<Vec<Quantity>>,
    /// Whether a selection was sent whose effect is not known.
    selection_in_doubt: bool,
    /// The selection before the last, for packets that are still on their way.
    earlier_selection: Option<Vec<Quantity>>,
}

impl Layouts {
    pub(crate) fn follow(&mut self, event: &Event) {
        match &event.op {
            Op::Connect => {
                *self =
                    Self { is_whole: true, selection: self.selection.take(), ..Self::default() };
            }
            Op::Write(Characteristic::MEASUREMENT, bytes) => match bytes[..] {
                [1, 0, _] => self.stop(event.time),
                [1, 1, mode] if Mode(mode).name().is_some() => self.start(Mode(mode), event.time),
                // What a sensor makes of a faulty write is not known.
                _ => (self.mode, self.flows_until) = (None, Some(i64::MAX)),
            },
            Op::Read(Characteristic::MEASUREMENT, bytes) if self.mode.is_none() => {
                let started = MeasurementControl::decode(bytes).ok().filter(|c| c.action == 1);
                self.mode = started.map(|control| control.mode).filter(|m| m.name().is_some());
                self.flows_until = self.mode.map(|_| i64::MAX).or(self.flows_until);
            }
            Op::Notify(carrier, _) if carrier.is_payload() => {
                self.flows_until.get_or_insert(i64::MAX);
            }
            Op::Write(Characteristic::COMMAND, bytes) => {
                if let Ok(Command::SelectExportData { selection }) = Command::decode(bytes) {
                    let selection = Quantity::selection(&selection);
                    self.selection_in_doubt = selection.is_none();
                    self.earlier_selection = std::mem::replace(&mut self.selection, selection);
                }
            }
            Op::Read(Characteristic::ACK, bytes) => {
                if let Ok(Ack::RecordingAck { result, echo }) = Ack::decode(bytes)
                    && echo.first() == Some(&0x74)
                    && result != result::SUCCESS
                {
                    (self.selection, self.selection_in_doubt) = (None, true);
                }
            }
            _ => {}
        }
    }

    fn stop(&mut self, time: i64) {
        let end = time.saturating_add(LATE);
        // A stream may have begun before the trace did.
        if !self.is_whole {
            self.flows_until.get_or_insert(end);
        }
        let untils = self.earlier.iter_mut().map(|earlier| &mut earlier.until);
        for until in untils.chain(&mut self.flows_until).chain(&mut self.unknown_until) {
            *until = end.min(*until);
        }
    }

    fn start(&mut self, mode: Mode, time: i64) {
        // Samples of the mode before may still arrive, and have to be told apart by their bytes.
        match (self.mode.replace(mode), self.flows_until.replace(i64::MAX)) {
            (Some(old), Some(until)) if old != mode && until > time => {
                self.earlier.retain(|earlier| earlier.mode != old);
                self.earlier.push(EarlierMode { mode: old, until });
            }
            (None, Some(until)) => self.unknown_until = Some(until),
            _ => {}
        }
    }

    /// Whether every measurement that arrives now is of the last mode that was started.
    pub(crate) fn is_settled(&self, time: i64) -> bool {
        self.earlier
            .iter()
            .map(|earlier| earlier.until)
            .chain(self.unknown_until)
            .all(|end| time > end)
    }

    /// The mode of a measurement. Just after a change of mode, it may be the earlier one.
    pub(crate) fn mode(&self, time: i64, carrier: Characteristic, bytes: &[u8]) -> Option<Mode> {
        let mode = self.mode?;
        if self.is_settled(time) {
            return Some(mode);
        }
        let may_be_unknown = self.unknown_until.is_some_and(|until| time <= until);
        let (mut best, mut best_fit) = (mode, fit(mode, carrier, bytes));
        // In a tie, the later mode wins.
        for earlier in self.earlier.iter().rev().filter(|earlier| time <= earlier.until) {
            let earlier_fit = fit(earlier.mode, carrier, bytes);
            if earlier_fit > best_fit {
                (best, best_fit) = (earlier.mode, earlier_fit);
            }
        }
        // Bytes that suit no known mode may be of one that the trace does not show.
        (best_fit >= Fit::Plausible || !may_be_unknown).then_some(best)
    }

    /// The selection of an export packet with `size` bytes of data, unless it is not known.
    ///
    /// Whether a selection outlasts one export is not published, so the default is always taken
    /// where only it fits.
    pub(crate) fn selection(&self, size: usize) -> Option<&[Quantity]> {
        let default = Some(&Quantity::DEFAULT_EXPORT[..]);
        let mut candidates =
            [self.selection.as_deref(), self.earlier_selection.as_deref(), default].into_iter();
        let fitting = candidates.find_map(|each| each.filter(|all| Quantity::total(all) == size));
        fitting.or(self.selection.as_deref()).filter(|_| !self.selection_in_doubt)
    }

    /// Whether just one of the selections that may be in force gives packets of this size.
    pub(crate) fn has_one_selection(&self, size: usize) -> bool {
        let known =
            [&self.selection, &self.earlier_selection].into_iter().flatten().map(Vec::as_slice);
        let mut fitting =
            known.chain([&Quantity::DEFAULT_EXPORT[..]]).filter(|all| Quantity::total(all) == size);
        fitting.next().is_some_and(|first| fitting.all(|other| other == first))
    }
}

/// How well bytes suit a mode.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Not,
    Carrier,
    Plausible,
    /// Four numbers that make a unit quaternion are no accident.
    Convincing,
}

fn fit(mode: Mode, carrier: Characteristic, bytes: &[u8]) -> Fit {
    if mode.characteristic() != Some(carrier) {
        return Fit::Not;
    }
    let (Ok(sample), Some(size)) = (Sample::decode(mode, bytes), mode.size()) else {
        return Fit::Carrier;
    };
    if bytes[size..].iter().any(|&byte| byte != 0) || !is_plausible(&sample) {
        Fit::Carrier
    } else if sample.quaternion.or(sample.dq).is_some() {
        Fit::Convincing
    } else {
        Fit::Plausible
    }
}
