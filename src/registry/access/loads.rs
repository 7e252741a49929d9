//! What a JSON load leaves open until its end: ids that are still to come, and unique values that clash.

use crate::registry::{DraftState, Serial};
use crate::schema::{Schema, Violation};
use std::cell::RefCell;
use std::rc::Rc;

/// A load that is under way. The loader must settle each of these at its end, or fail.
pub trait OpenLoad {
    /// Whether the load is still to create this record.
    fn is_promised(&self, schema: &'static Schema, id: u64) -> bool;
    fn is_contested(&self, schema: &'static Schema, serial: Serial) -> bool;
    /// Notes that a record was saved although it clashes with another by one of these rules.
    fn contest(&mut self, schema: &'static Schema, serial: Serial, unique: Vec<Violation>);
}

/// The innermost is last. There are several if a hook of one load starts another.
#[derive(Default)]
pub struct OpenLoads(RefCell<Vec<Rc<RefCell<dyn OpenLoad>>>>);

/// Takes the innermost load off the list, after a panic too.
struct Closing<'l>(&'l OpenLoads);

impl Drop for Closing<'_> {
    fn drop(&mut self) {
        self.0.0.borrow_mut().pop();
    }
}

impl OpenLoads {
    pub fn while_open<T>(&self, load: Rc<RefCell<dyn OpenLoad>>, body: impl FnOnce() -> T) -> T {
        self.0.borrow_mut().push(load);
        let _closing = Closing(self);
        body()
    }

    /// Whether a foreign key may name this record although it does not exist yet.
    pub fn is_promised(&self, schema: &'static Schema, id: u64) -> bool {
        self.0.borrow().iter().any(|load| load.borrow().is_promised(schema, id))
    }

    /// True for what a load saves, and for a hook's update of a record that already clashes.
    pub fn may_clash(&self, state: &DraftState) -> bool {
        if state.is_loaded {
            return true;
        }
        match (self.0.borrow().last(), &state.base) {
            (Some(load), Some(base)) => load.borrow().is_contested(state.schema(), base.serial()),
            _ => false,
        }
    }

    pub fn contest(&self, schema: &'static Schema, serial: Serial, unique: Vec<Violation>) {
        if let Some(load) = self.0.borrow().last() {
            load.borrow_mut().contest(schema, serial, unique);
        }
    }
}
