//! Tables as they are written: their order, and each step held against the columns before it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Value, json};

use super::draft::Draft;
use super::work::Step;
use super::{Origin, Plan, Plans, Table, aggregate, derive, fit, flag, join, resample, rows, series};
use crate::Error;
use crate::mapping::{Checker, DeclaredTable};
use crate::ops::formula::{self, Context};
use crate::ops::{Derivation, Needs, Product};
use crate::yaml::{Node, Ordered, Short, Texts};

const MAX_TABLES: usize = 256;
const MAX_STEPS: usize = 256;

pub(crate) type Spec = Ordered<TableSpec>;

#[derive(Debug, Deserialize, JsonSchema)]
#[schemars(rename = "Table")]
pub(crate) struct TableSpec {
    /// A source or another table. The default is the main table.
    from: Option<String>,
    #[serde(default)]
    steps: Vec<StepSpec>,
}

macro_rules! steps {
    ($($(#[$help:meta])* $key:literal $field:ident: $spec:ty => $check:path,)*) => {
        /// A step has one of these keys.
        #[derive(Debug, Default, Deserialize, JsonSchema)]
        #[schemars(rename = "Step")]
        struct StepSpec {
            $($(#[$help])* #[serde(rename = $key)] $field: Option<$spec>,)*
        }

        impl StepSpec {
            fn check(self, draft: &mut Draft, at: &Node) -> Option<(&'static str, Box<dyn Step>)> {
                if [$(self.$field.is_some()),*].iter().filter(|is_given| **is_given).count() != 1 {
                    let help = "start each with a dash of its own, as in `- where: T > 300 [K]`";
                    draft.checker.problems.add(at, Error::pipeline("a step has one key").with_help(help));
                    return None;
                }
                $(if let Some(spec) = self.$field {
                    return Some(($key, Box::new($check(spec, draft, at.key($key))?)));
                })*
                None
            }
        }
    };
}

steps! {
    /// Keeps the rows for which this condition is true.
    "where" condition: String => rows::filter,
    /// Columns to compute.
    "derive" derive: formula::Spec => derive::check,
    "join" join: join::Spec => join::check,
    "aggregate" aggregate: aggregate::AggregateSpec => aggregate::check,
    "series" series: series::Spec => series::check,
    "resample" resample: resample::Spec => resample::check,
    "fit" fit: fit::Spec => fit::check,
    "flag" flag: flag::Spec => flag::check,
    "unique" unique: rows::UniqueSpec => rows::unique,
    /// The columns to sort by. Rows that are equal in them keep their order.
    "sort" sort: Vec<Short<rows::SortKey>> => rows::sort,
    /// The columns to keep, in their order.
    "select" select: Texts => rows::select,
}

/// A table or an aggregate, before it is checked.
struct Declared<'a> {
    name: String,
    is_aggregate: bool,
    spec: TableSpec,
    at: &'a Node,
    json: &'a Value,
}

impl Declared<'_> {
    fn needs(&self, name: &str) -> bool {
        let mut joined = self.spec.steps.iter().filter_map(|step| Some(&*step.join.as_ref()?.with));
        self.spec.from.as_deref() == Some(name) || joined.any(|with| with == name)
    }
}

/// `json` is the whole pipeline.
pub(crate) fn check(
    (aggregates, tables): (Ordered<aggregate::AggregateSpec>, Spec),
    formulas: Vec<Arc<Derivation>>,
    table: &mut DeclaredTable,
    checker: &mut Checker,
    (at, json): (&Node, &Value),
) -> Vec<Table> {
    let context = Context::new(table, checker);
    let aggregates = aggregates.0.into_iter().map(|(name, spec)| {
        let steps = vec![StepSpec { aggregate: Some(spec), ..StepSpec::default() }];
        ("aggregate", name, TableSpec { from: None, steps })
    });
    let all = aggregates.chain(tables.0.into_iter().map(|(name, spec)| ("tables", name, spec)));
    let declared = |(key, name, spec): (&str, String, TableSpec)| Declared {
        at: at.key(key).key(&name),
        json: &json[key][&name],
        is_aggregate: key == "aggregate",
        name,
        spec,
    };
    let all: Vec<Declared> = all.map(declared).collect();
    let names: Vec<String> = all.iter().map(|one| one.name.clone()).collect();
    let (mut plans, mut details) = (Vec::new(), Vec::<(Value, _)>::new());
    for Declared { name, is_aggregate, spec, at, json } in in_order(all, table, checker) {
        let (columns, reads, is_narrowed, needs) = Default::default();
        let mut draft = Draft {
            checker,
            context: &context,
            columns,
            table,
            earlier: &plans,
            declared: &names,
            reads,
            is_narrowed,
            needs,
        };
        let Some((from, columns)) = draft.origin(spec.from.as_deref(), at.key("from")) else { continue };
        draft.columns = columns;
        let consensus = spec.steps.first().filter(|_| is_aggregate).and_then(|step| step.aggregate.clone());
        let step = |(place, step): (usize, StepSpec)| {
            let (key, step) = step.check(&mut draft, at.key("steps").item(place))?;
            let before = draft.checker.problems.count();
            draft.checker.distinct(draft.columns.iter(), BTreeMap::new());
            let written = if is_aggregate { json } else { &json["steps"][place][key] };
            (draft.checker.problems.count() == before).then(|| (key, written.clone(), step))
        };
        let Some(steps) = spec.steps.into_iter().enumerate().map(step).collect() else { continue };
        let Draft { mut columns, reads, is_narrowed, needs, .. } = draft;
        let consensus = consensus.and_then(|spec| spec.of_the_main_table(&mut columns, table, &context));
        let needs = Vec::from_iter(
            needs.into_iter().map(|place| crate::Digest::of(details[place].0.to_string().as_bytes())),
        );
        let settings = json!([checker.settings.precision(), context.settings.cells.timezone, checker.rules]);
        details.push((json!({"table": json, "from": needs, "settings": settings}), consensus));
        let is_stored = matches!(from, Origin::Stored(_));
        let averaged =
            if is_narrowed { reads.clone() } else { table.all_columns().map(|it| it.name.clone()).collect() };
        table.averaged.extend(averaged.into_iter().filter(|_| is_stored));
        plans.push(Plan {
            name,
            is_aggregate,
            from,
            reads: is_narrowed.then(|| reads.into_iter().collect()),
            steps,
            columns,
        });
    }
    let plans = Arc::new(Plans { tables: plans, formulas, precision: checker.settings.precision() });
    let made = |(place, (mut definition, consensus)): (usize, (Value, Option<_>))| {
        if let (Value::Object(all), Value::Object(more)) = (&mut definition, json!(consensus)) {
            all.extend(more);
        }
        let lookups = Vec::from_iter(
            table
                .lookups_in(&json["tables"].to_string())
                .into_iter()
                .chain(table.lookups_in(&definition.to_string()))
                .map(|it| it.digest),
        );
        if let Some(all) = definition.as_object_mut().filter(|_| !lookups.is_empty()) {
            all.insert("lookups".to_owned(), json!(lookups));
        }
        let product = Product {
            name: plans.tables[place].name.clone(),
            columns: Vec::new(),
            definition: definition.to_string(),
        };
        Table { plans: plans.clone(), place, needs: Needs::Whole(product), consensus }
    };
    details.into_iter().enumerate().map(made).collect()
}

/// Each after those that it needs. Those that cannot be made are left out.
fn in_order<'a>(
    mut open: Vec<Declared<'a>>,
    table: &DeclaredTable,
    checker: &mut Checker,
) -> Vec<Declared<'a>> {
    let (mut taken, mut ordered) = (BTreeSet::new(), Vec::new());
    let count = open.len();
    open.retain(|Declared { name, is_aggregate, spec, at, .. }| {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '-';
        let is_fit = taken.insert(name.to_ascii_lowercase()) && (1..=64).contains(&name.len()) && name.chars().all(is_plain);
        let what = if *is_aggregate { "aggregate" } else { "table" };
        let fault = match () {
            () if !is_fit => format!(
                "the name of the {what} `{name}` is that of its file: up to 64 letters, digits, `-` and `_`, and unlike the others in any case"
            ),
            () if *is_aggregate => return true,
            () if count > MAX_TABLES || spec.steps.len() > MAX_STEPS => {
                format!("a pipeline has at most {MAX_TABLES} tables, of at most {MAX_STEPS} steps")
            }
            () if table.sources.iter().any(|source| source.name == *name) => format!("the name `{name}` is taken by a source"),
            () => return true,
        };
        checker.problems.add(at, Error::pipeline(fault));
        false
    });
    let needed = |one: &Declared, open: &[Declared]| open.iter().position(|other| one.needs(&other.name));
    while !open.is_empty() {
        if let Some(ready) = open.iter().position(|one| needed(one, &open).is_none()) {
            ordered.push(open.remove(ready));
            continue;
        }
        // Each needs another, so a walk of this length has come onto a circle.
        let start = (0..open.len()).fold(0, |place, _| needed(&open[place], &open).unwrap_or(place));
        let mut circle = vec![start];
        while let Some(next) = needed(&open[circle[circle.len() - 1]], &open).filter(|next| *next != start) {
            circle.push(next);
        }
        let names =
            Vec::from_iter(circle.iter().chain([&start]).map(|place| &*open[*place].name)).join("` needs `");
        checker.problems.add(open[start].at, Error::pipeline(format!("the tables form a circle: `{names}`")));
        break;
    }
    ordered
}
