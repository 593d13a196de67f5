//! Shares a stretch of fuzzing runs among the copies of an adapter.

use fitconform_runner::Adapter;
use fitconform_runner::hunt::{Hunt, Screening};
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::{panic, thread};

/// Enough runs to keep every copy busy, and few enough for the progress bar to move.
pub(super) const RUNS: u64 = 128;

pub(super) struct Batch<'a> {
    /// They take turns.
    pub(super) formats: &'a [crate::Format],
    pub(super) seed: u64,
    pub(super) runs: Range<u64>,
    pub(super) is_over: &'a (dyn Fn() -> bool + Sync),
}

pub(super) struct Screened {
    /// The index of its format.
    pub(super) turn: usize,
    pub(super) input: Vec<u8>,
    pub(super) screening: Screening,
}

impl Batch<'_> {
    /// The runs in order, up to the first that was not done because time ran out or an adapter halted.
    pub(super) fn screen(&self, adapters: &mut [Adapter]) -> Vec<Screened> {
        let next_run = &AtomicU64::new(self.runs.start);
        let mut done: Vec<_> = thread::scope(|scope| {
            let spawn = |adapter| scope.spawn(move || self.take_runs(adapter, next_run));
            let workers: Vec<_> = adapters.iter_mut().map(spawn).collect();
            let results = workers.into_iter().map(|worker| worker.join());
            results
                .flat_map(|runs| runs.unwrap_or_else(|cause| panic::resume_unwind(cause)))
                .collect()
        });
        done.sort_by_key(|(run, _)| *run);
        let in_sequence = done.into_iter().zip(self.runs.clone());
        in_sequence.map_while(|((run, screened), due)| (run == due).then_some(screened)).collect()
    }

    fn take_runs(&self, adapter: &mut Adapter, next_run: &AtomicU64) -> Vec<(u64, Screened)> {
        let new_hunt = |format: &crate::Format| Hunt::new(format.suite(), format.generator());
        let hunts: Vec<_> = self.formats.iter().map(new_hunt).collect();
        let mut done = Vec::new();
        loop {
            let run = next_run.fetch_add(1, Ordering::Relaxed);
            // The very first run is made however short the time is.
            if run >= self.runs.end || (run > 0 && (self.is_over)()) {
                return done;
            }
            let turn = (run % hunts.len() as u64) as usize;
            let input = hunts[turn].input(self.seed, run);
            let Ok(screening) = hunts[turn].screen(adapter, &input) else { return done };
            done.push((run, Screened { turn, input, screening }));
        }
    }
}
