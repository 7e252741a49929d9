//! A run of 64 rows.
//!
//! The rows are held as handles of their model's type, so that a predicate can be lent `&Person` for
//! a whole page at the price of one downcast. Those handles are emptied, never dropped, since a model
//! may have a `Drop` of its own.

use super::handle::Handle;
use super::row::{AnyRow, RowRef};
use super::serials::{Block, PAGE_SIZE, Serial};
use crate::registry::Direction;
use crate::schema::OrdinalRange;
use std::any::Any;

use std::cell::{Cell, RefCell};

pub trait AnyRows: Send {
    fn handle(&self, place: usize) -> &Handle;
    fn handle_mut(&mut self, place: usize) -> &mut Handle;
    fn as_any(&self) -> &dyn Any;
}

pub struct Page {
    pub rows: Box<dyn AnyRows>,
    pub live: u64,
    /// The rows whose id is their serial.
    pub(super) id_is_serial: u64,
    /// The rows whose destruction is under way.
    pub(super) doomed: u64,
    numbers: RefCell<Vec<Numbers>>,
    /// The rows that `numbers` has yet to forget. A write thus need not visit it.
    changed: Cell<u64>,
}

/// One numeric attribute of the rows, side by side, so that a scan need not visit each row.
struct Numbers {
    slot: usize,
    /// The rows that have been read since they last changed.
    known: u64,
    /// Those of them whose value is neither `None` nor NaN.
    present: u64,
    ordinals: [u64; PAGE_SIZE],
}

fn place(serial: Serial) -> usize {
    serial as usize % PAGE_SIZE
}

impl Page {
    pub(super) fn new(rows: Box<dyn AnyRows>) -> Self {
        Self {
            rows,
            live: 0,
            id_is_serial: 0,
            doomed: 0,
            numbers: RefCell::new(Vec::new()),
            changed: Cell::new(0),
        }
    }

    pub fn get(&self, serial: Serial) -> Option<&RowRef> {
        self.rows.handle(place(serial)).row.as_ref()
    }

    pub fn row(&self, serial: Serial) -> Option<&AnyRow> {
        Some(self.get(serial)?)
    }

    pub(super) fn replace(&mut self, serial: Serial, row: Option<RowRef>) -> Option<RowRef> {
        *self.changed.get_mut() |= Block::of(serial).mask;
        std::mem::replace(&mut self.rows.handle_mut(place(serial)).row, row)
    }

    /// The rows of the block whose number is in the range, and those that have no number.
    pub fn compare(&self, slot: usize, range: OrdinalRange, block: Block) -> (u64, u64) {
        let mut cache = self.numbers.borrow_mut();
        let changed = self.changed.replace(0);
        for numbers in cache.iter_mut() {
            numbers.known &= !changed;
        }
        let mut index = 0;
        while index < cache.len() && cache[index].slot != slot {
            index += 1;
        }
        if index == cache.len() {
            cache.reserve_exact(1);
            cache.push(Numbers { slot, known: 0, present: 0, ordinals: [0; PAGE_SIZE] });
        }
        let numbers = &mut cache[index];
        let mut unread = Block { mask: block.mask & !numbers.known, ..block };
        numbers.known |= unread.mask;
        numbers.present &= !unread.mask;

        while let Some(serial) = unread.pop(Direction::Forward) {
            if let Some(ordinal) =
                self.row(serial).and_then(|row| row.schema().column(slot).ordinal(row.field(slot)))
            {
                numbers.ordinals[place(serial)] = ordinal;
                numbers.present |= Block::of(serial).mask;
            }
        }
        let within = range.select(&numbers.ordinals);
        (within & numbers.present & block.mask, !numbers.present & block.mask)
    }
}

impl Drop for Page {
    fn drop(&mut self) {
        while self.live != 0 {
            let place = self.live.trailing_zeros() as usize;
            self.live &= self.live - 1;
            self.rows.handle_mut(place).row = None;
        }
    }
}
