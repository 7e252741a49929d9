//! Forward references, for a load.

use super::session::Promised;
use crate::error::{Error, Result};
use crate::failures::Errors;
use crate::registry::Work;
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

    /// Fails if a key names a record that has not come, as when a hook gave it another id.
    pub fn check(&self, work: &Work<'_>) -> Result<()> {
        let store = work.store();
        for &(model, id) in self.0.borrow().last().into_iter().flatten() {
            for hop in store.referrers_by_number(model) {
                let Some((slot, table)) = hop.spec.key_slot().zip(store.table(hop.holder)) else {
                    continue;
                };
                if table.keys(hop.spec.slot).get(id).is_some()
                    && store.serial_of(hop.start(), id).is_none()
                {
                    let mut errors = Errors::default();
                    errors.push(
                        hop.holder.column(slot).name.to_owned(),
                        "required",
                        "must exist".to_owned(),
                    );
                    return Err(Error::Invalid { model: hop.holder.name, errors });
                }
            }
        }
        Ok(())
    }
}

impl Drop for Promise<'_> {
    fn drop(&mut self) {
        self.0.borrow_mut().pop();
    }
}
