#![no_main]

use fitconform_generators::{Damaged, dot};

libfuzzer_sys::fuzz_target!(|trace: Damaged<dot::Dot>| {
    dot::fuzz::captures(&trace.original.bytes);
    dot::fuzz::captures(&trace.bytes);
});
