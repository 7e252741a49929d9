//! The results of a row's `lazy` methods. A row that is gone also keeps its former owners here.

use once_cell::race::OnceBox;
use std::any::Any;

/// A list that only grows, so it can lend out its values. Reading it takes no lock, and an empty
/// one is a single null pointer.
#[derive(Default)]
pub struct Memo(OnceBox<Node>);

struct Node {
    method: &'static str,
    value: Box<dyn Any + Send + Sync>,
    next: Memo,
}

impl Memo {
    #[inline]
    pub fn get(&self, method: &str) -> Option<&dyn Any> {
        let mut node = self.0.get()?;
        while node.method != method {
            node = node.next.0.get()?;
        }
        Some(&*node.value)
    }

    /// Stores the value unless another thread was first, and returns the one that counts.
    #[inline]
    pub fn insert(&self, method: &'static str, value: Box<dyn Any + Send + Sync>) -> &dyn Any {
        let mut offered = Some(Box::new(Node { method, value, next: Self::default() }));
        let mut link = self;
        loop {
            offered = offered.and_then(|node| link.0.set(node).err());
            match link.0.get() {
                Some(node) if node.method == method => return &*node.value,
                Some(node) => link = &node.next,
                None => {}
            }
        }
    }
}
