//! Where nothing is lent. No pipe has an id, so no value of these types can exist.

use std::io;

#[derive(Clone, Copy, Debug)]
pub enum PipeId {}
pub enum Lender {}
#[derive(Clone)]
pub enum Inbox {}
pub enum Lease {}
pub enum Loan {}

impl PipeId {
    pub fn of<T>(_file: T) -> Option<Self> {
        None
    }
}

impl Lender {
    pub fn offer(pipe: PipeId, _record_bytes: usize) -> Option<Self> {
        match pipe {}
    }

    pub fn next_slot(&mut self) -> Option<(u8, &mut [u8])> {
        match *self {}
    }
}

impl Inbox {
    pub fn new(pipe: PipeId) -> Self {
        match pipe {}
    }

    pub fn listen(&self) {
        match *self {}
    }

    pub fn accept(&self, _record_bytes: usize) -> io::Result<Lease> {
        match *self {}
    }
}

impl Lease {
    pub fn loan(&self, _slot: u8) -> io::Result<Loan> {
        match *self {}
    }
}

impl Loan {
    pub fn bytes(&self) -> &[u8] {
        match *self {}
    }

    pub fn pass_on(&self, _pipe: PipeId) -> Option<u8> {
        match *self {}
    }
}
