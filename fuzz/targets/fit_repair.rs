#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| fitconform_generators::fit::fuzz::broken_ride(data));
