#![no_main]

libfuzzer_sys::fuzz_target!(|input: &str| anteroom::fuzzing::return_to(input));
