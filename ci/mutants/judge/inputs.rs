//! The inputs on which a mutant may show that it differs from the reference.

use fitconform_generators::{Dice, Generator};
use fitconform_runner::{Case, Format, Implementation, Input, Reference, Reply, Request};
use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use switch::Mutant;

/// Damaged copies of each case's valid input, and of each generated file.
const DAMAGED_COPIES: usize = 4;
/// Valid files of each kind.
const GENERATED: usize = 12;
/// Larger inputs cost time, and show nothing more.
const LARGEST_BYTES: usize = 12_000;

pub struct Sample {
    request: Request,
    /// The index of the case that it is from, if it is.
    pub case: Option<usize>,
    /// The clauses that the reference reports.
    pub broken: BTreeSet<String>,
}

impl Sample {
    /// The clauses that the checker reports now, or `None` if it panics or gives up.
    pub fn verdict(&self, format: &dyn Format) -> Option<BTreeSet<String>> {
        let answer = AssertUnwindSafe(|| Reference::new(&[format]).answer(&self.request));
        let Ok(Reply::Ok(output)) = catch_unwind(answer) else { return None };
        let findings = output["findings"].as_array()?.iter();
        findings.map(|finding| Some(finding["clause"].as_str()?.to_owned())).collect()
    }
}

#[derive(Default)]
pub struct Samples {
    pub all: Vec<Sample>,
    /// For each mutant, the indexes of the samples for which it changes a value. It cannot change
    /// the verdict on any other.
    pub reached: BTreeMap<Mutant, Vec<usize>>,
}

impl Samples {
    pub fn new(format: &dyn Format, generator: &dyn Generator, cases: &[Case]) -> Self {
        let mut samples = Self::default();
        let mut valid = BTreeSet::new();
        for (index, case) in cases.iter().enumerate() {
            for (position, input) in case.inputs.iter().enumerate() {
                let Input::Bytes(bytes) = input else { continue };
                samples.add(format, bytes, Some(index));
                valid.extend((position == 0).then(|| bytes.clone()));
            }
        }
        for kind in generator.kinds() {
            for seed in 0..GENERATED as u64 {
                let generated = generator.valid(kind, &mut Dice::seeded(seed)).expect(kind);
                samples.add(format, &generated, None);
                valid.insert(generated);
            }
        }
        for bytes in valid.iter().filter(|bytes| bytes.len() <= LARGEST_BYTES) {
            // Seeded by the content, so that a new case changes no other case's copies.
            let hash = |hash: u64, byte: &u8| hash.wrapping_mul(257).wrapping_add(u64::from(*byte));
            let mut dice = Dice::seeded(bytes.iter().fold(0, hash));
            for _ in 0..DAMAGED_COPIES {
                samples.add(format, &generator.damage(bytes, &mut dice), None);
            }
        }
        samples
    }

    fn add(&mut self, format: &dyn Format, bytes: &[u8], case: Option<usize>) {
        if case.is_none() && bytes.len() > LARGEST_BYTES {
            return;
        }
        let request = Request::new(format!("{}.check", format.name()), hex::encode(bytes).into());
        let mut sample = Sample { request, case, broken: BTreeSet::new() };
        let (verdict, mutants) = switch::observe(|| sample.verdict(format));
        // A case breaks at most one clause, so no case could be made of an input that breaks more.
        let Some(broken) = verdict.filter(|broken| broken.len() <= 1) else { return };
        sample.broken = broken;
        for mutant in mutants {
            self.reached.entry(mutant).or_default().push(self.all.len());
        }
        self.all.push(sample);
    }
}
