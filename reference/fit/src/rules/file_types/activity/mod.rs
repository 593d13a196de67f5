//! Activity and activity summary files.
//!
//! Summaries may come before or after the records that they sum up. So one rule gathers what the
//! file says into a [`Log`], and each file below judges one side of it at the end.

mod devices;
mod durations;
mod lap_ranges;
mod paces;
mod pool;
mod presence;
pub(crate) mod required;
mod sequence;
pub(crate) mod splits;
mod summary;
mod timer;
mod totals;

use crate::known::{
    activity, device_info, event, file_id, lap, length, record, session, set, split, split_summary,
};
use crate::rules::Rule;
use crate::rules::sense::track::{Source, Track};
use crate::wire::{Definition, Record};
use fitconform_core::{Clause, Findings, Place};
use summary::Summaries;
pub(super) use timer::timer_change;

pub(crate) static GROUPS: &[&[&Clause]] = &[
    required::CLAUSES,
    timer::CLAUSES,
    devices::CLAUSES,
    sequence::CLAUSES,
    lap_ranges::CLAUSES,
    durations::CLAUSES,
    totals::CLAUSES,
    paces::CLAUSES,
    pool::CLAUSES,
    splits::CLAUSES,
];

/// What an activity says about itself.
pub(super) struct Log {
    /// Whether the file type has records and events, and not only summaries.
    is_recording: bool,
    summaries: Summaries,
    track: Track,
    timer: timer::Timer,
    devices: devices::Devices,
    order: sequence::Order,
    presence: presence::Presence,
    pool: pool::Pool,
    parts: durations::Parts,
    splits: splits::Splits,
}

impl Log {
    pub(super) fn of_activity() -> Self {
        Self::new(true)
    }

    pub(super) fn of_summaries() -> Self {
        Self::new(false)
    }

    fn new(is_recording: bool) -> Self {
        Self {
            is_recording,
            summaries: Summaries::default(),
            track: Track::new(Source::Recording),
            timer: timer::Timer::default(),
            devices: devices::Devices::default(),
            order: sequence::Order::default(),
            presence: presence::Presence::default(),
            pool: pool::Pool::default(),
            parts: durations::Parts::default(),
            splits: splits::Splits::default(),
        }
    }

    #[inline(never)]
    fn other_message(&mut self, record: &Record<'_>, out: &mut Findings) {
        match record.num() {
            file_id::NUM => self.devices.file_id(record),
            device_info::NUM => self.devices.device_info(record, out),
            event::NUM => self.timer.event(record, out),
            activity::NUM => {
                sequence::check_local_time(record, out);
                self.summaries.add_activity(record);
            }
            session::NUM | lap::NUM => {
                self.order.follow(record, out);
                let summary = self.summaries.add(record);
                summary.inspect(|summary| durations::check_own_times(summary, out));
                self.pool.summary(record);
            }
            length::NUM => {
                self.order.follow(record, out);
                presence::check_length_time(record, out);
                self.pool.length(record);
                self.parts.add(record, length::TOTAL_ELAPSED_TIME);
            }
            set::NUM => {
                self.presence.has_sets = true;
                self.parts.add(record, set::DURATION);
            }
            split::NUM => self.parts.add(record, split::TOTAL_ELAPSED_TIME),
            _ => self.splits.add(record),
        }
    }
}

impl Rule for Log {
    fn prepare(&mut self, definition: &Definition, _: &mut Findings) -> bool {
        match definition.num {
            activity::NUM | session::NUM | lap::NUM => true,
            _ if !self.is_recording => false,
            record::NUM => {
                self.presence.has_records = true;
                self.track.prepare(definition);
                true
            }
            file_id::NUM | device_info::NUM | event::NUM => true,
            length::NUM | set::NUM | split::NUM | split_summary::NUM => true,
            _ => false,
        }
    }

    fn record(&mut self, record: &Record<'_>, out: &mut Findings) {
        if record.num() != record::NUM {
            return self.other_message(record, out);
        }
        if record.timestamp.is_none() {
            self.presence.untimed_record(record);
        }
        self.track.record(record);
    }

    fn conclude(&mut self, out: &mut Findings) {
        self.presence.check_record_times(self.pool.is_used(&self.summaries.sessions), out);
        self.track.conclude(out);
    }

    fn finish(&mut self, end: &Place, out: &mut Findings) {
        if self.is_recording {
            self.presence.finish(&self.summaries, end, out);
            self.timer.finish(&self.summaries, end, out);
            self.devices.finish(end, out);
            totals::check_falls(self, out);
        }
        // A missing session has its own finding, and nothing can add up without one.
        if self.summaries.sessions.is_empty() || self.summaries.is_cut_short {
            return;
        }
        let groups = lap_ranges::group(&self.summaries, out);
        sequence::check(self, out);
        durations::check(self, &groups, out);
        totals::check(self, &groups, out);
        paces::check(&self.summaries, out);
        if self.is_recording {
            self.pool.finish(&self.summaries.sessions, out);
            self.splits.finish(self.summaries.sessions.len(), out);
        }
    }
}
