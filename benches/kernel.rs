//! The conversion kernel beside a bare multiply: `cargo bench --bench kernel`.
//!
//! A column is far larger than the cache, and is timed in slices of about a millisecond. Each figure is the
//! lower quartile of the slices, which leaves out those that another process interrupted.

use std::hint::black_box;
use std::time::Instant;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};
use sicanon::probes::kernel::{Conversion, Instructions, Kind};
use sicanon::{Precision, Result};

/// 256 MiB of doubles.
const COLUMN: usize = 1 << 25;
const SLICE: usize = 1 << 17;
/// Slow conversions are not limited by memory, so a part of the column tells as much.
const SECONDS_A_FIGURE: f64 = 0.2;

type Constants = (Kind, &'static str, &'static str);
/// Makes a value from a uniform number in [0, 1).
type Data = fn(f64) -> f64;

const POUNDS: Constants = (Kind::Affine, "0.45359237", "0");
const FAHRENHEIT: Constants = (Kind::Affine, "5/9", "2298.35/9");
const TO_CELSIUS: Constants = (Kind::Affine, "1", "-273.15");
const ELECTRONVOLTS: Constants = (Kind::Affine, "1.602176634e-19", "0");
const MILES_PER_GALLON: Constants = (Kind::Reciprocal, "1609.344/0.003785411784", "0");
const DBM: Constants = (Kind::FromLevel, "0.001", "10");

const RANDOM: Data = |uniform| uniform * 1000.0;
const FIVE_DIGITS: Data = |uniform| (10_000.0 + uniform * 90_000.0).floor() / 100.0;
const HALF_NULL: Data = |uniform| if uniform < 0.5 { f64::NAN } else { uniform * 1000.0 };

const WORKLOADS: &[(&str, Constants, Data, &str)] = &[
    ("lb to kg, random doubles", POUNDS, RANDOM, "12"),
    ("lb to kg, half null", POUNDS, HALF_NULL, "12"),
    ("lb to kg, five digits (ties)", POUNDS, FIVE_DIGITS, "12"),
    ("°F to K, five digits", FAHRENHEIT, FIVE_DIGITS, "12"),
    ("lb to kg, random doubles", POUNDS, RANDOM, "full"),
    ("°F to K, five digits", FAHRENHEIT, FIVE_DIGITS, "full"),
    ("lb to kg, random doubles", POUNDS, RANDOM, "17"),
    ("K to °C, all 273.15", TO_CELSIUS, |_| 273.15, "12"),
    ("eV to J, five digits", ELECTRONVOLTS, FIVE_DIGITS, "12"),
    ("mpg to m³/m, five digits", MILES_PER_GALLON, FIVE_DIGITS, "12"),
    ("dBm to W, five digits", DBM, FIVE_DIGITS, "12"),
];

fn sample(data: Data) -> Vec<f64> {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    (0..SLICE).map(|_| data((random.next_u64() >> 11) as f64 / (1u64 << 53) as f64)).collect()
}

/// Nanoseconds a value. Filling the whole column first pushes its start out of the cache.
fn time(column: &mut [f64], sample: &[f64], mut work: impl FnMut(&mut [f64])) -> f64 {
    column.chunks_mut(sample.len()).for_each(|slice| slice.copy_from_slice(sample));
    let mut seconds = Vec::new();
    for slice in column.chunks_mut(sample.len()) {
        let start = Instant::now();
        work(black_box(slice));
        seconds.push(start.elapsed().as_secs_f64());
        if seconds.len() >= 8 && seconds.iter().sum::<f64>() > SECONDS_A_FIGURE {
            break;
        }
    }
    seconds.sort_by(f64::total_cmp);
    seconds[seconds.len() / 4] * 1e9 / sample.len() as f64
}

fn main() -> Result<()> {
    let mut column = vec![0.0; COLUMN];
    let sets = Instructions::available();
    let row = |name: &str, precision: &str, cells: Vec<String>| {
        println!(
            "{name:30}{precision:>6}{}",
            cells.iter().map(|cell| format!("{cell:>20}")).collect::<String>()
        );
    };

    println!("Nanoseconds a value, and the ratio to a bare multiply in place\n");
    row("", "digits", sets.iter().map(|set| set.name().to_owned()).collect());
    let random = sample(RANDOM);
    let multiply = |set: &Instructions| time(&mut column, &random, |slice| set.multiply(slice, 0.45359237));
    let bare: Vec<f64> = sets.iter().map(multiply).collect();
    row("bare multiply", "", bare.iter().map(|bare| format!("{bare:.2} {:>8}", "")).collect());
    for &(name, (kind, first, second), data, precision) in WORKLOADS {
        let kernel = Conversion::new(kind, first, second)?.prepare(precision.parse()?);
        let sample = sample(data);
        let cell = |(&set, bare): (&Instructions, &f64)| {
            let taken = time(&mut column, &sample, |slice| assert_eq!(kernel.apply_all(set, slice), 0));
            format!("{taken:.2} {:>7.1}×", taken / bare)
        };
        row(name, precision, sets.iter().zip(&bare).map(cell).collect());
    }

    let (kind, first, second) = POUNDS;
    let pounds = Conversion::new(kind, first, second)?;
    let kernel = pounds.prepare(Precision::default());
    let one = time(&mut column, &sample(FIVE_DIGITS)[..4096], |slice| {
        slice.iter().for_each(|&value| _ = black_box(kernel.apply(black_box(value))));
    });
    let preparing = time(&mut column, &random[..256], |slice| {
        slice.iter().for_each(|_| drop(black_box(pounds.prepare(Precision::default()))));
    });
    println!(
        "\nOne value with a prepared conversion: {one:.0} ns\nPreparing a conversion: {preparing:.0} ns"
    );
    Ok(())
}
