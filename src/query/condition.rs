//! Conditions, kept flat so that no length of `and` and `or` can overflow the stack.

use crate::registry::{Block, Identity, Page};
use crate::schema::{ColumnInfo, Datum, ID_SLOT, Schema, cast};
use std::any::Any;
use std::ops::Bound;
use std::sync::Arc;

/// A condition on one attribute.
pub trait Test: Send + Sync {
    fn passes(&self, field: &dyn Any) -> bool;

    /// The rows of the block that pass.
    fn select(&self, slot: usize, page: &Page, block: Block) -> u64 {
        block.filter(&mut |serial| page.row(serial).is_some_and(|row| self.passes(row.field(slot))))
    }

    /// Where an index would find every value that passes. It may take in more than those.
    fn lookup(&self, _column: &ColumnInfo) -> Option<Lookup<'_>> {
        None
    }

    /// Gives a new record the one value that passes, if this is an `eq`.
    fn preset(&self, _field: &mut dyn Any) {}
}

#[derive(Clone)]
pub enum Lookup<'t> {
    Equal(Datum<'t>),
    Among(Vec<Datum<'t>>),
    Between(Bound<Datum<'t>>, Bound<Datum<'t>>),
}

/// A condition on the records of an association.
pub struct Related {
    pub schema: &'static Schema,
    pub association: usize,
    pub target: Target,
}

pub enum Target {
    Is(Identity),
    Matches(Filter),
}

#[derive(Clone)]
pub enum Leaf {
    Test(usize, Arc<dyn Test>),
    Related(Arc<Related>),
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
fn join(left: Vec<Step>, right: Vec<Step>, operator: Step) -> Vec<Step> {
    let (mut longer, shorter) =
        if left.len() < right.len() { (right, left) } else { (left, right) };
    longer.extend(shorter);
    longer.push(operator);
    longer
}

impl Filter {
    fn of(clause: Clause) -> Self {
        Self { clauses: vec![clause] }
    }

    pub fn test(slot: usize, test: Arc<dyn Test>) -> Self {
        Self::of(Clause::Leaf(Leaf::Test(slot, test)))
    }

    pub fn related(schema: &'static Schema, association: usize, target: Target) -> Self {
        Self::of(Clause::Leaf(Leaf::Related(Arc::new(Related { schema, association, target }))))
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

    pub(super) fn ids(ids: &[u64]) -> Self {
        let mut sorted: Vec<u64> = ids.to_vec();
        sorted.sort_unstable();
        Self::test(ID_SLOT, Arc::new(Ids(sorted)))
    }

    pub fn and(mut self, other: Self) -> Self {
        if self.clauses.is_empty() {
            return other;
        }
        self.clauses.extend(other.clauses);
        self
    }

    pub fn or(self, other: Self) -> Self {
        Self::of(Clause::Postfix(join(self.into_steps(), other.into_steps(), Step::Or)))
    }

    pub fn negated(self) -> Self {
        let mut steps: Vec<Step> = self.into_steps();
        steps.push(Step::Not);
        Self::of(Clause::Postfix(steps))
    }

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
    fn passes(&self, field: &dyn Any) -> bool {
        self.0.binary_search(cast(field)).is_ok()
    }

    fn lookup(&self, _: &ColumnInfo) -> Option<Lookup<'_>> {
        Some(Lookup::Among(self.0.iter().map(|&id| Datum::Int(id.into())).collect()))
    }
}
