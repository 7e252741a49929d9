//! Where records live: untyped tables behind one lock, with a journal that can undo any write.
//!
//! Each of these folders builds on those before it:
//!
//! | folder | job |
//! | --- | --- |
//! | `thread` | what a thread keeps: its current registry, and how deep it is in users' code |
//! | `tables`, `indexes` | the rows, and the ways to find them |
//! | `drafts` | a row that is not saved yet |
//! | `access` | the lock, and every change to the tables |
//! | `callbacks` | hooks and observers |
//! | `transactions` | all or nothing, in memory and in a database |

mod access;
mod callbacks;
mod drafts;
mod indexes;
mod tables;
mod test_aids;
mod thread;
mod transactions;

#[cfg(feature = "json")]
pub use access::OpenLoad;
#[cfg(feature = "sqlite")]
pub use access::{Access, Change, Link, LinkChange, Storage};
pub use access::{Guard, Hooks};
pub use callbacks::{Event, Observer, run_draft_hooks, run_record_hooks};
pub use drafts::{
    AnyDraft, Draft, DraftSource, DraftState, Factory, LastSeen, Member, Pending, Slotted,
    Validated, note_key,
};
pub use indexes::{
    Detached, Grouping, HashedIndex, Indexes, Indexing, NewTree, Reach, SortedIndex, UniqueIndex,
    new_tree,
};
#[cfg(feature = "json")]
pub use tables::Origin;
pub use tables::{
    AnyRow, AnyRows, Block, Direction, Handle, Header, Identity, Links, Listed, PAGE_SIZE, Page,
    Row, RowRef, Serial, SerialSet, Store, Table, Visit, each_block_of, stop_if,
};
#[cfg(feature = "sqlite")]
pub use test_aids::in_microseconds;
pub use test_aids::now;
pub use thread::{HOOK_DEPTH_LIMIT, Level, isolate, release, reset};
pub use transactions::{transaction, transaction_with, try_transaction};

use access::{Concurrency, Snapshots};
use callbacks::{CommitQueue, Observers};
use std::fmt;
use std::ops::Deref;
use std::panic::RefUnwindSafe;
use std::sync::{Arc, Mutex, PoisonError};
use test_aids::TestAids;
use thread::{Birth, dispose_of};

/// A set of records of any number of models.
///
/// Each thread starts with an empty one of its own, which `Person::new` and `Person::all` use.
/// Records and relations remember theirs and keep it alive. A clone is another handle to the same
/// registry, and can go to any thread. See [threads and async](crate::guide::threads).
#[derive(Clone)]
pub struct Registry(Arc<Shared>);

/// What all clones of a registry share.
struct Shared {
    birth: Birth,
    #[cfg_attr(not(feature = "sqlite"), expect(dead_code, reason = "only a stored model asks"))]
    creation: Creation,
    /// Behind `dyn`, which hides its type. Users' debug builds would otherwise describe every type
    /// in a store again in each codegen unit, and prove each of them `Send` for each model.
    contents: Box<dyn Deref<Target = Contents> + Send + Sync + RefUnwindSafe>,
}

#[derive(Clone, Copy, PartialEq)]
enum Creation {
    /// A thread got it by default. So nobody has chosen to keep records in memory only.
    Implicit,
    Requested,
}

#[derive(Default)]
struct Contents {
    /// While a thread holds this lock, the store is in that thread's checkout, and an empty one is here.
    store: Mutex<Box<Store>>,
    /// Only a concurrent registry has it. Its `store` is then the writer's.
    concurrency: Option<Box<dyn Concurrency>>,
    observers: Observers,
    commit_queue: CommitQueue,
    test_aids: Mutex<TestAids>,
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
        Self::make(Creation::Requested)
    }

    /// An empty registry for a server, whose reads never wait.
    ///
    /// A read sees the last commit, whole, while writers take turns. In an ordinary registry it would
    /// wait for an open transaction, and then see that. See [threads](crate::guide::threads).
    ///
    /// ```
    /// use lazy_record::{Registry, lazy_record};
    ///
    /// lazy_record! { pub struct Visit {} }
    ///
    /// let registry = Registry::concurrent();
    /// registry.transaction(|| {
    ///     Visit::new(|_| {})?;
    ///     let elsewhere = std::thread::scope(|scope| scope.spawn(|| registry.enter(Visit::count)).join());
    ///     assert_eq!((Visit::count(), elsewhere.unwrap()), (1, 0));
    ///     Ok(())
    /// })?;
    /// # Ok::<(), lazy_record::Error>(())
    /// ```
    #[inline]
    pub fn concurrent() -> Self {
        let mut contents = Box::<Contents>::default();
        contents.concurrency = Some(Box::<Snapshots>::default());
        Self::with_contents(Creation::Requested, contents)
    }

    fn make(creation: Creation) -> Self {
        Self::with_contents(creation, Box::default())
    }

    fn with_contents(creation: Creation, contents: Box<Contents>) -> Self {
        Self(Arc::new(Shared { birth: Birth::now(), creation, contents: Box::new(contents) }))
    }

    fn contents(&self) -> &Contents {
        &self.0.contents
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
