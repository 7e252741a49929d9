//! Serial numbers, blocks of them, and how they are visited.

use std::ops::ControlFlow;

/// A row's place in its table's order of creation. Unlike an id it is never used twice, not even
/// after a rollback, so it also is the record's identity.
pub type Serial = u64;

/// As many rows as a mask has bits.
pub const PAGE_SIZE: usize = u64::BITS as usize;

/// Is given one thing after another, until it returns `Break`.
pub type Visit<'v, T> = &'v mut dyn FnMut(T) -> ControlFlow<()>;

pub fn stop_if(done: bool) -> ControlFlow<()> {
    if done { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}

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

    /// Takes an item from the end at which this direction starts.
    #[inline]
    pub fn next<I: DoubleEndedIterator>(self, items: &mut I) -> Option<I::Item> {
        match self {
            Self::Forward => items.next(),
            Self::Backward => items.next_back(),
        }
    }
}

/// Some of the rows of one page.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Block {
    /// The page's number.
    pub page: u64,
    /// Bit `n` stands for the serial `page * PAGE_SIZE + n`.
    pub mask: u64,
}

/// Where in its page a row is.
pub(super) fn place_in_page(serial: Serial) -> usize {
    (serial % PAGE_SIZE as u64) as usize
}

impl Block {
    /// The block of just this row.
    pub fn of(serial: Serial) -> Self {
        Self { page: serial / PAGE_SIZE as u64, mask: 1 << place_in_page(serial) }
    }

    pub fn len(self) -> usize {
        self.mask.count_ones() as usize
    }

    /// Whether it is worth comparing its whole page at once.
    pub fn is_dense(self) -> bool {
        self.len() >= PAGE_SIZE / 4
    }

    /// Takes out the `count` rows that come first in this direction.
    pub fn split_off(&mut self, count: usize, direction: Direction) -> Self {
        let whole = self.mask;
        if count >= self.len() {
            self.mask = 0;
        } else {
            for _ in 0..count {
                self.pop(direction);
            }
        }
        Self { page: self.page, mask: whole & !self.mask }
    }

    /// Takes out the row that comes first in this direction.
    #[inline]
    pub fn pop(&mut self, direction: Direction) -> Option<Serial> {
        if self.mask == 0 {
            return None;
        }
        let bit = match direction {
            Direction::Forward => self.mask.trailing_zeros(),
            Direction::Backward => self.mask.ilog2(),
        };
        self.mask ^= 1 << bit;
        Some(self.page * PAGE_SIZE as u64 + u64::from(bit))
    }

    /// The mask of the rows that pass.
    pub fn filter(mut self, passes: &mut dyn FnMut(Serial) -> bool) -> u64 {
        let mut passed = 0;
        while let Some(serial) = self.pop(Direction::Forward) {
            passed |= u64::from(passes(serial)) << place_in_page(serial);
        }
        passed
    }

    pub fn append_to(mut self, serials: &mut Vec<Serial>, direction: Direction) {
        while let Some(serial) = self.pop(direction) {
            serials.push(serial);
        }
    }
}

/// Visits each row as a block of its own.
pub fn each_block_of(
    serials: &[Serial],
    direction: Direction,
    visit: Visit<'_, Block>,
) -> ControlFlow<()> {
    let mut serials = serials.iter();
    while let Some(&serial) = direction.next(&mut serials) {
        visit(Block::of(serial))?;
    }
    ControlFlow::Continue(())
}
