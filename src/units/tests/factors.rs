//! Every definition, against figures that were not worked out from it.

use std::collections::BTreeMap;

use num_traits::One;

use super::*;
use crate::numeric::{Transform, parse_exact};
use crate::units::product::{Atom, Product};
use crate::units::quantity::si_product;

fn all_units() -> impl Iterator<Item = (&'static str, Unit)> {
    let entries = registry().lexicon().units.iter().enumerate();
    entries
        .map(|(index, entry)| (&*entry.name, registry().unit_of(&Product::of([Atom::bare(index)])).unwrap()))
}

#[test]
fn the_built_in_registry_passes_the_checks_that_an_extension_gets() {
    registry().check(0).unwrap();
    registry().lexicon().check_prefixed_clashes(registry().lexicon().units.len()).unwrap();
}

#[test]
fn every_unit_agrees_with_an_independent_figure() {
    let figures: BTreeMap<&str, Vec<&str>> =
        rows(include_str!("factors.tsv")).map(|row| (row[0], row)).collect();
    let mut faults = Vec::new();
    for ((name, defined), entry) in all_units().zip(&registry().lexicon().units) {
        match figures.get(name) {
            None if entry.is.is_none() => {}
            None => faults.push(format!("{name} has no figure in factors.tsv")),
            Some(row) => {
                let stated = unit(row[2]);
                let value = float(&(&defined.scale / &stated.scale));
                if !agrees(value, row[1]) || defined.dimension() != stated.dimension() {
                    faults.push(format!("{name} is {value:e} {}, not {}", row[2], row[1]));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn every_unit_names_its_source() {
    assert!(registry().lexicon().units.iter().all(|entry| entry.source.is_some()));
}

/// The ice point and the steam point, by the definition of each scale.
#[test]
fn temperature_scales_meet_at_their_fixed_points() {
    for (scale, ice, steam) in
        [("°C", "0", "100"), ("°F", "32", "212"), ("°R", "491.67", "671.67"), ("°Ré", "0", "80")]
    {
        let scale = unit(scale);
        let kelvins = |reading| parse_exact(reading).unwrap() * &scale.scale + &scale.offset;
        assert_eq!([kelvins(ice), kelvins(steam)], ["273.15", "373.15"].map(|k| parse_exact(k).unwrap()));
    }
}

/// SI Brochure, table 7.
#[test]
fn every_prefix_is_its_power_of_ten() {
    let symbols = "q r y z a f p n µ m c d da h k M G T P E Z Y R Q".split(' ');
    let powers = (-10..0).map(|n| 3 * n).chain([-2, -1, 1, 2]).chain((1..=10).map(|n| 3 * n));
    for (symbol, power) in symbols.zip(powers) {
        assert_eq!(
            unit(&format!("{symbol}V")).scale,
            parse_exact(&format!("1e{power}")).unwrap(),
            "{symbol}"
        );
    }
    assert_eq!(float(&unit("GiB").scale), 8.0 * 1_073_741_824.0);
}

#[test]
fn every_compatible_pair_converts_there_and_back_exactly() {
    let units: Vec<Unit> = all_units().map(|(_, unit)| unit).filter(|unit| unit.level.is_none()).collect();
    let context = Context { ambient: Some("1 atm"), ..Context::default() };
    let map = |from, to| match registry().between(from, to, &context).ok()?.transform {
        Transform::Affine { scale, offset } => Some((scale, offset)),
        other => panic!("{other:?}"),
    };
    let mut pairs = 0;
    for (place, one) in units.iter().enumerate() {
        for other in units[..place].iter().filter(|other| other.dimension() == one.dimension()) {
            let (there, back) = (map(one, other), map(other, one));
            assert_eq!(there.is_some(), back.is_some(), "{} and {}", one.spelling, other.spelling);
            if let Some(((scale, offset), (back_scale, back_offset))) = there.zip(back) {
                assert!((scale * &back_scale).is_one(), "{} and {}", one.spelling, other.spelling);
                assert_eq!(offset * back_scale, -back_offset, "{} and {}", one.spelling, other.spelling);
                pairs += 1;
            }
        }
    }
    assert!(pairs > 2000, "{pairs}");
}

#[test]
fn every_symbol_that_we_write_reads_back() {
    let prefixed =
        registry().lexicon().usual_atoms().map(|atom| registry().unit_of(&Product::of([atom])).unwrap());
    let mut faults = Vec::new();
    for written in all_units().map(|(_, unit)| unit).chain(prefixed) {
        let again =
            read(&written.spelling).map(|again| (again.unit.class, again.unit.scale, again.unit.offset));
        if again != Ok((written.class, written.scale, written.offset)) {
            faults.push(written.spelling);
        }
    }
    assert!(faults.is_empty(), "{faults:?}");
}

#[test]
fn every_si_spelling_reads_back_as_itself() {
    for quantity in registry().quantities().0.iter().filter(|quantity| quantity.class.scales.is_empty()) {
        let context = Context { quantity: Some(&quantity.name), ..Context::default() };
        let conversion = registry().to_si(&unit(&quantity.si_unit), &context).unwrap();
        assert!(conversion.transform.is_identity(), "{}", quantity.name);
        assert_eq!(conversion.unit, quantity.si_unit);
        assert_eq!(si_product(registry(), &quantity.si_unit), registry().definition(&quantity.si_unit));
        assert!(unit(&quantity.si_unit).scale.is_one() || quantity.si_unit == "degree", "{}", quantity.name);
        assert_eq!(
            read_under(&quantity.name, &quantity.si_unit).map(|r| r.unit.class),
            Ok(quantity.class.clone())
        );
    }
    all_units().for_each(|(name, _)| crate::probes::units::spelling(name));
}

#[test]
fn every_atom_of_the_dialects_has_a_meaning() {
    for (dialect, atoms) in [(Dialect::Ucum, registry().ucum()), (Dialect::Udunits, registry().udunits())] {
        for atom in atoms.metric.keys().chain(atoms.other.keys()) {
            registry()
                .read_unit(atom, dialect, &Evidence::default())
                .unwrap_or_else(|error| panic!("{atom}: {error}"));
        }
    }
}
