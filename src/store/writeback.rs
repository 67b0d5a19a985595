//! Sends a file to the disk while it is still being written, so that its sync has little left to wait for.

use std::fs::File;
use std::io::{self, Write};

const STRIDE: u64 = 4 << 20;

pub(super) struct EagerFile {
    file: File,
    written: u64,
    sent: u64,
}

impl EagerFile {
    pub(super) fn new(file: File) -> Self {
        Self { file, written: 0, sent: 0 }
    }
}

impl Write for EagerFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.file.write(bytes)?;
        self.written += count as u64;
        // Whole strides only: a page that is still being filled would go to the disk twice.
        let end = self.written - self.written % STRIDE;
        if end > self.sent {
            start_writeback(&self.file, self.sent, end - self.sent);
            self.sent = end;
        }
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// Only a hint. It does not wait, so any failure of the disk is left for the sync to report.
#[cfg(target_os = "linux")]
fn start_writeback(file: &File, start: u64, length: u64) {
    use std::os::fd::AsRawFd;

    // SAFETY: the call takes no pointer, and the descriptor is open for as long as `file` is borrowed.
    unsafe { libc::sync_file_range(file.as_raw_fd(), start as _, length as _, libc::SYNC_FILE_RANGE_WRITE) };
}

#[cfg(not(target_os = "linux"))]
fn start_writeback(_: &File, _: u64, _: u64) {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_of_several_strides_holds_what_a_plain_one_would() {
        let bytes: Vec<u8> = (0..2 * STRIDE + 999).map(|place| (place % 251) as u8).collect();
        let named = tempfile::NamedTempFile::new().unwrap();
        let mut file = EagerFile::new(named.reopen().unwrap());
        bytes.chunks(1_000_003).try_for_each(|chunk| file.write_all(chunk)).unwrap();
        assert_eq!(file.sent, 2 * STRIDE);
        assert!(std::fs::read(named.path()).unwrap() == bytes);
    }
}
