#![no_main]

use fitconform_runner::{Case, Format, fuzz};
use fitconform_suite_fit::Fit;
use std::sync::LazyLock;

/// The first edition has every operation, and loads in a fraction of the time.
static CASES: LazyLock<Vec<Case>> =
    LazyLock::new(|| Fit::default().cases_up_to(1).expect("a sound corpus"));

libfuzzer_sys::fuzz_target!(
    // Loading takes long with instrumentation, and must not count against the first input's time.
    init: { LazyLock::force(&CASES); },
    |data: &[u8]| fuzz::replies(&Fit::default(), &CASES, data)
);
