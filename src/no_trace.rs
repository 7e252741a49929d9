//! Stands for `trace` when the feature `tracing` is off: nothing is timed, and nobody is told.

use std::sync::{Mutex, MutexGuard, PoisonError};

#[derive(Clone, Copy)]
pub struct Timer;

impl Timer {
    pub const IDLE: Self = Self;

    #[inline(always)]
    pub fn start() -> Self {
        Self
    }

    #[inline(always)]
    pub fn start_if_idle(&mut self) {}
}

#[inline(always)]
pub fn is_in_subscriber() -> bool {
    false
}

#[inline(always)]
pub fn lock<T>(mutex: &Mutex<T>) -> (MutexGuard<'_, T>, Timer) {
    (mutex.lock().unwrap_or_else(PoisonError::into_inner), Timer)
}

#[inline(always)]
pub fn query(_: Timer, _: &str, _: impl Fn() -> String, _: usize) {}

#[inline(always)]
pub fn write(_: Timer, _: &str, _: bool) {}

#[inline(always)]
pub fn commit(_: Timer) {}

#[inline(always)]
pub fn wait(_: Timer, _: &str) {}

#[cfg(feature = "sqlite")]
#[inline(always)]
pub fn statement(_: Timer, _: impl Fn() -> String) {}

#[cfg(feature = "sqlite")]
#[inline(always)]
pub fn catching_up(_: Timer) {}
