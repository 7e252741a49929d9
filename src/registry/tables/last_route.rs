//! A cache of one entry, so that a run of queries on one `through` follows its route only once.

use super::listed::Listed;
use super::serials::Serial;
use crate::schema::Hop;
use std::sync::{Arc, Mutex};

/// The rows at the end of the last long route that was followed. Every write must `forget` them.
///
/// A thread that finds another at it does without, since reads must not wait for each other.
#[derive(Default)]
pub struct LastRoute(Mutex<Option<Followed>>);

struct Followed {
    /// Routes live as long as the program, so an address tells one from all others.
    route_address: usize,
    start: Serial,
    end: Arc<Listed>,
}

impl LastRoute {
    pub fn get(&self, route: &[Hop], start: Serial) -> Option<Arc<Listed>> {
        let last = self.0.try_lock().ok()?;
        let last = last.as_ref()?;
        let is_same = last.route_address == route.as_ptr().addr() && last.start == start;
        is_same.then(|| last.end.clone())
    }

    pub fn set(&self, route: &[Hop], start: Serial, end: Arc<Listed>) {
        if let Ok(mut last) = self.0.try_lock() {
            *last = Some(Followed { route_address: route.as_ptr().addr(), start, end });
        }
    }

    pub(super) fn forget(&mut self) {
        if let Ok(last) = self.0.get_mut() {
            *last = None;
        }
    }
}
