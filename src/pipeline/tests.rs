//! Whole messages for bad pipelines, and the reading of YAML.

use super::*;

fn check(text: &str) -> Result<Pipeline> {
    let mut problems = Problems::default();
    let pipeline =
        Draft::parse(text, "p.yaml", Path::new(""))?.check(&Registry::load(&[])?, |_| {}, &mut problems);
    problems.finish("p.yaml").map(|()| pipeline)
}

fn refusal(text: &str) -> String {
    check(text).err().expect("the pipeline is wrong").to_string()
}

const SOURCES: &str = "sources: [{name: a, path: a.csv}]";

#[test]
fn all_wrong_keys_and_types_come_at_once() {
    let text = "\
strict: maybe
columns:
  d: {quantty: length}
  e: {unit: m, range: [1 m]}
sources:
  - name: a
aggregate:
  all: {values: d, method: median}
";
    assert_eq!(
        refusal(text),
        "\
p.yaml: 4 errors
  line 1: `strict` takes `true` or `false`, not `maybe`
  line 3: `d` has no key `quantty`
    help: did you mean `quantity`?
  line 4: `range` needs 2 items, but has 1
  line 8: `method` takes `mean` or `weighted` or `birge` or `dersimonian-laird` or `paule-mandel`, not `median`"
    );
}

#[test]
fn a_faulty_column_is_reported_once() {
    let text = format!(
        "columns: {{d: {{quantity: lenght}}}}\n{SOURCES}\nderive: {{e: 2 * d, f: e^2}}\ncorrelation: []"
    );
    assert_eq!(refusal(&text), "p.yaml, line 1: `lenght` is not a known quantity");
}

#[test]
fn meaningless_declarations_are_refused() {
    for (column, rest, says) in [
        ("{unit: m, range: [2 m, 1 m]}", "", "least value first"),
        ("{unit: m, range: [1, 2]}", "", "`1` has no unit"),
        ("{unit: m, uncertainty: {absolute: -1 m}}", "", "must not be negative"),
        ("{unit: m, uncertainty: {absolute: 1 s}}", "", "measures time, not length"),
        ("{unit: m, uncertainty: {relative: 5}}", "", "would be 500 %"),
        ("{unit: m, uncertainty: {relative: 5 %, k: 0}}", "", "positive"),
        ("{unit: m, uncertainty: {relative: 5 %, k: 2, distribution: arcsine}}", "", "half-width"),
        ("{unit: m}, x_u: {unit: m}", "", "is kept for the uncertainty"),
        ("{unit: m}, source: {type: text}", "", "is taken"),
        ("{unit: m}", "derive: {y: z, z: x}", "only those above it"),
        ("{unit: m}", "derive: {y: {formula: x, unit: s}}", "unlike `s`"),
        ("{unit: m}", "derive: {y: {formula: x, seed: 1}}", "monte-carlo"),
        ("{unit: K}", "derive: {y: 'x + 5 [degC]'}", "adds up 2 readings"),
        ("{type: number}", "aggregate: {all: {values: x}}", "cannot be aggregated"),
        ("{unit: m}", "aggregate: {../up: {values: x}}", "is that of its file"),
        ("{unit: m}", "join: [{left: a, right: a, by: x}]", "both a left and a right"),
    ] {
        let said = refusal(&format!("columns: {{x: {column}}}\n{SOURCES}\n{rest}"));
        assert!(said.contains(says), "{said}");
    }
}

#[test]
fn scalars_stay_as_typed_and_anchors_merge() {
    let text = "\u{feff}columns: {no: {unit: 1}}\r\nsources:\r\n  - &a {name: 1e3, path: a, missing: [-999.0, null], sheet: 2}\r\n  - {<<: *a, name: b}";
    let pipeline = check(text).unwrap();
    assert_eq!((&*pipeline.table.columns[0].name, &*pipeline.table.sources[0].name), ("no", "1e3"));
    assert_eq!(pipeline.table.sources[1].settings.cells.missing, ["-999.0", "null"]);
    assert_eq!(pipeline.table.sources[1].settings.read.sheet.as_deref(), Some("2"));
}

#[test]
fn damaged_yaml_and_alias_bombs_are_refused() {
    let level = |n: usize| format!("a{}: &a{} [{}]\n", n + 1, n + 1, vec![format!("*a{n}"); 9].join(", "));
    let bomb: String = ["a0: &a0 x\n".to_owned()].into_iter().chain((0..12).map(level)).collect();
    for (text, says) in [
        (bomb.as_str(), "aliases repeat"),
        (&"[".repeat(10_000), "p.yaml"),
        ("a: &a [*a]", "its own anchor"),
        ("name: a\nname: b", "line 2: the key `name` is given twice"),
        ("name: a\n---\nname: b", "one YAML document"),
        ("columns: {a: [}", "not valid YAML"),
        ("# nothing", "empty"),
    ] {
        assert!(refusal(text).contains(says), "{}", refusal(text));
    }
}
