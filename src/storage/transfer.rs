//! Objects of any size, to and from files, a few parts at a time.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use bytes::Bytes;
use object_store::multipart::MultipartStore;
use object_store::{GetOptions, ObjectStore};

use super::client::{Answer, Pending};
use super::objects::Object;
use super::url::Url;
use crate::base::{Stop, Temporary, may_go_on};
use crate::{Error, Result};

const PART_BYTES: u64 = 8 << 20;
const MOST_PARTS: u64 = 10_000;
const PARTS_UNDER_WAY: usize = 3;
/// Requests wait for the network, not for a core.
const LANES: usize = 12;

/// The results in the order of the items. After an error no more are begun.
pub(crate) fn side_by_side<T: Sync, R: Send>(
    items: &[T],
    work: impl Fn(&T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let (next, has_failed) = (AtomicUsize::new(0), AtomicBool::new(false));
    let stop = Stop::current();
    let lane = || {
        let places = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let places = places.take_while(|place| *place < items.len() && !has_failed.load(Ordering::Relaxed));
        let work = |place: usize| {
            stop.check()
                .and_then(|()| work(&items[place]))
                .inspect_err(|_| has_failed.store(true, Ordering::Relaxed))
        };
        Vec::from_iter(places.map(|place| (place, work(place))))
    };
    let mut done = std::thread::scope(|scope| {
        let others = (1..LANES.min(items.len()))
            .filter_map(|_| std::thread::Builder::new().spawn_scoped(scope, lane).ok());
        let (others, mut done) = (Vec::from_iter(others), lane());
        for other in others {
            done.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        done
    });
    done.sort_by_key(|(place, _)| *place);
    done.into_iter().map(|(_, result)| result).collect()
}

/// Gives the answers to `take` in order, while the next few requests are under way.
fn in_turn<T>(
    requests: impl Iterator<Item = Result<Pending<T>>>,
    mut take: impl FnMut(Answer<T>) -> Result<()>,
) -> Result<()> {
    let mut under_way = VecDeque::new();
    for request in requests {
        under_way.push_back(may_go_on().and(request)?);
        if under_way.len() == PARTS_UNDER_WAY {
            under_way.pop_front().into_iter().try_for_each(|first| take(first.wait()))?;
        }
    }
    under_way.into_iter().try_for_each(|request| take(request.wait()))
}

fn parts(range: Range<u64>, size: u64) -> impl Iterator<Item = Range<u64>> {
    range.clone().step_by(size as usize).map(move |start| start..range.end.min(start + size))
}

impl Object {
    /// A temporary file of the object's size, of which only `range` is filled. All parts are of this version.
    pub(crate) fn download(&self, range: Range<u64>) -> Result<Temporary> {
        let unwritable = |cause| Error::io("make a copy in", &std::env::temp_dir(), cause);
        let (mut file, copy) = Temporary::file().map_err(unwritable)?;
        file.set_len(self.size).and_then(|()| file.seek(SeekFrom::Start(range.start))).map_err(unwritable)?;
        let get = |part: Range<u64>| {
            let options = GetOptions::new().with_range(Some(part)).with_if_match(self.tag.clone());
            self.url.request(|s3, key| async move { s3.get_opts(&key, options).await?.bytes().await })
        };
        in_turn(parts(range, PART_BYTES).map(get), |answer| match answer {
            Ok(bytes) => file.write_all(&bytes).map_err(unwritable),
            Err(object_store::Error::Precondition { .. }) => {
                Err(Error::data(format!("{} changed while it was being read", self.url))
                    .with_help("run again"))
            }
            Err(cause) => Err(self.url.failure("read", cause)),
        })?;
        Ok(copy)
    }

    pub(crate) fn copy(&self) -> Result<Temporary> {
        self.download(0..self.size)
    }
}

impl Url {
    /// The object appears whole or not at all.
    pub(crate) fn upload(&self, path: &Path) -> Result<()> {
        let unreadable = |cause| Error::io("read", path, cause);
        let mut file = File::open(path).map_err(unreadable)?;
        let size = file.metadata().map_err(unreadable)?.len();
        let mut read = |count: u64| {
            let mut bytes = vec![0; count as usize];
            file.read_exact(&mut bytes).map(|()| Bytes::from(bytes)).map_err(unreadable)
        };
        if size <= PART_BYTES {
            return self.write(read(size)?);
        }
        let failed = |cause| self.failure("write", cause).of_the_output();
        let id =
            self.request(|s3, key| async move { s3.create_multipart(&key).await })?.wait().map_err(failed)?;
        let put = |(number, part): (usize, Range<u64>)| {
            let (id, bytes) = (id.clone(), read(part.end - part.start)?);
            self.request(|s3, key| async move { s3.put_part(&key, &id, number, bytes.into()).await })
        };
        let (all, mut sent) = (parts(0..size, PART_BYTES.max(size.div_ceil(MOST_PARTS))), Vec::new());
        let done = in_turn(all.enumerate().map(put), |part| part.map(|part| sent.push(part)).map_err(failed))
            .and_then(|()| {
                let id = id.clone();
                self.request(|s3, key| async move { s3.complete_multipart(&key, &id, sent).await })?
                    .wait()
                    .map_err(failed)
            });
        if done.is_err() {
            let _ =
                self.request(|s3, key| async move { s3.abort_multipart(&key, &id).await }).map(Pending::wait);
        }
        done.map(drop)
    }
}
