//! Finds the objects that a URL stands for, by the rules of paths, folders and globs.

use std::collections::BTreeSet;
use std::io::Read;

use glob::{MatchOptions, Pattern};

use super::likeness::{has_no_table_ending, has_table_ending, is_aside, is_like_a_table, marks_an_output};
use super::{Input, ReadOptions, columnar, netcdf, workbook};
use crate::storage::{Object, Url, side_by_side};
use crate::{Error, ErrorKind, Result};

/// Of an object whose name does not say whether it is a table.
const LOOKED_AT: u64 = 256 << 10;

/// The tables, and the objects in folders that are none.
pub(super) fn find_objects(url: &Url, options: &ReadOptions) -> Result<(Vec<Object>, Vec<Url>)> {
    let wild = url.key().find(['*', '?', '[']);
    let folder =
        url.with_key(wild.map_or(url.key(), |at| url.key()[..at].rsplit_once('/').map_or("", |it| it.0)));
    // The answer to a listing tells more of a failure, so that one is left to it.
    if let Ok(Some(object)) = url.head() {
        return Ok((vec![object], Vec::new()));
    }
    let pattern = wild.map(|_| Pattern::new(url.key())).transpose();
    let pattern = pattern
        .map_err(|cause| Error::usage(format!("`{url}` is no object and no valid glob")).caused_by(cause))?;
    let mut all = folder.list_deep()?;
    all.sort_by(|one, other| one.url.key().split('/').cmp(other.url.key().split('/')));
    let outputs: BTreeSet<&str> = all.iter().filter_map(|object| marks_an_output(object.url.key())).collect();
    if wild.is_none() && outputs.contains(url.key()) {
        return Err(Error::usage(format!("{url} is a store or a Delta table, not a folder of tables"))
            .with_help("`sicanon export` gives a store's table as a file"));
    }
    let how = MatchOptions {
        require_literal_leading_dot: true,
        require_literal_separator: true,
        case_sensitive: true,
    };
    let (mut found, mut is_found) = (Vec::new(), false);
    for (place, object) in all.iter().enumerate() {
        let (key, name) = (object.url.key(), object.url.name());
        let mut folders = key.match_indices('/').map(|(at, _)| &key[..at]);
        let is_folder =
            object.size == 0 && all.get(place + 1).is_some_and(|next| next.url.below(&object.url).is_some());
        if is_folder || folders.clone().any(|folder| outputs.contains(folder)) {
            continue;
        }
        let matches = |key: &str| pattern.as_ref().map_or(key == url.key(), |it| it.matches_with(key, how));
        let top = folders.find(|folder| matches(folder)).or((url.key().is_empty()).then_some(""));
        is_found |= matches(key) || top.is_some();
        let is_hidden =
            |top: &str| key[top.len()..].split('/').any(|part| part.starts_with('.')) || is_aside(name);
        if matches(key) || !top.is_none_or(is_hidden) {
            found.push((object, matches(key)));
        }
    }
    if !(is_found || wild.is_none() && url.is_lasting_folder()?) {
        let help = wild
            .is_none()
            .then(|| format!("an inbox that may be empty needs an empty object `{}/`", url.key()));
        return Err(Error::new(ErrorKind::Io, format!("no object matches `{url}`")).with_any_help(help));
    }
    let are_tables = side_by_side(&found, |&(object, is_named)| {
        let name = object.url.name();
        Ok(is_named
            || has_table_ending(name)
            || !has_no_table_ending(name) && starts_like_a_table(object, options)?)
    })?;
    let with = |wanted| {
        found.iter().zip(&are_tables).filter(move |(_, is_table)| **is_table == wanted).map(|(it, _)| it.0)
    };
    Ok((
        with(true).cloned().collect(),
        with(false).filter(|it| it.size > 0).map(|it| it.url.clone()).collect(),
    ))
}

fn starts_like_a_table(object: &Object, options: &ReadOptions) -> Result<bool> {
    let (size, mut start) = (object.size.min(LOOKED_AT), Vec::new());
    let copy = object.download(0..size)?;
    let read = std::fs::File::open(&copy).and_then(|file| file.take(size).read_to_end(&mut start));
    read.map_err(|cause| Error::io("read", &copy, cause))?;
    if size < object.size {
        if [workbook::recognizes, netcdf::recognizes, columnar::recognizes].iter().any(|is| is(&start)) {
            return Ok(true);
        }
        start.truncate(memchr::memrchr(b'\n', &start).map_or(0, |end| end + 1));
    }
    Ok(super::open(&Input::Bytes(start.into()), object.url.name(), options)
        .is_ok_and(|table| is_like_a_table(&*table)))
}
