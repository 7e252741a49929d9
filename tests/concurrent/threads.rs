//! Puts the steps of several threads in a chosen order.

use crate::Book;
use lazy_record::{Registry, Result};
use std::panic::resume_unwind;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

/// Only a hang takes so long.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// Runs a test on a new concurrent registry, and fails if it hangs.
pub fn on_concurrent(test: impl FnOnce() -> Result<()> + Send + 'static) {
    let (running, ended) = mpsc::channel::<()>();
    let thread = thread::spawn(move || {
        let _running = running;
        Registry::concurrent().enter(test).unwrap();
    });
    assert_eq!(ended.recv_timeout(PATIENCE), Err(RecvTimeoutError::Disconnected), "it hangs");
    finish(thread);
}

/// Starts a thread on the current registry.
pub fn start<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> JoinHandle<T> {
    let registry = Registry::current();
    thread::spawn(move || registry.enter(work))
}

pub fn finish<T>(thread: JoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| resume_unwind(panic))
}

pub fn elsewhere<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    finish(start(work))
}

pub fn wait_until(is_so: impl Fn() -> bool) {
    while !is_so() {
        thread::yield_now();
    }
}

/// Lets a thread stand still until it is resumed.
pub struct Pause {
    arrived: Sender<()>,
    resumed: Receiver<()>,
}

impl Pause {
    /// Only the first call waits.
    pub fn wait(&self) {
        _ = self.arrived.send(());
        _ = self.resumed.recv();
    }
}

/// A thread that stands at its pause.
pub struct Paused<T> {
    thread: JoinHandle<T>,
    resume: Sender<()>,
}

impl<T: Send + 'static> Paused<T> {
    pub fn start(work: impl FnOnce(Pause) -> T + Send + 'static) -> Self {
        let (arrived, arrival) = mpsc::channel();
        let (resume, resumed) = mpsc::channel();
        let thread = start(move || work(Pause { arrived, resumed }));
        arrival.recv().expect("the thread has ended before its pause");
        Self { thread, resume }
    }

    pub fn finish(self) -> T {
        drop(self.resume);
        finish(self.thread)
    }
}

/// Runs the closure once, in the predicate of a read. There must be a book.
pub fn in_a_read<T: Send>(body: impl FnOnce() -> T + Send) -> T {
    let body = std::sync::Mutex::new(Some(body));
    let outcome = std::sync::Mutex::new(None);
    let found = Book::where_(|_| {
        if let Some(body) = body.lock().unwrap().take() {
            *outcome.lock().unwrap() = Some(body());
        }
        true
    })
    .count();
    assert!(found > 0);
    outcome.into_inner().unwrap().unwrap()
}
