//! A pipeline, with its formulas.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| drop(sicanon::probes::formula::Checked::new(text)));
