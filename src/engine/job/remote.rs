//! Brings sources into a run by way of a cluster. The run takes them as it would from its own threads.

use super::Job;
use super::ingest::Taken;
use crate::Result;
use crate::engine::distributed::{Cluster, Errand, Remote, Sendable, convert_all};
use crate::engine::pipeline::SentPipeline;
use crate::engine::{Recipe, Source};

impl Job<'_> {
    pub(crate) fn brief<'c>(&self, cluster: &'c dyn Cluster, pipeline: SentPipeline) -> Result<Remote<'c>> {
        let extensions = self.engine.vocabulary.registry().extensions();
        Remote::new(cluster, self.writer.staging_folder().to_owned(), extensions, pipeline)
    }

    pub(crate) fn ingest_remotely(
        &mut self,
        remote: &Remote,
        sources: &[(&Source, &dyn Sendable)],
    ) -> Result<()> {
        let mut errands = Vec::with_capacity(sources.len());
        for &(source, recipe) in sources {
            errands.push(Errand::new(
                source,
                recipe,
                self.known_digest(&source.name, source.size(), recipe)?,
            ));
        }
        let sent: Vec<&Errand> = errands.iter().flatten().collect();
        let mut converted = convert_all(&sent, remote, &self.engine, &self.writer)?.into_iter();
        let mut taken = Vec::with_capacity(sources.len());
        for (&(source, recipe), errand) in sources.iter().zip(&errands) {
            let result = match errand.as_ref().and_then(|_| converted.next()) {
                None => self.take(source, recipe, source.size()),
                Some(Ok(None)) => Ok(Taken::Skipped),
                Some(Ok(Some((files, report)))) => {
                    report.judge(recipe.settings().strict).and_then(|()| self.account(files, &report, recipe))
                }
                Some(Err(error)) => Err(error),
            };
            taken.push(match result {
                Err(error) if !self.may_leave_out(&error) => return Err(error),
                result => result,
            });
        }
        let named: Vec<_> =
            sources.iter().map(|&(source, recipe)| (&*source.name, recipe as &dyn Recipe)).collect();
        self.admit(&named, taken).map(drop)
    }
}
