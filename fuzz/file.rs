//! A file of any format, read to its end.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| sicanon::probes::read::file(bytes));
