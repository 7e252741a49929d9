//! Forward references, for a load.

use super::Work;
use super::session::Promised;
use crate::schema::Schema;
use std::cell::RefCell;

/// Lets foreign keys name some records before they exist. The holder must create each, or fail.
pub struct Promise<'w>(&'w RefCell<Vec<Promised>>);

impl<'w> Promise<'w> {
    pub fn new(work: &'w Work<'_>, ids: Promised) -> Self {
        work.session.promised.borrow_mut().push(ids);
        Self(&work.session.promised)
    }

    pub fn kept(&self, schema: &'static Schema, id: u64) {
        self.0.borrow_mut().last_mut().map(|ids| ids.remove(&(schema.number(), id)));
    }
}

impl Drop for Promise<'_> {
    fn drop(&mut self) {
        self.0.borrow_mut().pop();
    }
}
