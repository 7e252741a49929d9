//! Helpers for unit tests. Each acts on the current registry alone, so tests can run in parallel.
//!
//! The [guide](crate::guide::testing) has recipes.

use crate::registry::Registry;
use std::time::SystemTime;

/// Stops the clock at this time. Timestamps and [`now`](crate::now) then equal it exactly.
pub fn freeze_time(time: SystemTime) {
    Registry::current().test_aids().frozen_time = Some(time);
}

/// Lets the clock follow the system's again.
pub fn unfreeze_time() {
    Registry::current().test_aids().frozen_time = None;
}

/// The next of 1, 2, 3… for this name. No number comes twice, not even after a rollback.
#[inline]
pub fn sequence(name: &str) -> u64 {
    Registry::current().test_aids().next_in(name)
}
