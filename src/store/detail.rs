//! The detail of a source's event. A run holds one for each of its sources, and parsed JSON is many
//! times the size of its text, so it stays text until it is looked into.

use std::fmt;
use std::ops::Deref;
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};
use serde_json::Value;

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(from = "Value", into = "Value")]
pub(crate) struct Detail {
    text: Box<str>,
    parsed: OnceLock<Box<Value>>,
}

impl Detail {
    pub(crate) fn insert(&mut self, key: &str, value: Value) {
        let mut whole = self.parse();
        whole[key] = value;
        *self = whole.into();
    }

    /// The text was written from a value, so it parses.
    fn parse(&self) -> Value {
        serde_json::from_str(&self.text).unwrap_or_default()
    }
}

impl From<Value> for Detail {
    fn from(value: Value) -> Self {
        Self { text: value.to_string().into(), parsed: OnceLock::new() }
    }
}

impl From<Detail> for Value {
    fn from(detail: Detail) -> Self {
        detail.parse()
    }
}

impl Deref for Detail {
    type Target = Value;

    fn deref(&self) -> &Value {
        self.parsed.get_or_init(|| Box::new(self.parse()))
    }
}

impl PartialEq for Detail {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl fmt::Display for Detail {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_new_key_comes_last_and_is_seen_by_one_who_has_looked_before() {
        let mut detail = Detail::from(json!({"z": 0.1, "a": "°F"}));
        assert_eq!(detail["a"], "°F");
        detail.insert("m", json!([1]));
        assert_eq!(detail["m"][0], 1);
        assert_eq!(detail.to_string(), r#"{"z":0.1,"a":"°F","m":[1]}"#);
    }
}
