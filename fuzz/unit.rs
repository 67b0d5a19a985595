//! A unit's spelling, in every dialect.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| sicanon::probes::units::spelling(text));
