//! The pipelines that the project ships.

use super::*;

fn example(name: &str) -> (Scratch, String) {
    let scratch = Scratch::new();
    let pipeline = format!("{}/pipelines/{name}.yaml", env!("CARGO_MANIFEST_DIR"));
    let said = scratch.ok(&["run", &pipeline, "-o", "store"]).stderr;
    scratch.ok(&["verify", "store"]);
    (scratch, said)
}

#[test]
fn thermoelectric() {
    let (scratch, said) = example("thermoelectric");
    assert_eq!(said, "");
    let table = scratch.table("store/data");
    // The first rows of lab A and of the flash instrument.
    let (seebeck, resistivity, kappa) = (128.8e-6, 0.701e-5, 2.5);
    let merit = seebeck * seebeck / resistivity * 323.15 / kappa;
    let relative = [7.7 / 128.8, 0.04, 0.5 / 323.15, 0.05 / 3f64.sqrt() / kappa, 0.05];
    assert_near(table.numbers("zT")[..1].to_vec(), &[merit]);
    assert_near(
        table.numbers("zT_u")[..1].to_vec(),
        &[merit * relative.iter().map(|part| part * part).sum::<f64>().sqrt()],
    );
    assert_eq!(scratch.table("store/aggregates").texts("zT_n"), ["3", "3", "3", "3", "2", "2", "2", "2"]);
}

#[test]
fn hydrogen() {
    let (scratch, said) = example("hydrogen");
    assert!(!said.contains("warning"), "{said}");
    let table = scratch.table("store/data");
    assert_eq!((table.numbers("T")[0], table.numbers("energy")[0]), (Some(20.28), Some(600e9)));
    assert_near(table.numbers("loss")[..1].to_vec(), &[20.0 / 86_400.0]);
    assert_eq!(table.texts("time")[0], table.texts("time")[3]);
}

#[test]
fn flight() {
    let (scratch, said) = example("flight");
    assert!(!said.contains("warning"), "{said}");
    assert_near(scratch.table("store/aggregates").numbers("altitude"), &[1219.2, 1828.8, 2438.4]);
}

#[test]
fn nightly() {
    let (scratch, _) = example("nightly");
    assert_eq!(scratch.table("store/rejects").texts("text"), ["ERR"]);
    let daily = scratch.table("store/aggregates");
    assert_near(
        daily.numbers("temperature"),
        &[273.15 + 18.7 / 4.0, 273.15 + 18.3 / 3.0, 273.15 + 14.0 / 3.0],
    );
}
