//! Which small files become one. Files of like size are merged four at a time, so a row is written again only a
//! few times however long the table grows.

use std::collections::BTreeMap;

use super::log::DataFile;

/// A file with so many cells is left alone.
pub(super) const LARGE_CELLS: u64 = 1 << 24;
const ALIKE: usize = 4;
/// Of 16 in a partition, one place is kept for the rows that the version brings.
const MOST_SMALL: usize = 15;

/// Each list is of one partition, and becomes one file.
pub(super) fn plan<'a>(files: &[&'a DataFile], width: usize) -> Vec<Vec<&'a DataFile>> {
    let mut partitions: BTreeMap<_, Vec<Vec<&DataFile>>> = BTreeMap::new();
    for file in files.iter().filter(|file| file.rows * (width as u64) < LARGE_CELLS) {
        partitions.entry(&file.partition).or_default().push(vec![file]);
    }
    let rows = |group: &Vec<&DataFile>| group.iter().map(|file| file.rows).sum::<u64>();
    let class = |group: &Vec<&DataFile>| rows(group).max(1).ilog(ALIKE as u64);
    for groups in partitions.values_mut() {
        loop {
            groups.sort_by_key(rows);
            let alike = groups.windows(ALIKE).position(|some| class(&some[0]) == class(&some[ALIKE - 1]));
            let Some(start) = alike.or((groups.len() > MOST_SMALL).then_some(0)) else { break };
            let merged = groups.drain(start..start + ALIKE).flatten().collect();
            groups.push(merged);
        }
    }
    partitions.into_values().flatten().filter(|group| group.len() > 1).collect()
}
