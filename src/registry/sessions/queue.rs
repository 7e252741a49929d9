//! Serves after_commit and the observers, one commit at a time, in the order of the commits.
//!
//! A commit joins the queue while it still holds the registry's lock, and is served when it has let
//! go of it. Each thread waits for its turn, and serves its own.

use super::depth::HOOK_DEPTH_LIMIT;
use super::notices::{Notices, Panic};
use super::session::this_thread;
use crate::registry::Registry;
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

#[derive(Default)]
pub struct CommitQueue {
    state: Mutex<State>,
    advanced: Condvar,
}

#[derive(Default)]
struct State {
    waiting: VecDeque<Commit>,
    turn: Option<Turn>,
    /// The present turn has outlasted someone's patience.
    stalled: bool,
    sleepers: usize,
    repeats: usize,
    others: usize,
}

struct Commit {
    notices: Notices,
    /// `None` if any thread may serve it.
    thread: Option<u64>,
    causes: Causes,
}

/// The commits whose hooks led to this one, and itself.
#[derive(Clone, Copy, Default)]
struct Causes {
    /// A bit for each of their models. Models may share one, which only makes the count cautious.
    models: u64,
    has_cycle: bool,
}

#[derive(Clone, Copy)]
struct Turn {
    thread: u64,
    causes: Causes,
    only_hook: Option<&'static Schema>,
}

impl CommitQueue {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Gives the notices back if they are to be delivered at once: a hook has created a record of
    /// its own model, and nothing is waiting. That is recursion, which depth alone stops soonest.
    pub(super) fn join(&self, mut notices: Notices) -> Option<Notices> {
        let (state, thread) = (&mut *self.lock(), this_thread());
        let turn = state.turn.filter(|turn| turn.thread == thread);
        let running = turn.and_then(|turn| turn.only_hook);
        if running.is_some()
            && running == notices.only_hook()
            && !notices.list[0].existed
            && state.waiting.is_empty()
        {
            return Some(notices);
        }
        let earlier = turn.map_or(Causes::default(), |turn| turn.causes);
        let mut models = 0;
        for notice in &notices.list {
            models |= 1 << (notice.schema.number % 64);
        }
        if earlier.has_cycle {
            state.repeats += notices.list.len();
            if state.repeats > REPEAT_LIMIT + HOOK_DEPTH_LIMIT * state.others {
                notices.depth = notices.depth.max(HOOK_DEPTH_LIMIT - 1);
            }
        } else {
            state.others += notices.list.len();
        }
        let has_cycle = earlier.has_cycle || earlier.models & models != 0;
        let causes = Causes { models: earlier.models | models, has_cycle };
        state.waiting.push_back(Commit {
            notices,
            thread: (!state.stalled).then_some(thread),
            causes,
        });
        None
    }

    /// Returns when this thread's commits have been served, unless it is in the middle of one.
    pub(super) fn serve(&self, registry: &Registry) -> Option<Panic> {
        let (mut state, thread, mut first_panic) = (self.lock(), this_thread(), None);
        while state.turn.is_none_or(|turn| turn.thread != thread) {
            if let Some(notices) = state.take_turn(thread) {
                drop(state);
                let panic = notices.deliver(registry);
                first_panic = first_panic.or(panic);
                state = self.lock();
                state.end_turn();
                if state.sleepers > 0 {
                    self.advanced.notify_all();
                }
            } else if state.stalled || !state.has_commit_of(thread) {
                break;
            } else {
                state = self.wait(state);
            }
        }
        first_panic
    }

    fn wait<'s>(&self, mut state: MutexGuard<'s, State>) -> MutexGuard<'s, State> {
        state.sleepers += 1;
        let (mut state, wait) =
            self.advanced.wait_timeout(state, PATIENCE).unwrap_or_else(PoisonError::into_inner);
        state.sleepers -= 1;
        if wait.timed_out() && state.turn.is_some() {
            state.stalled = true;
            for place in 0..state.waiting.len() {
                state.waiting[place].thread = None;
            }
            self.advanced.notify_all();
        }
        state
    }
}

impl State {
    fn has_commit_of(&self, thread: u64) -> bool {
        for place in 0..self.waiting.len() {
            if self.waiting[place].thread == Some(thread) {
                return true;
            }
        }
        false
    }

    fn take_turn(&mut self, thread: u64) -> Option<Notices> {
        if self.turn.is_some() || self.waiting.front()?.thread.is_some_and(|own| own != thread) {
            return None;
        }
        let Commit { notices, causes, .. } = self.waiting.pop_front()?;
        self.turn = Some(Turn { thread, causes, only_hook: notices.only_hook() });
        Some(notices)
    }

    fn end_turn(&mut self) {
        (self.turn, self.stalled) = (None, false);
        if self.waiting.is_empty() {
            (self.repeats, self.others) = (0, 0);
        }
    }
}
