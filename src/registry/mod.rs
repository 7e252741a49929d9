//! Where records live: untyped tables behind one lock, with a journal that can undo any write.

mod aids;
mod drafts;
mod indexes;
mod sessions;
mod tables;

#[cfg(feature = "sqlite")]
pub use aids::in_microseconds;
pub use aids::now;
pub use drafts::*;
pub use indexes::*;
pub use sessions::*;
pub use tables::*;

use std::fmt;
use std::ops::Deref;
use std::panic::RefUnwindSafe;
use std::sync::{Arc, Mutex, PoisonError};

/// A set of records of any number of models.
///
/// Each thread starts with an empty one of its own, which `Person::new` and `Person::all` use.
/// Records and relations remember theirs and keep it alive. A clone is another handle to the same
/// registry, and can go to any thread. See [threads and async](crate::guide::threads).
#[derive(Clone)]
pub struct Registry(Arc<Shared>);

struct Shared {
    birth: Birth,
    /// Whether a thread got it by default, so that nobody has chosen to keep records in memory.
    #[cfg_attr(not(feature = "sqlite"), expect(dead_code))]
    is_threads_first: bool,
    /// Behind `dyn`, which hides its type. Users' debug builds would otherwise describe every type
    /// in a store again in each codegen unit, and prove each of them `Send` for each model.
    contents: Box<dyn Deref<Target = Contents> + Send + Sync + RefUnwindSafe>,
}

#[derive(Default)]
struct Contents {
    store: Mutex<Box<Store>>,
    observers: Observers,
    queue: CommitQueue,
    aids: Mutex<aids::Aids>,
    #[cfg(feature = "sqlite")]
    storage: std::panic::AssertUnwindSafe<once_cell::sync::OnceCell<Arc<dyn Storage>>>,
}

impl Drop for Contents {
    fn drop(&mut self) {
        let store = self.store.get_mut().unwrap_or_else(PoisonError::into_inner);
        if store.has_tables() {
            dispose_of(std::mem::take(store));
        }
    }
}

impl Registry {
    /// An empty registry, which is not yet current anywhere.
    pub fn new() -> Self {
        Self::make(false)
    }

    fn make(is_threads_first: bool) -> Self {
        Self(Arc::new(Shared {
            birth: Birth::now(),
            is_threads_first,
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
        f.debug_tuple("Registry").field(&self.0.birth.number).finish()
    }
}
