//! How to cite the dataset, in the Citation File Format 1.2.0.

use chrono::{DateTime, Utc};
use serde_json::{Value, json};

use crate::mapping::{Form, Source};
use crate::pipeline::{Author, Dataset};

/// The format takes only the SPDX identifiers of its day. Any other is stated in words.
const LICENSES: &str = "CC0-1.0 CC-BY-3.0 CC-BY-4.0 CC-BY-SA-3.0 CC-BY-SA-4.0 CC-BY-NC-4.0 CC-BY-NC-SA-4.0 CC-BY-ND-4.0 \
    CC-BY-NC-ND-4.0 CC-PDDC ODbL-1.0 ODC-By-1.0 PDDL-1.0 CDLA-Permissive-1.0 CDLA-Sharing-1.0 OGL-UK-3.0 \
    OGL-Canada-2.0 etalab-2.0 NIST-PD MIT Apache-2.0 BSD-2-Clause BSD-3-Clause GPL-3.0-only GPL-3.0-or-later Unlicense";

fn author(author: &Author) -> Value {
    match author.person() {
        Some((family, given)) => {
            json!({"family-names": family, "given-names": given, "affiliation": author.affiliation, "orcid": author.orcid()})
        }
        None => json!({"name": author.name, "orcid": author.orcid()}),
    }
}

/// The format's pattern is narrower than a DOI's.
fn plain_doi(doi: Option<String>) -> Option<String> {
    doi.filter(|doi| {
        let (prefix, suffix) = doi.split_once('/').unwrap_or_default();
        let is_plain = suffix.chars().all(|c| c.is_ascii_alphanumeric() || r":/_;-.()[]\".contains(c));
        is_plain
            && prefix.split('.').nth(1).is_some_and(|it| (4..=9).contains(&it.len()))
            && prefix.split('.').count() <= 3
    })
}

pub(super) fn citation(dataset: &Dataset, sources: &[Source], license: &str, time: DateTime<Utc>) -> String {
    let known = |license: &str| LICENSES.split(' ').find(|it| *it == license);
    let unnamed = || vec![json!({"name": "anonymous"})];
    let reference = |source: &Source| {
        let cite = source.cite.as_ref().filter(|it| !it.trim().is_empty())?;
        let doi =
            cite.split_whitespace().find_map(|word| Form::Doi.of(word.trim_end_matches(['.', ',', ';'])));
        let terms = source.license.as_ref().map(|license| format!(", under {license}")).unwrap_or_default();
        Some(json!({
            "type": "data", "title": cite, "authors": [{"name": format!("The authors of the source {}", source.name)}],
            "doi": plain_doi(doi), "license": source.license.as_deref().and_then(known),
            "notes": format!("The source {}{terms}", source.name),
        }))
    };
    let mut authors = Vec::new();
    dataset
        .authors()
        .map(|it| author(&it))
        .for_each(|it| authors.extend((!authors.contains(&it)).then_some(it)));
    let (references, doi) = (Vec::from_iter(sources.iter().filter_map(reference)), dataset.doi());
    let others = [
        known(license).is_none().then(|| format!(" Its license is {license}.")),
        doi.clone().filter(|_| plain_doi(doi.clone()).is_none()).map(|doi| format!(" Its DOI is {doi}.")),
    ];
    let all = json!({
        "cff-version": "1.2.0",
        "message": format!("Please cite this dataset, and its sources.{}", String::from_iter(others.into_iter().flatten())),
        "type": "dataset", "title": dataset.title, "abstract": dataset.description,
        "authors": if authors.is_empty() { unnamed() } else { authors },
        "version": dataset.version, "doi": plain_doi(doi), "date-released": time.format("%Y-%m-%d").to_string(),
        "license": known(license), "references": (!references.is_empty()).then_some(references),
    });
    lines(&all).into_iter().map(|line| line + "\n").collect()
}

/// A map as block YAML, without what is null or empty. Each text is quoted, so that none is read as anything else.
fn lines(map: &Value) -> Vec<String> {
    let mut all = Vec::new();
    for (key, value) in map.as_object().into_iter().flatten().filter(|(_, it)| !it.is_null() && *it != "") {
        let Value::Array(items) = value else {
            let is_raw = |c: char| c.is_control() || "\u{2028}\u{2029}\u{feff}\u{fffe}\u{ffff}".contains(c);
            let escaped = |c: char| if is_raw(c) { format!("\\u{:04x}", c as u32) } else { c.to_string() };
            all.push(format!("{key}: {}", String::from_iter(value.to_string().chars().map(escaped))));
            continue;
        };
        all.push(format!("{key}:"));
        for item in items {
            all.extend(
                lines(item)
                    .iter()
                    .enumerate()
                    .map(|(place, line)| format!("  {} {line}", if place == 0 { '-' } else { ' ' })),
            );
        }
    }
    all
}
