//! Drops rows with their own registry current, and without recursion.
//!
//! An attribute may hold a record, whose row holds another, and so on without end. So the last
//! handle to a row does not drop it, but buries it, and one loop drops whatever has been buried.

use super::depth::{Level, hook_depth};
use crate::registry::{Registry, RowRef, Store};
use std::cell::{Cell, RefCell};

#[derive(Clone, Copy, PartialEq)]
enum Graves {
    Empty,
    Filled,
    BeingCleared,
}

thread_local! {
    static STATE: Cell<Graves> = const { Cell::new(Graves::Empty) };
    /// Each with the depth at which it was buried, so destructors that write still come to an end.
    static BURIED: RefCell<Vec<(RowRef, usize)>> = const { RefCell::new(Vec::new()) };
}

/// The field of a handle that is dropped after its row. It is `None` in the registry's own copy,
/// which must not keep the registry alive.
pub struct KeepAlive(pub Option<Registry>);

impl Drop for KeepAlive {
    #[inline]
    fn drop(&mut self) {
        if STATE.get() == Graves::Filled {
            clear(self.0.as_ref(), None);
        }
    }
}

pub fn bury(row: RowRef) {
    let is_buried = BURIED.try_with(|buried| buried.borrow_mut().push((row, hook_depth()))).is_ok();
    if is_buried && STATE.get() == Graves::Empty {
        STATE.set(Graves::Filled);
    }
}

/// Drops a version that a handle has moved on from.
pub fn discard(row: RowRef, registry: &Registry) {
    let _level = Level::of_hook(registry);
    drop(row);
}

/// Drops the store of a registry that is gone.
pub fn dispose_of(store: Box<Store>) {
    clear(None, Some(store));
}

struct Clearing(Graves);

impl Drop for Clearing {
    fn drop(&mut self) {
        // After a destructor's panic there may be rows left, for the next handle to clear.
        let is_empty = BURIED.try_with(|buried| buried.borrow().is_empty()).unwrap_or(true);
        STATE.set(match self.0 {
            Graves::BeingCleared => Graves::BeingCleared,
            _ if is_empty => Graves::Empty,
            _ => Graves::Filled,
        });
    }
}

/// Where a row's own registry is gone an empty one stands in, so that its destructors cannot reach
/// the records of whichever happens to be current.
fn clear(registry: Option<&Registry>, store: Option<Box<Store>>) {
    const KEPT_CAPACITY: usize = 16;
    let stand_in = registry.cloned().unwrap_or_default();
    let _outermost = Level::of_hook(&stand_in);
    let clearing = Clearing(STATE.replace(Graves::BeingCleared));
    drop(store);
    if clearing.0 == Graves::BeingCleared {
        return;
    }
    let mut empty = registry.is_none().then(|| stand_in.clone());
    while let Ok(Some((row, depth))) = BURIED.try_with(|buried| buried.borrow_mut().pop()) {
        let home = row.header().living_registry();
        let _level =
            Level::below(depth, home.as_ref().unwrap_or_else(|| empty.get_or_insert_default()));
        drop(row);
    }
    _ = BURIED.try_with(|buried| buried.borrow_mut().shrink_to(KEPT_CAPACITY));
}
