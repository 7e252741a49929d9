//! Drops rows with their own registry current, and without recursion.
//!
//! An attribute may hold a record, whose row holds another, and so on without end. So a row that is
//! let go while another is being dropped waits in a list, and one loop drops all that come.

use super::depth::{Level, hook_depth};
use crate::registry::{Registry, RowRef, Store};
use std::cell::{Cell, RefCell};

enum Remains {
    Row(RowRef),
    /// Of a registry that is gone.
    Store(#[expect(dead_code, reason = "it is only dropped")] Box<Store>),
}

thread_local! {
    static STATE: Cell<State> = const { Cell::new(State::Idle) };
    /// Each with the depth at which it was let go, so destructors that write still come to an end.
    static WAITING: RefCell<Vec<(Remains, usize)>> = const { RefCell::new(Vec::new()) };
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Idle,
    Dropping,
    MoreToDrop,
}

struct Dropping;

impl Drop for Dropping {
    fn drop(&mut self) {
        STATE.set(State::Idle);
    }
}

/// Lets go of what may be the last count on a row.
pub fn release(row: RowRef, registry: Option<&Registry>) {
    dispose(Remains::Row(row), registry);
}

pub fn dispose_of(store: Box<Store>) {
    dispose(Remains::Store(store), None);
}

fn dispose(remains: Remains, registry: Option<&Registry>) {
    if STATE.get() != State::Idle {
        STATE.set(State::MoreToDrop);
        _ = WAITING.try_with(|waiting| waiting.borrow_mut().push((remains, hook_depth())));
        return;
    }
    STATE.set(State::Dropping);
    let _dropping = Dropping;
    let _level = match registry {
        Some(registry) => Level::of_hook(registry),
        // Their own is gone. An empty one stands in, so that destructors cannot reach the records of
        // whichever happens to be current.
        None => Level::of_hook(&Registry::new()),
    };
    drop(remains);
    if STATE.get() == State::MoreToDrop {
        drop_all_that_wait();
    }
}

fn drop_all_that_wait() {
    while let Ok(Some((remains, depth))) = WAITING.try_with(|waiting| waiting.borrow_mut().pop()) {
        let registry = match &remains {
            Remains::Row(row) => row.header.living_registry(),
            Remains::Store(_) => None,
        };
        let _level = Level::below(depth, &registry.unwrap_or_default());
        drop(remains);
    }
    // It gives back the list's memory.
    _ = WAITING.try_with(RefCell::take);
}
