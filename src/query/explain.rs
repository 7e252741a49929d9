//! A plan in words.

use super::condition::{Clause, Leaf};
use super::definition::Query;
use super::finder::Finder;
use super::plan::{Access, Plan};
use super::source::Source;
use crate::schema::ID_SLOT;

impl Plan<'_> {
    #[inline]
    pub fn explain(&self, query: &Query<'_>, finder: &Finder<'_>) -> String {
        let mut text = self.reading(query);
        let checks = self.checks(query, finder);
        if !checks.is_empty() {
            text += &format!(", check {} row by row", checks.join(" and "));
        }
        let is_read_in_order = self.slot_in_order().is_some();
        if !query.order.is_empty() && !is_read_in_order {
            text += ", then sort";
        }
        text
    }

    /// The attribute in whose order the rows are read.
    #[inline]
    fn slot_in_order(&self) -> Option<usize> {
        match *self {
            Plan::Walk { key, .. } => Some(key.slot),
            Plan::Read { access: Access::Trial { slot }, .. } => Some(slot),
            Plan::Read { .. } => None,
        }
    }

    /// Where the rows come from.
    #[inline]
    fn reading(&self, query: &Query<'_>) -> String {
        let schema = query.schema;
        let index_on = |slot: usize| format!("index on {}.{}", schema.name, schema.slot_name(slot));
        if let Some(slot) = self.slot_in_order() {
            return format!("{}, read in order", index_on(slot));
        }
        match (self, &query.source) {
            (_, Source::Union(_)) => format!("union of queries on {}", schema.name),
            (Plan::Read { access: Access::Index { slot, .. }, .. }, _) => index_on(*slot),
            _ if query.filter.is_nothing() => "nothing to read".to_owned(),
            (_, Source::All) => format!("scan of {}", schema.name),
            (_, Source::Members(side)) => match side.route() {
                [hop] if hop.backward => index_on(hop.spec.key_slot().unwrap_or(hop.spec.slot)),
                _ => format!("index on {}.{}", side.holder.name, side.spec().name()),
            },
            (_, Source::Listed(_)) => format!("fixed list of {}", schema.name),
        }
    }

    /// What the way of reading leaves open, each once. No plan can spare a `where_`, so that is left out.
    #[inline]
    fn checks(&self, query: &Query<'_>, finder: &Finder<'_>) -> Vec<String> {
        let schema = query.schema;
        let mut checks = Vec::new();
        if let Plan::Read { access: Access::Trial { .. }, .. } = self {
            if let Source::Members(side) = query.source {
                checks.push(format!("{}.{}", side.holder.name, side.spec().name()));
            }
        }
        let mut add = |check: String| {
            if !checks.contains(&check) {
                checks.push(check);
            }
        };
        for clause in &query.filter.clauses {
            if matches!(clause, Clause::Leaf(leaf) if self.serves(leaf, query, finder)) {
                continue;
            }
            for leaf in clause.leaves() {
                match leaf {
                    // To compare attributes is what "scan" means.
                    Leaf::Test { .. } if self.is_scan(query) => {}
                    Leaf::Test { slot, .. } => add(schema.slot_name(*slot).to_owned()),
                    Leaf::Related(related) => add(schema.slot_name(related.association).to_owned()),
                    Leaf::Closure(_) => add("a closure".to_owned()),
                    Leaf::Among(_) => add("a subquery".to_owned()),
                    Leaf::InRegistry(_) => {}
                }
            }
        }
        checks
    }

    #[inline]
    fn is_scan(&self, query: &Query<'_>) -> bool {
        matches!((self, &query.source), (Plan::Read { access: Access::Source, .. }, Source::All))
    }

    /// Whether an index has already left out the rows that fail this condition.
    #[inline]
    fn serves(&self, leaf: &Leaf, query: &Query<'_>, finder: &Finder<'_>) -> bool {
        let given = finder.slot_given_by(leaf);
        match *self {
            Plan::Read { access: Access::Source, .. } => false,
            Plan::Read { access: Access::Trial { slot }, .. } => finder.is_range_on(leaf, slot),
            Plan::Walk { key, group, .. } => {
                finder.is_range_on(leaf, key.slot)
                    || group.is_some_and(|group| given == Some(group.slot))
            }
            Plan::Read { access: Access::Index { slot, settled }, .. } => match leaf {
                _ if settled.is(leaf) => true,
                Leaf::Among(_) => slot == ID_SLOT,
                Leaf::Test { slot: tested, test, .. } if *tested == slot => {
                    test.lookup(query.schema.column(slot)).is_some()
                }
                _ => given.is_some_and(|given| finder.is_in_scope(&query.filter, slot, given)),
            },
        }
    }
}
