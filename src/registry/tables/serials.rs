//! Serial numbers, and blocks of them.
//!
//! A row's serial is its place in the order of creation. Unlike an id it is never used twice, not
//! even after a rollback, so it also is the row's identity.

use crate::hashing::FastMap;
use once_cell::sync::OnceCell;
use std::ops::ControlFlow;
use std::sync::Arc;

pub type Serial = u64;

/// As many rows as a mask has bits.
pub const PAGE_SIZE: usize = u64::BITS as usize;

pub type Visit<'v, T> = &'v mut dyn FnMut(T) -> ControlFlow<()>;

/// Some of the rows of one page.
#[derive(Clone, Copy)]
pub struct Block {
    pub page: u64,
    pub mask: u64,
}

impl Block {
    pub fn of(serial: Serial) -> Self {
        Self { page: serial / PAGE_SIZE as u64, mask: 1 << (serial % PAGE_SIZE as u64) }
    }

    pub fn len(self) -> usize {
        self.mask.count_ones() as usize
    }

    /// Splits off the first or the last `count` rows.
    pub fn split_off(&mut self, count: usize, from_end: bool) -> Self {
        let whole = self.mask;
        if count >= self.len() {
            self.mask = 0;
        } else {
            for _ in 0..count {
                self.pop(from_end);
            }
        }
        Self { page: self.page, mask: whole ^ self.mask }
    }

    #[inline]
    pub fn pop(&mut self, from_end: bool) -> Option<Serial> {
        if self.mask == 0 {
            return None;
        }
        let bit = if from_end { self.mask.ilog2() } else { self.mask.trailing_zeros() };
        self.mask ^= 1 << bit;
        Some(self.page * PAGE_SIZE as u64 + u64::from(bit))
    }

    /// The mask of the rows that pass.
    pub fn filter(self, passes: &mut dyn FnMut(Serial) -> bool) -> u64 {
        self.serials(false)
            .fold(0, |mask, serial| mask | u64::from(passes(serial)) << (serial % PAGE_SIZE as u64))
    }

    pub fn serials(mut self, reversed: bool) -> impl Iterator<Item = Serial> {
        std::iter::from_fn(move || self.pop(reversed))
    }
}

/// Given rows in a given order: those of a load, of a group, or at the end of a route.
pub struct Listed {
    pub serials: Vec<Serial>,
    positions: OnceCell<FastMap<Serial, u64>>,
}

impl Listed {
    pub fn new(serials: Vec<Serial>) -> Arc<Self> {
        Arc::new(Self { serials, positions: OnceCell::new() })
    }

    pub fn position(&self, serial: Serial) -> Option<u64> {
        let positions =
            self.positions.get_or_init(|| self.serials.iter().copied().zip(0..).collect());
        positions.get(&serial).copied()
    }
}

/// Visits the items from either end, until the visitor has had enough.
pub fn each<T>(
    mut items: impl DoubleEndedIterator<Item = T>,
    reversed: bool,
    mut visit: impl FnMut(T) -> ControlFlow<()>,
) -> ControlFlow<()> {
    while let Some(item) = if reversed { items.next_back() } else { items.next() } {
        visit(item)?;
    }
    ControlFlow::Continue(())
}

pub fn stop_if(done: bool) -> ControlFlow<()> {
    if done { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}
