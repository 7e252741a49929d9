//! The typed rows and pages that the registry sees only through traits.
//!
//! All of this is compiled for every model. It matches where `map` would add a closure and a
//! combinator, and holds few values across calls, since each needs code to drop it on a panic.

use super::{Model, Record};
use crate::registry::{
    AnyRow, AnySlots, Draft, DraftSource, Factory, Header, KeepAlive, PAGE_SIZE, RowRef,
};
use crate::schema::{ID_SLOT, Schema, mismatch};
use std::any::Any;
use std::convert::identity;
use std::sync::Arc;

pub const fn factory<M: Model + Send>() -> Factory {
    Factory { new_slots: new_slots::<M>, new_draft: new_draft::<M>, row_size: size_of::<Row<M>>() }
}

fn new_slots<M: Model + Send>() -> Box<dyn AnySlots> {
    Box::new(const { Slots::<M>([const { None }; PAGE_SIZE]) })
}

fn new_draft<M: Model>(source: &mut DraftSource<'_>) -> Draft {
    Box::new(M::__builder(source))
}

pub struct Row<M: Model> {
    pub header: Header,
    pub attrs: M::Attrs,
}

impl<M: Model> Row<M> {
    pub(super) fn typed(row: RowRef) -> Arc<Self> {
        match row.into_any().downcast() {
            Ok(typed) => typed,
            Err(other) => mistyped(other),
        }
    }
}

fn mistyped(_: Arc<dyn Any + Send + Sync>) -> ! {
    mismatch()
}

impl<M: Model> AnyRow for Row<M> {
    fn header(&self) -> &Header {
        &self.header
    }

    fn schema(&self) -> &'static Schema {
        M::__schema()
    }

    fn field(&self, slot: usize) -> &dyn Any {
        if slot == ID_SLOT { &self.header.id } else { M::__attribute(&self.attrs, slot, identity) }
    }

    fn into_any(self: Arc<Self>) -> Arc<dyn Any + Send + Sync> {
        self
    }
}

pub struct Slots<M>(pub [Option<M>; PAGE_SIZE]);

impl<M: Model + Send> AnySlots for Slots<M> {
    fn row(&self, place: usize) -> Option<&dyn AnyRow> {
        let Some(record) = &self.0[place] else { return None };
        Some(&*record.row)
    }

    fn share(&self, place: usize) -> Option<RowRef> {
        let Some(record) = &self.0[place] else { return None };
        Some(record.row.clone())
    }

    fn set(&mut self, place: usize, row: RowRef) {
        let row = Row::typed(row);
        match &mut self.0[place] {
            Some(record) => record.row = row,
            empty => *empty = Some(M::__record(Record { row, keep_alive: KeepAlive(None) })),
        }
    }

    fn remove(&mut self, place: usize) -> Box<dyn Send> {
        Box::new(self.0[place].take())
    }

    fn as_any(&self) -> &dyn Any {
        self
    }
}

/// The rows of a page, among those of `mask`, whose field in `slot` passes.
///
/// `__attribute` calls `passes` where it knows the field's type, so an optimised build drops the
/// downcast and makes no dynamic call for a row.
#[inline]
pub(super) fn select_by_field<M: Model>(
    slots: &dyn Any,
    slot: usize,
    mask: u64,
    passes: impl Copy + FnOnce(&dyn Any) -> bool,
) -> u64 {
    let by_record = |record: &M| match slot {
        ID_SLOT => passes(&record.row.header.id),
        _ => M::__attribute(&record.row.attrs, slot, passes),
    };
    select(slots, mask, &by_record)
}

/// It does not branch on an answer, so the processor can fetch many rows at once.
#[inline]
pub(super) fn select<M: Model>(
    slots: &dyn Any,
    mut mask: u64,
    accepts: &impl Fn(&M) -> bool,
) -> u64 {
    let Some(Slots(records)) = slots.downcast_ref::<Slots<M>>() else { mismatch() };
    let mut selected: u64 = 0;
    while mask != 0 {
        let place = mask.trailing_zeros();
        mask &= mask - 1;
        if let Some(record) = &records[place as usize] {
            selected |= u64::from(accepts(record)) << place;
        }
    }
    selected
}
