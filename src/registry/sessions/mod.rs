//! Getting at a registry: its lock, its transactions, and the user's code that they run.

mod current;
mod depth;
mod disposal;
mod fork;
mod hooks;
mod journal;
#[cfg(feature = "json")]
mod loads;
#[cfg(feature = "sqlite")]
mod mirror;
#[cfg(not(feature = "json"))]
mod no_loads;
#[cfg(not(feature = "sqlite"))]
mod no_storage;
mod notices;
mod observers;
mod queue;
mod session;
#[cfg(feature = "sqlite")]
mod storage;
mod transaction;

pub use current::{isolate, reset};
pub use depth::{HOOK_DEPTH_LIMIT, Level};
pub use disposal::{dispose_of, release};
pub use hooks::{run_draft_hooks, run_record_hooks};
pub use observers::{Event, Observer, Observers};
pub use queue::CommitQueue;
#[cfg(feature = "json")]
pub use session::Load;
pub use session::{Birth, Work};
#[cfg(feature = "sqlite")]
pub use storage::{Access, Change, Link, LinkChange, Storage};
pub use transaction::{transaction, transaction_with, try_transaction};
