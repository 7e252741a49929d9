//! The numeric attributes of a page's rows, side by side, so that a scan need not visit each row.

use super::serials::{Block, Direction, PAGE_SIZE, Serial, place_in_page};
use std::cell::RefCell;

/// Queries fill it as they go, so it changes behind a shared reference.
///
/// Invariants:
/// - No two columns have the same slot.
/// - A column tells the truth about each row that is in its `known` and not in `changed`.
#[derive(Default)]
pub struct NumberCache(RefCell<Columns>);

#[derive(Default)]
struct Columns {
    columns: Vec<Column>,
    /// The mask of the rows that the columns have yet to forget. A write thus need not visit them.
    changed: u64,
}

/// One attribute.
struct Column {
    slot: usize,
    /// The mask of the rows that have been read.
    known: u64,
    /// Of those, the ones whose value is neither `None` nor NaN. Only they have an ordinal.
    present: u64,
    ordinals: [u64; PAGE_SIZE],
}

/// How the rows of a block stand to a range, as masks.
#[derive(Debug, PartialEq)]
pub struct RangeMatch {
    pub within: u64,
    /// Their value is `None` or NaN.
    pub without_number: u64,
}

impl NumberCache {
    pub fn forget(&mut self, serial: Serial) {
        self.0.get_mut().changed |= Block::of(serial).mask;
    }

    /// `read` gives the ordinal of a row that is not known yet, and `select` the mask of the
    /// ordinals that are in the range. Neither may run a user's code, since the cache is borrowed.
    pub fn compare(
        &self,
        slot: usize,
        block: Block,
        read: impl Fn(Serial) -> Option<u64>,
        select: impl Fn(&[u64; PAGE_SIZE]) -> u64,
    ) -> RangeMatch {
        let mut columns = self.0.borrow_mut();
        columns.forget_changed();
        let column = columns.get_or_add(slot);
        column.learn(block, read);
        RangeMatch {
            within: block.mask & column.present & select(&column.ordinals),
            without_number: block.mask & !column.present,
        }
    }
}

impl Columns {
    fn forget_changed(&mut self) {
        for column in &mut self.columns {
            column.known &= !self.changed;
            column.present &= !self.changed;
        }
        self.changed = 0;
    }

    fn get_or_add(&mut self, slot: usize) -> &mut Column {
        let found = self.columns.iter().position(|column| column.slot == slot);
        let place = found.unwrap_or(self.columns.len());
        if found.is_none() {
            // A column is large, and most pages never get a second one.
            self.columns.reserve_exact(1);
            self.columns.push(Column { slot, known: 0, present: 0, ordinals: [0; PAGE_SIZE] });
        }
        &mut self.columns[place]
    }
}

impl Column {
    /// Reads those rows of the block that are not known.
    fn learn(&mut self, block: Block, read: impl Fn(Serial) -> Option<u64>) {
        debug_assert_eq!(self.present & !self.known, 0);
        let mut unread = Block { page: block.page, mask: block.mask & !self.known };
        self.known |= unread.mask;
        while let Some(serial) = unread.pop(Direction::Forward) {
            if let Some(ordinal) = read(serial) {
                self.ordinals[place_in_page(serial)] = ordinal;
                self.present |= Block::of(serial).mask;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Block, NumberCache, PAGE_SIZE, RangeMatch};

    #[test]
    fn agrees_with_reading_every_row() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut cache = NumberCache::default();
        let mut rows = [[None; 3]; PAGE_SIZE];
        for _ in 0..500 {
            let changed = random.usize(..PAGE_SIZE);
            rows[changed] = [(); 3].map(|()| random.u64(..10).checked_sub(2));
            cache.forget(changed as u64);

            let slot = random.usize(..3);
            let limit = random.u64(..8);
            let block = Block { page: 0, mask: random.u64(..) };
            let read = |serial: u64| rows[serial as usize][slot];
            let select = |ordinals: &[u64; PAGE_SIZE]| {
                let page = Block { page: 0, mask: u64::MAX };
                page.filter(&mut |serial| ordinals[serial as usize] < limit)
            };
            let expected = RangeMatch {
                within: block.filter(&mut |serial| read(serial).is_some_and(|value| value < limit)),
                without_number: block.filter(&mut |serial| read(serial).is_none()),
            };
            assert_eq!(cache.compare(slot, block, read, select), expected);
        }
    }
}
