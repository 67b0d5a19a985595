//! How much of a file that is still being written is complete.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use super::source::Packing;
use super::{InputFile, columnar, netcdf, workbook};
use crate::Result;

/// No line is longer than this.
const LOOKED_AT: u64 = 16 << 20;

impl InputFile {
    /// Its bytes up to the end of its last complete line, if it has `size` in all. Only lines of text can be told
    /// from unfinished ones, so any other file is complete.
    pub(crate) fn complete_size(&self, size: u64) -> Result<u64> {
        let path = if self.object().is_some() { Some(self.local()?) } else { self.path() };
        let Some(path) = path else { return Ok(size) };
        File::open(path).and_then(|file| complete_size(file, size)).map_err(|cause| self.unreadable(cause))
    }
}

fn complete_size(mut file: impl Read + Seek, size: u64) -> io::Result<u64> {
    let mut read = |from: u64, count: u64| {
        let mut bytes = Vec::new();
        file.seek(SeekFrom::Start(from))?;
        file.by_ref().take(count).read_to_end(&mut bytes).map(|_| bytes)
    };
    let start = read(0, 64)?;
    let is_binary =
        [workbook::recognizes, netcdf::recognizes, columnar::recognizes].iter().any(|is| is(&start));
    if is_binary || Packing::of(&start).is_some() {
        return Ok(size);
    }
    let ends: [&[u8]; 2] = match start[..] {
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => [b"\n\0", b"\r\0"],
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => [b"\0\n", b"\0\r"],
        _ => [b"\n", b"\r"],
    };
    let width = ends[0].len();
    for reach in [1 << 12, LOOKED_AT] {
        let from = size.saturating_sub(reach).next_multiple_of(width as u64);
        let tail = read(from, size - from)?;
        let is_json_array = start.trim_ascii_start().starts_with(b"[") && tail.ends_with(b"]");
        match tail.chunks_exact(width).rposition(|unit| ends.contains(&unit)) {
            _ if is_json_array => break,
            Some(place) => return Ok(from + ((place + 1) * width) as u64),
            None if from == 0 => return Ok(0),
            None => {}
        }
    }
    Ok(size)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_ends_with_its_last_line_end_and_other_files_are_whole() {
        for (bytes, complete) in [
            (&b"a,b\r\n1,2\r\n3,"[..], 10),
            (b"a,b\n1,2\n", 8),
            (b"a,b\r1,2", 4),
            (b"a,b", 0),
            (b"\xff\xfea\0\n\0\x0a\x01", 6),
            (b"\x1f\x8b\n12", 5),
            (b"[\n{\"a\": 1}]", 11),
        ] {
            assert_eq!(
                complete_size(io::Cursor::new(bytes), bytes.len() as u64).unwrap(),
                complete,
                "{bytes:?}"
            );
        }
    }
}
