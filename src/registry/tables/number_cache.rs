//! The numeric attributes of a page's rows, side by side, so that a scan need not visit each row.

use super::serials::{Block, Direction, PAGE_SIZE, Serial, place_in_page};
use std::sync::OnceLock;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

pub type Ordinals = [AtomicU64; PAGE_SIZE];

/// A list of columns. Queries fill it as they go, on any thread and with no lock: rows do not change
/// while they are read, so two threads that fill one place write the same.
///
/// Invariants:
/// - No two columns have the same slot.
/// - A column tells the truth about each row that is in its `known`.
#[derive(Default)]
pub struct NumberCache(OnceLock<Box<Column>>);

/// One attribute.
struct Column {
    slot: usize,
    /// The mask of the rows that have been read. A bit is set after all else of its row.
    known: AtomicU64,
    /// The rows whose value is neither `None` nor NaN. Only they have an ordinal.
    present: AtomicU64,
    next: NumberCache,
    ordinals: Ordinals,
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
        let others = !Block::of(serial).mask;
        let mut cache = self;
        while let Some(column) = cache.0.get_mut() {
            *column.known.get_mut() &= others;
            *column.present.get_mut() &= others;
            cache = &mut column.next;
        }
    }

    /// `read` gives the ordinal of a row that is not known yet, and `select` the mask of the
    /// ordinals that are in the range.
    pub fn compare(
        &self,
        slot: usize,
        block: Block,
        read: impl Fn(Serial) -> Option<u64>,
        select: impl Fn(&Ordinals) -> u64,
    ) -> RangeMatch {
        let column = self.column(slot);
        column.learn(block, read);
        let present = column.present.load(Relaxed);
        RangeMatch {
            within: block.mask & present & select(&column.ordinals),
            without_number: block.mask & !present,
        }
    }

    fn column(&self, slot: usize) -> &Column {
        let mut cache = self;
        loop {
            let column = cache.0.get_or_init(|| Column::empty(slot));
            if column.slot == slot {
                return column;
            }
            cache = &column.next;
        }
    }
}

impl Column {
    fn empty(slot: usize) -> Box<Self> {
        Box::new(Self {
            slot,
            known: AtomicU64::new(0),
            present: AtomicU64::new(0),
            next: NumberCache::default(),
            ordinals: [const { AtomicU64::new(0) }; PAGE_SIZE],
        })
    }

    /// Reads those rows of the block that are not known.
    fn learn(&self, block: Block, read: impl Fn(Serial) -> Option<u64>) {
        let unknown = block.mask & !self.known.load(Acquire);
        if unknown == 0 {
            return;
        }
        let mut unread = Block { page: block.page, mask: unknown };
        let mut present = 0;
        while let Some(serial) = unread.pop(Direction::Forward) {
            if let Some(ordinal) = read(serial) {
                self.ordinals[place_in_page(serial)].store(ordinal, Relaxed);
                present |= Block::of(serial).mask;
            }
        }
        self.present.fetch_or(present, Relaxed);
        self.known.fetch_or(unknown, Release);
    }
}

#[cfg(test)]
mod tests {
    use super::{Block, NumberCache, Ordinals, PAGE_SIZE, RangeMatch, Relaxed};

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
            let select = |ordinals: &Ordinals| {
                let page = Block { page: 0, mask: u64::MAX };
                page.filter(&mut |serial| ordinals[serial as usize].load(Relaxed) < limit)
            };
            let expected = RangeMatch {
                within: block.filter(&mut |serial| read(serial).is_some_and(|value| value < limit)),
                without_number: block.filter(&mut |serial| read(serial).is_none()),
            };
            assert_eq!(cache.compare(slot, block, read, select), expected);
        }
    }
}
