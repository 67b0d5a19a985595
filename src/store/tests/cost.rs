//! Cost, counted in file operations. `benches/store.rs` measures it in time.

use super::file_system::FileSystem;
use super::simulated::Simulated;
use super::*;

/// The operations of a run that reads a new source for each number.
fn operations(disk: &Simulated, numbers: std::ops::Range<u32>) -> usize {
    let names: Vec<String> = numbers.map(|number| format!("{number}.csv")).collect();
    let sources: Vec<(&str, &str)> = names.iter().map(|name| (name.as_str(), "row")).collect();
    disk.machine().operations = 0;
    ingest(&disk.store(), &sources, None).unwrap();
    disk.machine().operations
}

#[test]
fn a_run_does_no_more_in_an_old_store_than_in_a_young_one() {
    let disk = Simulated::new(FileSystem::new());
    let counts: Vec<usize> = (0..40).map(|night| operations(&disk, night..night + 1)).collect();
    assert!(counts[1..].iter().all(|count| *count == counts[1]), "{counts:?}");
}

#[test]
fn each_further_file_costs_the_same() {
    let [few, more, most] =
        [100, 200, 300].map(|count| operations(&Simulated::new(FileSystem::new()), 0..count));
    assert_eq!(more - few, most - more);
}
