#![no_main]

use fitconform_generators::{Damaged, fit};

libfuzzer_sys::fuzz_target!(|file: Damaged<fit::Fit>| {
    for bytes in [&file.original.bytes, &file.bytes] {
        fit::fuzz::bytes(bytes);
        fitconform_suite_fit::fuzz::decoders_agree(bytes);
    }
});
