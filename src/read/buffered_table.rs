//! A table that had to be read whole before its layout was known.

use std::sync::Arc;

use super::source::Fingerprint;
use super::{Batch, Layout, Pass, PassEnd, Piece, Table};
use crate::{Notice, Result};

pub(crate) struct BufferedTable {
    pub(super) layout: Layout,
    pub batches: Arc<[Batch]>,
    pub(super) read: Fingerprint,
}

impl BufferedTable {
    pub(super) fn new(layout: Layout, batches: Vec<Batch>, read: Fingerprint) -> Self {
        Self { layout, batches: batches.into(), read }
    }

    pub(crate) fn tell(&mut self, notice: Notice) {
        self.layout.notices.push(notice);
    }
}

impl Table for BufferedTable {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn pass(&self) -> Result<Box<dyn Pass>> {
        Ok(Box::new(BufferedPass { batches: Arc::clone(&self.batches), given: 0, read: self.read }))
    }
}

struct BufferedPass {
    batches: Arc<[Batch]>,
    given: usize,
    read: Fingerprint,
}

impl Pass for BufferedPass {
    fn next_piece(&mut self) -> Result<Option<Piece>> {
        let (batches, index) = (Arc::clone(&self.batches), self.given);
        if index == batches.len() {
            return Ok(None);
        }
        self.given += 1;
        Ok(Some(Piece::Rows(Box::new(move || Ok(batches[index].clone())))))
    }

    fn position(&self) -> u64 {
        self.read.size * self.given as u64 / self.batches.len().max(1) as u64
    }

    fn finish(self: Box<Self>) -> Result<PassEnd> {
        Ok(self.read.into())
    }
}
