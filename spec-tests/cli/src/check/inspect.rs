//! Judges files, and gathers what a report needs.

use super::report::{CheckReport, ClauseCoverage, FileReport, Finding, Identity};
use super::targets::Target;
use crate::files::archive::{self, Member, Visitor};
use crate::{Verdict, formats};
use fitconform_core::{Clause, Policy, Severity};
use fitconform_runner::{Format, Inspection};
use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{self, Read};

/// The start of the resource forks that macOS saves as `._ride.fit`.
const APPLE_DOUBLE: &[u8] = b"\x00\x05\x16\x07";

/// One thread's share of a check.
pub(super) struct Inspector<'f, 'a> {
    formats: &'a [&'f dyn Format],
    forced: Option<&'f dyn Format>,
    policy: &'a Policy,
    wants_coverage: bool,
    files: Vec<FileReport>,
    skipped: u64,
    /// The clauses that the report will mention, with the files that held and broke each.
    clauses: BTreeMap<&'static str, (&'static Clause, u64, u64)>,
    seen: BTreeMap<&'static str, &'f dyn Format>,
}

impl<'f, 'a> Inspector<'f, 'a> {
    pub(super) fn new(
        formats: &'a [&'f dyn Format],
        forced: Option<&'f dyn Format>,
        policy: &'a Policy,
        wants_coverage: bool,
    ) -> Self {
        let (clauses, seen) = Default::default();
        Self {
            formats,
            forced,
            policy,
            wants_coverage,
            files: Vec::new(),
            skipped: 0,
            clauses,
            seen,
        }
    }

    pub(super) fn inspect(mut self, target: &Target) -> Self {
        let path = &target.path.to_string_lossy();
        if let Some(problem) = &target.problem {
            self.files.push(FileReport::unreadable(path, None, problem));
        } else if target.path == std::path::Path::new("-") {
            archive::visit(path, None, true, &mut self);
        } else {
            match File::open(&target.path) {
                Ok(file) => archive::visit(path, Some(file), target.named, &mut self),
                // A dangling link that does not even look like ours is nobody's fault.
                Err(_) if !target.named && !target.path.exists() && !self.opens(path) => {
                    self.skipped += 1
                }
                Err(error) => self.unreadable(path, &error),
            }
        }
        self
    }

    /// Takes in the share that comes after this one.
    pub(super) fn join(mut self, later: Self) -> Self {
        self.files.extend(later.files);
        self.skipped += later.skipped;
        self.seen.extend(later.seen);
        for (clause, held, broken) in later.clauses.into_values() {
            self.tally(clause, held, broken);
        }
        self
    }

    fn tally(&mut self, clause: &'static Clause, held: u64, broken: u64) {
        let entry = self.clauses.entry(clause.id).or_insert((clause, 0, 0));
        (entry.1, entry.2) = (entry.1 + held, entry.2 + broken);
    }

    pub(super) fn judge(&mut self, path: &str, format: &'f dyn Format, content: &mut dyn Read) {
        match format.check(content) {
            Ok(inspection) => self.record(path, format, inspection),
            Err(error) => {
                self.files.push(FileReport::unreadable(path, Some(format.name()), &error))
            }
        }
    }

    fn record(&mut self, path: &str, format: &'f dyn Format, inspection: Inspection) {
        let Inspection { findings: found, summary, identity, .. } = inspection;
        self.seen.insert(format.name(), format);
        let reported = found.reported(self.policy);
        if self.wants_coverage {
            let is_asked =
                |clause: &&Clause| !clause.on_request || self.policy.severity(clause).is_some();
            for clause in found.exercised().filter(is_asked).collect::<Vec<_>>() {
                let broke = found.broke(clause.id);
                self.tally(clause, u64::from(!broke), u64::from(broke));
            }
        } else {
            reported.iter().for_each(|(finding, _)| self.tally(finding.clause, 0, 0));
        }
        let reported = reported.into_iter().map(|(finding, severity)| {
            Finding::new(finding.clause.id, severity, finding.breach.clone(), finding.count)
        });
        let findings: Vec<_> = reported.collect();
        let identity = identity.map(|identity| {
            self.tally(identity.clause, 0, 0);
            Identity {
                clause: identity.clause.id.to_owned(),
                severity: self.policy.severity(identity.clause),
                key: identity.key,
                fingerprint: identity.fingerprint,
                place: identity.place,
            }
        });
        self.files.push(FileReport {
            path: path.to_owned(),
            format: Some(format.name().to_owned()),
            verdict: Verdict::of(
                findings.iter().all(|finding| finding.severity != Severity::Error),
            ),
            summary,
            findings,
            identity,
        });
    }

    pub(super) fn into_report(mut self) -> CheckReport {
        let mut listed: Vec<_> = self.seen.values().flat_map(|format| format.clauses()).collect();
        // An input can exercise just the clauses that a validator can be tested on.
        let suites =
            self.seen.values().filter(|_| self.wants_coverage).flat_map(|format| format.cases());
        let checks = suites.flatten().filter(|case| case.op.ends_with(".check"));
        let reachable: BTreeSet<_> = checks.filter_map(|case| Some(case.clause?.id)).collect();
        listed
            .retain(|clause| self.clauses.contains_key(clause.id) || reachable.contains(clause.id));
        let clauses = listed.into_iter().map(|clause| {
            let (_, held, broken) = self.clauses.remove(clause.id).unwrap_or((clause, 0, 0));
            ClauseCoverage::new(clause.into(), self.wants_coverage.then_some((held, broken)))
        });
        let mut report = CheckReport::new(self.files, self.skipped, clauses.collect());
        report.platform = self.policy.platform().map(|platform| platform.name.to_owned());
        report
    }
}

impl Visitor for Inspector<'_, '_> {
    /// Documents and spreadsheets are zip archives too, and are none of our business.
    fn opens(&self, name: &str) -> bool {
        let extension = name.rsplit_once('.').map(|(_, extension)| extension.to_ascii_lowercase());
        matches!(extension.as_deref(), Some("gz" | "zip"))
            || formats::by_extension(self.formats, name).is_some()
    }

    fn member(&mut self, Member { path, name, named, start, content }: Member<'_>) {
        let format = self.forced.or_else(|| formats::detect(self.formats, name, start, named));
        match format.filter(|_| named || !start.starts_with(APPLE_DOUBLE)) {
            Some(format) => self.judge(path, format, content),
            None if named => {
                self.files.push(FileReport::unreadable(path, None, &formats::unrecognised(start)));
            }
            None => self.skipped += 1,
        }
    }

    fn unreadable(&mut self, path: &str, error: &io::Error) {
        self.files.push(FileReport::unreadable(path, None, error));
    }
}
