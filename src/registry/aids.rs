//! What a registry keeps for tests: a clock that can stand still, and sequences.

use super::Registry;
use std::sync::{MutexGuard, PoisonError};
use std::time::SystemTime;

#[derive(Clone, Default)]
pub struct Aids {
    pub frozen_time: Option<SystemTime>,
    /// Sorted by name.
    sequences: Vec<(String, u64)>,
}

impl Aids {
    #[inline]
    pub fn next_in(&mut self, name: &str) -> u64 {
        let place = self.sequences.partition_point(|(other, _)| other.as_str() < name);
        if self.sequences.get(place).is_none_or(|(other, _)| other != name) {
            self.sequences.insert(place, (name.to_owned(), 0));
        }
        self.sequences[place].1 += 1;
        self.sequences[place].1
    }
}

impl Registry {
    pub(crate) fn aids(&self) -> MutexGuard<'_, Aids> {
        self.0.contents.aids.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The time on the current registry's clock, which timestamps use. It is the system's time, unless
/// a test has [frozen](crate::testing::freeze_time) it.
pub fn now() -> SystemTime {
    Registry::current().aids().frozen_time.unwrap_or_else(SystemTime::now)
}
