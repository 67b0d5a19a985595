//! One conversion with a prepared converter, and preparing it: `cargo bench --bench convert`.

use std::hint::black_box;
use std::time::Instant;

use sicanon::{Converter, Result};

const PAIRS: [(&str, &str); 5] =
    [("lb", "kg"), ("°F", "K"), ("MJ/kg", "Btu/lb"), ("µW/cmK²", "W/(m*K^2)"), ("dBm", "W")];

/// Nanoseconds a call, in the best of several rounds.
fn time<T>(calls: u32, mut call: impl FnMut(u32) -> Result<T>) -> Result<f64> {
    let mut best = f64::INFINITY;
    for _ in 0..20 {
        let start = Instant::now();
        for number in 0..calls {
            black_box(call(black_box(number))?);
        }
        best = best.min(start.elapsed().as_secs_f64() * 1e9 / f64::from(calls));
    }
    Ok(best)
}

fn main() -> Result<()> {
    let start = Instant::now();
    Converter::to_si("psi")?;
    println!("first use, with the registry: {:.1} ms\n", start.elapsed().as_secs_f64() * 1e3);
    println!("{:24}{:>12}{:>12}{:>18}", "", "prepare", "value", "with uncertainty");
    for (from, to) in PAIRS {
        let converter = Converter::new(from, to)?;
        let typed = |number: u32| f64::from(number) / 100.0;
        let prepare = time(20, |_| Converter::new(from, to))? / 1e3;
        let value = time(10_000, |number| converter.convert(typed(number)))?;
        let both = time(10_000, |number| converter.convert_measurement((typed(number), 0.05)))?;
        println!("{:24}{prepare:>9.0} µs{value:>9.0} ns{both:>15.0} ns", format!("{from} to {to}"));
    }
    Ok(())
}
