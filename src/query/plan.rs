//! Chooses the fewest rows to look at. Every condition is still applied to them, so a choice can
//! change the cost of a query but never its result.

use super::candidates::Candidates;
use super::lookup::{Finder, Found, Group};
use super::matcher::Matcher;
use super::{Query, Scope, Side, SortKey, Source, Window};
use crate::registry::{Indexes, Listed, PAGE_SIZE, Serial, SortedIndex, Table, stop_if};
use crate::schema::Hop;
use std::cell::Ref;

/// So many rows are cheap to read, whatever a better plan might save.
const FEW_ROWS: usize = 4 * PAGE_SIZE;

pub enum Plan<'s> {
    /// With the slot of the index that chose them, if one did.
    Read(Candidates<'s>, Option<usize>),
    /// Walk one group of a sorted index on the first key of the order.
    Walk { index: &'s SortedIndex, key: SortKey, group: u64 },
}

/// One run of one query.
pub struct Run<'s> {
    pub query: &'s Query<'s>,
    pub table: &'s Table,
    indexes: Option<Ref<'s, Indexes>>,
    pub matcher: Matcher<'s>,
    /// The source's records, if it is a union.
    union_result: &'s [Serial],
}

impl<'s> Run<'s> {
    /// `None` if the model has no table yet, and so no records.
    pub fn new(scope: Scope<'s>, query: &'s Query<'s>, union_result: &'s [Serial]) -> Option<Self> {
        let table = scope.0.table(query.schema)?;
        if !query.order.is_empty() {
            table.add_due_index();
        }
        let matcher = Matcher::new(scope, &query.registry);
        Some(Self { query, table, indexes: table.usable_indexes(), matcher, union_result })
    }

    #[inline]
    pub fn explain(&self, order: &[SortKey]) -> String {
        let schema = self.query.schema;
        let index_on = |slot: usize| format!("index on {}.{}", schema.name, schema.slot_name(slot));
        let access = match (self.plan(order, self.query.window), &self.query.source) {
            (Plan::Walk { key, .. }, _) => return format!("{}, read in order", index_on(key.slot)),
            (_, Source::Union(_)) => format!("union of queries on {}", schema.name),
            (Plan::Read(_, Some(slot)), _) => index_on(slot),
            _ if self.query.filter.is_nothing() => "nothing to read".to_owned(),
            (_, Source::All) => format!("scan of {}", schema.name),
            (_, &Source::Members(Side { holder, association, .. })) => match holder
                .route(association)
            {
                [hop] if hop.backward => index_on(hop.spec.key_slot().unwrap_or(hop.spec.slot)),
                _ => format!("index on {}.{}", holder.name, holder.association(association).name()),
            },
            (_, Source::Listed(_)) => format!("fixed list of {}", schema.name),
        };
        if order.is_empty() { access } else { access + ", then sort" }
    }

