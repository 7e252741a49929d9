//! The records that a query starts from, before its conditions.

use super::{Query, Scope, Side, SortKey, Window};
use crate::registry::{Listed, Serial};
use std::sync::Arc;

#[derive(Clone)]
pub enum Source<'a> {
    All,
    Members(Side),
    Listed(Arc<Listed>),
    Union(Arc<Union<'a>>),
}

/// `or` in a loop nests unions without limit, so they are neither run nor dropped by recursion.
pub struct Union<'a> {
    pub(super) sides: Vec<Query<'a>>,
    /// Whether a side was of another registry. Its records cannot be in the result.
    pub(crate) spans_registries: bool,
    /// Held here, so that only a program that calls `or` compiles it.
    pub(super) run: RunUnion,
}

pub(super) type RunUnion = fn(&Query<'_>, Scope<'_>, &[SortKey], Window) -> Vec<Serial>;

impl<'a> Source<'a> {
    pub(crate) fn spans_registries(&self) -> bool {
        self.as_union().is_some_and(|union| union.spans_registries)
    }

    pub(super) fn is_in_order_of_creation(&self) -> bool {
        match self {
            Self::All | Self::Union(_) => true,
            Self::Listed(_) => false,
            Self::Members(side) => {
                !matches!(side.holder.route(side.association), [hop] if hop.spec.is_stored_list() && !hop.backward)
            }
        }
    }

    pub(super) fn as_union(&self) -> Option<&Union<'a>> {
        if let Self::Union(union) = self { Some(union) } else { None }
    }
}

impl Drop for Union<'_> {
    fn drop(&mut self) {
        while let Some(side) = self.sides.pop() {
            let Source::Union(inner) = side.source else { continue };
            if let Some(mut inner) = Arc::into_inner(inner) {
                self.sides.append(&mut inner.sides);
            }
        }
    }
}
