//! Files that are drawn through `arbitrary`.

use fitconform_core::Findings;
use fitconform_generators::arbitrary::{Arbitrary, Error, Unstructured};
use fitconform_generators::{Damaged, Dice, Generator, Valid, dot, fit, json};
use std::collections::BTreeSet;

/// Draws from bytes of many lengths, none at all among them, and wants every kind to come up.
fn draws<G: Generator + Default>(check: fn(&[u8]) -> Findings, property: fn(&[u8])) {
    let kinds = G::default().kinds();
    let mut seen = BTreeSet::new();
    let mut harmed = 0;
    for round in 0..kinds.len() * 4 {
        let mut dice = Dice::seeded(round as u64);
        let mut data: Vec<_> = (0..round * round % 2000).map(|_| dice.byte()).collect();
        // The fifth byte chooses the kind.
        data.iter_mut().skip(4).take(1).for_each(|byte| *byte = round as u8);
        let file = Damaged::<G>::arbitrary_take_rest(Unstructured::new(&data)).unwrap();
        let findings = check(&file.original.bytes);
        assert!(findings.list().is_empty(), "{:?}: {:?}", file.original, findings.list());
        property(&file.bytes);
        harmed += usize::from(!check(&file.bytes).list().is_empty());
        seen.insert(file.original.kind);
    }
    assert_eq!(seen, kinds.into_iter().collect());
    assert!(harmed > 0);
}

#[test]
fn any_bytes_give_a_valid_fit_file() {
    draws::<fit::Fit>(
        |file| fitconform_fit::check(file, fitconform_fit::Profile::builtin()).unwrap().findings,
        fit::fuzz::bytes,
    );
}

#[test]
fn any_bytes_give_a_valid_json_file() {
    draws::<json::FitnessJson>(
        |file| fitconform_fitness_json::check(file).unwrap().findings,
        json::fuzz::text,
    );
}

#[test]
fn any_bytes_give_a_valid_dot_trace() {
    draws::<dot::Dot>(|file| fitconform_dot::check(file).unwrap().findings, dot::fuzz::captures);
}

#[test]
fn an_unknown_kind_is_an_error() {
    let drawn = Valid::<fit::Fit>::of_kind("json-guide", Unstructured::new(&[]));
    assert_eq!(drawn.unwrap_err(), Error::EmptyChoose);
}
