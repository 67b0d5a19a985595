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
    // The first row of lab A, between the first two of the flash instrument.
    let (seebeck, resistivity, weight, slope) = (128.8e-6, 0.701e-5, 0.2315f64, (2.21 - 2.59) / 100.0);
    let kappa = 2.59 + 23.15 * slope;
    let merit = seebeck * seebeck / resistivity * 323.15 / kappa;
    let of_thermocouples = [0.5 / 323.15 - 0.5 * slope / kappa, 0.5 * slope / kappa];
    let of_kappa = [0.05 / 3f64.sqrt() * weight.hypot(1.0 - weight) / kappa, 0.05];
    let relative = [[7.7 / 128.8, 0.04], of_thermocouples, of_kappa].concat();
    assert_near(table.numbers("zT")[..1].to_vec(), &[merit]);
    assert_near(
        table.numbers("zT_u")[..1].to_vec(),
        &[merit * relative.iter().map(|part| part * part).sum::<f64>().sqrt()],
    );
    assert_eq!(table.texts("agrees").iter().filter(|it| *it == "true").count(), 8);
    assert_eq!(made(&scratch, "consensus").texts("zT_n"), ["3", "3", "3", "3", "2", "2", "2", "2"]);
}

#[test]
fn hydrogen() {
    let (scratch, said) = example("hydrogen");
    assert!(!said.contains("warning"), "{said}");
    let table = scratch.table("store/data");
    assert_eq!(table.texts("time")[0], "2025-03-03T14:00:00Z");
    let (kelvin, pascal) = (1.01 * 20.28 - 0.7, 101_325.0 + 689.475_729_316_8);
    let density = 72.2 - 1.1 * (kelvin - 19.0) + 0.1 * (pascal - 1e5) / 2e4;
    assert_near(["T", "density"].map(|name| table.numbers(name)[0]).into(), &[kelvin, density]);
    // The first hour runs from minute 15 to minute 75 of the flow meter.
    let flows = [0.2 + 0.004 / 3.0, 0.204 + 0.005 * 2.0 / 3.0];
    let (vented, balance) = (3.6 * (flows[0] + flows[1]) / 2.0, made(&scratch, "balance"));
    let second = ["vented", "vented_u", "lost_u"].map(|name| balance.numbers(name)[1]);
    assert_near(second.into(), &[vented, 0.02 * vented, 0.05 * 0.453_592_37 * (2.0f64 / 3.0).sqrt()]);
}

#[test]
fn calibration() {
    let (scratch, said) = example("calibration");
    assert_eq!(said, "");
    // The slope is Σ(p − 5 bar)·I / 70 bar², and the line passes through the means.
    let slope = (5.0 * (19.996 - 4.012) + 3.0 * (16.803 - 7.207) + (13.598 - 10.411)) / 70.0;
    assert_near(made(&scratch, "line").numbers("p_at_12_mA"), &[1e5 * (5.0 + (12.0 - 72.027 / 6.0) / slope)]);
}

#[test]
fn water() {
    let (scratch, said) = example("water");
    assert!(!said.contains("warning"), "{said}");
    let of_the_weir = [(2.0 + 9.7 * 14.007 / 62.004) / 2.0, (0.06 * 14.007 + 0.02) / 2.0];
    assert_near(
        made(&scratch, "monthly").numbers("nitrate"),
        &[7.8, of_the_weir[0], of_the_weir[1]].map(|it| it * 1e-3),
    );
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
