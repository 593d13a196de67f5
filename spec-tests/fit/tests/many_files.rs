//! What makes `check` fast on many files changes no finding.

use fitconform_core::{Findings, Policy, Severity};
use fitconform_fit::{Checked, Checker, Profile, check, text};
use fitconform_generators::fit::Fit as Files;
use fitconform_runner::hunt::Hunt;
use fitconform_runner::{Format, Input};
use fitconform_suite_fit::Fit;
use std::sync::{Arc, LazyLock};

/// Sound, broken and damaged files. The twins of a case share most of their definitions.
static FILES: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let fit = Fit::default();
    let hunt = Hunt::new(&fit, &Files);
    let cases = fit.cases().unwrap().into_iter().filter(|case| case.op == "fit.check");
    let golden = cases.flat_map(|case| case.inputs).filter_map(|input| match input {
        Input::Bytes(bytes) => Some(bytes),
        _ => None,
    });
    golden.chain((0..300).map(|run| hunt.input(3, run))).collect()
});

fn alone(file: &[u8]) -> Checked {
    check(file, Profile::builtin()).unwrap()
}

fn everything(checked: &Checked) -> String {
    let exercised: Vec<_> = checked.findings.exercised().map(|clause| clause.id).collect();
    let findings = checked.findings.list().into_iter();
    let findings: Vec<_> = findings.map(|it| (it.clause.id, &it.breach, it.count)).collect();
    let identity = checked.identity.as_ref().map(|it| (&it.key, it.fingerprint));
    format!("{:?}", (checked.summary(), &checked.writer, identity, findings, exercised))
}

#[test]
fn no_file_changes_the_findings_of_another() {
    let mut checker = Checker::new(Profile::builtin());
    for file in FILES.iter() {
        let expected = everything(&alone(file));
        // The second time, all of its definitions are known.
        for _ in 0..2 {
            assert_eq!(everything(&checker.check(&file[..]).unwrap()), expected);
        }
    }
}

#[test]
fn nor_does_one_with_more_definitions_than_are_kept() {
    let assemble = |messages: &str| {
        let source = format!("header\nmessage file_id type=activity\n{messages}\nend");
        text::assemble(&source, Profile::builtin()).unwrap()
    };
    let crowd: String = (1000..6000).map(|num| format!("message {num} 0:uint8=1\n")).collect();
    let faults = "message record timestamp=1700000000 position_lat=5\nmessage lap sport=200";
    let (crowded, plain) = (assemble(&(crowd + faults)), assemble(faults));

    let mut checker = Checker::new(Profile::builtin());
    for file in [&plain, &crowded, &plain, &crowded] {
        let findings = checker.check(&file[..]).unwrap().findings;
        for clause in ["fit.time.unix-seconds", "fit.position.pair", "fit.profile.enum-value"] {
            assert!(findings.broke(clause), "{clause}");
        }
    }
}

#[test]
fn a_brief_check_counts_what_a_full_one_does_and_words_its_errors_alike() {
    let policy = Arc::new(Policy::default());
    let outline = |findings: &Findings| {
        let reported = findings.reported(&policy).into_iter();
        let mut rows: Vec<_> = reported
            .map(|(it, severity)| {
                let words = (severity == Severity::Error).then(|| format!("{:?}", it.breach));
                (it.clause.id, it.count, words)
            })
            .collect();
        rows.sort();
        rows
    };
    let mut checker = Checker::new(Profile::builtin());
    for file in FILES.iter() {
        let brief = Findings::brief(Arc::clone(&policy), Severity::Error);
        let brief = checker.check_into(brief, &mut &file[..]).unwrap();
        assert_eq!(outline(&brief.findings), outline(&alone(file).findings));
    }
}
