//! `sicanon units`, and `--registry`.

use crate::scratch::Scratch;

#[test]
fn list_finds_units_and_quantities() {
    let scratch = Scratch::new();
    let units = scratch.ok(&["units", "list", "pressure"]).stdout;
    assert!(units.contains("torr") && !units.contains("furlong"));
    let quantities = scratch.ok(&["units", "list", "--quantities", "seebeck", "--json"]).json();
    assert_eq!(quantities[0]["si_unit"], "V/K");
}

#[test]
fn show_gives_the_definition_its_source_and_any_uncertainty() {
    let scratch = Scratch::new();
    let foot = scratch.ok(&["units", "show", "feet", "--json"]).json();
    assert_eq!([&foot["name"], &foot["definition"], &foot["exact_scale"]], ["foot", "12 in", "0.3048"]);
    let dalton = scratch.ok(&["units", "show", "Da"]).stdout;
    assert!(dalton.contains("CODATA 2022") && dalton.contains("3.1e-10"));
    assert!(scratch.ok(&["units", "show", "kt"]).stdout.contains("knot; kilotonne"));
    assert!(scratch.ok(&["units", "show", "airspeed"]).stdout.contains("m/s"));
    assert!(scratch.exits(1, &["units", "show", "metrs"]).stderr.contains("did you mean"));
}

#[test]
fn check_explains_each_breach_and_exits_1() {
    let scratch = Scratch::new();
    assert_eq!(
        scratch.exits(1, &["units", "check", "10kgs/m/sec"]).stdout,
        "`10kgs/m/sec` should be written `10 kg/(m·s)`
  - a symbol has no plural: `kg`, not `kgs`
  - `sec` is an abbreviation or a substitute: the symbol is `s`
  - at most one solidus stands without brackets
  - a space stands between the number and the symbol
"
    );
    assert_eq!(scratch.ok(&["units", "check", "kg/(m·s)", "--json"]).json()["valid"], true);
}

#[test]
fn check_validates_in_a_dialect() {
    let scratch = Scratch::new();
    scratch.ok(&["units", "check", "mm[Hg]", "--dialect", "ucum"]);
    assert!(scratch.exits(1, &["units", "check", "yd", "--dialect", "ucum"]).stderr.contains("`[yd_i]`"));
    scratch.ok(&["units", "check", "kg m-2 s-1", "--dialect", "udunits"]);
    let refusal = scratch.exits(1, &["units", "check", "kgm-2", "--dialect", "udunits", "--json"]);
    assert_eq!(refusal.json()["valid"], false);
}

#[test]
fn a_registry_file_adds_units() {
    let scratch = Scratch::new();
    scratch.write("lab.yaml", "units:\n  - {name: smoot, is: 67 in, source: a bridge}\n");
    assert_eq!(scratch.ok(&["convert", "2", "smoots", "--registry", "lab.yaml"]).stdout, "3.4036 m\n");
    assert!(scratch.ok(&["units", "export", "--registry", "lab.yaml"]).stdout.contains("a bridge"));
    scratch.exits(1, &["convert", "2", "smoots"]);
    scratch.exits(2, &["convert", "2", "m", "--registry", "missing.yaml"]);
}

#[test]
fn the_unit_list_in_the_docs_is_fresh() {
    let page = Scratch::new().ok(&["units", "export", "--format", "markdown"]).stdout;
    let is_fresh = page.lines().eq(include_str!("../../docs/unit-list.md").lines());
    assert!(is_fresh, "run `sicanon units export --format markdown > docs/unit-list.md`");
}
