//! The cost of a run as a store ages and as its inbox grows. The inputs are invented.
//!
//! Exits with 1 if either grows faster than it should, or a night on a large keyed store is slow.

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
    timed(folder, ["normalize", input])
}

fn timed(folder: &Path, args: [&str; 2]) -> Duration {
    let mut command = Command::new(env!("CARGO_BIN_EXE_sicanon"));
    command.args(args).args(["-o", "store"]).current_dir(folder);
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

/// The median time of adding a file that overlaps the last one to a keyed store of so many, with all of them still in
/// the inbox, and how many stored files those runs rewrote.
fn one_more_keyed_file(files: usize) -> (Duration, usize) {
    const ROWS: usize = 24;
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    let pipeline =
        "{key: [hour], columns: {hour: {type: integer}, T: {unit: K}}, sources: [{name: s, path: inbox}]}";
    fs::create_dir(folder.join("inbox")).unwrap();
    fs::write(folder.join("nightly.yaml"), pipeline).unwrap();
    let arrive = |day: usize| {
        let rows = (day * ROWS..(day + 1) * ROWS + 2).map(|hour| format!("{hour},{}\n", 50 + hour % 17));
        fs::write(
            folder.join(format!("inbox/day{day:05}.csv")),
            format!("hour,T [°F]\n{}", String::from_iter(rows)),
        )
        .unwrap();
    };
    (0..files).for_each(arrive);
    timed(folder, ["run", "nightly.yaml"]);
    let night = |day| {
        arrive(day);
        timed(folder, ["run", "nightly.yaml"])
    };
    let mut times: Vec<Duration> = (files..files + TRIALS).map(night).collect();
    (
        *times.select_nth_unstable(TRIALS / 2).1,
        fs::read_dir(folder.join("store/superseded")).map_or(0, Iterator::count),
    )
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

    let (keyed, rewritten) = one_more_keyed_file(10_000);
    println!(
        "one more file under a key, after 10,000: {keyed:.2?} (at most 2 s), and {rewritten} rewritten (none)"
    );
    ExitCode::from(u8::from(ageing > 2.0 || growth > 15.0 || keyed > Duration::from_secs(2) || rewritten > 0))
}
