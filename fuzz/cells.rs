//! A column of cells, with its options.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| sicanon::probes::cell::column(text));
