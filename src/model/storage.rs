//! The typed rows, pages and drafts that the registry sees only through traits.

use super::builder::Copier;
use super::{Model, Record};
use crate::registry::{
    AnyDraft, AnyRow, AnySlots, Draft, DraftState, Factory, Header, PAGE_SIZE, RowRef,
};
use crate::schema::{Fields, ID_SLOT, Schema, mismatch};
use std::any::Any;
use std::sync::Arc;

pub const fn factory<M: Model>() -> Factory {
    Factory { new_slots: new_slots::<M>, new_draft: new_draft::<M> }
}

fn new_slots<M: Model>() -> Box<dyn AnySlots> {
    Box::new(Slots::<M>([const { None }; PAGE_SIZE]))
}

fn new_draft<M: Model>(source: Option<&dyn Fields>, state: DraftState) -> Draft {
    Box::new(TypedDraft::<M>(M::__builder(&mut Copier::new(source), state)))
}

pub struct Row<M: Model> {
    pub header: Header,
    pub attrs: M::Attrs,
}

impl<M: Model> Row<M> {
    pub fn typed(row: RowRef) -> Arc<Self> {
        let Ok(typed) = row.into_any().downcast() else { mismatch() };
        typed
    }
}

impl<M: Model> AnyRow for Row<M> {
    fn header(&self) -> &Header {
        &self.header
    }

    fn schema(&self) -> &'static Schema {
        M::__schema()
    }

    fn field(&self, slot: usize) -> &dyn Any {
        if slot == ID_SLOT { &self.header.id } else { M::__attribute(&self.attrs, slot) }
    }

    fn into_any(self: Arc<Self>) -> Arc<dyn Any + Send + Sync> {
        self
    }
}

pub struct Slots<M>(pub [Option<M>; PAGE_SIZE]);

// These match, where `map` would compile a closure and a combinator for every model.
impl<M: Model> AnySlots for Slots<M> {
    fn row(&self, place: usize) -> Option<&dyn AnyRow> {
        let Some(record) = &self.0[place] else { return None };
        Some(&*record.row)
    }

    fn share(&self, place: usize) -> Option<RowRef> {
        let Some(record) = &self.0[place] else { return None };
        Some(record.row.clone())
    }

    fn set(&mut self, place: usize, row: Option<RowRef>) {
        let Some(row) = row else { return self.0[place] = None };
        self.0[place] = Some(M::__record(Record { row: Row::typed(row), keep_alive: None }));
    }

    fn as_any(&self) -> &dyn Any {
        self
    }
}

pub struct TypedDraft<M: Model>(pub M::Builder);

impl<M: Model> AnyDraft for TypedDraft<M> {
    fn field(&self, slot: usize) -> &dyn Any {
        M::__slot(&self.0, slot)
    }

    fn field_mut(&mut self, slot: usize) -> &mut dyn Any {
        M::__slot_mut(&mut self.0, slot)
    }

    fn builder(&mut self) -> &mut dyn Any {
        &mut self.0
    }

    fn finish(self: Box<Self>, header: Header) -> RowRef {
        Arc::new(Row::<M> { header, attrs: M::__attrs(self.0) })
    }
}
