//! The rows of 64 serials that follow each other.

use super::handle::Handle;
use super::number_cache::{NumberCache, RangeMatch};
use super::row::{AnyRow, RowRef};
use super::serials::{Block, Direction, Serial, place_in_page};
use crate::schema::OrdinalRange;
use std::any::Any;

/// A page's rows, as an array of records of their model's type. So a closure can be lent `&Person`
/// for a whole page at the price of one downcast.
///
/// Those records are emptied, never dropped, since a model may have a `Drop` of its own.
pub trait AnyRows: Send + Sync {
    fn handle(&self, place: usize) -> &Handle;
    fn handle_mut(&mut self, place: usize) -> &mut Handle;
    fn as_any(&self) -> &dyn Any;
}

/// Each mask has a bit for each place, like that of a `Block`.
///
/// Invariants, which `replace` keeps:
/// - A row is at the place that its serial gives.
/// - `live` has exactly the places that hold a row, and `id_is_serial` and `doomed` have no others.
/// - `numbers` has been told of every change.
pub struct Page {
    pub rows: Box<dyn AnyRows>,
    pub live: u64,
    /// The rows that can be found by their id with no look into a map.
    pub(super) id_is_serial: u64,
    /// The rows whose destruction is under way.
    pub(super) doomed: u64,
    numbers: NumberCache,
}

impl Page {
    /// All of `rows` must be vacant.
    pub(super) fn new(rows: Box<dyn AnyRows>) -> Self {
        Self { rows, live: 0, id_is_serial: 0, doomed: 0, numbers: NumberCache::default() }
    }

    #[inline]
    pub fn get(&self, serial: Serial) -> Option<&RowRef> {
        self.rows.handle(place_in_page(serial)).row.as_ref()
    }

    pub fn row(&self, serial: Serial) -> Option<&AnyRow> {
        Some(self.get(serial)?)
    }

    /// Inserts, replaces or removes a row, and returns the one that was there.
    pub(super) fn replace(&mut self, serial: Serial, new: Option<RowRef>) -> Option<RowRef> {
        let mask = Block::of(serial).mask;
        debug_assert_eq!(self.live & mask != 0, self.get(serial).is_some());
        self.live &= !mask;
        self.id_is_serial &= !mask;
        if new.is_none() {
            self.doomed &= !mask;
        }
        if let Some(row) = &new {
            debug_assert_eq!(row.serial(), serial);
            self.live |= mask;
            if row.id() == serial {
                self.id_is_serial |= mask;
            }
        }
        self.numbers.forget(serial);
        std::mem::replace(&mut self.rows.handle_mut(place_in_page(serial)).row, new)
    }

    /// Compares a numeric attribute of the block's rows with a range.
    pub fn compare(&self, slot: usize, range: OrdinalRange, block: Block) -> RangeMatch {
        let read = |serial: Serial| {
            let row = self.row(serial)?;
            row.schema().column(slot).ordinal(row.field(slot))
        };
        self.numbers.compare(slot, block, read, |ordinals| range.select(ordinals))
    }
}

impl Drop for Page {
    fn drop(&mut self) {
        let mut places = Block { page: 0, mask: self.live };
        while let Some(place) = places.pop(Direction::Forward) {
            self.rows.handle_mut(place as usize).row = None;
        }
    }
}
