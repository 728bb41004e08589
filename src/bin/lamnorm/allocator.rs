//! The system allocator, asking Linux for huge pages for large blocks.
//!
//! A large normal form or diagram touches hundreds of megabytes once, and with 4 KiB pages most of its time
//! goes to page faults and TLB misses. Without huge pages, writing out a numeral of five million takes 1.35 times as long.
//! For `bdd --max-memory` it does without them, and has glibc return freed memory, which otherwise puts the peak at 1.5
//! times the limit.
//!
//! Invariant: every call goes to [`System`] unchanged, and its result comes back unchanged. The only additions
//! are `MADV_HUGEPAGE` and glibc's own tuning, which change how pages are backed and never what a live block holds.

#![cfg(target_os = "linux")]
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

#[global_allocator]
static ALLOCATOR: HugePages = HugePages;

struct HugePages;

/// The size of an ordinary page, to which `madvise` needs its address aligned.
const PAGE: usize = 4 << 10;
/// A smaller block cannot fill a huge page.
const HUGE_PAGE: usize = 2 << 20;
/// A frugal allocator gives a block of this size a mapping of its own, which is returned when the block is freed.
const FRUGAL_MAPPING: usize = 256 << 10;

static IS_FRUGAL: AtomicBool = AtomicBool::new(false);

/// From now on, trades speed for a peak that is close to the bytes in use: no huge pages, and freed memory goes back to
/// the system. Otherwise the many small clauses of a CNF stay in the heap once freed, where no large array can use them.
pub fn be_frugal() {
    IS_FRUGAL.store(true, Relaxed);
    // SAFETY: these only choose where later blocks come from.
    #[cfg(target_env = "gnu")]
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, FRUGAL_MAPPING as libc::c_int);
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

#[inline]
fn advise(block: *mut u8, size: usize) -> *mut u8 {
    if size < FRUGAL_MAPPING {
        return block;
    }
    if IS_FRUGAL.load(Relaxed) {
        // SAFETY: it releases only pages that belong to no live block.
        #[cfg(target_env = "gnu")]
        unsafe {
            libc::malloc_trim(0)
        };
    } else if size >= HUGE_PAGE && !block.is_null() {
        // Whole pages, header included, so that the block stays one mapping that `mremap` can grow.
        let offset = block.addr() % PAGE;
        // SAFETY: the range is the pages of a live allocation, and this advice leaves their contents alone.
        // If the kernel refuses it, the block simply keeps small pages.
        unsafe { libc::madvise(block.wrapping_sub(offset).cast(), size + offset, libc::MADV_HUGEPAGE) };
    }
    block
}

// SAFETY: each method has its caller's guarantees, which are those that the same method of `System` needs.
unsafe impl GlobalAlloc for HugePages {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        advise(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        advise(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        advise(unsafe { System.realloc(block, layout, size) }, size)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
