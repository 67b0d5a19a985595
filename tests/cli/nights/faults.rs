use std::fs;
use std::io::Write;

use super::*;

fn stored() -> Scratch {
    let here = Scratch::new();
    here.write("p.yaml", pipeline("aggregate: {all: {values: [v]}}", ""))
        .arrive("a.csv", "1,1")
        .arrive("b.csv", "2,3")
        .ok(&RUN);
    here
}

#[test]
fn a_lost_file_is_made_again_or_else_reported() {
    let here = stored();
    here.parts("store/data").iter().for_each(|part| fs::remove_file(part).unwrap());
    here.ok(&RUN).says("inbox/a.csv: the store has lost a file of its rows");
    here.has("1,1 2,3");
    fs::remove_file(&here.parts("store/data")[0]).unwrap();
    here.remove("inbox/a.csv").ok(&RUN).says("the store has lost files that held rows of \"inbox/a.csv\"");
}

#[test]
fn no_aggregate_is_made_from_a_swapped_file() {
    let here = stored();
    fs::copy(&here.parts("store/data")[1], &here.parts("store/data")[0]).unwrap();
    here.arrive("c.csv", "3,5").exits(1, &RUN).says("the file was changed");
    assert_eq!(here.table("store/aggregates").numbers("v"), [Some(2.0)]);
}

#[test]
fn a_forged_cache_fails_verification() {
    use sha2::{Digest, Sha256};
    let here = stored();
    let cache = fs::read_to_string(here.path("store/.sicanon/state.cache")).unwrap();
    let (line, body) = cache.split_once('\n').unwrap();
    let body = body.replacen("\"arrival\":1", "\"arrival\":9", 1);
    let digest: String = Sha256::digest(&body).iter().map(|byte| format!("{byte:02x}")).collect();
    here.write(
        "store/.sicanon/state.cache",
        format!("{} {digest}\n{body}", line.rsplit_once(' ').unwrap().0),
    );
    here.exits(1, &["verify", "store"]).says("state.cache: it differs from the ledger");
    here.remove("store/.sicanon/state.cache").has("1,1 2,3");
}

#[test]
fn a_flipped_bit_in_a_ledger_file_fails_verification() {
    let here = stored();
    let sound = fs::read(here.path("store/audit/000001.parquet")).unwrap();
    // The name of the writer is no part of the record.
    let name = sound.windows(8).rposition(|bytes| bytes == b"(build l").unwrap();
    for at in (0..sound.len()).step_by(23).filter(|at| !(name..name + 21).contains(at)) {
        let mut flipped = sound.clone();
        flipped[at] ^= 1 << (at % 8);
        here.write("store/audit/000001.parquet", flipped);
        assert!(!sicanon::verify(&here.path("store"), &Default::default()).unwrap().is_sound(), "byte {at}");
    }
}

#[test]
fn a_bundle_with_two_files_of_one_name_is_refused() {
    let here = stored();
    here.ok(&["export", "store", "-o", "b.zip", "--license", "MIT"]);
    let mut sound = zip::ZipArchive::new(fs::File::open(here.path("b.zip")).unwrap()).unwrap();
    let mut forged = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    forged.start_file("README.xxx", zip::write::SimpleFileOptions::default()).unwrap();
    forged.write_all(b"forged").unwrap();
    (0..sound.len()).for_each(|index| forged.raw_copy_file(sound.by_index(index).unwrap()).unwrap());
    let mut bytes = forged.finish().unwrap().into_inner();
    while let Some(at) = bytes.windows(10).position(|name| name == b"README.xxx") {
        bytes[at..at + 10].copy_from_slice(b"README.txt");
    }
    here.write("b.zip", bytes).exits(1, &["verify", "b.zip"]).says("two files of one name");
}

#[test]
fn no_export_takes_the_place_of_an_input_or_of_a_part_of_any_store() {
    let here = stored();
    here.ok(&["normalize", "inbox", "-o", "other"]);
    here.rename("inbox/b.csv", "archive/x.csv").arrive("a.csv", "1,1 3,3");
    for path in ["inbox/a.csv", "archive/x.csv", "p.yaml", "other/data/x.csv", "store/.sicanon/writer.lock"] {
        let before = fs::read(here.path(path)).ok();
        here.exits(2, &["export", "store", "--format", "csv", "-o", path]);
        here.exits(2, &["report", "store", "-o", path]);
        assert_eq!(fs::read(here.path(path)).ok(), before);
    }
}

