//! All headers here are invented.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::rules::{AGAINST, DOUBTS, MENTIONS, SUPPORT};
use super::verdict::PARTINGS;
use super::{Cells, Clues, Header, HeaderReader, Heading, Vocabulary};
use crate::units::{Dimension, Extension, Registry};

/// The first header, read beside the others.
fn read_in(registry: &Registry, headers: &[&str], clues: &Clues, cells: Cells) -> Header {
    let headings = Vec::from_iter(headers.iter().map(|header| Heading {
        header,
        stated: None,
        clues: Clues::default(),
    }));
    HeaderReader::new(&Vocabulary::new(registry), &headings, false).read(headers[0], clues, cells)
}

/// Its name, and its unit unless that is in doubt.
fn split(headers: &[&str]) -> (String, Option<String>) {
    let header = read_in(Registry::built_in(), headers, &Clues::default(), Cells::Numbers);
    (header.name, header.unit.filter(|unit| unit.doubt.is_none()).map(|unit| unit.text))
}

/// Each rule, a header that it decides, and one that it must not. Siblings follow a `|`, and a first sign says
/// that a length was declared (`=`), or that the cells are words (`"`) or fractions (`<`).
const RULES: &[(&str, &str, &str)] = &[
    ("it is a function's argument", "Close(t-1)", "Mass(t)"),
    ("it is a chemical element", "Magnesium (Mg)", "Harvest (Mg)"),
    ("a letter after a label is a label", "Sample (A)", "Current (A)"),
    ("it is a word, since the name is of another quantity", "Temperature (min)", "Duration (min)"),
    ("it opens with the quantity's own symbol", "m_s", "q7_m_s"),
    ("the column is a flag for another", "co2_ppm_qc_level", "co2_ppm_inlet"),
    ("the column is a flag for another", "Temp (°C) QC", "Temp (°C) inlet"),
    ("a strong symbol needs no support", "q7_Pa", "q7 Pa x"),
    ("it is customary in brackets", "q7..m.", "q7.m"),
    ("the table writes its units in capitals", "KAPPA (MW/CM K)", "KAPPA (W/CM K)"),
    ("it is often written for another unit", "AccCO2 (mg)", "Acc x (mg)"),
    ("it is a price's divisor", "price per kg", "eggs per kg"),
    ("other columns have labels in its place", "current_a|current_b", "current_a|voltage_v"),
    ("the cells are words", "\"Size (cm)", "\"Size [cm]"),
    ("it is a label, a legend or a currency", "Shift (pm)", "Wavelength (pm)"),
    ("with its number it is a condition", "Readings >25 °C", "T25 °C"),
    ("it takes in a word of the name", "zone_min_N", "flow_l_min"),
    ("it is a part of a date", "TimeLastYear", "Age_year"),
    ("it measures what was declared", "=q7 (yd)", "=q7 (kg)"),
    ("it is one of the user's own units", "q7 (smt)", "q7 (cm)"),
    ("it stands where only units do", "q7 [h]", "q7 (h)"),
    ("it measures what the name says", "Duration (h)", "IR(h)"),
    ("it is a unit in the columns beside it", "Base m|Height m", "Base m|Height cm"),
    ("other columns have units in the same place", "q7 (J)|a (kPa)|b (mm)", "q7 (J)|a (kPa)"),
    ("a strong symbol needs no support", "q7-kPa", "q7-h"),
    ("it is customary in brackets", "q7 (m)", "q7 (t)"),
    ("its place is a unit's", "q7 (t)", "q7 (male)"),
    ("it looks like a unit", "q7_g", "q7_b"),
    ("the name says that the numbers were transformed", "logBodyMass_g", "Log diameter (cm)"),
    ("the name has a multiplier", "Harvest in thousands (t)", "Harvest (1000 t)"),
    ("it may belong to a divisor", "1/T (K)", "1000/T (1/K)"),
    ("it is often written for another unit", "Time (m)", "Depth (m)"),
    ("the name is of another quantity", "Blade area (mm)", "Area sensor (mm)"),
    ("it may say which ratio is meant", "Ratio (L/D)", "Flow (L/D)"),
    ("the table writes its units in capitals", "SLOPE [1/NM]|NO3 [UMOL/KG]", "SLOPE [1/NM]|NO3 [umol/kg]"),
    ("the cells look like fractions", "<shots_pct", "<leaf_N_pct"),
    ("the name may end in its unit too", "length_mm / mm", "q7_mm/mm"),
    ("it measures no known quantity", "q7 (W m2)", "q7 (W/m2)"),
    ("its parts may divide or multiply", "q7_ohm_cm", "resistivity_ohm_cm"),
    ("it may be a part of a longer unit", "q7_kg_per_blorp", "q7_kg_per_plant"),
    ("a bracket that the name bears out is the whole unit", "Mass of bar (g)", "Pressure bar (g)"),
    ("a letter in brackets before a compound unit is a subscript", "cp(g), J/(mol K)", "Mass (g), dry"),
    (
        "a word before the unit that the name bears out is the name's",
        "speed_ach_meters_per_second",
        "speed_km_per_h",
    ),
    ("the longer unit includes the shorter", "biomass_g_m2", "biomass_g"),
    ("only one of them reads as a unit", "q7_kg (h)", "q7 (kg)"),
    ("a square bracket outranks any other place", "q7 (ft) [m]", "q7 (ft) (m)"),
    ("a share may be of any quantity", "area_km2_pct", "pct_area_km2"),
    ("the name bears out only one of them", "Depth (cm) (kPa)", "q7 (cm) (kPa)"),
    ("a bracket outranks a bare symbol", "Hours worked (kWh)", "Weight, lb (kg)"),
];

