//! JUnit XML: a test for each file or case.

use super::{Options, check_text, style};
#[cfg(feature = "cli")]
use super::{run_text, title};
use crate::Verdict;
use crate::check::report::CheckReport;
use fitconform_core::text::printable;
#[cfg(feature = "cli")]
use fitconform_runner::{RunReport, report::Outcome};
use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};
use std::io;

struct Test {
    class: String,
    name: String,
    /// The element that says what became of it, unless it passed.
    element: Option<&'static str>,
    message: String,
    details: String,
}

pub(super) fn check(report: &CheckReport, options: &Options) -> io::Result<String> {
    let mut tests = Vec::new();
    for file in &report.files {
        let mut details = String::new();
        for finding in options.findings(file) {
            check_text::diagnostic(&mut details, report, file, finding)
                .map_err(io::Error::other)?;
        }
        let first_error = file.first_error();
        tests.push(Test {
            class: file.format.clone().unwrap_or_else(|| "unknown".to_owned()),
            name: file.path.clone(),
            element: match file.verdict {
                Verdict::Conforms => None,
                Verdict::Violates => Some("failure"),
                Verdict::Unreadable => Some("error"),
            },
            message: first_error
                .map_or(file.summary.clone(), |f| format!("{}: {}", f.clause, f.message)),
            details,
        });
    }
    document(&[("fitconform check".to_owned(), tests)])
}

#[cfg(feature = "cli")]
pub(super) fn runs(runs: &[&RunReport]) -> io::Result<String> {
    let mut suites = Vec::new();
    for run in runs {
        let mut tests = Vec::new();
        for case in run.offered().filter(|case| !case.clauses.is_empty()) {
            let mut details = String::new();
            if case.outcome >= Outcome::Fail {
                run_text::failure(&mut details, run, case, true).map_err(io::Error::other)?;
            }
            tests.push(Test {
                class: case.clauses.join(","),
                name: case.id.clone(),
                element: match case.outcome {
                    Outcome::Pass => None,
                    Outcome::Unsupported => Some("skipped"),
                    Outcome::Fail => Some("failure"),
                    _ => Some("error"),
                },
                message: case.failure.as_ref().map(|f| f.message.clone()).unwrap_or_default(),
                details,
            });
        }
        suites.push((title(run), tests));
    }
    document(&suites)
}

fn document(suites: &[(String, Vec<Test>)]) -> io::Result<String> {
    let mut xml = Writer::new_with_indent(Vec::new(), b' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    xml.create_element("testsuites").write_inner_content(|xml| {
        suites.iter().try_for_each(|(name, tests)| suite(xml, name, tests))
    })?;
    Ok(String::from_utf8(xml.into_inner()).map_err(io::Error::other)? + "\n")
}

fn suite(xml: &mut Writer<Vec<u8>>, name: &str, tests: &[Test]) -> io::Result<()> {
    let number =
        |element| tests.iter().filter(|test| test.element == Some(element)).count().to_string();
    let attributes = [
        ("name", &*printable(name)),
        ("tests", &tests.len().to_string()),
        ("failures", &number("failure")),
        ("errors", &number("error")),
        ("skipped", &number("skipped")),
    ];
    let element = xml.create_element("testsuite").with_attributes(attributes);
    element.write_inner_content(|xml| tests.iter().try_for_each(|each| test(xml, each))).map(drop)
}

fn test(xml: &mut Writer<Vec<u8>>, test: &Test) -> io::Result<()> {
    let attributes = [("classname", &*printable(&test.class)), ("name", &*printable(&test.name))];
    let element = xml.create_element("testcase").with_attributes(attributes);
    if test.element.is_none() && test.details.is_empty() {
        return element.write_empty().map(drop);
    }
    let details = style::strip(&test.details);
    let content = |xml: &mut Writer<Vec<u8>>| {
        let inner = match test.element {
            Some(name) => {
                xml.create_element(name).with_attribute(("message", &*printable(&test.message)))
            }
            None => xml.create_element("system-out"),
        };
        inner.write_text_content(BytesText::new(&details)).map(drop)
    };
    element.write_inner_content(content).map(drop)
}
