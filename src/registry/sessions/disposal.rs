//! Drops rows with their own registry current, and without recursion.
//!
//! An attribute may hold a record, whose row holds another, and so on without end. So a row that is
//! let go while another is being dropped waits in a list, and one loop drops all that come.

use super::depth::{Level, hook_depth};
use crate::registry::{Registry, RowRef, Store};
use std::cell::{Cell, RefCell};

thread_local! {
    static IS_DROPPING: Cell<bool> = const { Cell::new(false) };
    /// Each with the depth at which it was let go, so destructors that write still come to an end.
    static WAITING: RefCell<Vec<(RowRef, usize)>> = const { RefCell::new(Vec::new()) };
}

/// Where a row's own registry is gone an empty one stands in, so that its destructors cannot reach
/// the records of whichever happens to be current.
struct Dropping {
    is_outermost: bool,
    stand_in: Option<Registry>,
}

impl Dropping {
    fn begin() -> Self {
        Self { is_outermost: !IS_DROPPING.replace(true), stand_in: None }
    }

    fn finish(&mut self) {
        while self.is_outermost {
            let Ok(Some((row, depth))) = WAITING.try_with(|waiting| waiting.borrow_mut().pop())
            else {
                break;
            };
            let home = row.header.living_registry();
            let _level = Level::below(
                depth,
                home.as_ref().unwrap_or_else(|| self.stand_in.get_or_insert_default()),
            );
            drop(row);
        }
    }
}

impl Drop for Dropping {
    fn drop(&mut self) {
        IS_DROPPING.set(!self.is_outermost);
    }
}

/// Lets go of what may be the last count on a row. A page's handles come without their registry,
/// and only while their store is being disposed of.
pub fn release(row: RowRef, registry: Option<&Registry>) {
    let mut dropping = Dropping::begin();
    match registry {
        Some(registry) if dropping.is_outermost => {
            let _level = Level::of_hook(registry);
            drop(row);
            dropping.finish();
        }
        _ => {
            _ = WAITING.try_with(|waiting| waiting.borrow_mut().push((row, hook_depth())));
            dropping.finish();
        }
    }
}

/// Drops the store of a registry that is gone.
pub fn dispose_of(store: Box<Store>) {
    let mut dropping = Dropping::begin();
    let _level = Level::of_hook(dropping.stand_in.get_or_insert_default());
    drop(store);
    dropping.finish();
    if dropping.is_outermost {
        _ = WAITING.try_with(RefCell::take);
    }
}