    pub fn finder(&self) -> Finder<'_> {
        Finder { matcher: &self.matcher, table: self.table, indexes: self.indexes.as_deref() }
    }

    pub fn plan(&self, order: &[SortKey], window: Window) -> Plan<'_> {
        let filter = &self.query.filter;
        if window.limit == 0 || filter.is_nothing() {
            return Plan::Read(Candidates::NONE, None);
        }
        let (source, group) = match &self.query.source {
            Source::All => return self.plan_on_table(order, window),
            Source::Listed(listed) => (Candidates::Listed(listed.clone()), None),
            Source::Union(_) => {
                return Plan::Read(Candidates::Sorted(self.union_result.into()), None);
            }
            Source::Members(side) => self.members(*side, order, window),
        };
        let budget = if filter.clauses.is_empty() { 0 } else { source.len() };
        match (budget > 1).then(|| self.finder().best(filter, budget)).flatten() {
            Some(Found { rows, slot, .. }) => Plan::Read(source.narrowed_to(rows), Some(slot)),
            None => {
                self.walk_within(group, &source, order, window).unwrap_or(Plan::Read(source, None))
            }
        }
    }

    fn plan_on_table(&self, order: &[SortKey], window: Window) -> Plan<'_> {
        let (filter, finder) = (&self.query.filter, self.finder());
        let found = finder.by_equality(filter, usize::MAX);
        if let Some(Found { rows, group, .. }) = &found {
            if let Some(walk) = self.walk_within(*group, rows, order, window) {
                return walk;
            }
        } else {
            let ranged = finder.ranged_slots(filter);
            match order.first() {
                Some(&key)
                    if ranged.is_empty() || ranged.binary_search(&(key.slot as u64)).is_ok() =>
                {
                    if let Some(index) = finder.sorted(key.slot) {
                        return Plan::Walk { index, key, group: 0 };
                    }
                }
                None if !ranged.is_empty()
                    && self.front_that_fills(window, &mut |_| Some(true)).is_some() =>
                {
                    return Plan::Read(Candidates::Table(self.table), None);
                }
                _ => {}
            }
        }
        match finder.or_by_range(found, filter, usize::MAX) {
            Some(Found { rows, slot, .. }) => Plan::Read(rows, Some(slot)),
            None => Plan::Read(Candidates::Table(self.table), None),
        }
    }

    /// For a few of many rows that share a value, in the order of a sorted index. That is how a
    /// queue is drained, and sorting all that wait for each would be quadratic.
    fn walk_within(
        &self,
        group: Option<Group>,
        rows: &Candidates<'_>,
        order: &[SortKey],
        window: Window,
    ) -> Option<Plan<'_>> {
        let (group, &key, indexes) = (group?, order.first()?, self.indexes.as_deref()?);
        if rows.len() <= FEW_ROWS || window.end() > rows.len() / 8 {
            return None;
        }
        indexes.sorted(key.slot, None)?;
        let Some(index) = indexes.sorted(key.slot, Some(group.attribute.0)) else {
            self.table.note_missing_index(group.attribute, key.slot, rows.len());
            return None;
        };
        Some(Plan::Walk { index, key, group: group.hash })
    }

    /// The first rows of a large table that meet the filter and `is_member`, if they already fill a
    /// small window. Gathering all that match would cost more than such a result is worth.
    fn front_that_fills(
        &self,
        window: Window,
        is_member: &mut dyn FnMut(Serial) -> Option<bool>,
    ) -> Option<Vec<Serial>> {
        if window.end() > FEW_ROWS || self.table.len() <= FEW_ROWS {
            return None;
        }
        let (mut tried, mut found) = (0, Vec::new());
        _ = self.table.each_block(window.direction(), &mut |mut block| {
            tried += block.len();
            block.mask = self
                .table
                .page(block.page)
                .map_or(0, |page| self.matcher.select(&self.query.filter, page, block));
            while let Some(serial) = block.pop(window.direction()) {
                let Some(is_member) = is_member(serial) else { return stop_if(true) };
                if is_member {
                    found.push(serial);
                }
                stop_if(found.len() == window.end())?;
            }
            stop_if(tried >= FEW_ROWS)
        });
        (found.len() == window.end()).then_some(found)
    }

    fn members(
        &self,
        side: Side,
        order: &[SortKey],
        window: Window,
    ) -> (Candidates<'_>, Option<Group>) {
        let (store, owner) = (self.matcher.store, side.owner);
        let rows = match *side.holder.route(side.association) {
            [hop] if hop.backward => {
                let rows = store.holders(hop, owner).map_or(Candidates::NONE, Candidates::Set);
                // No condition tells this owner from others in its group: `None`, or the id in another model.
                let key = hop
                    .spec
                    .key_slot()
                    .filter(|_| side.owner_id != u64::MAX && !hop.spec.polymorphic);
                return (rows, key.map(|slot| Group::of_key(slot, side.owner_id)));
            }
            [hop] if hop.spec.is_stored_list() => match store.table(hop.holder) {
                Some(table) => Candidates::List { links: table.links(hop.spec.slot), owner },
                None => Candidates::NONE,
            },
            ref route => self.through(route, owner, order, window),
        };
        (rows, None)
    }

    /// Follows the whole route only if it is short, or if nothing else will do.
    fn through(
        &self,
        route: &[Hop],
        owner: Serial,
        order: &[SortKey],
        window: Window,
    ) -> Candidates<'_> {
        const FEW_TO_TRACE: usize = 8;
        let store = self.matcher.store;
        if let Some(listed) = store.last_route.get(route, owner) {
            return Candidates::Listed(listed);
        }
        if let Some(rows) = Candidates::along(store, route, vec![owner], FEW_ROWS) {
            return rows;
        }
        if let Some(found) = self.finder().best(&self.query.filter, FEW_TO_TRACE) {
            let (mut rows, mut fuel) = (found.rows.to_vec(), usize::MAX);
            rows.retain(|&row| store.leads(route, owner, row, &mut fuel) == Some(true));
            return Candidates::Sorted(rows.into());
        }
        if order.is_empty() && self.query.predicates.is_empty() {
            let mut fuel = 4 * FEW_ROWS;
            if let Some(rows) =
                self.front_that_fills(window, &mut |row| store.leads(route, owner, row, &mut fuel))
            {
                return Candidates::unsorted(rows);
            }
        }
        let listed = Listed::new(store.members(route, owner));
        store.last_route.set(route, owner, listed.clone());
        Candidates::Listed(listed)
    }
}
