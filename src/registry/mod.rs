//! Where records live: untyped tables behind one lock, with a journal that can undo any write.

mod current;
mod draft;
mod hashed_index;
mod hooks;
mod indexes;
mod journal;
mod links;
mod memo;
mod notices;
mod page;
#[cfg(feature = "json")]
mod promise;
mod reserve;
mod row;
mod serial_set;
mod serials;
mod session;
mod sorted_index;
mod store;
mod table;
mod transaction;

pub use current::{isolate, reset};
pub use draft::{AnyDraft, Draft, DraftSource, DraftState, Factory, Member, Pending};
pub use hashed_index::HashedIndex;
pub use hooks::{HOOK_DEPTH_LIMIT, run_hooks};
pub use indexes::Indexes;
pub use links::Links;
pub use notices::{Event, Observer};
pub use page::{AnySlots, Page};
#[cfg(feature = "json")]
pub use promise::Promise;
pub use row::{AnyRow, Handle, Header, Identity, RowRef};
pub use serial_set::SerialSet;
pub use serials::{Block, PAGE_SIZE, Serial, Visit, each, stop_if};
pub use session::Work;
pub use sorted_index::SortedIndex;
pub use store::Store;
pub use table::Table;
pub use transaction::{transaction, transaction_with};

use std::fmt;
use std::ops::Deref;
use std::panic::RefUnwindSafe;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

/// A set of records of any number of models.
///
/// Each thread starts with an empty one of its own, which `Person::new` and `Person::all` use.
/// Records and relations remember theirs and keep it alive. A clone is another handle to the same
/// registry, and can go to any thread. See [threads and async](crate::guide::threads).
#[derive(Clone)]
pub struct Registry(Arc<Shared>);

struct Shared {
    /// Registries are numbered in the order in which they were made.
    number: u64,
    /// Behind `dyn`, which hides its type. Users' debug builds would otherwise describe every type
    /// in a store again in each codegen unit, and prove each of them `Send` for each model.
    contents: Box<dyn Deref<Target = Contents> + Send + Sync + RefUnwindSafe>,
}

#[derive(Default)]
struct Contents {
    store: Mutex<Box<Store>>,
    observers: notices::Observers,
}

static REGISTRIES_MADE: AtomicU64 = AtomicU64::new(0);

impl Registry {
    /// An empty registry, which is not yet current anywhere.
    pub fn new() -> Self {
        Self(Arc::new(Shared {
            number: REGISTRIES_MADE.fetch_add(1, Ordering::Relaxed),
            contents: Box::new(Box::<Contents>::default()),
        }))
    }
}

impl Default for Registry {
    fn default() -> Self {
        Self::new()
    }
}

impl PartialEq for Registry {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Registry {}

impl fmt::Debug for Registry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Registry").field(&self.0.number).finish()
    }
}
