//! `show`, and profiles in it and in `convert`. The tables are invented.

use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use crate::export::store_of;
use crate::scratch::Scratch;

fn first_row(scratch: &Scratch, flags: &[&str]) -> Value {
    scratch.ok(&[&["show", "store", "--json"], flags].concat()).json()["rows"][0].clone()
}

#[test]
fn a_preview_has_units_and_says_what_it_leaves_out() {
    let scratch = store_of("site,depth (ft),p (bar(g))\nnorth,10,2\nsouth,oops,2.5\nwest,1,3\n");
    let expected = "\
site   depth               p
           m              Pa
              gauge pressure
─────  ─────  ──────────────
north  3.048          200000
south                 250000
2 of 3 rows
1 rejected cell (--rejects)
";
    assert_eq!(scratch.ok(&["show", "store", "-n", "2"]).stdout, expected);
    assert_eq!(first_row(&scratch, &["--rejects"])["text"], "oops");
}

#[test]
fn a_preview_fits_its_width_and_holds_no_control_character() {
    let note = "温度\u{1b}[2J".repeat(30);
    let scratch = store_of(&format!("a (ft),note,b (ft),c (ft),d (ft)\n1,{note},1234.5,1234.5,1234.5\n"));
    let preview = scratch.ok(&["show", "store", "--width", "48"]).stdout;
    assert!(preview.lines().all(|line| line.width() <= 48) && !preview.contains('\u{1b}'), "{preview}");
    assert!(preview.contains("376.2756") && preview.contains("2 more columns (--column): c, d"), "{preview}");
}

/// A foot is 0.3048 m, and a knot 1.852 km/h.
#[test]
fn icao_shows_each_quantity_in_its_own_unit() {
    let scratch =
        store_of("altitude (ft),airspeed (kt),wind (km/h),QNH (Pa),OAT (K)\n1000,21,18.52,101325,288.15\n");
    assert_eq!(
        first_row(&scratch, &["--profile", "icao", "--unit", "wind=km/h"]),
        json!({"altitude": 304.8, "airspeed": 38.892, "wind": 18.52, "QNH": 1013.25, "OAT": 15.0})
    );
    assert_eq!(
        first_row(&scratch, &["--profile", "icao", "--alternative-units"]),
        json!({"altitude": 1000.0, "airspeed": 21.0, "wind": 10.0, "QNH": 1013.25, "OAT": 15.0})
    );
}

#[test]
fn positions_and_endurance_are_written_in_sixtieths() {
    let scratch = store_of("lat (deg),endurance (min)\n47.51,205\n");
    let preview = scratch.ok(&["show", "store", "--profile", "icao"]).stdout;
    assert!(preview.contains("47°30′36.00″  3 h 25 min"), "{preview}");
    let line = scratch.ok(&["convert", "205", "min", "--quantity", "endurance", "--profile", "icao"]).stdout;
    assert_eq!(line, "3 h 25 min (endurance)\n");
}

#[test]
fn a_tie_survives_the_store() {
    let scratch = store_of("boil-off (%/day),T (K),energy (kJ)\n0.455,2.675,120500\n");
    assert_eq!(
        first_row(&scratch, &["--profile", "hydrogen"]),
        json!({"boil-off": 0.45, "T": 2.68, "energy": 120.0})
    );
    assert_eq!(first_row(&scratch, &["--profile", "hydrogen", "--unrounded"])["boil-off"], 0.455);
}

#[test]
fn rounding_a_number_to_zero_is_warned_of() {
    let said = store_of("wavelength (nm)\n500\n").ok(&["show", "store", "--profile", "hydrogen"]).stderr;
    assert!(said.contains("\"wavelength\"") && said.contains("to zero"), "{said}");
}

#[test]
fn no_offset_touches_an_uncertainty_or_a_difference() {
    let scratch = store_of("T (K),T_u (K),temp rise (K)\n293.15,0.5,5\n");
    let shown = first_row(&scratch, &["--unit", "T=degF", "--unit", "temp rise=degF"]);
    assert_eq!(shown, json!({"T": 68.0, "T_u": 0.9, "temp rise": 9.0}));
    assert_eq!(first_row(&store_of("T_std (°C)\n0.5\n"), &["--profile", "icao"])["T_std"], 0.5);
}

/// The slope of 10·log10(x) is 10/(x·ln 10), so 1 % is 0.0434294481903 dB.
#[test]
fn an_uncertainty_follows_its_value_into_a_level() {
    let shown = first_row(&store_of("power (W),power_u (W)\n1,0.01\n"), &["--unit", "power=dBm"]);
    assert_eq!(shown, json!({"power": 30.0, "power_u": 0.043_429_448_190_3}));
}

#[test]
fn a_gauge_pressure_becomes_absolute_only_with_an_ambient_one() {
    let scratch = store_of("p (barg)\n2\n");
    assert!(scratch.exits(1, &["show", "store", "--unit", "p=bara"]).stderr.contains("--ambient"));
    let shown = scratch.ok(&["show", "store", "--json", "--unit", "p=bar", "--ambient", "1 atm"]).json();
    assert_eq!(shown["rows"][0]["p"], 3.01325);
    assert_eq!(shown["columns"][0]["quantity"], "absolute pressure");
}

#[test]
fn users_bring_their_own_profiles_and_a_store_remembers_their_units() {
    let scratch = Scratch::new();
    scratch.write("a.csv", "span (m)\n3.4036\n").write("units.yaml", "units: [{name: stride, is: 1.7018 m}]");
    scratch.write("mine.yaml", "{name: mine, quantities: {length: {unit: stride, decimals: 1}}}");
    scratch.ok(&["normalize", "a.csv", "-o", "store", "--registry", "units.yaml"]);
    assert_eq!(first_row(&scratch, &["--profile", "mine.yaml"])["span"], 2.0);
}

#[test]
fn a_wrong_wish_says_what_would_be_right() {
    let scratch = store_of("depth (ft),load (ton)\n1,2\n");
    for (code, flags, words) in [
        (2, ["--profile", "iaco"], "hydrogen, icao, si"),
        (2, ["--profile", "absent.yaml"], "cannot read absent.yaml"),
        (2, ["--unit", "dept=ft"], "the nearest name is \"depth\""),
        (2, ["--aggregate", "mean"], "no aggregate \"mean\""),
        (1, ["--unit", "depth=kg"], "the dimensions differ"),
        (1, ["--unit", "load (ton)=kg"], "was not converted"),
    ] {
        let said = scratch.exits(code, &[&["show", "store"], &flags[..]].concat()).stderr;
        assert!(said.contains(words), "{said}");
    }
}

#[test]
fn convert_rounds_for_display_only_and_once() {
    let convert = |args: &[&str]| Scratch::new().ok(&[&["convert", "--profile", "hydrogen"], args].concat());
    assert_eq!(convert(&["35 ± 0.0123", "MPa"]).stdout, "350.00 ± 0.12 bar\n");
    let feet = convert(&["10", "m", "ft", "--json"]).json();
    assert_eq!((&feet["value"], &feet["display"]), (&json!(32.808_398_950_1), &json!("32.808")));
    assert_eq!(convert(&["2665.0000000001", "mK", "--json"]).json()["display"], "2.67");
}
