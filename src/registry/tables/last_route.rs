//! A cache of one entry, so that a run of queries on one `through` follows its route only once.

use super::listed::Listed;
use super::serials::Serial;
use crate::schema::Hop;
use std::cell::RefCell;
use std::sync::Arc;

/// The rows at the end of the last long route that was followed. Every write must `forget` them.
#[derive(Default)]
pub struct LastRoute(RefCell<Option<Followed>>);

struct Followed {
    /// Routes live as long as the program, so an address tells one from all others.
    route_address: usize,
    start: Serial,
    end: Arc<Listed>,
}

impl LastRoute {
    pub fn get(&self, route: &[Hop], start: Serial) -> Option<Arc<Listed>> {
        let last = self.0.borrow();
        let last = last.as_ref()?;
        let is_same = last.route_address == route.as_ptr().addr() && last.start == start;
        is_same.then(|| last.end.clone())
    }

    pub fn set(&self, route: &[Hop], start: Serial, end: Arc<Listed>) {
        self.0.replace(Some(Followed { route_address: route.as_ptr().addr(), start, end }));
    }

    pub(super) fn forget(&mut self) {
        *self.0.get_mut() = None;
    }
}
