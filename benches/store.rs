//! The cost of a run as a store ages and as its inbox grows. The inputs are invented.
//!
//! Exits with 1 if either grows faster than it should.

use std::fs;
use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::{Duration, Instant};

const TRIALS: usize = 21;

fn write_input(folder: &Path, number: usize) -> String {
    let name = format!("inbox/day{number:05}.csv");
    fs::create_dir_all(folder.join("inbox")).unwrap();
    fs::write(folder.join(&name), format!("id,depth [ft],T [°F]\n{number},12.5,68\n")).unwrap();
    name
}

fn normalize(folder: &Path, input: &str) -> Duration {
    let mut command = Command::new(env!("CARGO_BIN_EXE_sicanon"));
    command.args(["normalize", input, "-o", "store"]).current_dir(folder);
    let began = Instant::now();
    let done = command.output().unwrap();
    assert!(done.status.success(), "{}", String::from_utf8_lossy(&done.stderr));
    began.elapsed()
}

/// The median time of adding a file to stores of these ages. They take turns, to share any noise.
fn one_more_file(ages: [usize; 2]) -> [Duration; 2] {
    let add = |folder: &Path, number| normalize(folder, &write_input(folder, number));
    let mut stores = ages.map(|age| {
        let folder = tempfile::tempdir().unwrap();
        for number in 0..age {
            add(folder.path(), number);
        }
        (age, folder, Vec::new())
    });
    for trial in 0..TRIALS {
        for (age, folder, times) in &mut stores {
            times.push(add(folder.path(), *age + trial));
        }
    }
    stores.map(|(_, _, mut times)| *times.select_nth_unstable(TRIALS / 2).1)
}

fn one_run(files: usize) -> Duration {
    let folder = tempfile::tempdir().unwrap();
    for number in 0..files {
        write_input(folder.path(), number);
    }
    normalize(folder.path(), "inbox")
}

fn main() -> ExitCode {
    let [young, old] = one_more_file([10, 1000]);
    let ageing = old.div_duration_f64(young);
    println!(
        "one more file: {young:.1?} after 10 runs, {old:.1?} after 1,000: {ageing:.2} times (at most 2)"
    );

    let [few, many] = [1000, 10_000].map(one_run);
    let growth = many.div_duration_f64(few);
    println!("one run: {few:.2?} for 1,000 files, {many:.2?} for 10,000: {growth:.1} times (linear is 10)");
    ExitCode::from(u8::from(ageing > 2.0 || growth > 15.0))
}
