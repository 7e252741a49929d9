//! What each thread keeps for itself. All of it still works while the thread is torn down.

mod birth;
mod current;
mod depth;
mod disposal;

pub use birth::{Birth, newest_registry, this_thread};
pub use current::{Entered, isolate, reset};
pub use depth::{HOOK_DEPTH_LIMIT, Level, hook_depth};
pub use disposal::{dispose_of, release};
