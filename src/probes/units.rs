//! Entry points for fuzzing the unit parsers.

use crate::units::{Context, Dialect, Evidence, Extension, Registry};

/// Reads `text` in every notation, as a column's name and as a quantity, and checks its style.
/// Any refusal is fine.
///
/// # Panics
/// If a parser does, or if the SI spelling that we would write does not read back as itself.
pub fn spelling(text: &str) {
    let registry = Registry::built_in();
    let named = registry.quantities_named_in(text);
    let _ = registry.review(text, None);
    let _ = registry.read_quantity(text, &Evidence::default());
    let _ = registry.read_unit(
        text,
        Dialect::Everyday,
        &Evidence { named: &named, in_table: true, ..Evidence::default() },
    );
    for dialect in [Dialect::Everyday, Dialect::Ucum, Dialect::Udunits] {
        let Ok(reading) = registry.read_unit(text, dialect, &Evidence::default()) else { continue };
        let Ok(conversion) = registry.to_si(&reading.unit, &Context::default()) else { continue };
        let quantity = conversion.quantity.as_deref();
        let again = registry.read_unit(&conversion.unit, Dialect::Everyday, &Evidence::default());
        let again =
            again.and_then(|again| registry.to_si(&again.unit, &Context { quantity, ..Context::default() }));
        let again = again.unwrap_or_else(|error| panic!("`{text}` gives `{}`: {error}", conversion.unit));
        assert!(again.transform.is_identity(), "`{text}` gives `{}`, which is not SI", conversion.unit);
        assert_eq!((again.dimension, again.unit), (conversion.dimension, conversion.unit), "{text}");
    }
}

/// Loads `yaml` as a user's registry file, and lists its units. Any refusal is fine.
pub fn registry(yaml: &str) {
    if let Ok(registry) =
        Registry::load(&[Extension { name: "extra.yaml".to_owned(), text: yaml.to_owned() }])
    {
        let _ = registry.to_sql();
    }
}
