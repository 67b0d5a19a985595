//! Keeps the table's key: finds the stored files that tonight's changes can touch, and rewrites those whose rows
//! change sides between `data/` and `shadowed/`.

use std::collections::BTreeMap;

use super::Job;
use crate::base::listed;
use crate::run::draft::{Entry, Held};
use crate::run::keys::{Docket, Judgement, Marks, Part, Role, judge, key_range};
use crate::store::{Area, KeyRange, KeyRule, NewFile, SHADOW_COLUMNS, Shadow, StoredColumn};
use crate::{Error, Notice, Result};

impl Job<'_> {
    /// A written pipeline says all that holds for its store. Without one, a key stays until another is given.
    pub(in crate::run) fn declare_key(&mut self) {
        let (pipeline, run) = (self.request.pipeline, &self.request.options.run);
        let kept = self.draft.key.take().filter(|_| pipeline.written.is_none());
        let conflicts = run.conflicts.or(kept.as_ref().map(|rule| rule.conflicts)).unwrap_or_default();
        let labels = kept.as_ref().map_or_else(|| pipeline.labels(), |rule| rule.labels.clone());
        let given =
            (!run.key.is_empty()).then(|| run.key.iter().map(|name| name.trim().to_owned()).collect());
        self.draft.key =
            given.or(kept.map(|rule| rule.columns)).map(|columns| KeyRule { columns, conflicts, labels });
        if self.draft.key.is_none() && run.conflicts.is_some() {
            self.tell([Notice::warning("`conflicts` has no effect, since the table has no key")]);
        }
    }

    pub(super) fn check_key_columns(&self, source: &str, columns: &[StoredColumn]) -> Result<()> {
        let Some(rule) = &self.draft.key else { return Ok(()) };
        let has = |name: &str| columns.iter().any(|column| column.name == name);
        if let Some(name) = rule.columns.iter().find(|name| !has(name)) {
            let help = format!(
                "a key names columns as the table has them: {}",
                listed(columns.iter().map(|it| &it.name))
            );
            return Err(Error::data(format!("it has no column {name:?}, which is part of the key"))
                .in_file(source)
                .with_help(help));
        }
        match SHADOW_COLUMNS.into_iter().find(|name| has(name)) {
            Some(name) => Err(Error::data("a table with a key has this name for itself")
                .in_column(name)
                .in_file(source)),
            None => Ok(()),
        }
    }

    pub(super) fn apply_key(&mut self) -> Result<()> {
        loop {
            self.conform()?;
            let Some(rule) = self.draft.key.clone() else { return self.give_up_key() };
            let docket = self.docket(&rule)?;
            let judgement = judge(&docket.parts, &rule, self.request.workers)?;
            let is_new = |source: &str| self.draft.sources[source].fresh_from.is_some();
            match docket.refusal(&judgement, &rule, is_new)? {
                Some((source, error)) if is_new(&source) => self.leave_out(&source, error)?,
                Some((_, error)) => return Err(error),
                None => {
                    self.tell(docket.warnings(&judgement, &rule)?);
                    return self.enforce(&docket, &judgement);
                }
            }
        }
    }

    fn parts_of(&self, entry: &Entry, arrival: usize, role: impl Fn(u32) -> Role) -> Vec<Part> {
        let located = |area| {
            entry
                .in_area(area)
                .into_iter()
                .map(|file: &Held| (file.part(), file.locate(self.writer.reader())))
        };
        Part::all(located(Area::Data).collect(), located(Area::Shadowed).collect(), arrival, role)
    }

    /// The stored versions of sources whose rows have left.
    fn gone(&self) -> impl Iterator<Item = &Entry> {
        let replaced = self.draft.sources.values().filter(|entry| entry.fresh_from == Some(0));
        self.draft
            .removed
            .iter()
            .map(|(entry, _)| entry)
            .chain(replaced.filter_map(|entry| entry.earlier.as_deref()))
    }

    /// Whether the stored ranges of keys, or the keys that have left, can no longer be relied on.
    fn must_judge_all(&self, rule: &KeyRule) -> bool {
        let types = |entry: &Entry| -> Vec<Option<String>> {
            let own = |name: &String| {
                entry.columns().iter().find(|it| it.name == *name).map(|it| it.data_type.clone())
            };
            rule.columns.iter().map(own).collect()
        };
        let now = self.draft.sources.values().next().map(types);
        self.is_widened
            || self.state().table.key.as_ref() != Some(rule)
            || self.gone().any(|entry| entry.has_lost_a_file(&self.draft.lost) || Some(types(entry)) != now)
    }

    fn docket(&mut self, rule: &KeyRule) -> Result<Docket> {
        let all = self.must_judge_all(rule);
        let role = |entry: &Entry, part: u32| match all || entry.fresh_from.is_some_and(|first| part >= first)
        {
            true => Role::Unsettled,
            false => Role::Settled,
        };
        let changed: Vec<_> =
            self.draft.sources.iter().filter(|(_, entry)| all || entry.fresh_from.is_some()).collect();
        let ranges = self.request.workers.map(&changed, |(name, entry)| -> Result<_> {
            self.check_key_columns(name, entry.columns())?;
            let parts = self.parts_of(entry, 0, |part| role(entry, part));
            let new = parts.iter().filter(|part| part.role == Role::Unsettled);
            let ranges =
                new.map(|part| key_range(&part.whole()?, &rule.columns)).collect::<Result<Vec<_>>>()?;
            Ok(((*name).clone(), ranges.into_iter().flatten().reduce(KeyRange::union)))
        });
        let mut touched: Vec<KeyRange> =
            self.gone().filter_map(|entry| entry.state.facts.keys.clone()).collect();
        for found in ranges {
            let (name, range) = found?;
            touched.extend(range.clone());
            if let Some(entry) = self.draft.sources.get_mut(&name) {
                let kept = entry.state.facts.keys.take().filter(|_| role(entry, 0) == Role::Settled);
                entry.state.facts.keys = kept.into_iter().chain(range).reduce(KeyRange::union);
            }
        }

        let hull = touched.iter().cloned().reduce(KeyRange::union);
        let is_touched = |own: &KeyRange| {
            hull.as_ref().is_some_and(|hull| hull.may_overlap(own))
                && touched.iter().any(|range| range.may_overlap(own))
        };
        let mut sources = self.draft.in_order();
        sources.retain(|(_, it)| {
            all || it.fresh_from.is_some() || it.state.facts.keys.as_ref().is_some_and(is_touched)
        });
        let mut arrivals = Vec::from_iter(sources.iter().map(|(name, entry)| (entry.state.arrival, *name)));
        arrivals.sort();
        let mut docket = Docket::default();
        for (name, entry) in sources {
            let arrival = arrivals.partition_point(|other| *other < (entry.state.arrival, name));
            docket.parts.extend(self.parts_of(entry, arrival, |part| role(entry, part)));
            docket.owners.extend(entry.in_area(Area::Data).iter().map(|file| (name.clone(), file.part())));
        }
        if !all && docket.parts.iter().any(|part| part.role == Role::Settled) {
            docket
                .parts
                .extend(self.gone().flat_map(|entry| self.parts_of(entry, usize::MAX, |_| Role::Gone)));
        }
        Ok(docket)
    }

    fn enforce(&mut self, docket: &Docket, judgement: &Judgement) -> Result<()> {
        let mut left_out: BTreeMap<&String, BTreeMap<Shadow, u64>> = BTreeMap::new();
        let mut returned = 0;
        for ((source, _), [stored, marks]) in docket.owners.iter().zip(&judgement.marks) {
            let counts = left_out.entry(source).or_default();
            marks.iter().flatten().for_each(|reason| *counts.entry(*reason).or_default() += 1);
            returned +=
                stored.iter().zip(marks).filter(|(was, now)| was.is_some() && now.is_none()).count() as u64;
        }
        for (source, counts) in left_out {
            self.draft
                .sources
                .get_mut(source)
                .into_iter()
                .for_each(|entry| entry.state.facts.left_out = counts.clone());
        }
        self.split(docket, &judgement.marks)?;
        let told = returned > 0 && !self.draft.removed.is_empty();
        self.tell(
            told.then(|| {
                Notice::note(format!("rows that had been left out return to the table: {returned}"))
            }),
        );
        Ok(())
    }

    /// `marks` has those of each part as it is stored, and as it should be.
    fn split(&mut self, docket: &Docket, marks: &[[Marks; 2]]) -> Result<()> {
        let parts = docket.owners.iter().zip(&docket.parts).zip(marks);
        let changed: Vec<_> = parts.filter(|(_, [stored, wanted])| stored != wanted).collect();
        let (writer, compression) = (&self.writer, self.request.pipeline.settings.compression());
        let written = self
            .request
            .workers
            .map(&changed, |(((source, _), part), marks)| part.split(source, marks, writer, compression));
        for ((((source, number), _), _), files) in changed.iter().zip(written) {
            let (files, Some(entry)) = (files?, self.draft.sources.get_mut(source)) else { continue };
            let is_replaced =
                |area: &Area| *area == Area::Shadowed || files.iter().any(|new| new.area == *area);
            entry.files.retain(|file| file.part() != *number || !is_replaced(file.area()));
            entry.files.extend(files.into_iter().map(|file| Held::Staged(NewFile { part: *number, ..file })));
        }
        Ok(())
    }

    /// Without a key, every row stands.
    fn give_up_key(&mut self) -> Result<()> {
        if self.state().table.key.is_none() {
            return Ok(());
        }
        let (mut docket, mut marks, mut returned) = (Docket::default(), Vec::new(), 0);
        for (name, entry) in &self.draft.sources {
            for (part, file) in
                self.parts_of(entry, 0, |_| Role::Settled).into_iter().zip(entry.in_area(Area::Data))
            {
                let Some(shadowed) = &part.shadowed else { continue };
                let rows = (part.data.rows + shadowed.rows) as usize;
                returned += shadowed.rows;
                marks.push([vec![Some(Shadow::Equal); rows], vec![None; rows]]);
                docket.parts.push(part);
                docket.owners.push((name.clone(), file.part()));
            }
        }
        for Entry { state, .. } in self.draft.sources.values_mut() {
            (state.facts.keys, state.facts.left_out) = Default::default();
        }
        self.tell([Notice::warning(format!(
            "the table no longer has a key; rows that return to it: {returned}"
        ))]);
        self.split(&docket, &marks)
    }
}
