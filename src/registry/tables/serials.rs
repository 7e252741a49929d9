//! Serial numbers, and blocks of them.
//!
//! A row's serial is its place in the order of creation. Unlike an id it is never used twice, not
//! even after a rollback, so it also is the row's identity.

use crate::collections::FastMap;
use once_cell::race::OnceBox;
use std::ops::ControlFlow;
use std::sync::Arc;

pub type Serial = u64;

/// As many rows as a mask has bits.
pub const PAGE_SIZE: usize = u64::BITS as usize;

pub type Visit<'v, T> = &'v mut dyn FnMut(T) -> ControlFlow<()>;

/// Which way to go through things that have an order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Direction {
    /// From the first to the last.
    Forward,
    Backward,
}

impl Direction {
    pub fn backward_if(is_backward: bool) -> Self {
        if is_backward { Self::Backward } else { Self::Forward }
    }

    pub fn is_backward(self) -> bool {
        self == Self::Backward
    }
}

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

    /// Whether it is worth comparing its whole page at once.
    pub fn is_dense(self) -> bool {
        self.len() >= PAGE_SIZE / 4
    }

    /// Splits off the first or the last `count` rows.
    pub fn split_off(&mut self, count: usize, direction: Direction) -> Self {
        let whole = self.mask;
        if count >= self.len() {
            self.mask = 0;
        } else {
            for _ in 0..count {
                self.pop(direction);
            }
        }
        Self { page: self.page, mask: whole ^ self.mask }
    }

    #[inline]
    pub fn pop(&mut self, direction: Direction) -> Option<Serial> {
        if self.mask == 0 {
            return None;
        }
        let bit =
            if direction.is_backward() { self.mask.ilog2() } else { self.mask.trailing_zeros() };
        self.mask ^= 1 << bit;
        Some(self.page * PAGE_SIZE as u64 + u64::from(bit))
    }

    /// The mask of the rows that pass.
    pub fn filter(mut self, passes: &mut dyn FnMut(Serial) -> bool) -> u64 {
        let mut passed = 0;
        while let Some(serial) = self.pop(Direction::Forward) {
            passed |= u64::from(passes(serial)) << (serial % PAGE_SIZE as u64);
        }
        passed
    }

    pub fn append_to(mut self, serials: &mut Vec<Serial>, direction: Direction) -> ControlFlow<()> {
        while let Some(serial) = self.pop(direction) {
            serials.push(serial);
        }
        ControlFlow::Continue(())
    }
}

/// Given rows in a given order: those of a load, of a group, or at the end of a route.
pub struct Listed {
    pub serials: Vec<Serial>,
    positions: OnceBox<FastMap<Serial, u64>>,
}

impl Listed {
    pub fn new(serials: Vec<Serial>) -> Arc<Self> {
        Arc::new(Self { serials, positions: OnceBox::new() })
    }

    pub fn position(&self, serial: Serial) -> Option<u64> {
        let positions = self.positions.get_or_init(|| {
            let mut positions = Box::new(FastMap::default());
            for place in 0..self.serials.len() {
                positions.insert(self.serials[place], place as u64);
            }
            positions
        });
        positions.get(&serial).copied()
    }
}

/// Visits the rows one by one, from either end, until the visitor has had enough.
pub fn each_block_of(
    serials: &[Serial],
    direction: Direction,
    visit: Visit<'_, Block>,
) -> ControlFlow<()> {
    for index in 0..serials.len() {
        visit(Block::of(
            serials[if direction.is_backward() { serials.len() - 1 - index } else { index }],
        ))?;
    }
    ControlFlow::Continue(())
}

pub fn stop_if(done: bool) -> ControlFlow<()> {
    if done { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}
