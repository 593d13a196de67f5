//! The outcome of a check.

use fitconform_core::Findings;
use fitconform_core::text::count;
use std::collections::BTreeSet;

/// What [`check`](crate::check) found out about a trace.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Checked {
    /// The clauses that it broke, and those that it exercised. A clause's role says which side.
    pub findings: Findings,
    /// The number of sensors.
    pub sensors: u64,
    /// The number of events.
    pub events: u64,
    /// The number of streamed samples.
    pub samples: u64,
    /// How many of them have a payload mode that the trace does not show.
    pub samples_without_mode: u64,
    /// The number of samples that gaps in the timestamps show to be missing.
    pub lost: u64,
    /// The number of export packets.
    pub exported: u64,
    /// What the trace uses that only the later revision has.
    pub later_revision: BTreeSet<&'static str>,
}

impl Checked {
    /// A few words on the content, such as "1 sensor, 305 events, 300 samples".
    pub fn summary(&self) -> String {
        let mut phrases = vec![count(self.sensors, "sensor"), count(self.events, "event")];
        phrases.extend((self.samples > 0).then(|| count(self.samples, "sample")));
        phrases.extend((self.lost > 0).then(|| format!("{} lost", self.lost)));
        phrases.extend((self.samples_without_mode > 0).then(|| {
            format!("{} of unknown mode, so timestamp checks only", self.samples_without_mode)
        }));
        phrases.extend((self.exported > 0).then(|| count(self.exported, "export packet")));
        if !self.later_revision.is_empty() {
            let later: Vec<_> = self.later_revision.iter().copied().collect();
            phrases.push(format!("from the later revision: {}", later.join(" and ")));
        }
        phrases.join(", ")
    }
}
