//! The timestamps of a stream: their order, their step and their gaps.

use super::Checked;
use super::context::{ALL, RuleContext};
use super::control::Promise;
use crate::codec::{RATES, Sample, Status, elapsed, period};
use crate::documents::SPEC;
use crate::layouts::LATE;
use crate::trace::SECOND;
use fitconform_core::text::count;
use fitconform_core::{Breach, Place, clauses};

clauses! {
    ORDER = "dot.stream.order", SPEC["3.5"], Must Sensor Inferred Warning,
        text: "Each timestamp of a stream is later than the last. It wraps to 0 after 2^32 - 1.",
        why: "Hosts order samples and work out intervals by it.",
        fix: "Send each sample once, in order, with the low 32 bits of a microsecond clock.";
    STEP = "dot.stream.step", SPEC["3.5", "2.2"], Should Sensor Observed Warning,
        text: "Timestamps step by whole periods of the output rate: 16667 µs at 60 Hz.",
        why: "Hosts count lost samples and align sensors by it.",
        fix: "Stamp a sample with its place in the sequence, in microseconds, not with the time of sending.";
    LOSS = "dot.stream.loss", SPEC["3.5", "2.2"], Should Sensor Observed Warning,
        text: "A stream has a sample for each period of its output rate.",
        why: "A gap is lost data. The cause is usually the radio link, and neither side's logic.",
        fix: "Use fewer sensors, a lower rate or a shorter payload, or record on the sensor and export.";
    CLOCK = "dot.stream.clock", SPEC["3.5"], Should Sensor Inferred Note,
        text: "The clock runs on from one stream of a connection to the next.",
        why: "Timestamps count from power-on, and hosts join streams by them.",
        fix: "Do not restart the clock with a stream.";
    MAG_IS_NEW = "dot.stream.mag-is-new", SPEC["3.5.1"], Should Sensor Stated Warning,
        text: "At 60 Hz, every status has the bit MagIsNew.",
        why: "Hosts may skip a magnetic field that is not marked as new.",
        fix: "Set bit 0x0200. The vendor's CSV files leave it out, so set it when replaying one.";
}

/// The index of 60 Hz in [`RATES`], and so of the last rate that can be streamed.
const SIXTY: usize = 7;

/// Samples that follow one another without a stop or a change of subscription.
#[derive(Debug)]
struct Run {
    last: u32,
    /// A bit for each of [`RATES`] that every step so far suits. The slowest is believed.
    rates: u16,
    steps: u64,
    span: u64,
    /// The first step, which a faster one may yet show to have been a gap.
    first: Option<(Place, u32)>,
}

impl Run {
    fn rate(&self) -> u16 {
        RATES.get(self.rates.trailing_zeros() as usize).copied().unwrap_or(1)
    }
}

#[derive(Debug, Default)]
pub(super) struct Stream {
    /// The rate that the sensor has confirmed.
    confirmed: Option<u16>,
    /// The rate that the stream should have, although the sensor has not confirmed it.
    promised: Option<(u16, Promise)>,
    /// Whether the host asked for 120 Hz, the outcome of which is not published.
    is_too_fast: bool,
    /// Until when samples of two streams or two clocks may be mixed.
    mixed_until: Option<i64>,
    run: Option<Run>,
    /// When the last sample in good order arrived, and its timestamp.
    clock: Option<(i64, u32)>,
}

/// The number of whole periods in `step`, if it is close to one.
pub(super) fn periods(step: u32, rate: u16) -> Option<u32> {
    let period = period(rate);
    let whole = (step + period / 2) / period;
    // Only the step at 60 Hz is known from real sensors, so allow for other rounding, and for drift.
    (whole > 0 && step.abs_diff(whole * period) <= period / 100 + step / 10_000).then_some(whole)
}

impl Stream {
    pub(super) fn expect(&mut self, rate: Option<u16>) {
        (self.confirmed, self.promised) = (rate, None);
    }

    pub(super) fn start(
        &mut self,
        rate: Option<u16>,
        promised: Option<(u16, Promise)>,
        checked: &mut Checked,
    ) {
        self.close(checked);
        self.promised = promised.filter(|_| rate != Some(120));
        self.is_too_fast = rate == Some(120);
    }

    /// A synchronization gives the sensor another clock.
    pub(super) fn forget_clock(&mut self) {
        self.clock = None;
    }

    pub(super) fn disturb(&mut self, cx: &mut RuleContext<'_>) {
        self.close(cx.checked);
        self.mixed_until = Some(cx.after(LATE));
    }

