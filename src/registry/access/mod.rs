//! Getting at a registry's tables. All reads and writes go through a [`Guard`].
//!
//! `journal`, `outbox` and `loads` are the state of one operation, which its `checkout` holds. `guard`
//! takes the lock. `writes`, `mirror` and `fork` are what can be done under it. A concurrent registry
//! also has `snapshots` for its readers, and its writer does the `publishing`.

mod checkout;
mod fork;
mod guard;
mod held;
mod journal;
#[cfg_attr(not(feature = "json"), path = "no_loads.rs")]
mod loads;
#[cfg(feature = "sqlite")]
mod mirror;
#[cfg(feature = "sqlite")]
mod outbox;
mod publishing;
mod snapshots;
#[cfg_attr(not(feature = "sqlite"), path = "no_storage.rs")]
mod storage;
mod writes;

pub use guard::{Concurrency, Guard};
pub use journal::{Before, Entry, Hooks, Mark};
#[cfg(feature = "json")]
pub use loads::OpenLoad;
#[cfg(feature = "sqlite")]
pub use outbox::{Change, Link, LinkChange, Refusal};
pub use snapshots::Snapshots;
#[cfg(feature = "sqlite")]
pub use storage::{Access, Storage};
