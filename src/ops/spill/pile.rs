//! The measurements of a large group, in a file without a name.

use std::borrow::Borrow;
use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::rc::Rc;

use super::spool::failed;
use crate::Result;
use crate::uncertainty::{Observation, Pile};

const STRETCH_BYTES: usize = 16 << 10;

/// Arithmetic cannot fail, so a failure of the disk ends the members early, and [`Self::check`] tells of it.
#[derive(Clone, Default)]
pub(crate) struct FiledPile {
    /// Shared by all that are made from one.
    file: Rc<RefCell<Option<io::Result<File>>>>,
    /// The offsets and lengths of its stretches in the file.
    stretches: Vec<(u64, usize)>,
    last: Vec<u8>,
    count: usize,
}

impl FiledPile {
    /// Fails unless all that was computed from it, and from the piles of its file, has seen every member.
    pub(crate) fn check(&self) -> Result<()> {
        match &*RefCell::borrow(&self.file) {
            Some(Err(cause)) => Err(failed(io::Error::new(cause.kind(), cause.to_string()))),
            _ => Ok(()),
        }
    }

    fn with_file<T>(&self, work: impl FnOnce(&mut File) -> io::Result<T>) -> Option<T> {
        let mut file = self.file.borrow_mut();
        let done = work(file.get_or_insert_with(tempfile::tempfile).as_mut().ok()?);
        done.map_err(|cause| *file = Some(Err(cause))).ok()
    }

    fn read(&self, (offset, length): (u64, usize)) -> Vec<u8> {
        let mut bytes = vec![0; length];
        let read = self
            .with_file(|file| file.seek(SeekFrom::Start(offset)).and_then(|_| file.read_exact(&mut bytes)));
        read.map_or_else(Vec::new, |()| bytes)
    }
}

fn decoded(bytes: Vec<u8>) -> impl Iterator<Item = Observation> + Clone {
    let mut place = 0;
    std::iter::from_fn(move || {
        let words = bytes[place..].as_chunks().0;
        let word = |at: usize| u64::from_le_bytes(words[at]);
        let count = words.first().map(|_| word(0) as usize)?;
        place += 8 * (3 + 2 * count);
        let shared = (0..count).map(|at| (word(3 + 2 * at) as usize, f64::from_bits(word(4 + 2 * at))));
        Some(Observation {
            value: f64::from_bits(word(1)),
            own: f64::from_bits(word(2)),
            shared: shared.collect(),
        })
    })
}

impl Pile for FiledPile {
    fn another(&self) -> Self {
        Self { file: self.file.clone(), ..Self::default() }
    }

    fn push(&mut self, Observation { value, own, shared }: Observation) {
        let words = [shared.len() as u64, value.to_bits(), own.to_bits()].into_iter();
        let words =
            words.chain(shared.into_iter().flat_map(|(error, shift)| [error as u64, shift.to_bits()]));
        words.for_each(|word| self.last.extend_from_slice(&word.to_le_bytes()));
        self.count += 1;
        if self.last.len() >= STRETCH_BYTES {
            let offset = self.with_file(|file| {
                file.seek(SeekFrom::End(0)).and_then(|end| file.write_all(&self.last).map(|()| end))
            });
            self.stretches.extend(offset.map(|offset| (offset, self.last.len())));
            self.last.clear();
        }
    }

    fn count(&self) -> usize {
        self.count
    }

    fn members(&self) -> impl Iterator<Item = impl Borrow<Observation>> + Clone {
        self.stretches.iter().map(|stretch| self.read(*stretch)).chain([self.last.clone()]).flat_map(decoded)
    }

    fn changed(self, mut change: impl FnMut(&mut Observation) -> bool) -> Self {
        let mut kept = self.another();
        self.each(Observation::clone)
            .filter_map(|mut one| change(&mut one).then_some(one))
            .for_each(|one| kept.push(one));
        kept
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Rules;
    use crate::uncertainty::{Method, consensus};

    #[test]
    fn a_file_gives_the_bits_of_memory() {
        let one = |row: usize| Observation {
            value: (row * 37 % 101) as f64,
            own: (row % 7) as f64 / 3.0 + 0.1,
            shared: Vec::from_iter((0..row % 3).map(|error| (error, 0.2))),
        };
        let (held, mut filed) = (Vec::from_iter((0..2000).map(one)), FiledPile::default());
        held.iter().for_each(|one| filed.push(one.clone()));
        assert!(filed.stretches.len() > 2);
        for method in [Method::Mean, Method::Birge, Method::DersimonianLaird, Method::PauleMandel] {
            let found = [
                consensus(method, held.clone(), Rules::CURRENT),
                consensus(method, filed.clone(), Rules::CURRENT),
            ];
            assert_eq!(format!("{:?}", found[0]), format!("{:?}", found[1]));
        }
        filed.check().unwrap();
    }
}