    pub(super) fn close(&mut self, checked: &mut Checked) {
        if let Some(run) = self.run.take() {
            // Each period of the span has either a step or a lost sample.
            let rate = u64::from(period(run.rate()));
            checked.lost += ((run.span + rate / 2) / rate).saturating_sub(run.steps);
        }
    }

    /// A bit for each of [`RATES`] that a new run may have.
    fn candidates(&self) -> u16 {
        match RATES.iter().position(|&rate| Some(rate) == self.confirmed) {
            _ if self.is_too_fast || self.confirmed == Some(120) => (1 << RATES.len()) - 1,
            Some(index) => 1 << index,
            None => (2 << SIXTY) - 1,
        }
    }

    pub(super) fn sample(
        &mut self,
        bytes: &[u8],
        sample: Option<&Sample>,
        cx: &mut RuleContext<'_>,
    ) {
        let timestamp = bytes.first_chunk().map(|bytes| u32::from_le_bytes(*bytes));
        let is_mixed = self.mixed_until.is_some_and(|until| cx.event.time <= until);
        let Some(timestamp) = timestamp.filter(|_| !is_mixed) else {
            return self.close(cx.checked);
        };
        let before = self.clock.replace((cx.event.time, timestamp));
        let Some(run) = &mut self.run else {
            // After half of the clock's 72 minutes, a step forward looks like one back.
            if let Some((_, last)) = before.filter(|&(time, _)| cx.since(time) < 1800 * SECOND) {
                cx.check(&CLOCK, elapsed(last, timestamp) >= 0, 0..4, || {
                    (format!("a stream starts at timestamp {timestamp}, after one that ended at {last}"), "a later one")
                });
            }
            let rates = self.candidates();
            self.run = Some(Run { last: timestamp, rates, steps: 0, span: 0, first: None });
            return;
        };
        let last = std::mem::replace(&mut run.last, timestamp);
        let step = elapsed(last, timestamp);
        let is_later = cx.check(&ORDER, step > 0, 0..4, || {
            (format!("timestamp {timestamp} follows {last}"), "a later one")
        });
        if !is_later || !run.step(step.unsigned_abs(), cx) {
            // Which of the two timestamps is wrong is not known, so neither is built on.
            self.clock = None;
            return self.close(cx.checked);
        }
        // A slower rate looks like loss at first, so it takes a few steps to tell.
        let is_clear = |&mut (rate, _): &mut (u16, Promise)| run.steps >= 5 || run.rate() >= rate;
        if let Some((rate, promise)) = self.promised.take_if(is_clear) {
            cx.check(promise.clause, run.rate() == rate, 0..4, || {
                let message = format!(
                    "samples come at {} Hz: the output rate {}",
                    run.rate(),
                    promise.failure
                );
                (message, format!("{rate} Hz"))
            });
        }
        if let Some(status) = sample.and_then(|sample| sample.status).filter(|_| run.rate() == 60) {
            cx.check(&MAG_IS_NEW, status.bits & Status::MAG_IS_NEW != 0, ALL, || {
                (format!("the status is {:#06x} at 60 Hz", status.bits), "bit 0x0200 set")
            });
        }
    }
}

impl Run {
    /// Returns whether the step suits a rate.
    fn step(&mut self, step: u32, cx: &mut RuleContext<'_>) -> bool {
        let believed = self.rate();
        let suits =
            |index: &usize| self.rates >> index & 1 == 1 && periods(step, RATES[*index]).is_some();
        let rates: u16 = (0..RATES.len()).filter(suits).map(|index| 1 << index).sum();
        if !cx.check(&STEP, rates != 0, 0..4, || {
            let fastest = RATES[self.rates.ilog2() as usize];
            (
                format!("the timestamp steps by {step} µs"),
                format!("a multiple of {} µs", period(fastest)),
            )
        }) {
            return false;
        }
        self.rates = rates;
        let rate = self.rate();
        if self.steps == 0 {
            self.first = Some((cx.place(0..4), step));
        } else if let Some((place, first)) = self.first.take_if(|_| rate != believed) {
            cx.checked.findings.breach(&LOSS, || gap(place, first, rate));
        }
        (self.steps, self.span) = (self.steps + 1, self.span + u64::from(step));
        if periods(step, rate) == Some(1) {
            cx.held(&LOSS);
        } else {
            let breach = gap(cx.place(0..4), step, rate);
            cx.checked.findings.breach(&LOSS, || breach);
        }
        true
    }
}

fn gap(place: Place, step: u32, rate: u16) -> Breach {
    let lost = count(periods(step, rate).unwrap_or(1) - 1, "sample");
    let message = format!("loss: the timestamp steps by {step} µs, past {lost} at {rate} Hz");
    Breach::new(place, message, format!("a step of {} µs", period(rate)))
}
