//! Chooses the fewest rows to look at. Every condition is still applied to them, so a choice can
//! change the cost of a query but never its result.

use super::candidates::Candidates;
use super::lookup::{Finder, Found, Rows};
use super::run::{Run, Window};
use super::{Filter, Side, SortKey, Source};
use crate::registry::{Links, PAGE_SIZE, Page, Serial, SortedIndex, Store, stop_if};
use crate::schema::Hop;
use std::borrow::Cow;

pub enum Plan<'s> {
    /// With the slot of the index that chose them, if one did.
    Read(Candidates<'s>, Option<usize>),
    /// Walk the sorted index on the first key of the order.
    Walk(&'s SortedIndex, SortKey),
}

impl Run<'_> {
    pub fn explain(&self, order: &[SortKey]) -> String {
        let schema = self.query.schema;
        let index_on = |slot: usize| format!("index on {}.{}", schema.name, schema.slot_name(slot));
        let access = match (self.plan(order, self.query.window), &self.query.source) {
            (Plan::Walk(_, key), _) => return format!("{}, read in order", index_on(key.slot)),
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
            (_, Source::Union(_)) => format!("union of queries on {}", schema.name),
        };
        if order.is_empty() { access } else { access + ", then sort" }
    }

    pub fn finder(&self) -> Finder<'_> {
        Finder { matcher: &self.matcher, table: self.table, indexes: self.indexes.as_deref() }
    }

    pub fn plan(&self, order: &[SortKey], window: Window) -> Plan<'_> {
        let (filter, finder) = (&self.query.filter, self.finder());
        if window.limit == 0 || filter.is_nothing() {
            return Plan::Read(Candidates::Serials(Cow::Borrowed(&[])), None);
        }
        let source = self.source(order, window);
        let budget = match source {
            Candidates::Table => return self.plan_on_table(order, window),
            Candidates::Set(set) => set.len(),
            Candidates::Listed(listed) => listed.serials.len(),
            // The length of a stored list is not known, so only a small find is sure to be better.
            Candidates::List { .. } => PAGE_SIZE,
            Candidates::Serials(_) => 0,
        };
        match (budget > 1).then(|| finder.best(filter, budget)).flatten() {
            Some(Found { rows, slot }) => Plan::Read(source.narrowed_to(rows), Some(slot)),
            None => Plan::Read(source, None),
        }
    }

    fn plan_on_table(&self, order: &[SortKey], window: Window) -> Plan<'_> {
        let (filter, finder) = (&self.query.filter, self.finder());
        let found = finder.by_equality(filter, usize::MAX);
        if found.is_none() {
            let ranged = finder.ranged_slots(filter);
            match order.first() {
                Some(&key) if ranged.is_empty() || ranged.contains(&key.slot) => {
                    if let Some(index) = finder.sorted(key.slot) {
                        return Plan::Walk(index, key);
                    }
                }
                None if !ranged.is_empty() && self.fills_at_once(window) => {
                    return Plan::Read(Candidates::Table, None);
                }
                _ => {}
            }
        }
        match finder.or_by_range(found, filter, usize::MAX) {
            Some(Found { rows: Rows::Set(set), slot }) => {
                Plan::Read(Candidates::Set(set), Some(slot))
            }
            Some(Found { rows: Rows::Sorted(serials), slot }) => {
                Plan::Read(Candidates::Serials(serials.into()), Some(slot))
            }
            None => Plan::Read(Candidates::Table, None),
        }
    }

    /// Whether the first rows of a large table already fill a small window. Gathering a wide range
    /// from an index for that would cost more than the result is worth.
    fn fills_at_once(&self, window: Window) -> bool {
        const PAGES_TRIED: usize = 4;
        let tried = PAGES_TRIED * PAGE_SIZE;
        if window.end() > tried || self.table.len() <= tried {
            return false;
        }
        let (mut pages, mut matches) = (0, 0);
        _ = self.table.each_block(window.reversed, &mut |block| {
            let select = |page: &Page| self.matcher.select(&self.query.filter, page, block);
            matches += self.table.page(block.page).map_or(0, select).count_ones() as usize;
            pages += 1;
            stop_if(matches >= window.end() || pages == PAGES_TRIED)
        });
        matches >= window.end()
    }

    fn source(&self, order: &[SortKey], window: Window) -> Candidates<'_> {
        let store = self.matcher.store;
        let serials = match (&self.query.source, self.union_result) {
            (Source::All, _) => return Candidates::Table,
            (Source::Listed(listed), _) => return Candidates::Listed(listed),
            (Source::Union(_), Some(result)) => return Candidates::Serials(Cow::Borrowed(result)),
            (Source::Union(union), None) if order.is_empty() && self.query.is_unfiltered() => {
                union.serials(store, Window { offset: 0, limit: window.end(), ..window })
            }
            (Source::Union(union), None) => union.serials(store, Window::WHOLE),
            (&Source::Members(Side { holder, association, owner, .. }), _) => {
                let route = holder.route(association);
                match *route {
                    [hop] if hop.spec.key_slot().is_none() => match store.table(hop.holder) {
                        Some(table) => {
                            let links = table.links(hop.spec.slot);
                            return Candidates::List { links, from: owner, backward: hop.backward };
                        }
                        None => Vec::new(),
                    },
                    [hop] if hop.backward => match store.children(hop, owner) {
                        Some(children) => return Candidates::Set(children),
                        None => Vec::new(),
                    },
                    _ => store.members(route, owner),
                }
            }
        };
        Candidates::Serials(serials.into())
    }
}
