//! The store as it was after an earlier run. What has been pruned since is made again from the inputs.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::execution::for_each_record;
use super::recorded::{Recorded, by_replayed_run, records};
use super::winners;
use crate::base::{Temporary, Unwatched, Workers};
use crate::pipeline::Method;
use crate::run::keys::judge;
use crate::run::{DataFile, Engine, StoreSink, TableSchema};
use crate::store::{Area, Inputs, Located, NewFile, Outpost, Parts, Reader, StoredFile};
use crate::{Compression, Error, Result};

/// It holds the files that were made again.
pub(crate) struct Past {
    pub store: Reader,
    _files: Vec<NewFile>,
    _folder: Temporary,
}

struct Rebuilding<'a> {
    store: &'a Reader,
    workers: Workers,
    outpost: Outpost,
    /// By source.
    made: BTreeMap<String, Vec<NewFile>>,
}

impl Past {
    /// Only the files of `area` are sure to be there, or without one those of the table and all aggregates.
    pub(crate) fn after(
        number: u64,
        present: &Reader,
        area: Option<&Area>,
        root: Option<&Path>,
    ) -> Result<Self> {
        present.run(number)?;
        let mut store = Reader::as_of(present.folder(), number)?;
        let superseded = present.superseded()?.into_iter().map(|(file, _)| (file.path, file.written_in));
        let kept: BTreeSet<_> =
            superseded.chain(present.state().files().map(|it| (it.path.clone(), it.run))).collect();
        let pruned: Vec<&StoredFile> =
            store.state().files().filter(|it| !kept.contains(&(it.path.clone(), it.run))).collect();
        let folder = Temporary::folder()?;
        let is_wanted = |file: &&&StoredFile| {
            area.map_or(matches!(file.area, Area::Data | Area::Aggregate(_)), |area| file.area == *area)
        };
        if !pruned.iter().any(|file| is_wanted(&file)) {
            return Ok(Self { store, _files: Vec::new(), _folder: folder });
        }

        let (workers, outpost) = (Workers::new(None)?, Outpost::open(folder.path())?);
        let mut work = Rebuilding { store: &store, workers, outpost, made: BTreeMap::new() };
        let inputs = Inputs::of_store(present.folder(), root)?.knowing(&store).knowing(present);
        let is_needed = |file: &&&StoredFile| match area {
            Some(Area::Rejects) => file.area == Area::Rejects,
            _ => matches!(file.area, Area::Data | Area::Shadowed),
        };
        work.convert(
            &pruned.iter().filter(is_needed).filter_map(|file| file.source.as_deref()).collect(),
            &inputs,
        )?;
        if area != Some(&Area::Rejects) {
            work.apply_key()?;
        }
        let (mut files, mut substitutes) = (Vec::new(), Vec::<(Area, _)>::new());
        for StoredFile { area, run, .. } in pruned.iter().filter(is_wanted) {
            if substitutes.iter().any(|(done, _)| done == area) {
                continue;
            }
            let made =
                if let Area::Aggregate(name) = area { work.aggregate(name, *run)? } else { Vec::new() };
            let located =
                if made.is_empty() { work.table(area) } else { made.iter().map(Located::staged).collect() };
            substitutes.push((area.clone(), located));
            files.extend(made);
        }
        files.extend(work.made.into_values().flatten());
        substitutes.into_iter().for_each(|(area, located)| store.substitute(area, located));
        Ok(Self { store, _files: files, _folder: folder })
    }
}

