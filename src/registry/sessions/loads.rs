//! What a load leaves open until its end: ids that are still to come, and unique values that clash.

use super::session::{Load, Work};
use crate::registry::{DraftState, Serial};
use crate::schema::{Finding, Schema};
use std::cell::RefCell;
use std::rc::Rc;

impl Work<'_> {
    /// Whether a foreign key may name this record although it does not exist yet.
    pub fn is_promised(&self, schema: &'static Schema, id: u64) -> bool {
        self.session.loads.borrow().iter().any(|load| load.borrow().is_promised(schema, id))
    }

    /// True for what a load saves, and for a hook's update of a record that already clashes.
    pub fn may_clash(&self, state: &DraftState) -> bool {
        let loads = self.session.loads.borrow();
        match (loads.last(), &state.base) {
            (Some(load), Some(base)) if !state.is_loaded => {
                load.borrow().is_contested(state.schema(), base.serial())
            }
            _ => state.is_loaded,
        }
    }

    pub fn contest(&self, schema: &'static Schema, serial: Serial, unique: Vec<Finding>) {
        if let Some(load) = self.session.loads.borrow().last() {
            load.borrow_mut().contest(schema, serial, unique);
        }
    }

    pub fn during_load<T>(&self, load: Rc<RefCell<dyn Load>>, body: impl FnOnce() -> T) -> T {
        struct Ending<'w>(&'w Work<'w>);

        impl Drop for Ending<'_> {
            fn drop(&mut self) {
                self.0.session.loads.borrow_mut().pop();
            }
        }

        self.session.loads.borrow_mut().push(load);
        let _ending = Ending(self);
        body()
    }
}