#[test]
fn a_word_or_a_letter_counts_only_in_its_role() {
    assert_eq!(split(&["X (j Ohm/km)"]).1.as_deref(), Some("Ohm/km"));
    assert_eq!(split(&["kW"]).1.as_deref(), Some("kW"));
    let is_spread = |name| Registry::built_in().names_a_spread(name);
    assert!(is_spread("Air temperature step") && !is_spread("Air Temperature (TimeStep)"));
}

#[test]
fn a_unit_in_brackets_is_never_cut_to_fit_the_name() {
    assert_eq!(split(&["Growth rate [m.s-1]"]), ("Growth rate".into(), Some("m.s-1".into())));
    assert_eq!(split(&["Rate (m s-1)"]), ("Rate".into(), Some("m s-1".into())));
}

#[test]
fn each_rule_decides_one_header_and_leaves_another() {
    let own =
        Extension { name: "own".into(), text: "units: [{name: smoot, symbols: [smt], is: 67 in}]".into() };
    let registry = Registry::load(&[own]).unwrap();
    let cited = |case: &str| {
        let clues = Clues { wanted: case.starts_with('=').then_some(Dimension::LENGTH), ..Clues::default() };
        let cells = [('"', Cells::Words), ('<', Cells::UpToOne)]
            .into_iter()
            .find(|(sign, _)| case.starts_with(*sign));
        let headers = Vec::from_iter(case.trim_start_matches(['=', '"', '<']).split('|'));
        let header = read_in(&registry, &headers, &clues, cells.map_or(Cells::Numbers, |(_, cells)| cells));
        header.grounds.map(|grounds| grounds.rule).unwrap_or_default()
    };
    let fault = |&(rule, decided, left): &(&str, &str, &str)| {
        let (one, other) = (cited(decided), cited(left));
        (!one.starts_with(rule) || other.starts_with(rule))
            .then(|| format!("{decided}: {one}; {left}: {other}"))
    };
    let faults: Vec<String> = RULES.iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{faults:#?}");

    let plain = AGAINST.iter().chain(SUPPORT).chain(MENTIONS).map(|rule| rule.name);
    for name in plain.chain(DOUBTS.iter().map(|rule| rule.name)).chain(PARTINGS.iter().map(|(name, _)| *name))
    {
        assert!(RULES.iter().any(|(rule, ..)| name.starts_with(rule)), "`{name}` has no test");
    }
}

#[test]
fn a_strong_symbol_is_found_wherever_it_stands() {
    all_split(&[
        ("Pressure-kPa", "Pressure", "kPa"),
        ("trunk diameter cm", "trunk diameter", "cm"),
        ("BladeWidthCm", "BladeWidth", "Cm"),
        ("flux_umol.m.2.s.1", "flux", "umol/m2/s"),
        ("S_1e-6_V/K", "S", "1e-6 V/K"),
        ("rain_mm_total", "rain_total", "mm"),
        ("%Ash", "Ash", "%"),
        ("husk_S_mg_g-1", "husk_S", "mg g-1"),
        ("Pb (mg/kg of soil)", "Pb (of soil)", "mg/kg"),
        ("km/h", "speed", "km/h"),
        ("nh4_n_mg_kg", "nh4_n", "mg/kg"),
        ("loss_mg_c_kg_day", "loss (as C)", "mg/kg/day"),
    ]);
}

#[test]
fn rivals_make_a_doubt_that_lists_them() {
    let header = read_in(Registry::built_in(), &["Weight, lb (kg)"], &Clues::default(), Cells::Numbers);
    assert_eq!(header.unit.unwrap().doubt.unwrap().units, ["kg", "lb"]);
}

#[test]
fn a_header_of_any_length_is_read() {
    for piece in ["kg/", "((a ", "m_", "温度", "1,", "kPa(g) "] {
        assert_eq!(
            split(&[&format!("{} length [ft]", piece.repeat(1000))]).1.as_deref(),
            Some("ft"),
            "{piece}"
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(14), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_header_gives_a_reading_or_a_doubt(
        header in r"(kg|m|Pa|per|T|in|log|é|温|°|%|µ|²|10|1|2|e|[ _./,()\[\]<>=^*±-]){1,12}",
    ) {
        let found = read_in(Registry::built_in(), &[&header], &Clues::default(), Cells::Numbers);
        prop_assert!(found.unit.is_some() || found.name == header);
    }
}

#[track_caller]
fn all_split(cases: &[(&str, &str, &str)]) {
    let wrong = |&(header, name, unit): &(&str, &str, &str)| {
        let found = split(&[header]);
        (found != (name.to_owned(), Some(unit.to_owned()))).then(|| format!("{header}: {found:?}"))
    };
    assert_eq!(cases.iter().filter_map(wrong).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn a_marked_unit_is_taken_off() {
    all_split(&[
        ("length [ft]", "length", "ft"),
        ("mass (lb)", "mass", "lb"),
        ("y (s)", "y", "s"),
        ("T / degC", "T", "degC"),
        ("Temp, °F", "Temp", "°F"),
        ("I/mA", "I", "mA"),
        ("k / (W/(m K))", "k", "W/(m K)"),
        ("Density (l, kg/m3)", "Density (l)", "kg/m3"),
        ("n (10^19 cm^-3)", "n", "10^19 cm^-3"),
        ("Mass (dry) [g]", "Mass (dry)", "g"),
        ("Nitrate (mg/L as N)", "Nitrate (as N)", "mg/L"),
        ("温度（℃）", "温度", "℃"),
        ("u(T) [mK]", "u(T)", "mK"),
        ("Temp <degC>", "Temp", "degC"),
        ("Leak (nA)", "Leak", "nA"),
        ("Pulse (us)", "Pulse", "us"),
        ("Rate (per 100,000)", "Rate", "per 100,000"),
    ]);
}

#[test]
fn a_bracket_may_be_only_the_end_of_a_unit() {
    all_split(&[
        ("Inlet, kPa(g)", "Inlet", "kPa(g)"),
        ("Pressure bar (g)", "Pressure", "bar (g)"),
        ("q7, Btu/(h·ft²·°F)", "q7", "Btu/(h·ft²·°F)"),
        ("q7, uW/(cm K^2)", "q7", "uW/(cm K^2)"),
        ("Wall W/(m2 K)", "Wall", "W/(m2 K)"),
        ("k_W/(mK)", "k", "W/(mK)"),
        ("q7, W m-1 K-1", "q7", "W m-1 K-1"),
        ("q7, W m-2 K-4", "q7", "W m-2 K-4"),
        ("Mass m/(kg)", "Mass m", "kg"),
        ("Sample T(K)", "Sample T", "K"),
        ("Mass of bar (g)", "Mass of bar", "g"),
        ("Voltage, V (mV)", "Voltage, V", "mV"),
        ("Cp J/(mol K)", "Cp", "J/(mol K)"),
        ("Sound dB(A)", "Sound", "dB(A)"),
    ]);
}

#[test]
fn an_ending_is_a_unit_if_it_is_no_word_or_the_name_agrees() {
    all_split(&[
        ("alt_ft", "alt", "ft"),
        ("thrust_N", "thrust", "N"),
        ("latency_us", "latency", "us"),
        ("body_mass_g", "body_mass", "g"),
        ("flow_m3_s", "flow", "m3/s"),
        ("speed_km_per_h", "speed", "km per h"),
        ("Length in mm", "Length", "mm"),
        ("pressureKPa", "pressure", "KPa"),
        ("tempC", "temp", "C"),
        ("dewpoint_c", "dewpoint", "c"),
        ("RH%", "RH", "%"),
        ("Temp - C", "Temp", "C"),
        ("Wind.Speed..km.h.", "Wind.Speed", "km/h"),
        ("resistivity_ohm_cm", "resistivity", "ohm cm"),
        ("q7_mg_l", "q7", "mg/l"),
    ]);
}

#[test]
fn words_labels_ratios_and_conditions_stay_in_the_name() {
    let names = [
        "t_min",
        "logged_in",
        "rotor_diameter",
        "stage_wins",
        "MgO_glass",
        "P50 (-MPa)",
        "Ca/Mg",
        "C/N",
        "Na/K",
        "Mass (dry)",
        "Sample (batch 2)",
        "Resist. (400K)",
        "Magnesium (Mg)",
        "Date (yyyy-mm-dd)",
        "Sex (M/F)",
        "plan_b",
        "vitamin_c",
        "Wind speed (10 m)",
        "x[0]",
        "Price (max)",
        "ox/red",
        "q7_ohm_cm",
        "temp_10_cm",
        "cost_per_kg",
        "Sample (A)",
        "wind(1)",
    ];
    let cut: Vec<_> = names.iter().map(|name| split(&[name])).filter(|(_, unit)| unit.is_some()).collect();
    assert_eq!(cut, []);
}

#[test]
fn a_unit_with_a_root_is_no_part_of_the_name() {
    all_split(&[("KIc (ksi√in)", "KIc", "ksi√in"), ("KIc (MPa sqrt(m))", "KIc", "MPa sqrt(m)")]);
    assert_eq!(split(&["Count (sqrt)"]).1, None);
}

#[test]
fn neighbours_show_that_an_ending_or_a_bracket_is_no_unit() {
    assert_eq!(split(&["current_a", "current_b"]).1, None);
    assert_eq!(split(&["current_a", "voltage_v"]).1.as_deref(), Some("a"));
    assert_eq!(split(&["u(m)", "m [g]"]).1, None);
}
