//! Whether a cell's text is a unit, rather than a name or a value.

use std::sync::LazyLock;

use crate::base::Memo;
use crate::units::Registry;

pub(crate) fn is_unit(text: &str) -> bool {
    static REGISTRY: LazyLock<Option<Registry>> = LazyLock::new(|| Registry::load(&[]).ok());
    static BRACKETED: LazyLock<Memo<String, bool>> = LazyLock::new(Memo::default);
    // `T2` is the second thermometer.
    let is_channel = matches!(text.as_bytes(), [b'A'..=b'Z', b'0'..=b'9'] | [_, b'1']) && text != "K2";
    let Some(registry) = REGISTRY.as_ref().filter(|_| text.len() <= 80 && !is_channel) else { return false };
    let bracketed = text.strip_suffix([')', ']']).and_then(|rest| rest.split_once(['(', '[']));
    match bracketed.map(|(stem, inner)| (stem.trim_end(), inner)) {
        // `T (K)` and `L/D (max)` could be units, but are names. `mg/L (as N)` is not.
        Some((stem, inner)) if stem.ends_with(char::is_alphanumeric) => {
            BRACKETED.get_or(text.to_owned(), || {
                let is_ratio = matches!(stem.as_bytes(), [b'A'..=b'Z', b'/', _])
                    || registry.is_quotient_of_elements(stem);
                let is_quotient = stem.contains('/') && !is_ratio;
                let is_no_name = is_quotient || registry.is_unmistakable(stem);
                registry.ends_in_mark(text)
                    || (is_no_name && registry.is_unit(stem) && !registry.is_unit(inner))
            })
        }
        _ => registry.is_unit(text),
    }
}
