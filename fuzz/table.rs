//! A file of any format, planned and converted.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| sicanon::probes::table::normalize(bytes));