impl Rebuilding<'_> {
    fn convert(&mut self, wanted: &BTreeSet<&str>, inputs: &Inputs) -> Result<()> {
        let data = self.store.state().files().filter(|file| file.area == Area::Data);
        let columns: BTreeMap<_, _> =
            data.filter_map(|file| Some((file.source.as_deref()?, &file.columns))).collect();
        for (number, mut names) in by_replayed_run(self.store)? {
            names.retain(|name| wanted.contains(name));
            let Some(run) = (!names.is_empty()).then(|| self.store.run(number)).transpose()? else {
                continue;
            };
            let Method { registry, pipeline } = Method::of(self.store, &run)?;
            let one = |place: usize, recorded: &Recorded, engine: &Engine| {
                let source = names[place];
                let mut sink = StoreSink::new(&self.outpost, source, &pipeline.settings);
                recorded.execute(inputs, engine, None, &mut sink)?;
                // The store may have had wider types than the file itself has.
                let (mut files, mut schema) = (sink.finish()?, TableSchema::default());
                columns.get(source).map_or(Ok(()), |columns| schema.admit(source, columns, &registry))?;
                for file in files.iter_mut().filter(|file| file.area == Area::Data) {
                    let (area, part, located) = (Area::Data, file.part, Located::staged(file));
                    let narrow = DataFile { source, area, part, columns: &file.columns, located };
                    if let Some(wide) = schema.rewrite(&narrow, &self.outpost, Compression::None)? {
                        *file = wide;
                    }
                }
                Ok(files)
            };
            let mut engine = Engine::new(&pipeline, &registry, &self.workers, &Unwatched);
            let made = for_each_record(&records(self.store, &run, &names)?, &mut engine, inputs, one);
            for (name, files) in names.iter().zip(made) {
                let unmade = |error: Error| {
                    let message =
                        format!("the rows of {name} were pruned, and cannot be made again: {error}");
                    Error::store(message).with_help(crate::base::phrase!(
                        "{} says where its input is",
                        crate::base::setting("root").to("FOLDER")
                    ))
                };
                self.made.insert(name.to_string(), files.map_err(unmade)?);
            }
        }
        Ok(())
    }

    /// Gives the files of a source in an area, made or stored, with the numbers of their parts.
    fn parts(&self) -> impl Fn(&str, Area) -> Vec<(u32, Located)> {
        let stored = winners::stored_parts(self.store);
        move |name, area| match self.made.get(name) {
            Some(files) => {
                files.iter().filter(|it| it.area == area).map(|it| (it.part, Located::staged(it))).collect()
            }
            None => stored.get(&(name.to_owned(), area)).cloned().unwrap_or_default(),
        }
    }

    fn apply_key(&mut self) -> Result<()> {
        let Some(rule) = &self.store.state().table.key else { return Ok(()) };
        let docket = winners::docket(self.store, self.parts());
        let judgement = judge(&docket.parts, rule, &self.workers)?;
        for (((source, number), part), marks) in docket.owners.iter().zip(&docket.parts).zip(&judgement.marks)
        {
            let mut own = self.made.get_mut(source).into_iter().flatten();
            if let Some(file) = own.find(|file| file.area == Area::Data && file.part == *number) {
                let mut written = part.split(source, marks, &self.outpost, Compression::None)?.into_iter();
                if let Some(standing) = written.find(|file| file.area == Area::Data) {
                    *file = NewFile { part: *number, ..standing };
                }
            }
        }
        Ok(())
    }

    /// In the order of the rows.
    fn table(&self, area: &Area) -> Vec<Located> {
        let (parts, mut sources) = (self.parts(), Vec::from_iter(self.store.state().sources()));
        sources.sort_by_key(|(_, source)| source.sequence);
        sources.into_iter().flat_map(|(name, _)| parts(name, area.clone())).map(|(_, file)| file).collect()
    }

    fn aggregate(&self, name: &str, made_in: u64) -> Result<Vec<NewFile>> {
        let Method { registry, pipeline } = Method::of(self.store, &self.store.run(made_in)?)?;
        let made = pipeline.products().find(|(.., product)| product.name == name);
        let made = made.filter(|_| self.store.state().table.changed_in <= made_in);
        let (_, op, _) = made
            .ok_or_else(|| Error::store("the aggregate was pruned, and is of an earlier table than this"))?;
        let engine = Engine::new(&pipeline, &registry, &self.workers, &Unwatched);
        let (made, area) =
            (op.make(engine.making(&self.table(&Area::Data)))?, Area::Aggregate(name.to_owned()));
        let mut parts = Parts::new(&self.outpost, area, None, made.schema.clone(), Compression::None)?;
        made.batches().try_for_each(|batch| parts.append_batch(&batch?))?;
        parts.finish()
    }
}
