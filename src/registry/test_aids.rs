//! What a registry keeps for tests: a clock that can stand still, and sequences.

use super::Registry;
use crate::collections::FastMap;
use std::sync::{MutexGuard, PoisonError};
use std::time::SystemTime;

#[derive(Clone, Default)]
pub struct TestAids {
    pub frozen_time: Option<SystemTime>,
    /// The last number of each.
    sequences: FastMap<String, u64>,
}

impl TestAids {
    #[inline]
    pub fn next_in(&mut self, sequence: &str) -> u64 {
        let number = self.sequences.entry(sequence.to_owned()).or_default();
        *number += 1;
        *number
    }
}

impl Registry {
    pub(crate) fn test_aids(&self) -> MutexGuard<'_, TestAids> {
        self.contents().test_aids.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A time from the system's clock, as exact as this registry's timestamps are.
    pub(crate) fn at_clock_precision(&self, time: SystemTime) -> SystemTime {
        #[cfg(feature = "sqlite")]
        if self.storage().is_some() {
            return in_microseconds(time);
        }
        time
    }
}

/// Rounds down. Rails and Django keep six digits of a second, and would not find a row by a time
/// that they have read from it with nine.
#[cfg(feature = "sqlite")]
pub fn in_microseconds(time: SystemTime) -> SystemTime {
    let excess = match time.duration_since(SystemTime::UNIX_EPOCH) {
        Ok(after) => after.subsec_nanos() % 1000,
        Err(before) => (1000 - before.duration().subsec_nanos() % 1000) % 1000,
    };
    time.checked_sub(std::time::Duration::from_nanos(excess.into())).unwrap_or(time)
}

/// The time on the current registry's clock, which timestamps use. It is the system's time, unless
/// a test has [frozen](crate::testing::freeze_time) it. A database's registry reads the system's time
/// in whole microseconds.
pub fn now() -> SystemTime {
    let registry = Registry::current();
    let frozen = registry.test_aids().frozen_time;
    frozen.unwrap_or_else(|| registry.at_clock_precision(SystemTime::now()))
}
