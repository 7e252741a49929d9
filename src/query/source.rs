//! The records that a query starts from, before its conditions.

use super::Query;
use super::run::{Run, Window};
use crate::hashing::{FastMap, FastSet};
use crate::registry::{Serial, Store};
use crate::schema::Schema;
use once_cell::sync::OnceCell;
use std::sync::Arc;

#[derive(Clone)]
pub enum Source<'a> {
    All,
    Members(Side),
    Listed(Arc<Listed>),
    Union(Arc<Union<'a>>),
}

/// One association of one record.
#[derive(Clone, Copy, PartialEq)]
pub struct Side {
    pub holder: &'static Schema,
    pub association: usize,
    pub owner: Serial,
    pub owner_id: u64,
}

/// Given records in a given order: those of a load, or of a group.
pub struct Listed {
    pub(super) serials: Vec<Serial>,
    positions: OnceCell<FastMap<Serial, u64>>,
}

impl Listed {
    pub(crate) fn source(serials: Vec<Serial>) -> Source<'static> {
        Source::Listed(Arc::new(Self { serials, positions: OnceCell::new() }))
    }

    pub(super) fn position(&self, serial: Serial) -> Option<u64> {
        let positions =
            self.positions.get_or_init(|| self.serials.iter().copied().zip(0..).collect());
        positions.get(&serial).copied()
    }
}

/// `or` in a loop nests unions without limit, so they are neither run nor dropped by recursion.
pub struct Union<'a> {
    sides: Vec<Query<'a>>,
    /// Whether a side was of another registry. Its records cannot be in the result.
    pub(crate) spans_registries: bool,
}

impl<'a> Source<'a> {
    pub(super) fn union(left: Query<'a>, right: Query<'a>) -> Self {
        let is_foreign = left.registry != right.registry;
        let spans_registries =
            is_foreign || left.source.spans_registries() || right.source.spans_registries();
        let sides = if is_foreign { vec![left] } else { vec![left, right] };
        Self::Union(Arc::new(Union { sides, spans_registries }))
    }

    pub(crate) fn spans_registries(&self) -> bool {
        self.as_union().is_some_and(|union| union.spans_registries)
    }

    fn as_union(&self) -> Option<&Union<'a>> {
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

impl Query<'_> {
    pub(super) fn is_unfiltered(&self) -> bool {
        self.filter.clauses.is_empty() && self.predicates.is_empty()
    }
}

impl<'a> Union<'a> {
    /// The sides, with those that are nothing but another union opened up.
    fn parts(&self) -> Vec<&Query<'a>> {
        let mut parts = Vec::new();
        let mut seen: FastSet<*const Self> = FastSet::default();
        let mut unopened = vec![self];
        while let Some(union) = unopened.pop() {
            for side in &union.sides {
                match side.source.as_union() {
                    Some(inner) if side.is_unfiltered() && side.window.is_whole() => {
                        unopened.extend(seen.insert(inner).then_some(inner));
                    }
                    _ => parts.push(side),
                }
            }
        }
        parts
    }

    /// In the order of creation. Only the part that `wanted` describes is sure to be complete.
    pub(super) fn serials(&self, store: &Store, wanted: Window) -> Vec<Serial> {
        let mut results: FastMap<*const Self, Vec<Serial>> = FastMap::default();
        let mut waiting = vec![self];
        while let Some(&union) = waiting.last() {
            let parts = union.parts();
            let before = waiting.len();
            let inner_unions = parts.iter().filter_map(|part| part.source.as_union());
            waiting
                .extend(inner_unions.filter(|&inner| !results.contains_key(&(inner as *const _))));
            if waiting.len() > before {
                continue;
            }
            let wanted = if before == 1 { wanted } else { Window::WHOLE };
            let mut serials = Vec::new();
            for part in parts {
                let Some(mut run) = Run::new(store, part) else { continue };
                run.union_result = (part.source.as_union())
                    .and_then(|inner| results.get(&(inner as *const _)))
                    .map(Vec::as_slice);
                serials.extend(match part.source {
                    _ if !part.window.is_whole() => run.select(&part.order, part.window),
                    Source::All => run.select(&[], wanted),
                    _ => run.select(&[], Window::WHOLE),
                });
            }
            serials.sort_unstable();
            serials.dedup();
            results.insert(union, serials);
            waiting.pop();
        }
        results.remove(&(self as *const _)).unwrap_or_default()
    }
}
