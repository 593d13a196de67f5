//! The result of a check. Its JSON form is versioned, and `docs/report.schema.json` describes it.

use crate::Verdict;
use anyhow::{Result, bail};
use fitconform_core::text::count;
use fitconform_core::{Breach, Place, Severity};
use fitconform_runner::Shard;
use fitconform_runner::report::{ClauseInfo, SCHEMA};
use serde::{Deserialize, Serialize};
use std::collections::HashMap;
use std::fmt::Display;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct CheckReport {
    schema: u32,
    pub(crate) files: Vec<FileReport>,
    /// Files in folders and archives that are of no format of ours.
    pub(crate) skipped: u64,
    /// The clauses that the findings name or, with coverage, all that these files could exercise.
    pub(crate) clauses: Vec<ClauseCoverage>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) shard: Option<Shard>,
    /// The name of the platform that the files were judged for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) platform: Option<String>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct FileReport {
    pub(crate) path: String,
    pub(crate) format: Option<String>,
    pub(crate) verdict: Verdict,
    /// What it holds, or why it could not be read.
    pub(crate) summary: String,
    pub(crate) findings: Vec<Finding>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) identity: Option<Identity>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Finding {
    pub(crate) clause: String,
    pub(crate) severity: Severity,
    #[serde(flatten)]
    pub(crate) place: Place,
    pub(crate) message: String,
    pub(crate) expected: String,
    pub(crate) count: u64,
}

/// What must set a file apart. Reports keep it so that shards can be compared when merged.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Identity {
    pub(crate) clause: String,
    /// `None` if the clause is allowed.
    pub(crate) severity: Option<Severity>,
    pub(crate) key: String,
    pub(crate) fingerprint: String,
    pub(crate) place: Place,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct ClauseCoverage {
    #[serde(flatten)]
    pub(crate) info: ClauseInfo,
    #[serde(flatten)]
    pub(crate) tally: Option<Tally>,
}

/// How many files held a clause, and how many broke it.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Tally {
    pub(crate) outcome: Reach,
    pub(crate) held: u64,
    pub(crate) broken: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Reach {
    Held,
    Broken,
    Unexercised,
}

impl Tally {
    fn new(held: u64, broken: u64) -> Self {
        let outcome = match (held, broken) {
            (0, 0) => Reach::Unexercised,
            (_, 0) => Reach::Held,
            _ => Reach::Broken,
        };
        Self { outcome, held, broken }
    }
}

impl Reach {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Held => "held",
            Self::Broken => "broken",
            Self::Unexercised => "unexercised",
        }
    }
}

impl ClauseCoverage {
    pub(crate) fn new(info: ClauseInfo, counts: Option<(u64, u64)>) -> Self {
        Self { info, tally: counts.map(|(held, broken)| Tally::new(held, broken)) }
    }
}

impl Finding {
    pub(crate) fn new(clause: &str, severity: Severity, breach: Breach, count: u64) -> Self {
        let Breach { place, message, expected, .. } = breach;
        Self { clause: clause.to_owned(), severity, place, message, expected, count }
    }

    /// Where it is, in words.
    pub(crate) fn position(&self) -> String {
        let Place { offset, line, column, pointer, .. } = &self.place;
        let position = match (line, column) {
            (Some(line), Some(column)) => format!("line {line}, column {column}"),
            (Some(line), None) => format!("line {line}"),
            _ => format!("byte {offset}"),
        };
        match pointer.as_deref() {
            None | Some("") => position,
            Some(pointer) => format!("{position}, {pointer}"),
        }
    }
}

impl FileReport {
    pub(crate) fn unreadable(path: &str, format: Option<&str>, why: &dyn Display) -> Self {
        Self {
            path: path.to_owned(),
            format: format.map(str::to_owned),
            verdict: Verdict::Unreadable,
            summary: why.to_string(),
            findings: Vec::new(),
            identity: None,
        }
    }

    /// Its findings by number, such as "1 error, 2 warnings".
    pub(crate) fn counts(&self) -> String {
        let severities = [Severity::Error, Severity::Warning, Severity::Note].into_iter();
        let counts = severities.filter_map(|severity| {
            let number = self.findings.iter().filter(|f| f.severity == severity).count();
            (number > 0).then(|| count(number, &severity.to_string()))
        });
        counts.collect::<Vec<_>>().join(", ")
    }
}

impl CheckReport {
    pub(crate) fn new(
        files: Vec<FileReport>,
        skipped: u64,
        mut clauses: Vec<ClauseCoverage>,
    ) -> Self {
        clauses.sort_by(|a, b| a.info.id.cmp(&b.info.id));
        Self { schema: SCHEMA, files, skipped, clauses, shard: None, platform: None }
    }

