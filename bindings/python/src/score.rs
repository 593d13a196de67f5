//! Runs the golden cases against a Python function.

use crate::Error;
use anyhow::Result;
use fitconform::Format;
use fitconform::runner::baseline::{Baseline, Change};
use fitconform::runner::{Hello, Implementation, NEWEST_EDITION, Reply, Request, Selection, run};
use pyo3::prelude::*;
use serde::Deserialize;
use serde_json::{Value, json};
use std::collections::HashSet;

#[derive(Deserialize)]
struct Options {
    hello: Hello,
    only: Vec<String>,
    edition: Option<u32>,
    strict: bool,
    /// The text of a baseline. It is empty for one that is yet to be written.
    baseline: Option<String>,
}

/// Takes an operation and its input as JSON, and gives a reply of the adapter protocol with id 0.
struct Function {
    hello: Hello,
    answer: Py<PyAny>,
    /// What the function let through, such as `KeyboardInterrupt`. It ends the run.
    raised: Option<PyErr>,
}

impl Implementation for Function {
    fn hello(&self) -> Hello {
        self.hello.clone()
    }

    fn answer(&mut self, request: &Request) -> Reply {
        if let Some(why) = self.halted() {
            return Reply::Crash(why);
        }
        let arguments = (&request.op, request.input.to_string());
        match Python::attach(|py| self.answer.call1(py, arguments)?.extract::<String>(py)) {
            Ok(line) => Reply::parse(line.as_bytes(), 0)
                .unwrap_or_else(|why| Reply::Error(format!("the result {why}"))),
            Err(error) => Reply::Crash(self.raised.insert(error).to_string()),
        }
    }

    fn halted(&self) -> Option<String> {
        self.raised.as_ref().map(ToString::to_string)
    }
}

#[pyfunction]
pub(crate) fn score(py: Python<'_>, options: &str, answer: Py<PyAny>) -> PyResult<String> {
    let options: Options =
        serde_json::from_str(options).map_err(|error| Error::new_err(error.to_string()))?;
    let mut function = Function { hello: options.hello.clone(), answer, raised: None };
    let outcome = py.detach(|| options.judge(&mut function));
    if let Some(error) = function.raised {
        return Err(error);
    }
    outcome.map(|value| value.to_string()).map_err(|error| Error::new_err(format!("{error:#}")))
}

impl Options {
    fn judge(&self, function: &mut Function) -> Result<Value> {
        let baseline = self.baseline()?;
        let mut selection = Selection::default();
        selection.only.clone_from(&self.only);
        selection.edition = baseline.as_ref().map(Baseline::edition).or(self.edition);
        let suites: Vec<_> = Format::ALL.iter().map(|format| format.suite()).collect();
        let report = run(&suites, function, &selection)?;

        let Some(baseline) = baseline else {
            return Ok(json!({"passed": report.conforms(self.strict), "report": report}));
        };
        let is_partial = !self.only.is_empty();
        let ran: HashSet<_> = report.cases.iter().map(|case| case.id.as_str()).collect();
        let left_out = |id: &str| is_partial && !ran.contains(id);
        let changes = baseline.compare(&report, left_out);
        let new_failures = changes.iter().filter_map(|change| match change {
            Change::NewFailure(case) => Some(&case.id),
            _ => None,
        });
        Ok(json!({
            // A baseline cannot excuse a library that gets nothing right.
            "passed": is_partial || report.passes_something(),
            "changes": changes.iter().map(ToString::to_string).collect::<Vec<_>>(),
            "new_failures": new_failures.collect::<Vec<_>>(),
            "blessed": baseline.blessed(&report, left_out).to_string(),
            "report": report,
        }))
    }

    fn baseline(&self) -> Result<Option<Baseline>> {
        let editions = 1..=NEWEST_EDITION;
        let is_known = self.edition.is_none_or(|edition| editions.contains(&edition));
        anyhow::ensure!(is_known, "this release has editions 1 to {NEWEST_EDITION}");
        let baseline = match self.baseline.as_deref() {
            None => return Ok(None),
            Some("") => Baseline::default().with_edition(self.edition.unwrap_or(NEWEST_EDITION)),
            Some(text) => text.parse()?,
        };
        let edition = self.edition.unwrap_or(baseline.edition());
        // The file would claim an edition whose other cases were never tried.
        let is_honest = edition == baseline.edition() || self.only.is_empty();
        anyhow::ensure!(
            is_honest,
            "moving a baseline to another edition takes a run without `only`"
        );
        Ok(Some(baseline.with_edition(edition)))
    }
}
