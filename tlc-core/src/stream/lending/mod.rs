//! Lending frames to the next tool in shared memory, which spares copying them into a pipe and out again.
//!
//! The reader of a pipe listens on a local socket that is named after that pipe. So a writer finds a listener only
//! where a tlc tool is at the other end of its own pipe. A file, or any other program, gets the whole stream.
//!
//! The writer sends the listener a memory of [`SLOTS`] slots, and one end of a second socket. It puts a record in a
//! free slot, and writes only the record's line into the pipe, with the slot's number. The reader gives the slot back
//! by sending that number through the second socket.
//!
//! This works on Linux. Other systems copy every record.

#[cfg(target_os = "linux")]
mod linux;
#[cfg(target_os = "linux")]
mod memory;
#[cfg(not(target_os = "linux"))]
mod other;
#[cfg(all(test, target_os = "linux"))]
mod tests;

#[cfg(target_os = "linux")]
pub(crate) use linux::{Inbox, Lease, Lender, Loan, PipeId};
#[cfg(not(target_os = "linux"))]
pub(crate) use other::{Inbox, Lease, Lender, Loan, PipeId};

/// The most records that a reader can hold at once.
pub const SLOTS: usize = 20;
