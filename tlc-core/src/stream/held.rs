//! A record that stays in the memory where it arrived.

use std::ops::Range;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use bytemuck::Pod;

use super::lending::{Loan, SLOTS};
use super::{Label, Plane, Record};

/// The most records of one stream that can be [`Held`] at once.
pub const MOST_HELD: usize = SLOTS;

/// A record from [`Reader::hold`](super::Reader::hold). Dropping it frees its memory for a later record.
pub struct Held {
    pub label: Label,
    body: Body,
}

enum Body {
    /// The planes, and the pool that they go back to.
    Own(Vec<Plane>, Option<Sender<Vec<Plane>>>),
    /// The writer's memory, and where each plane lies in it.
    Lent(Loan, Arc<[Range<usize>]>),
}

impl Held {
    pub(super) fn lent(label: Label, loan: Loan, planes: Arc<[Range<usize>]>) -> Self {
        Self { label, body: Body::Lent(loan, planes) }
    }

    pub(super) fn loan(&self) -> Option<&Loan> {
        match &self.body {
            Body::Own(..) => None,
            Body::Lent(loan, _) => Some(loan),
        }
    }

    /// The plane of layer number `layer`. `T` is that layer's type, or `u8` for its bytes.
    #[inline]
    pub fn plane<T: Pod>(&self, layer: usize) -> Option<&[T]> {
        let bytes = match &self.body {
            Body::Own(planes, _) => planes.get(layer)?.bytes(),
            Body::Lent(loan, planes) => loan.bytes().get(planes.get(layer)?.clone())?,
        };
        bytemuck::try_cast_slice(bytes).ok()
    }

    /// The bytes of each plane in turn.
    pub fn planes(&self) -> impl Iterator<Item = &[u8]> {
        (0..).map_while(|layer| self.plane(layer))
    }
}

impl From<Record> for Held {
    fn from(Record { label, planes }: Record) -> Self {
        Self { label, body: Body::Own(planes, None) }
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        if let Body::Own(planes, Some(pool)) = &mut self.body {
            let _ = pool.send(std::mem::take(planes));
        }
    }
}

/// The memory for held records that were not lent.
pub(super) struct Pool {
    give: Sender<Vec<Plane>>,
    given: Receiver<Vec<Plane>>,
    /// The records that are held, or wait in `given`.
    made: usize,
}

impl Pool {
    pub fn new() -> Self {
        let (give, given) = channel();
        Self { give, given, made: 0 }
    }

    /// A record whose planes `fill` has written. It waits while [`MOST_HELD`] are held.
    pub fn hold<E>(&mut self, label: Label, fill: impl FnOnce(&mut Vec<Plane>) -> Result<(), E>) -> Result<Held, E> {
        let spare = if self.made < MOST_HELD { self.given.try_recv().ok() } else { self.given.recv().ok() };
        let mut planes = spare.unwrap_or_default();
        self.made += usize::from(planes.is_empty());
        fill(&mut planes).inspect_err(|_| self.made -= 1)?;
        Ok(Held { label, body: Body::Own(planes, Some(self.give.clone())) })
    }

    /// Frees the memory that no record holds.
    pub fn shrink(&mut self) {
        self.made -= self.given.try_iter().count();
    }
}