#[test]
fn no_control_or_direction_mark_reaches_a_terminal() {
    let here = Scratch::new();
    here.write("inbox/a.csv", "name,v [m]\na\u{9b}31m\u{202e}b,1\n").ok(&NORMALIZE);
    let json = here.ok(&["show", "store", "--json"]);
    assert!(json.json().to_string().contains("a\u{9b}31m\u{202e}b"));
    assert!(!(json.stdout + &here.ok(&["show", "store"]).stdout).contains(['\u{9b}', '\u{202e}']));
}

#[cfg(unix)]
mod on_unix {
    use std::process::{Command, Stdio};

    use super::*;

    fn with_many_rows(rows: u64) -> Scratch {
        let here = Scratch::new();
        let lines = (0..rows).map(|row| format!("{row},{}", row * 2_654_435_761 % 1_000_003));
        here.arrive("a.csv", &Vec::from_iter(lines).join(" ")).arrive("b.csv", "1,1");
        here
    }

    /// Runs the program where no file can pass 32 KiB.
    fn cramped(here: &Scratch, args: &[&str]) -> (Option<i32>, String) {
        let mut shell = Command::new("sh");
        shell
            .args(["-c", "trap '' XFSZ; ulimit -f 64; exec \"$@\"", "sh", env!("CARGO_BIN_EXE_sicanon")])
            .args(args);
        let done = shell.current_dir(here.path("")).env("TMPDIR", here.path("")).output().unwrap();
        (done.status.code(), String::from_utf8(done.stderr).unwrap())
    }

    #[test]
    fn a_full_disk_is_no_fault_of_a_source_and_no_panic() {
        let here = with_many_rows(20_000);
        let (code, said) = cramped(&here, &[&NORMALIZE[..], &["--keep-going"]].concat());
        assert!(
            code == Some(2) && said.contains("store/.sicanon") && here.parts("store/data").is_empty(),
            "{said}"
        );
        here.ok(&NORMALIZE);
        let (code, said) = cramped(&here, &["export", "store", "-o", "t.xlsx"]);
        assert!(code == Some(2) && said.contains("TMPDIR") && !said.contains("panicked"), "{said}");
    }

    #[test]
    fn an_export_that_is_stopped_leaves_no_draft() {
        let here = with_many_rows(200_000);
        here.ok(&NORMALIZE);
        fs::create_dir(here.path("out")).unwrap();
        let mut export =
            here.command(&["export", "store", "-o", "out/t.tex"]).stdout(Stdio::null()).spawn().unwrap();
        let entries = || Vec::from_iter(fs::read_dir(here.path("out")).unwrap().map(|entry| entry.unwrap()));
        while !entries().iter().any(|entry| entry.metadata().is_ok_and(|file| file.len() > 0)) {
            assert!(export.try_wait().unwrap().is_none() || !entries().is_empty());
            std::thread::yield_now();
        }
        Command::new("sh").args(["-c", &format!("kill {}", export.id())]).status().unwrap();
        export.wait().unwrap();
        assert!(entries().iter().all(|entry| entry.file_name() == "t.tex"));
    }

    #[test]
    fn an_export_under_way_sees_the_table_from_before_a_run() {
        use std::io::Read;
        let here = with_many_rows(100_000);
        here.ok(&NORMALIZE);
        let mut export = here
            .command(&["export", "store", "-o", "-", "--format", "csv"])
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (mut pipe, mut rest) = (export.stdout.take().unwrap(), String::new());
        pipe.read_exact(&mut [0; 100]).unwrap();
        here.arrive("b.csv", "1,2").ok(&NORMALIZE);
        pipe.read_to_string(&mut rest).unwrap();
        assert!(
            export.wait().unwrap().success() && rest.trim_end().trim_end_matches(".0").ends_with("\n1,1")
        );
    }
}
