//! The little that the registry needs of a model's type.
//!
//! All of this is compiled for every model that is used, so it has as few functions as will do.

use super::Model;
use crate::query::Predicate;
use crate::registry::{AnyRows, Draft, DraftSource, Factory, Handle, PAGE_SIZE, Row};
use crate::schema::mismatch;
use std::any::Any;
use std::marker::PhantomData;
use std::mem::ManuallyDrop;

pub const fn factory<M: Model + Send + Sync>() -> Factory {
    Factory {
        new_rows: new_rows::<M>,
        new_draft: new_draft::<M>,
        row_size: size_of::<Row<M::Attrs>>(),
    }
}

fn new_rows<M: Model + Send + Sync>() -> Box<dyn AnyRows> {
    Box::new(Rows::<M>(ManuallyDrop::new([M::__VACANT; PAGE_SIZE])))
}

fn new_draft<M: Model>(source: &mut DraftSource<'_>) -> Draft {
    Box::new(M::__builder(source))
}

/// The records of one page, as the model's own type, so that a closure can borrow them.
///
/// The page drops the handles in them, which saves each model the code to drop an array.
struct Rows<M>(ManuallyDrop<[M; PAGE_SIZE]>);

impl<M: Model + Send + Sync> AnyRows for Rows<M> {
    fn handle(&self, place: usize) -> &Handle {
        &self.0[place].__handle
    }

    fn handle_mut(&mut self, place: usize) -> &mut Handle {
        &mut self.0[place].__handle
    }

    fn as_any(&self) -> &dyn Any {
        self
    }
}

/// The closure of a `where_`.
pub(super) struct Closure<M, F>(pub F, pub PhantomData<fn(M)>);

impl<M: Model, F: Fn(&M) -> bool + Send + Sync> Predicate for Closure<M, F> {
    /// It does not branch on an answer, so the processor can fetch many rows at once.
    fn select(&self, rows: &dyn Any, mut mask: u64) -> u64 {
        let Some(Rows(records)) = rows.downcast_ref::<Rows<M>>() else {
            mismatch("a closure is given records of its own model")
        };
        let mut selected = 0;
        while mask != 0 {
            let place = pop_first(&mut mask);
            selected |= (self.0(&records[place]) as u64) << place;
        }
        selected
    }
}

/// It is apart so that it is compiled once, and not for each closure.
#[inline]
fn pop_first(mask: &mut u64) -> usize {
    let place = mask.trailing_zeros() as usize % PAGE_SIZE;
    *mask &= mask.wrapping_sub(1);
    place
}
