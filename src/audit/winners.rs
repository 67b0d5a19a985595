//! Judges every key again, as one run over all sources would, and holds the store against that.

use std::collections::BTreeMap;

use crate::Result;
use crate::base::Workers;
use crate::run::keys::{Docket, Part, Role, judge, key_range};
use crate::store::{Area, KeyRange, KeyRule, Located, Problem, Reader, Shadow};

/// Of all sources, whose files in an area are given with the numbers of their parts.
pub(super) fn docket(store: &Reader, files: impl Fn(&str, Area) -> Vec<(u32, Located)>) -> Docket {
    let (mut docket, mut sources) = (Docket::default(), Vec::from_iter(store.state().sources()));
    sources.sort_by_key(|(_, source)| source.sequence);
    for (name, source) in sources {
        let (data, shadowed) = (files(name, Area::Data), files(name, Area::Shadowed).into_iter().collect());
        docket.owners.extend(data.iter().map(|(part, _)| (name.to_owned(), *part)));
        docket.parts.extend(Part::all(data, shadowed, source.arrival as usize, |_| Role::Unsettled));
    }
    docket
}

/// The files of each source in each area, with the numbers of their parts.
pub(super) fn stored_parts(store: &Reader) -> BTreeMap<(String, Area), Vec<(u32, Located)>> {
    let mut parts: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (source, file) in store.state().files().filter_map(|file| Some((file.source.clone()?, file))) {
        parts.entry((source, file.area.clone())).or_default().push((file.part, store.locate(file)));
    }
    parts
}

pub(super) fn check(store: &Reader, workers: &Workers) -> Vec<Problem> {
    let Some(rule) = &store.state().table.key else {
        let shadowed = store.state().files().filter(|file| file.area == Area::Shadowed);
        let problem = "it holds rows that are left out of a table which has no key";
        return shadowed.map(|file| Problem::of_file(Some(file.run), &file.path, problem)).collect();
    };
    against_key(store, rule, workers)
        .unwrap_or_else(|error| vec![Problem::new(format!("the key cannot be checked: {error}"))])
}

fn against_key(store: &Reader, rule: &KeyRule, workers: &Workers) -> Result<Vec<Problem>> {
    let parts = stored_parts(store);
    let docket = docket(store, |name, area| parts.get(&(name.to_owned(), area)).cloned().unwrap_or_default());
    let judgement = judge(&docket.parts, rule, workers)?;
    let ranges = workers.map(&docket.parts, |part| key_range(&part.whole()?, &rule.columns));
    let (mut problems, mut found) =
        (Vec::new(), BTreeMap::<&str, (Option<KeyRange>, BTreeMap<Shadow, u64>)>::new());
    let described = |mark: Option<Shadow>| {
        mark.map_or("in the table".to_owned(), |it| format!("left out as {}", it.name()))
    };
    for ((((name, _), part), [stored, right]), range) in
        docket.owners.iter().zip(&docket.parts).zip(&judgement.marks).zip(ranges)
    {
        if let Some(row) = stored.iter().zip(right).position(|(stored, right)| stored != right) {
            let (number, stored, right) =
                (part.before + row as u64 + 1, described(stored[row]), described(right[row]));
            problems.push(Problem::new(format!(
                "{name}: row {number} is {stored}, and by the key it is {right}"
            )));
        }
        let (keys, left_out) = found.entry(name).or_default();
        *keys = keys.take().into_iter().chain(range?).reduce(KeyRange::union);
        stored.iter().flatten().for_each(|reason| *left_out.entry(*reason).or_default() += 1);
    }
    for (name, source) in store.state().sources() {
        let (keys, left_out) = found.remove(name).unwrap_or_default();
        let stated = &source.facts.keys;
        if left_out != source.facts.left_out
            || keys.into_iter().chain(stated.clone()).reduce(KeyRange::union) != *stated
        {
            problems.push(Problem::new(format!(
                "{name}: its keys, or the counts of its rows, are not as the ledger states them"
            )));
        }
    }
    Ok(problems)
}
