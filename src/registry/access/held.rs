//! The store that one thread has at hand.

use crate::registry::Store;
use std::ops::Deref;
use std::sync::Arc;

#[derive(Default)]
pub struct Held {
    /// The store that writes go to. Without the registry's lock it is an empty stand-in.
    pub own: Box<Store>,
    /// A commit of a concurrent registry. While there is one, reads go to it, and nothing may be written.
    pub snapshot: Option<Arc<Store>>,
}

impl Deref for Held {
    type Target = Store;

    #[inline]
    fn deref(&self) -> &Store {
        self.snapshot.as_deref().unwrap_or(&self.own)
    }
}
