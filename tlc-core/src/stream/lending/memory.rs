//! Memory that two processes share, in [`SLOTS`] slots of one size.
//!
//! Sharing memory takes `unsafe`. It saves a sixth of the processor time of `tlc-hue | tlc-solve`.
#![allow(unsafe_code)]

use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};

use rustix::fs::{MemfdFlags, SealFlags, fcntl_add_seals, fcntl_get_seals, fstat, ftruncate, memfd_create};
use rustix::mm::{MapFlags, ProtFlags, mmap, munmap};
use rustix::process::{Resource, getrlimit};

use super::SLOTS;

const PAGE: usize = 4096;

pub struct Memory {
    file: OwnedFd,
    start: *mut u8,
    slot_bytes: usize,
}

// SAFETY: it owns its mapping, as a Vec owns its bytes.
unsafe impl Send for Memory {}
// SAFETY: writing needs `&mut self`.
unsafe impl Sync for Memory {}

/// Each slot begins a page, so that it is aligned for any type.
fn stride(slot_bytes: usize) -> usize {
    slot_bytes.next_multiple_of(PAGE)
}

impl Memory {
    /// New memory. A slot takes up none until it is first written.
    pub fn create(slot_bytes: usize) -> io::Result<Self> {
        let size = SLOTS as u64 * stride(slot_bytes) as u64;
        // The system counts this memory as a file, and ends a process that passes "ulimit -f".
        if getrlimit(Resource::Fsize).current.is_some_and(|most| most < size) {
            return Err(ErrorKind::FileTooLarge.into());
        }
        let file = memfd_create("tlc-frames", MemfdFlags::CLOEXEC | MemfdFlags::ALLOW_SEALING)?;
        ftruncate(&file, size)?;
        fcntl_add_seals(&file, SealFlags::SHRINK)?;
        Self::open(file, slot_bytes)
    }

    /// The memory that another process made with [`Memory::create`].
    pub fn open(file: OwnedFd, slot_bytes: usize) -> io::Result<Self> {
        let size = stride(slot_bytes).checked_mul(SLOTS).ok_or(ErrorKind::OutOfMemory)?;
        if fstat(&file)?.st_size as u64 != size as u64 || !fcntl_get_seals(&file)?.contains(SealFlags::SHRINK) {
            return Err(ErrorKind::InvalidData.into());
        }
        let access = ProtFlags::READ | ProtFlags::WRITE;
        // SAFETY: the system chooses a free address. The file has this size, and its seal keeps it from shrinking.
        let start = unsafe { mmap(std::ptr::null_mut(), size, access, MapFlags::SHARED, &file, 0)? };
        Ok(Self { file, start: start.cast(), slot_bytes })
    }

    fn offset(&self, slot: u8) -> usize {
        usize::from(slot) % SLOTS * stride(self.slot_bytes)
    }

    /// A slot that the other process has lent to this one.
    pub fn slot(&self, slot: u8) -> &[u8] {
        // SAFETY: the slot lies inside the mapping, and its lender does not write it until it is given back.
        unsafe { std::slice::from_raw_parts(self.start.add(self.offset(slot)), self.slot_bytes) }
    }

    /// A slot that is not lent.
    pub fn slot_mut(&mut self, slot: u8) -> &mut [u8] {
        // SAFETY: the slot lies inside the mapping, and the other process reads only those that are lent to it.
        unsafe { std::slice::from_raw_parts_mut(self.start.add(self.offset(slot)), self.slot_bytes) }
    }
}

impl AsFd for Memory {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.file.as_fd()
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        // SAFETY: this is the whole mapping, and no slice of it outlives `self`.
        let _ = unsafe { munmap(self.start.cast(), SLOTS * stride(self.slot_bytes)) };
    }
}
