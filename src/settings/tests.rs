//! What follows from the declarations: the ledger's entry, and Python's keyword arguments.

use std::fmt::Write;

use clap::ValueEnum;
use serde::Deserialize;
use serde_json::json;

use super::declarations::DECLARED;
use super::{Audit, Compression, Conflicts, Settings};
use crate::reading::DecimalMark;
use crate::units::Dialect;

/// The texts are those that sicanon 0.1.0 wrote for the same flags. Any other would make every store read all
/// its sources again.
#[test]
fn settings_are_recorded_as_in_format_1() {
    let all = json!({
        "timezone": "UTC", "missing": -9, "sheet": 2, "delimiter": ";", "decimal": "comma", "ambient": "1 atm",
        "audit": "values", "strict": true, "precision": 9, "declared": {"x": {"unit": "ft"}},
    });
    let recorded = concat!(
        r#"{"precision":"9","compression":"snappy","strict":true,"audit":"values","ambient":"1 atm","#,
        r#""read":{"delimiter":";","sheet":"2"},"decimal":"comma","missing":["-9"],"timezone":"UTC","#,
        r#""columns":{"x":{"unit":"ft"}}}"#
    );
    let defaults =
        (json!({"strict": false, "audit": "columns"}), r#"{"precision":"12","compression":"snappy"}"#);
    for (given, text) in [(all, recorded), defaults] {
        let record = Settings::deserialize(given).unwrap().record();
        assert_eq!(record.to_string(), text);
        assert_eq!(Settings::recorded(&record).unwrap().record(), record);
    }
}

fn literal<T: ValueEnum>() -> String {
    let values = T::value_variants().iter().filter_map(T::to_possible_value);
    let words = values
        .flat_map(|value| value.get_name_and_aliases().map(|word| format!("{word:?}")).collect::<Vec<_>>());
    format!("Literal[{}]", words.collect::<Vec<_>>().join(", "))
}

fn python_type(name: &str, rust_type: &str) -> String {
    match rust_type.replace(' ', "").trim_start_matches("Option<").trim_end_matches('>') {
        "String" if name == "row" => "str | int".into(),
        "String" if name == "profile" => "Path".into(),
        "String" => "str".into(),
        "bool" => "bool".into(),
        "u32" | "u64" | "NonZeroUsize" => "int".into(),
        "f64" => "float".into(),
        "Format" => literal::<super::Format>(),
        "ErrorStyle" => literal::<super::ErrorStyle>(),
        "NameOrNumber" => "str | int".into(),
        "Precision" => r#"int | Literal["full"]"#.into(),
        "PathBuf" => "Path".into(),
        "Vec<PathBuf" => "Path | Iterable[Path]".into(),
        "Vec<String" if name == "missing" => "Codes | Mapping[str, Codes]".into(),
        "Vec<String" => "str | Iterable[str]".into(),
        "Vec<(String,String)" => "Mapping[str, str]".into(),
        "MemoryLimit" => "int | str".into(),
        "Audit" => literal::<Audit>(),
        "Compression" => literal::<Compression>(),
        "Conflicts" => literal::<Conflicts>(),
        "DecimalMark" => literal::<DecimalMark>(),
        "Dialect" => literal::<Dialect>(),
        other => panic!("`{name}` is a {other}, which has no Python type yet"),
    }
}

#[test]
fn the_python_keywords_are_fresh() {
    const FILE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/python/sicanon/_keywords.py");
    let mut text = String::from(concat!(
        "\"\"\"The types of the keyword arguments. `UPDATE_DOCS=1 cargo test --lib keywords` writes this file.\"\"\"\n\n",
        "import os\nfrom collections.abc import Iterable, Mapping\nfrom typing import Literal, TypeAlias, TypedDict\n\n",
        "Path: TypeAlias = str | os.PathLike[str]\nCodes: TypeAlias = str | float | Iterable[str | float]\n",
    ));
    for (group, settings) in DECLARED {
        writeln!(text, "\n\nclass {group}(TypedDict, total=False):").unwrap();
        // `units` is a parameter of its own.
        for (name, rust_type) in settings.iter().filter(|(name, _)| *name != "unit") {
            writeln!(text, "    {}: {}", crate::base::argument_name(name), python_type(name, rust_type))
                .unwrap();
        }
    }
    for (group, inner, fields) in super::requests::REQUESTS {
        writeln!(text, "\n\nclass {group}({}, total=False):", inner.first().unwrap_or(&"TypedDict")).unwrap();
        for (name, rust_type) in *fields {
            let name = crate::base::argument_name(name.trim_start_matches("r#"));
            writeln!(text, "    {name}: {}", python_type(name, rust_type)).unwrap();
        }
    }
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(FILE, &text).unwrap();
    }
    let is_fresh = std::fs::read_to_string(FILE).is_ok_and(|found| found.lines().eq(text.lines()));
    assert!(is_fresh, "run `UPDATE_DOCS=1 cargo test --lib keywords`");
}
