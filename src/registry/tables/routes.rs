//! The steps from a row of one table to rows of another.
//!
//! A hop goes along one foreign key or stored list: forward from the row that holds it, or backward
//! to that row. A route is the hops of an association. Fuel is how many more rows a caller is willing
//! to visit before it gives up on a plan.

use super::serial_set::SerialSet;
use super::serials::{Serial, Visit, stop_if};
use super::store::Store;
use crate::collections::{FastSet, sort_distinct};
use crate::registry::Direction;
use crate::schema::Hop;
use std::ops::ControlFlow;

impl Store {
    /// For a hop backward: the rows that hold a key to `start`, or have it on their list.
    pub fn holders(&self, hop: Hop, start: Serial) -> Option<&SerialSet> {
        let table = self.table(hop.holder)?;
        match hop.spec.key_slot() {
            Some(_) => table.keys(hop.spec.slot).get(self.row(hop.start(), start)?.id()),
            None => table.links(hop.spec.slot).owners(start),
        }
    }

    /// Visits the rows that are one hop from `start`, in their own order.
    pub fn follow(&self, hop: Hop, start: Serial, visit: Visit<'_, Serial>) -> ControlFlow<()> {
        let Some(holder) = self.table(hop.holder) else { return ControlFlow::Continue(()) };
        if hop.backward {
            if let Some(holders) = self.holders(hop, start) {
                holders.each_serial(Direction::Forward, visit)?;
            }
        } else if hop.spec.key_slot().is_some() {
            let key = holder.row(start).and_then(|row| hop.spec.key_in(&row));
            if let Some(owner) = key.and_then(|id| self.serial_of(hop.end(), id)) {
                visit(owner)?;
            }
        } else {
            holder.links(hop.spec.slot).each_member(start, Direction::Forward, visit)?;
        }
        ControlFlow::Continue(())
    }

    /// At most how many rows are one hop from `start`. It reads none of them.
    pub fn degree(&self, hop: Hop, start: Serial) -> usize {
        if hop.backward {
            self.holders(hop, start).map_or(0, SerialSet::len)
        } else if hop.spec.key_slot().is_some() {
            1
        } else {
            self.table(hop.holder).map_or(0, |table| table.links(hop.spec.slot).length(start))
        }
    }

    /// At most how many rows `gather` would find.
    fn cost(&self, hop: Hop, starts: &[Serial]) -> usize {
        starts.iter().map(|&start| self.degree(hop, start)).sum()
    }

    #[inline]
    pub fn has_neighbour(&self, hop: Hop, start: Serial) -> bool {
        self.follow(hop, start, &mut |_| ControlFlow::Break(())).is_break()
    }

    /// Whether `end` is one hop from `start`.
    pub fn connects(&self, hop: Hop, start: Serial, end: Serial) -> bool {
        if hop.backward {
            return self.connects(hop.reversed(), end, start);
        }
        let Some(holder) = self.table(hop.holder) else { return false };
        if hop.spec.key_slot().is_none() {
            return holder.links(hop.spec.slot).position(start, end).is_some();
        }
        let Some(child) = holder.row(start) else { return false };
        let Some(owner) = self.row(hop.spec.target(), end) else { return false };
        hop.spec.key_in(&child) == Some(owner.id())
    }

    /// The rows that are one hop from each of `starts` in turn. A row may come several times.
    fn gather(&self, hop: Hop, starts: &[Serial]) -> Vec<Serial> {
        let mut found = Vec::new();
        for &start in starts {
            _ = self.follow(hop, start, &mut |serial| {
                found.push(serial);
                ControlFlow::Continue(())
            });
        }
        found
    }

    /// The rows that are one hop from `start`, in their own order.
    pub fn neighbours(&self, hop: Hop, start: Serial) -> Vec<Serial> {
        self.gather(hop, &[start])
    }

    /// The rows that are one hop from any of `starts`, each once, in the order of creation; or
    /// `None` if that takes more steps than `fuel` has left.
    pub fn step(&self, hop: Hop, starts: &[Serial], fuel: &mut usize) -> Option<Vec<Serial>> {
        *fuel = fuel.checked_sub(self.cost(hop, starts))?;
        let mut rows = self.gather(hop, starts);
        sort_distinct(&mut rows);
        Some(rows)
    }

    /// Whether the route leads from `start` to `end`. It closes in from whichever side is cheaper.
    /// `None` if the fuel runs out.
    pub fn leads(
        &self,
        mut route: &[Hop],
        start: Serial,
        end: Serial,
        fuel: &mut usize,
    ) -> Option<bool> {
        // The rows reached from each side. `route` is what still lies between them.
        let mut front = vec![start];
        let mut back = vec![end];
        while let Some(&first) = route.first() {
            if route.len() == 1 && front.len() == 1 {
                return Some(back.iter().any(|&end| self.connects(first, front[0], end)));
            }
            let last = route[route.len() - 1].reversed();
            if self.cost(first, &front) <= self.cost(last, &back) {
                front = self.step(first, &front, fuel)?;
                route = &route[1..];
            } else {
                back = self.step(last, &back, fuel)?;
                route = &route[..route.len() - 1];
            }
        }
        Some(front.iter().any(|serial| back.binary_search(serial).is_ok()))
    }

    /// Whether there is any row at the end of the route. It stops at the first.
    #[inline]
    pub fn reaches_any(&self, route: &[Hop], start: Serial) -> bool {
        !route.is_empty() && self.search(route, start, &mut FastSet::default())
    }

    /// Goes depth first. `seen` has the rows that were tried, each with the hops that were left.
    #[inline]
    fn search(&self, route: &[Hop], start: Serial, seen: &mut FastSet<(usize, Serial)>) -> bool {
        let Some((&hop, rest)) = route.split_first() else { return true };
        if rest.is_empty() {
            return self.has_neighbour(hop, start);
        }
        let mut stop_if_it_leads_on = |next: Serial| {
            let is_new = seen.insert((rest.len(), next));
            stop_if(is_new && self.search(rest, next, seen))
        };
        self.follow(hop, start, &mut stop_if_it_leads_on).is_break()
    }

    /// The records of an association, in its order.
    pub fn members(&self, route: &[Hop], owner: Serial) -> Vec<Serial> {
        let Some((&first, rest)) = route.split_first() else { return Vec::new() };
        let mut rows = self.neighbours(first, owner);
        for &hop in rest {
            rows = self.gather(hop, &rows);
            sort_distinct(&mut rows);
        }
        rows
    }
}
