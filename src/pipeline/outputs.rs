//! What a pipeline delivers after each run: exports and plots. They change no row, and are no part of any identity.

use std::path::Path;

use schemars::JsonSchema;
use serde::Deserialize;

use super::Pipeline;
use crate::Error;
use crate::mapping::{Column, names, no_column};
use crate::settings::{ExportOptions, PlotOptions, ViewOptions};
use crate::storage::within;
use crate::yaml::{Node, Problems, unknown};

#[derive(Debug, Clone, Deserialize, JsonSchema)]
pub(crate) struct Export {
    /// A file, the folder of a Delta table or an `s3://` URL, relative to the pipeline.
    pub to: String,
    #[serde(flatten)]
    pub options: ExportOptions,
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
pub(crate) struct Plot {
    /// An SVG file to write after each run. The report shows the plot in any case.
    pub to: Option<String>,
    #[serde(flatten)]
    pub options: PlotOptions,
}

impl ViewOptions {
    /// With its files found from a pipeline's folder.
    pub(crate) fn within(mut self, folder: &Path) -> Self {
        self.registry.iter_mut().chain(&mut self.root).for_each(|path| *path = within(folder, &path));
        let file = self.display.profile.as_mut().filter(|name| name.contains(['.', '/', '\\']));
        file.into_iter().for_each(|name| *name = folder.join(&name).display().to_string());
        self
    }
}

impl Pipeline {
    pub(super) fn check_outputs(&self, tree: &Node, problems: &mut Problems) {
        let mut keep = |at: &Node, checked: crate::Result<()>| {
            _ = problems.keep(at, checked.map_err(|error| error.in_terms(crate::base::Terms::Keys)))
        };
        for (place, Export { to, options }) in self.exports.iter().enumerate() {
            let at = tree.key("exports").item(place);
            keep(at, options.format_of(Path::new(to)).map(drop));
            let named =
                options.view.column.iter().chain(options.column_title.iter().map(|(column, _)| column));
            keep(at, self.has_columns(&options.view, named));
            let is_unknown = |text: &&String| self.has_columns(&options.view, [*text].into_iter()).is_err();
            let inner = |text: &String| {
                text.strip_suffix(')')
                    .and_then(|it| it.split_once('('))
                    .map_or(&**text, |it| it.1)
                    .trim()
                    .to_owned()
            };
            let parts = options.partition_by.iter().filter(is_unknown).map(inner);
            keep(
                at,
                self.has_columns(
                    &ViewOptions { unit: Vec::new(), ..options.view.clone() },
                    Vec::from_iter(parts).iter(),
                ),
            );
        }
        for (name, Plot { options, .. }) in &self.plots {
            let at = tree.key("plots").key(name);
            keep(
                at,
                options
                    .x
                    .as_ref()
                    .and(options.y.as_ref())
                    .map(drop)
                    .ok_or_else(|| Error::pipeline("a plot needs `x` and `y`")),
            );
            keep(
                at,
                self.has_columns(
                    &options.view,
                    [&options.x, &options.y, &options.by, &options.flags].into_iter().flatten(),
                ),
            );
        }
    }

    fn has_columns<'a>(
        &self,
        view: &'a ViewOptions,
        named: impl Iterator<Item = &'a String>,
    ) -> crate::Result<()> {
        let columns: Vec<&Column> = match &view.table {
            None if view.rejects => return Ok(()),
            None => self.table.all_columns().collect(),
            Some(name) => match self.products().find(|(.., product)| product.name == *name) {
                Some((_, op, _)) => op.as_table().iter().flat_map(|table| table.columns()).collect(),
                None => {
                    return Err(unknown(
                        format!("there is no table `{name}`"),
                        name,
                        self.products().map(|(.., it)| &*it.name),
                    ));
                }
            },
        };
        let labels = if view.table.is_none() {
            [self.labels(), vec!["source_file".to_owned()]].concat()
        } else {
            Vec::new()
        };
        let is_known = |name: &&String| {
            labels.contains(name)
                || columns
                    .iter()
                    .any(|it| it.name.eq_ignore_ascii_case(name) || names::is_companion(name, &it.name))
        };
        let mut unknown =
            named.chain(view.unit.iter().map(|(column, _)| column)).filter(|name| !is_known(name));
        unknown.next().map_or(Ok(()), |name| Err(no_column(name, columns.iter().copied())))
    }
}