    /// What a verdict for a platform does not mean.
    pub(crate) fn platform_caveat(&self) -> Option<String> {
        let platform = self.platform.as_ref()?;
        Some(format!(
            "Judged by what {platform} is known to refuse. A pass is no promise that it accepts a file."
        ))
    }

    pub(crate) fn clause(&self, id: &str) -> Option<&ClauseInfo> {
        self.clauses.iter().map(|clause| &clause.info).find(|info| info.id == id)
    }

    /// The clauses with their counts. It is empty unless coverage was asked for.
    pub(crate) fn coverage(&self) -> impl Iterator<Item = (&ClauseInfo, Tally)> {
        self.clauses.iter().filter_map(|clause| Some((&clause.info, clause.tally?)))
    }

    /// Such as "40 clauses held, 2 broken, 90 never exercised".
    pub(crate) fn coverage_summary(&self) -> String {
        let number = |reach| self.coverage().filter(|(_, tally)| tally.outcome == reach).count();
        let (broken, unexercised) = (number(Reach::Broken), number(Reach::Unexercised));
        format!(
            "{} held, {broken} broken, {unexercised} never exercised",
            count(number(Reach::Held), "clause")
        )
    }

    /// Such as "3 files checked: 2 conforming, 1 violating; 1 skipped".
    pub(crate) fn summary(&self) -> String {
        let words = [
            (Verdict::Conforms, "conforming"),
            (Verdict::Violates, "violating"),
            (Verdict::Unreadable, "unreadable"),
        ];
        let parts = words.into_iter().filter_map(|(verdict, word)| {
            let number = self.files.iter().filter(|file| file.verdict == verdict).count();
            (number > 0).then(|| format!("{number} {word}"))
        });
        let mut summary = format!("{} checked", count(self.files.len(), "file"));
        if !self.files.is_empty() {
            summary += &format!(": {}", parts.collect::<Vec<_>>().join(", "));
        }
        if self.skipped > 0 {
            summary += &format!("; {} of other formats skipped", count(self.skipped, "file"));
        }
        summary
    }

    /// The worst verdict. Checking nothing is no pass, except in a shard, which may have drawn nothing.
    pub(crate) fn verdict(&self) -> Result<Verdict> {
        match self.files.iter().map(|file| file.verdict).max() {
            Some(worst) => Ok(worst),
            None if self.shard.is_some_and(|shard| shard.count > 1) => Ok(Verdict::Conforms),
            None => bail!("nothing was checked: no file is in a format that fitconform knows"),
        }
    }

    /// Takes in another shard.
    pub(crate) fn absorb(&mut self, other: Self) {
        self.shard = None;
        self.platform = self.platform.take().or(other.platform);
        self.skipped = self.skipped.saturating_add(other.skipped);
        self.files.extend(other.files);
        self.files.sort_by(|a, b| std::path::Path::new(&a.path).cmp(b.path.as_ref()));
        for clause in other.clauses {
            match self.clauses.iter_mut().find(|own| own.info.id == clause.info.id) {
                Some(own) => {
                    let sum = |a: Tally, b: Tally| {
                        Tally::new(a.held.saturating_add(b.held), a.broken.saturating_add(b.broken))
                    };
                    own.tally = own.tally.into_iter().chain(clause.tally).reduce(sum);
                }
                None => self.clauses.push(clause),
            }
        }
        self.clauses.sort_by(|a, b| a.info.id.cmp(&b.info.id));
    }

    /// Faults each file that shares its identity with an earlier file of other content.
    pub(crate) fn compare_identities(&mut self) {
        let mut first = HashMap::new();
        let mut tallies = HashMap::<&str, (u64, u64)>::new();
        let compared = self.files.iter().filter(|file| file.identity.is_some()).count() > 1;
        for FileReport { path, verdict, findings, identity, .. } in &mut self.files {
            let Some(identity) = identity.as_ref().filter(|_| compared) else { continue };
            findings.retain(|finding| finding.clause != identity.clause);
            let (other, fingerprint) =
                *first.entry(&identity.key).or_insert((&*path, &identity.fingerprint));
            let clashes = *fingerprint != identity.fingerprint;
            let (held, broken) = tallies.entry(&identity.clause).or_default();
            *(if clashes { broken } else { held }) += 1;
            if let Some(severity) = identity.severity.filter(|_| clashes) {
                let message =
                    format!("{other} has other content, but is known by the same {}", identity.key);
                let breach = Breach::new(identity.place.clone(), message, "an identity of its own");
                findings.push(Finding::new(&identity.clause, severity, breach, 1));
            }
            *verdict =
                Verdict::of(findings.iter().all(|finding| finding.severity != Severity::Error));
        }
        for clause in self.clauses.iter_mut().filter(|clause| clause.tally.is_some()) {
            if let Some(&(held, broken)) = tallies.get(clause.info.id.as_str()) {
                clause.tally = Some(Tally::new(held, broken));
            }
        }
    }
}
