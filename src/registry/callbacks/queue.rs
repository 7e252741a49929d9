//! Delivers the batches of a registry's commits one at a time, in the order of the commits.
//!
//! A commit joins the queue while it still holds the registry's lock, and is served when it has let
//! go of it. Each thread waits for its turn, and serves its own.

use super::batch::{Batch, Panic};
use crate::registry::Registry;
use crate::registry::thread::{HOOK_DEPTH_LIMIT, this_thread};
use crate::schema::Schema;
use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// A hook may be waiting for the very thread that waits for its turn. After this long, that thread
/// goes on, and leaves its commit to the one that is serving.
const PATIENCE: Duration = Duration::from_millis(500);

/// A queue serves level by level, so hooks that set each other off twice would fill the memory long
/// before they are too deep. This many such writes are allowed, and 64 more for each other one.
const REPEAT_LIMIT: usize = 50_000;

/// How a batch gets to its callbacks.
pub enum Delivery {
    /// There is nobody to call.
    None,
    /// The caller delivers it, ahead of the queue.
    AtOnce(Box<Batch>),
    /// The caller must [`serve`](CommitQueue::serve) the queue.
    Queued,
}

#[derive(Default)]
pub struct CommitQueue {
    state: Mutex<State>,
    /// Signalled when a turn ends or stalls.
    advanced: Condvar,
}

#[derive(Default)]
struct State {
    waiting: VecDeque<Commit>,
    /// `None` while no batch is being delivered.
    turn: Option<Turn>,
    /// How many threads wait on `advanced`.
    sleepers: usize,
    /// Since the queue was last empty: the records written by hooks that are part of a cycle.
    repeated_writes: usize,
    /// The same for all other records.
    other_writes: usize,
}

struct Commit {
    batch: Box<Batch>,
    /// `None` if any thread may serve it.
    thread: Option<u64>,
    causes: Causes,
}

/// The commits whose hooks led to this one, and itself.
#[derive(Clone, Copy, Default)]
struct Causes {
    /// A bit for each of their models. Models may share one, which only makes the count cautious.
    models: u64,
    /// Whether two of them have written one model.
    has_cycle: bool,
}

impl Causes {
    fn followed_by(self, batch: &Batch) -> Self {
        let mut models = 0;
        for change in &batch.changes {
            models |= 1 << (change.schema.number % 64);
        }
        Self {
            models: self.models | models,
            has_cycle: self.has_cycle || self.models & models != 0,
        }
    }
}

/// The delivery that is under way.
#[derive(Clone, Copy)]
struct Turn {
    thread: u64,
    causes: Causes,
    /// See [`Batch::only_hook`].
    only_hook: Option<&'static Schema>,
    /// It has outlasted another thread's patience. Until it ends, nobody waits.
    is_stalled: bool,
}

impl CommitQueue {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn join(&self, mut batch: Box<Batch>) -> Delivery {
        let mut state = self.lock();
        let thread = this_thread();
        // There is one if a callback has made this commit.
        let own_turn = state.turn.filter(|turn| turn.thread == thread);

        // A hook that creates a record of its own model is plain recursion, which depth alone stops soonest.
        let running_hook = own_turn.and_then(|turn| turn.only_hook);
        let is_recursion = running_hook.is_some()
            && running_hook == batch.only_hook()
            && !batch.changes[0].existed_before;
        if is_recursion && state.waiting.is_empty() {
            return Delivery::AtOnce(batch);
        }

        let earlier = own_turn.map_or(Causes::default(), |turn| turn.causes);
        if earlier.has_cycle {
            state.repeated_writes += batch.changes.len();
            if state.repeated_writes > REPEAT_LIMIT + HOOK_DEPTH_LIMIT * state.other_writes {
                // Its callbacks still run, but a write of theirs that would lead to more is too deep.
                batch.depth = batch.depth.max(HOOK_DEPTH_LIMIT - 1);
            }
        } else {
            state.other_writes += batch.changes.len();
        }
        let causes = earlier.followed_by(&batch);
        let thread = if state.is_stalled() { None } else { Some(thread) };
        state.waiting.push_back(Commit { batch, thread, causes });
        Delivery::Queued
    }

    /// Returns when this thread's commits have been delivered, with the first panic of a callback.
    pub fn serve(&self, registry: &Registry) -> Option<Panic> {
        let thread = this_thread();
        let mut state = self.lock();
        if state.turn.is_some_and(|turn| turn.thread == thread) {
            // This is inside a callback. The loop that has called it will go on.
            return None;
        }
        let mut first_panic = None;
        loop {
            if let Some(batch) = state.take_turn(thread) {
                drop(state);
                let panic = batch.deliver(registry);
                first_panic = first_panic.or(panic);
                state = self.lock();
                state.end_turn();
                if state.sleepers > 0 {
                    self.advanced.notify_all();
                }
            } else if state.has_commit_of(thread) {
                state = self.wait(state);
            } else {
                return first_panic;
            }
        }
    }

    fn wait<'s>(&self, mut state: MutexGuard<'s, State>) -> MutexGuard<'s, State> {
        state.sleepers += 1;
        let woken = self.advanced.wait_timeout(state, PATIENCE);
        let (mut state, wait) = woken.unwrap_or_else(PoisonError::into_inner);
        state.sleepers -= 1;
        if wait.timed_out() {
            state.stall();
            self.advanced.notify_all();
        }
        state
    }
}

impl State {
    fn is_stalled(&self) -> bool {
        self.turn.is_some_and(|turn| turn.is_stalled)
    }

    /// Leaves all commits to the thread whose turn it is.
    fn stall(&mut self) {
        let Some(turn) = &mut self.turn else { return };
        turn.is_stalled = true;
        for commit in &mut self.waiting {
            commit.thread = None;
        }
    }

    fn has_commit_of(&self, thread: u64) -> bool {
        self.waiting.iter().any(|commit| commit.thread == Some(thread))
    }

    fn take_turn(&mut self, thread: u64) -> Option<Box<Batch>> {
        let is_of_other_thread = self.waiting.front()?.thread.is_some_and(|own| own != thread);
        if self.turn.is_some() || is_of_other_thread {
            return None;
        }
        let Commit { batch, causes, .. } = self.waiting.pop_front()?;
        self.turn = Some(Turn { thread, causes, only_hook: batch.only_hook(), is_stalled: false });
        Some(batch)
    }

    fn end_turn(&mut self) {
        self.turn = None;
        if self.waiting.is_empty() {
            self.repeated_writes = 0;
            self.other_writes = 0;
        }
    }
}
