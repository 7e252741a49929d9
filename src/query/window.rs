//! Which part of the ordered matches a query returns.

use crate::registry::Direction;

#[derive(Clone, Copy)]
pub struct Window {
    pub offset: usize,
    /// `usize::MAX` stands for no limit.
    pub limit: usize,
    /// Which way the source is read. That settles the ties of the order.
    pub direction: Direction,
}

impl Window {
    pub const WHOLE: Self = Self { offset: 0, limit: usize::MAX, direction: Direction::Forward };

    /// Whether it keeps every match.
    pub fn is_whole(self) -> bool {
        self.offset == 0 && self.limit == usize::MAX
    }

    /// How many matches it takes to fill it, with those that the offset skips.
    pub fn end(self) -> usize {
        self.offset.saturating_add(self.limit)
    }
}
