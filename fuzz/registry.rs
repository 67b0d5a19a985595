//! A user's registry file.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| sicanon::probes::units::registry(text));
