//! What a run shows of a client beyond its trace.

use fitconform_core::limits::FINDINGS_PER_CLAUSE;
use fitconform_core::text::{count, shorten};
use fitconform_core::{Breach, Clause, Findings, Place};
use fitconform_dot::{Characteristic, Checked, Op};
use std::collections::{BTreeMap, BTreeSet};

/// The first exception of a characteristic's callback, and how often it ran and raised.
#[derive(Default)]
struct Callback {
    notifications: u64,
    exceptions: u64,
    first: Option<(Place, String)>,
}

#[derive(Default)]
pub(super) struct Observed {
    /// The libraries that connected to a sensor, and whether each shows the client's exceptions.
    pub(super) backends: BTreeMap<String, bool>,
    /// The characteristics whose bytes passed.
    used: BTreeSet<Characteristic>,
    callbacks: BTreeMap<Characteristic, Callback>,
    /// What the client asked for that neither a sensor nor a trace can have.
    missing: Vec<(Place, String)>,
}

fn clause(id: &str) -> &'static Clause {
    fitconform_dot::clauses().find(|clause| clause.id == id).expect("the clause is in the registry")
}

/// The parts of the protocol that the summary tells of, each with its characteristics.
const AREAS: [(&str, &[Characteristic]); 6] = [
    ("device info", &[Characteristic::INFO]),
    ("settings", &[Characteristic::CONTROL]),
    ("battery", &[Characteristic::BATTERY]),
    ("streaming", &[Characteristic::LONG, Characteristic::MEDIUM, Characteristic::SHORT]),
    ("heading", &[Characteristic::HEADING]),
    ("recording or sync messages", &[Characteristic::COMMAND]),
];

impl Observed {
    /// Follows each event of a connection.
    pub(super) fn see(&mut self, op: &Op) {
        match *op {
            // A client that reads all that it finds has not tried a heading reset.
            Op::Read(Characteristic::HEADING, _) => {}
            Op::Read(which, _) | Op::Write(which, _) => drop(self.used.insert(which)),
            Op::Notify(which, _) => {
                self.used.insert(which);
                self.callbacks.entry(which).or_default().notifications += 1;
            }
            _ => {}
        }
    }

    pub(super) fn raised(&mut self, which: Characteristic, message: &str, place: Place) {
        let callback = self.callbacks.entry(which).or_default();
        callback.exceptions += 1;
        callback.first.get_or_insert_with(|| (place, shorten(message, 400).into_owned()));
    }

    pub(super) fn missing(&mut self, what: &str, place: Place) {
        if self.missing.len() < FINDINGS_PER_CLAUSE {
            self.missing.push((place, shorten(what, 80).into_owned()));
        }
    }

    /// Adds its findings to those of the trace. `end` is the place of the trace's last event.
    pub(super) fn judge(&self, checked: &mut Checked, end: Place) {
        for (place, what) in &self.missing {
            let message = format!("host: the sensor has no {what}");
            let breach = || Breach::new(place.clone(), message, "one that discovery finds");
            checked.findings.breach(clause("dot.link.exists"), breach);
        }
        self.judge_callbacks(&mut checked.findings);
        checked.findings.check(
            clause("dot.client.data"),
            checked.samples + checked.exported > 0,
            || {
                Breach::new(
                    end,
                    "host: the client got no sample, so most of it was not tested",
                    "a stream or an export",
                )
            },
        );
    }

    fn judge_callbacks(&self, findings: &mut Findings) {
        let (always, rarely) = (clause("dot.client.callback"), clause("dot.client.rare-exception"));
        if !self.callbacks.is_empty() && self.backends.values().all(|&sees| sees) {
            findings.exercise(always);
            findings.exercise(rarely);
        }
        for (which, Callback { notifications, exceptions, first }) in &self.callbacks {
            let Some((place, text)) = first else { continue };
            // A few samples that arrive while a client shuts down should not fail it by chance.
            let broken = if exceptions * 10 < *notifications { rarely } else { always };
            let all = count(*notifications.max(exceptions), "notification");
            let message = format!(
                "host: the callback for {which} raised an exception on {exceptions} of {all}: {text}"
            );
            findings.check_each(broken, which.0.into(), false, || {
                Breach::new(place.clone(), message, "no exception")
            });
        }
    }

    /// Such as "through bleak 3.1.0; exercised: streaming; not exercised: heading".
    pub(super) fn summary(&self) -> String {
        let libraries: Vec<_> = self.backends.keys().map(String::as_str).collect();
        let mut parts = vec![format!("through {}", libraries.join(" and "))];
        for (label, is_used) in [("exercised", true), ("not exercised", false)] {
            let fits = |all: &[Characteristic]| {
                all.iter().any(|which| self.used.contains(which)) == is_used
            };
            let areas: Vec<_> =
                AREAS.iter().filter(|(_, all)| fits(all)).map(|(name, _)| *name).collect();
            parts.extend((!areas.is_empty()).then(|| format!("{label}: {}", areas.join(", "))));
        }
        if let Some((blind, _)) = self.backends.iter().find(|(_, sees)| !**sees) {
            parts.push(format!(
                "not seen through {blind}: exceptions in the client's callbacks, and lookups of characteristics that do not exist"
            ));
        }
        parts.join("; ")
    }
}
