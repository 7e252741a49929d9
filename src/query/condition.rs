//! Conditions, built so that no length or depth of them can overflow the stack.

use super::subquery::Subquery;
use super::test::{Ids, Lookup, Predicate, Test};
use crate::collections::{address, sort_distinct};
use crate::registry::{Identity, Registry};
use crate::schema::{ColumnInfo, ID_SLOT, OrdinalRange, Schema};
use std::ops::Bound;
use std::sync::Arc;

/// A condition on the records of an association.
pub struct Related {
    /// The model that declares the association.
    pub schema: &'static Schema,
    /// Its slot.
    pub association: usize,
    pub target: Target,
    /// How many levels of `Related` it has, itself included.
    depth: usize,
    is_flat: bool,
}

impl Related {
    /// Whether following it by recursion could use too much of the stack.
    pub fn is_deep(&self) -> bool {
        self.depth > 16
    }

    /// Whether it looks at nothing but attributes, so that no answer is worth keeping.
    pub fn is_flat(&self) -> bool {
        self.is_flat
    }

    /// The model of the association's records.
    pub fn target_schema(&self) -> &'static Schema {
        self.schema.association(self.association).target()
    }

    /// Visits the conditions on further associations, one level down.
    pub fn each_inner<'r>(&'r self, visit: &mut dyn FnMut(&'r Arc<Self>)) {
        let Target::Matches(filter) = &self.target else { return };
        for leaf in filter.all_leaves() {
            if let Leaf::Related(inner) = leaf {
                visit(inner);
            }
        }
    }
}

impl Drop for Related {
    fn drop(&mut self) {
        // Each level gives up its inner ones before it goes, so no drop leads to another.
        fn release(related: &mut Related, released: &mut Vec<Arc<Related>>) {
            related.each_inner(&mut |inner| released.push(inner.clone()));
            related.target = Target::Matches(Filter::default());
        }
        let mut released = Vec::new();
        release(self, &mut released);
        while let Some(next) = released.pop() {
            if let Some(mut last_use) = Arc::into_inner(next) {
                release(&mut last_use, &mut released);
            }
        }
    }
}

/// What one record of the association must be, for a `Related` to hold.
pub enum Target {
    Is(Identity),
    Matches(Filter),
}

/// A condition with no `and`, `or` or `!` of its own. The last three are made from a relation.
#[derive(Clone)]
pub enum Leaf {
    Test {
        slot: usize,
        test: Arc<dyn Test>,
        /// The numbers that pass, if the test comes down to a range of them. A page can then
        /// compare all its rows at once.
        range: Option<OrdinalRange>,
    },
    Related(Arc<Related>),
    Closure(Arc<dyn Predicate>),
    /// Holds for every record of this registry, and for no other.
    InRegistry(Registry),
    Among(Arc<Subquery>),
}

impl Leaf {
    /// Of the attribute or association that it is about.
    pub(super) fn slot(&self) -> Option<usize> {
        match self {
            Self::Test { slot, .. } => Some(*slot),
            Self::Related(related) => Some(related.association),
            Self::Closure(_) | Self::InRegistry(_) | Self::Among(_) => None,
        }
    }

    /// Whether it is about an association, and no one entry of an index has the rows that meet it.
    pub(super) fn must_be_gathered(&self) -> bool {
        let Self::Related(related) = self else { return false };
        matches!(related.target, Target::Matches(_))
            || related.schema.route(related.association).len() > 1
    }
}

/// What of a filter some rows are known to meet, so that it need not be checked again.
#[derive(Clone, Copy)]
pub enum Settled {
    Nothing,
    /// The `Related` at this address.
    Related(u64),
    Everything,
}

impl Settled {
    pub fn is(self, leaf: &Leaf) -> bool {
        matches!((self, leaf), (Self::Related(known), Leaf::Related(related)) if known == address(&**related))
    }

    pub fn covers(self, clause: &Clause) -> bool {
        matches!(self, Self::Everything) || matches!(clause, Clause::Leaf(leaf) if self.is(leaf))
    }
}

/// One instruction for a machine with a stack of answers.
#[derive(Clone)]
pub enum Step {
    Leaf(Leaf),
    /// Pushes "no".
    Nothing,
    And,
    Or,
    Not,
}

#[derive(Clone)]
pub enum Clause {
    /// Only these can use an index, or preset a new record.
    Leaf(Leaf),
    /// A condition with `or` or `!`. Its steps leave exactly one answer on the stack.
    Postfix(Vec<Step>),
}

