//! A run of 64 rows.
//!
//! The rows are held with their model's type, so that a predicate can be lent `&Person` for a
//! whole page at the price of one downcast.

use crate::registry::{AnyRow, PAGE_SIZE, RowRef, Serial};
use std::any::Any;

pub trait AnySlots: Send {
    fn row(&self, place: usize) -> Option<&dyn AnyRow>;
    fn share(&self, place: usize) -> Option<RowRef>;
    fn set(&mut self, place: usize, row: RowRef);
    /// Returns the handle that stood there, since dropping it may run the user's code.
    fn remove(&mut self, place: usize) -> Box<dyn Send>;
    fn as_any(&self) -> &dyn Any;
}

pub struct Page {
    pub slots: Box<dyn AnySlots>,
    pub live: u64,
    /// The rows whose id is their serial.
    pub(in crate::registry) regular: u64,
    /// The rows whose destruction is under way.
    pub(in crate::registry) doomed: u64,
}

pub(in crate::registry) fn place(serial: Serial) -> usize {
    (serial % PAGE_SIZE as u64) as usize
}

impl Page {
    #[inline]
    pub fn row(&self, serial: Serial) -> Option<&dyn AnyRow> {
        self.slots.row(place(serial))
    }

    pub fn share(&self, serial: Serial) -> Option<RowRef> {
        self.slots.share(place(serial))
    }
}
