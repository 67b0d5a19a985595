//! The driver's side of a step that needs rows together: it orders the dealing, then gathers the hands.

use std::path::{Path, PathBuf};

use super::Remote;
use super::shuffle::{Deal, Hand, op, read};
use super::task::Task;
use crate::ops::{Counts, Made, hands};
use crate::run::Engine;
use crate::store::Located;
use crate::{Error, Result};

/// A hand is summarized in memory, so there is one for about so many stored bytes.
const BYTES_PER_HAND: u64 = 128 << 20;

/// `None` for a table without rows, which leaves nothing to share out.
pub(super) fn reduce(
    engine: &Engine,
    step: usize,
    located: &[Located],
    remote: &Remote,
) -> Result<Option<Made>> {
    let op = op(engine, step)?;
    let checked = |file: &Located| file.open_checked().and_then(|_| file.path().map(Path::to_owned));
    let (needs, files) =
        (op.needs(), engine.workers.map(located, checked).into_iter().collect::<Result<Vec<_>>>()?);
    let size = |file: &Path| file.metadata().map_or(0, |metadata| metadata.len());
    let absolute = |file: &PathBuf| std::path::absolute(file).map_err(|cause| Error::io("find", file, cause));
    let sized: Vec<_> =
        files.iter().map(|file| Ok(((absolute(file)?, size(file)), size(file)))).collect::<Result<_>>()?;
    let bytes: u64 = sized.iter().map(|(_, size)| size).sum();
    let hands =
        if needs.keys().is_empty() { 1 } else { remote.slots().max(bytes.div_ceil(BYTES_PER_HAND) as usize) };
    let key_types = hands::key_types(needs, located.iter().rev().map(Located::schema))?;
    let deals = remote.in_batches(sized).into_iter().map(|files| {
        let (files, sizes): (Vec<PathBuf>, Vec<u64>) = files.into_iter().unzip();
        let deal = Deal { step, files, key_types: key_types.clone(), hands };
        (Task::Deal(deal), sizes.iter().sum())
    });
    let dealt =
        remote.ask::<Vec<PathBuf>>(deals.collect())?.into_iter().collect::<Result<Vec<_>>>()?.concat();
    if dealt.is_empty() {
        return Ok(None);
    }

    let hand = |number| Hand { step, dealt: dealt.clone(), number };
    let tasks = (0..hands).map(|number| (Task::Summarize(hand(number)), bytes / hands as u64));
    let answers = remote.ask::<(PathBuf, Counts)>(tasks.collect())?.into_iter();
    let mut hands = answers.map(|answer| answer.and_then(|(file, counts)| Ok((read(&file, 0)?, counts))));
    op.of_hands(engine.making(located), &mut hands).map(Some)
}