impl Clause {
    pub(super) fn leaves(&self) -> impl Iterator<Item = &Leaf> {
        let (alone, steps) = match self {
            Self::Leaf(leaf) => (Some(leaf), &[][..]),
            Self::Postfix(steps) => (None, &steps[..]),
        };
        alone.into_iter().chain(steps.iter().filter_map(|step| match step {
            Step::Leaf(leaf) => Some(leaf),
            _ => None,
        }))
    }
}

/// Clauses that must all hold.
#[derive(Clone, Default)]
pub struct Filter {
    pub(crate) clauses: Vec<Clause>,
}

/// The longer operand goes first, so the stack of `n` steps never holds more than log2(n) + 1.
#[inline]
fn join(mut left: Vec<Step>, mut right: Vec<Step>, operator: Step) -> Vec<Step> {
    if left.len() < right.len() {
        std::mem::swap(&mut left, &mut right);
    }
    left.append(&mut right);
    left.push(operator);
    left
}

impl Filter {
    pub(super) fn leaf(leaf: Leaf) -> Self {
        Self::of(Clause::Leaf(leaf))
    }

    /// At any depth of `and`, `or` and `!`, but not inside other leaves.
    pub(super) fn all_leaves(&self) -> impl Iterator<Item = &Leaf> {
        self.clauses.iter().flat_map(Clause::leaves)
    }

    fn of(clause: Clause) -> Self {
        Self { clauses: vec![clause] }
    }

    pub fn test(slot: usize, test: Arc<dyn Test>) -> Self {
        Self::leaf(Leaf::Test { slot, test, range: None })
    }

    /// For a test whose `lookup` takes in nothing but what passes.
    pub fn comparison(column: &ColumnInfo, slot: usize, test: Arc<dyn Test>) -> Self {
        let range = match test.lookup(column) {
            Some(Lookup::Equal(value)) => {
                column.ordinal_range(Bound::Included(value), Bound::Included(value))
            }
            Some(Lookup::Between(low, high)) => column.ordinal_range(low, high),
            _ => None,
        };
        Self::leaf(Leaf::Test { slot, test, range })
    }

    #[inline]
    pub fn related(schema: &'static Schema, association: usize, target: Target) -> Self {
        let mut depth = 1;
        let mut is_flat = true;
        if let Target::Matches(filter) = &target {
            for leaf in filter.all_leaves() {
                is_flat &= matches!(leaf, Leaf::Test { .. });
                if let Leaf::Related(inner) = leaf {
                    depth = depth.max(inner.depth + 1);
                }
            }
        }
        Self::leaf(Leaf::Related(Arc::new(Related { schema, association, target, depth, is_flat })))
    }

    pub fn nothing() -> Self {
        Self::of(Clause::Postfix(vec![Step::Nothing]))
    }

    pub(super) fn is_nothing(&self) -> bool {
        self.clauses.iter().any(|clause| match clause {
            Clause::Postfix(steps) => matches!(steps[..], [Step::Nothing]),
            Clause::Leaf(_) => false,
        })
    }

    #[inline]
    pub(super) fn ids(ids: &[u64]) -> Self {
        let mut sorted = ids.to_vec();
        sort_distinct(&mut sorted);
        Self::test(ID_SLOT, Arc::new(Ids { sorted }))
    }

    /// The clauses keep their order, unless `other` is much the longer: to move it each time would
    /// make a loop of `and` quadratic.
    pub fn and(mut self, mut other: Self) -> Self {
        const CHEAP_TO_MOVE: usize = 16;
        if self.clauses.is_empty() || other.clauses.len() > self.clauses.len() + CHEAP_TO_MOVE {
            std::mem::swap(&mut self, &mut other);
        }
        self.clauses.append(&mut other.clauses);
        self
    }

    #[inline]
    pub fn or(self, other: Self) -> Self {
        Self::of(Clause::Postfix(join(self.into_steps(), other.into_steps(), Step::Or)))
    }

    #[inline]
    pub fn negated(self) -> Self {
        let mut steps = self.into_steps();
        steps.push(Step::Not);
        Self::of(Clause::Postfix(steps))
    }

    #[inline]
    fn into_steps(self) -> Vec<Step> {
        let programs = self.clauses.into_iter().map(|clause| match clause {
            Clause::Leaf(leaf) => vec![Step::Leaf(leaf)],
            Clause::Postfix(steps) => steps,
        });
        let joined = programs.reduce(|left, right| join(left, right, Step::And));
        // With no clauses, every record meets the filter.
        joined.unwrap_or_else(|| vec![Step::Nothing, Step::Not])
    }

    /// The leaves that every match must meet: those that are under no `or` and no `!`.
    pub(crate) fn leaves(&self) -> impl Iterator<Item = &Leaf> {
        self.clauses.iter().filter_map(|clause| match clause {
            Clause::Leaf(leaf) => Some(leaf),
            Clause::Postfix(_) => None,
        })
    }
}
