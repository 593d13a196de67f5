//! The checker. Each file below it holds a group of clauses and the code that judges them.
//!
//! A rule accuses only on what the trace has shown. State is unknown until an event settles it,
//! and becomes unknown again after a hole in the trace or a faulty command, since what a sensor
//! makes of one is not published. [`gap`] decides how much outlasts a disconnection.

mod ack;
mod at;
mod client;
mod control;
mod device;
mod export;
mod flash;
mod gap;
mod group;
mod heading;
mod link;
mod measurement;
mod message;
mod parsing;
mod payload;
mod power;
mod progress;
mod recording;
mod replies;
mod session;
mod stream;
mod sync;
mod tasks;

pub(crate) use payload::is_plausible;

use crate::decoder::entry;
use crate::documents::TRACE;
use crate::trace::{Damage, Item, Origin, Reader, invalid};
use crate::{Event, SensorId};
use at::At;
use fitconform_core::text::count;
use fitconform_core::{Breach, Clause, Findings, clauses};
use session::Session;
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Read};

clauses! {
    READABLE = "dot.trace.readable", TRACE["1"], Must Writer Stated Error,
        text: "Each line of a trace is one event, and each block of a capture is well formed.",
        why: "Neither side can be judged on what cannot be read. The fault is the logger's.",
        fix: "Write one object a line with t, sensor and op, and with char and hex where the op has them.";
    COMPLETE = "dot.trace.complete", TRACE["1"], Should Writer Stated Warning,
        text: "A trace holds each of its events whole.",
        why: "What a logger cut off cannot be judged, and what the checker knew before the cut is void.",
        fix: "Close the log before copying it. On Android, set the HCI snoop log to Enabled, not to a filtered mode.";
    ORDERED = "dot.trace.ordered", TRACE["1"], Should Writer Stated Note,
        text: "The events of a sensor are in the order of their times, and inside a connection.",
        why: "The checker cannot follow the sensor's state across such a place, and starts anew.",
        fix: "Log each connect event, use a clock that does not jump, and check each session on its own.";
}

/// Every DOT clause, for sensors and for hosts.
pub fn clauses() -> impl Iterator<Item = &'static Clause> {
    let groups = [
        CLAUSES,
        link::CLAUSES,
        device::CLAUSES,
        control::CLAUSES,
        power::CLAUSES,
        measurement::CLAUSES,
        payload::CLAUSES,
        stream::CLAUSES,
        heading::CLAUSES,
        message::CLAUSES,
        replies::CLAUSES,
        ack::CLAUSES,
        recording::CLAUSES,
        tasks::CLAUSES,
        progress::CLAUSES,
        export::CLAUSES,
        flash::CLAUSES,
        sync::CLAUSES,
        group::CLAUSES,
        parsing::CLAUSES,
        client::CLAUSES,
    ];
    groups.into_iter().flatten().copied()
}

/// What [`check`] found out about a trace.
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

/// Judges events as they happen.
///
/// ```
/// use fitconform_dot::{Characteristic, Checker, Event, Op, SensorId, trace::Origin};
///
/// let reset = Op::Write(Characteristic::HEADING, vec![0x00, 0x01]);
/// let mut checker = Checker::default();
/// checker.event(&Event::new(0, SensorId::new("left"), reset), Origin::line(1, 0))?;
/// assert!(checker.finish().findings.broke("dot.heading.value"));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Checker {
    checked: Checked,
    /// Each sensor's session, and how many holes the trace had at its last event.
    sessions: BTreeMap<SensorId, (Session, u64)>,
    holes: u64,
    group: group::Group,
}

impl Checker {
    /// Judges the next event.
    ///
    /// # Errors
    ///
    /// If the trace has more than [`SENSORS`](crate::limits::SENSORS) sensors.
    pub fn event(&mut self, event: &Event, origin: Origin) -> io::Result<()> {
        self.checked.events += 1;
        let root_is_reversed = group::root_is_reversed(event, |id| self.sessions.contains_key(id));
        let (session, holes) = entry(&mut self.sessions, &event.sensor)?;
        if std::mem::replace(holes, self.holes) != self.holes {
            session.forget(&mut self.checked);
            self.group = group::Group::default();
        }
        let mut at = At { event, origin, checked: &mut self.checked };
        session.event(&mut at);
        group::root(root_is_reversed, &mut at);
        self.group.event(session.sync_round(), &mut at);
        Ok(())
    }

    /// Notes that part of the trace could not be read.
    pub fn damage(&mut self, damage: &Damage) {
        self.holes += 1;
        let (clause, expected) =
            if damage.is_cut { (&COMPLETE, "the whole event") } else { (&READABLE, "an event") };
        let breach = || Breach::new(damage.origin.place(), &damage.message, expected);
        self.checked.findings.breach(clause, breach);
    }

    /// Ends the trace. Nobody is blamed for what might have come next.
    pub fn finish(mut self) -> Checked {
        self.checked.sensors = self.sessions.len() as u64;
        self.group.end_round(&mut self.checked);
        for (mut session, holes) in self.sessions.into_values() {
            if holes == self.holes {
                session.end(&mut self.checked);
            } else {
                session.forget(&mut self.checked);
            }
        }
        self.checked
    }
}

/// Judges both sides of a trace in JSON Lines, btsnoop, pcap or pcapng, in one pass.
///
/// Memory grows with the number of sensors, not with the number of events.
///
/// ```
/// let trace = br#"{"t":0,"sensor":"a","op":"write","char":"7001","hex":"010102fd"}"#;
/// let checked = fitconform_dot::check(&trace[..])?;
/// assert_eq!(checked.findings.list()[0].breach.message, "host: the message has checksum fd");
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// # Errors
///
/// If `source` fails, is not a trace, has no DOT event in it, or passes one of the
/// [`limits`](crate::limits). Bad content gives findings, not errors.
pub fn check(source: impl Read) -> io::Result<Checked> {
    let mut reader = Reader::new(source)?;
    let mut checker = Checker::default();
    while let Some(item) = reader.next_item()? {
        match item {
            Item::Event(event, origin) => checker.event(&event, origin)?,
            Item::Damage(damage) => checker.damage(&damage),
        }
    }
    let mut checked = checker.finish();
    if checked.events == 0 && !checked.findings.broke(READABLE.id) {
        return Err(invalid(match checked.findings.list().first() {
            Some(cut) => format!("the trace has no whole DOT event: {}", cut.breach.message),
            None => "the capture has no traffic of a DOT sensor".to_owned(),
        }));
    }
    checked.findings.exercise(&READABLE);
    checked.findings.exercise(&COMPLETE);
    checked.findings.exercise(&ORDERED);
    Ok(checked)
}
