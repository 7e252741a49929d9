//! The events of the feature `tracing`, with one function for each kind. None may be given a value of
//! an attribute, or an error, whose text may have one.
//!
//! A subscriber is users' code. So call these only where the store is whole and not borrowed mutably,
//! and where this thread has no registry locked but through a `Guard`.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError};
use std::time::{Duration, Instant};
use tracing::level_filters::{LevelFilter, STATIC_MAX_LEVEL};

/// What takes longer is a warning.
const SLOW: Duration = Duration::from_millis(100);

thread_local! {
    static IS_IN_SUBSCRIBER: Cell<bool> = const { Cell::new(false) };
}

/// When something began. One that is not running leads to no event.
#[derive(Clone, Copy)]
pub struct Timer(Option<Instant>);

impl Timer {
    pub const IDLE: Self = Self(None);

    /// It stays idle if nobody listens, and for a subscriber's own reads, whose events would never end.
    pub fn start() -> Self {
        let is_heard = STATIC_MAX_LEVEL.min(LevelFilter::current()) >= LevelFilter::WARN;
        Self((is_heard && !is_in_subscriber()).then(Instant::now))
    }

    /// For a loop that may have to wait several times, or not at all.
    pub fn start_if_idle(&mut self) {
        if self.0.is_none() {
            *self = Self::start();
        }
    }
}

/// Whether this thread is handing an event to a subscriber, which may then read but not write.
pub fn is_in_subscriber() -> bool {
    IS_IN_SUBSCRIBER.get()
}

/// Locks the mutex, even if it is poisoned. The timer runs only if that took a wait.
pub fn lock<T>(mutex: &Mutex<T>) -> (MutexGuard<'_, T>, Timer) {
    match mutex.try_lock() {
        Ok(guard) => (guard, Timer::IDLE),
        Err(TryLockError::Poisoned(poisoned)) => (poisoned.into_inner(), Timer::IDLE),
        Err(TryLockError::WouldBlock) => {
            let timer = Timer::start();
            (mutex.lock().unwrap_or_else(PoisonError::into_inner), timer)
        }
    }
}

fn report(timer: Timer, send: &dyn Fn(Duration)) {
    let Timer(Some(started)) = timer else { return };
    if std::thread::panicking() {
        return;
    }
    IS_IN_SUBSCRIBER.set(true);
    // A panic must stop here: after a `COMMIT` it would roll back memory, and not the file.
    _ = catch_unwind(AssertUnwindSafe(|| send(started.elapsed())));
    IS_IN_SUBSCRIBER.set(false);
}

/// A macro, since `tracing` needs each level and target as a constant. The fields are worked out only
/// for a subscriber that wants them.
macro_rules! event {
    ($timer:expr, $target:literal, $message:literal $(, $field:ident = $value:expr)*) => {
        report($timer, &|time| {
            if time > SLOW {
                tracing::warn!(target: $target, $($field = $value,)* ?time, concat!("slow ", $message));
            } else {
                tracing::debug!(target: $target, $($field = $value,)* ?time, $message);
            }
        })
    };
}

pub fn query(timer: Timer, model: &str, plan: impl Fn() -> String, rows: usize) {
    event!(timer, "lazy_record::query", "query", model = model, plan = plan(), rows = rows);
}

pub fn write(timer: Timer, model: &str, ok: bool) {
    event!(timer, "lazy_record::write", "write", model = model, ok = ok);
}

pub fn commit(timer: Timer) {
    event!(timer, "lazy_record::commit", "commit");
}

pub fn wait(timer: Timer, lock: &str) {
    event!(timer, "lazy_record::wait", "wait", lock = lock);
}

/// `masked_sql` gives the statement without its literals.
#[cfg(feature = "sqlite")]
pub fn statement(timer: Timer, masked_sql: impl Fn() -> String) {
    event!(timer, "lazy_record::sql", "statement", sql = masked_sql());
}

#[cfg(feature = "sqlite")]
pub fn catching_up(timer: Timer) {
    event!(timer, "lazy_record::catch_up", "catching up");
}
