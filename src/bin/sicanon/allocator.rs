//! The command's allocator: mimalloc for small blocks, and glibc for the others.
//!
//! glibc is slow with small blocks, and those that live long pin the holes between its large ones. mimalloc alone
//! holds on to a third more memory than is in use.

use std::alloc::{GlobalAlloc, Layout, System};

use mimalloc::MiMalloc;

const LARGEST_SMALL: usize = 1024;

#[global_allocator]
static ALLOCATOR: BySize = BySize;

struct BySize;

#[inline(always)]
fn for_size(size: usize) -> &'static dyn GlobalAlloc {
    if size <= LARGEST_SMALL { &MiMalloc } else { &System }
}

// SAFETY: callers give a block's size with every call on it, so it returns to the allocator that made it.
unsafe impl GlobalAlloc for BySize {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        unsafe { for_size(layout.size()).alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        unsafe { for_size(layout.size()).alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { for_size(layout.size()).dealloc(block, layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if (layout.size() <= LARGEST_SMALL) == (size <= LARGEST_SMALL) {
            // SAFETY: as above.
            return unsafe { for_size(size).realloc(block, layout, size) };
        }
        // SAFETY: the caller promises that `size` suits the alignment, and both blocks hold the bytes that are copied.
        unsafe {
            let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                self.dealloc(block, layout);
            }
            moved
        }
    }
}

/// Keeps glibc from returning each piece's buffers to the kernel, only to fault them in again for the next.
pub(crate) fn keep_freed_memory() {
    // SAFETY: it accepts any values.
    unsafe {
        libc::mallopt(libc::M_TRIM_THRESHOLD, 64 << 20);
        libc::mallopt(libc::M_MMAP_THRESHOLD, 32 << 20);
    }
}

#[test]
fn a_block_keeps_its_bytes_as_it_moves_between_the_allocators() {
    let mut bytes = Vec::new();
    (0..5000).for_each(|number| bytes.push(number as u8));
    bytes.truncate(700);
    bytes.shrink_to_fit();
    assert!(bytes.into_iter().eq((0..700).map(|number| number as u8)));
}
