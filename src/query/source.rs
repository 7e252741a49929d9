//! The records that a query starts from, before its conditions.

use super::definition::Query;
use super::evaluation::Evaluation;
use super::side::Side;
use super::sort::SortKey;
use super::window::Window;
use crate::registry::{Listed, Serial};
use std::sync::Arc;

#[derive(Clone)]
pub enum Source<'a> {
    /// The whole table.
    All,
    Members(Side),
    /// The rows of a load or of a group, in their own order. Some may have been destroyed since.
    Listed(Arc<Listed>),
    Union(Arc<Union<'a>>),
}

/// `or` in a loop nests unions without limit, so they are neither run nor dropped by recursion.
pub struct Union<'a> {
    pub(super) operands: Vec<Query<'a>>,
    /// Whether an operand was of another registry. Its records cannot be in the result.
    pub(crate) spans_registries: bool,
    /// Always `union::run`. By way of a pointer, only a program that calls `or` compiles it.
    pub(super) run: RunUnion,
}

pub(super) type RunUnion = fn(&Query<'_>, &Evaluation<'_>, &[SortKey], Window) -> Vec<Serial>;

impl<'a> Source<'a> {
    pub(crate) fn spans_registries(&self) -> bool {
        self.as_union().is_some_and(|union| union.spans_registries)
    }

    pub(super) fn is_in_order_of_creation(&self) -> bool {
        match self {
            Self::All | Self::Union(_) => true,
            Self::Listed(_) => false,
            Self::Members(side) => match side.route() {
                // A stored list has the order that its owner gave it.
                [hop] if hop.spec.is_stored_list() => hop.backward,
                _ => true,
            },
        }
    }

    pub(super) fn as_union(&self) -> Option<&Union<'a>> {
        if let Self::Union(union) = self { Some(union) } else { None }
    }
}

impl Drop for Union<'_> {
    fn drop(&mut self) {
        while let Some(operand) = self.operands.pop() {
            let Source::Union(inner) = operand.source else { continue };
            if let Some(mut inner) = Arc::into_inner(inner) {
                self.operands.append(&mut inner.operands);
            }
        }
    }
}
