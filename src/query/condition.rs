//! Conditions, built so that no length or depth of them can overflow the stack.

use super::Predicate;
use super::subquery::Subquery;
use crate::collections::sort_distinct;
use crate::registry::{Identity, Registry};
use crate::schema::{ColumnInfo, Datum, ID_SLOT, OrdinalRange, Schema, cast};
use std::any::Any;
use std::ops::Bound;
use std::sync::Arc;

/// A condition on one attribute.
pub trait Test: Send + Sync {
    fn passes(&self, field: &dyn Any) -> bool;

    /// Where an index would find every value that passes. It may take in more than those.
    fn lookup(&self, _column: &ColumnInfo) -> Option<Lookup<'_>> {
        None
    }

    /// Gives a new record the one value that passes, if this is an `eq`.
    fn preset(&self, _field: &mut dyn Any) {}
}

pub trait ValueList {
    /// `None` past the end.
    fn value(&self, place: usize) -> Option<Datum<'_>>;
}

#[derive(Clone, Copy)]
pub enum Lookup<'t> {
    Equal(Datum<'t>),
    Among(&'t dyn ValueList),
    Between(Bound<Datum<'t>>, Bound<Datum<'t>>),
}

/// A condition on the records of an association.
pub struct Related {
    pub schema: &'static Schema,
    pub association: usize,
    pub target: Target,
    /// How many levels of these it has, itself included.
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

    /// The conditions on further associations.
    pub fn each_inner<'r>(&'r self, visit: &mut dyn FnMut(&'r Arc<Self>)) {
        if let Target::Matches(filter) = &self.target {
            filter.each_leaf(&mut |leaf| {
                if let Leaf::Related(inner) = leaf {
                    visit(inner)
                }
            });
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

pub enum Target {
    Is(Identity),
    Matches(Filter),
}

#[derive(Clone)]
pub enum Leaf {
    /// With the numbers that pass, if the test comes down to a range of them.
    Test(usize, Arc<dyn Test>, Option<OrdinalRange>),
    Related(Arc<Related>),
    /// These three come from a relation that has become a condition.
    Closure(Arc<dyn Predicate>),
    InRegistry(Registry),
    Among(Arc<Subquery>),
}

#[derive(Clone)]
pub enum Step {
    Leaf(Leaf),
    Nothing,
    And,
    Or,
    Not,
}

#[derive(Clone)]
pub enum Clause {
    /// Only these can use an index, or preset a new record.
    Leaf(Leaf),
    Postfix(Vec<Step>),
}

/// Clauses that must all hold.
#[derive(Clone, Default)]
pub struct Filter {
    pub(crate) clauses: Vec<Clause>,
}

/// The longer operand goes first, so the stack of `n` steps never holds more than log2(n) + 1.
#[inline]
fn join(left: Vec<Step>, right: Vec<Step>, operator: Step) -> Vec<Step> {
    let (mut longer, mut shorter) =
        if left.len() < right.len() { (right, left) } else { (left, right) };
    longer.append(&mut shorter);
    longer.push(operator);
    longer
}

impl Filter {
    pub(super) fn leaf(leaf: Leaf) -> Self {
        Self::of(Clause::Leaf(leaf))
    }

    /// At any depth of `and`, `or` and `!`, but not inside other leaves.
    pub(super) fn each_leaf<'f>(&'f self, visit: &mut dyn FnMut(&'f Leaf)) {
        for clause in &self.clauses {
            match clause {
                Clause::Leaf(leaf) => visit(leaf),
                Clause::Postfix(steps) => {
                    for step in steps {
                        if let Step::Leaf(leaf) = step {
                            visit(leaf)
                        }
                    }
                }
            }
        }
    }

    fn of(clause: Clause) -> Self {
        Self { clauses: vec![clause] }
    }

    pub fn test(slot: usize, test: Arc<dyn Test>) -> Self {
        Self::of(Clause::Leaf(Leaf::Test(slot, test, None)))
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
        Self::of(Clause::Leaf(Leaf::Test(slot, test, range)))
    }

    #[inline]
    pub fn related(schema: &'static Schema, association: usize, target: Target) -> Self {
        let (mut depth, mut is_flat) = (1, true);
        if let Target::Matches(filter) = &target {
            filter.each_leaf(&mut |leaf| {
                is_flat &= matches!(leaf, Leaf::Test(..));
                if let Leaf::Related(inner) = leaf {
                    depth = depth.max(inner.depth + 1);
                }
            });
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
        Self::test(ID_SLOT, Arc::new(Ids(sorted)))
    }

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
        (programs.reduce(|left, right| join(left, right, Step::And)))
            .unwrap_or_else(|| vec![Step::Nothing, Step::Not])
    }

    pub(crate) fn leaves(&self) -> impl Iterator<Item = &Leaf> {
        self.clauses.iter().filter_map(|clause| match clause {
            Clause::Leaf(leaf) => Some(leaf),
            Clause::Postfix(_) => None,
        })
    }
}

struct Ids(Vec<u64>);

impl Test for Ids {
    #[inline]
    fn passes(&self, field: &dyn Any) -> bool {
        self.0.binary_search(cast(field)).is_ok()
    }

    #[inline]
    fn lookup(&self, _: &ColumnInfo) -> Option<Lookup<'_>> {
        Some(Lookup::Among(self))
    }
}

impl ValueList for Ids {
    #[inline]
    fn value(&self, place: usize) -> Option<Datum<'_>> {
        Some(Datum::Int((*self.0.get(place)?).into()))
    }
}
