//! The user's code that a write sets off: `hooks` during it, and a `batch` after its transaction.

mod batch;
mod hooks;
mod observers;
mod queue;

pub use batch::{Batch, Panic};
pub use hooks::{run_draft_hooks, run_record_hooks};
pub use observers::{Event, Observer, Observers};
pub use queue::{CommitQueue, Delivery};
