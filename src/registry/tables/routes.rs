//! The steps from a row of one table to rows of another.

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
        match hop.spec.key_slot() {
            _ if hop.backward => (self.holders(hop, start))
                .map_or(ControlFlow::Continue(()), |holders| {
                    holders.each_serial(Direction::Forward, visit)
                }),
            Some(_) => (holder.row(start))
                .and_then(|row| self.serial_of(hop.end(), hop.spec.key_in(&row)?))
                .map_or(ControlFlow::Continue(()), visit),
            None => holder.links(hop.spec.slot).each_member(start, Direction::Forward, visit),
        }
    }

    /// At most how many rows are one hop from `start`. It reads none of them.
    pub fn degree(&self, hop: Hop, start: Serial) -> usize {
        match hop.spec.key_slot() {
            _ if hop.backward => self.holders(hop, start).map_or(0, SerialSet::len),
            Some(_) => 1,
            None => {
                self.table(hop.holder).map_or(0, |table| table.links(hop.spec.slot).length(start))
            }
        }
    }

    fn cost(&self, hop: Hop, starts: &[Serial]) -> usize {
        let mut cost = 0;
        for &start in starts {
            cost += self.degree(hop, start);
        }
        cost
    }

    #[inline]
    pub fn has_neighbour(&self, hop: Hop, start: Serial) -> bool {
        self.follow(hop, start, &mut |_| ControlFlow::Break(())).is_break()
    }

    /// Whether `end` is one hop from `start`.
    pub fn connects(&self, hop: Hop, start: Serial, end: Serial) -> bool {
        let (from, to) = if hop.backward { (end, start) } else { (start, end) };
        let Some(holder) = self.table(hop.holder) else { return false };
        match hop.spec.key_slot() {
            Some(_) => (holder.row(from).zip(self.row(hop.spec.target(), to)))
                .is_some_and(|(child, owner)| hop.spec.key_in(&child) == Some(owner.id())),
            None => holder.links(hop.spec.slot).position(from, to).is_some(),
        }
    }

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
    pub fn leads(
        &self,
        mut route: &[Hop],
        start: Serial,
        end: Serial,
        fuel: &mut usize,
    ) -> Option<bool> {
        let (mut front, mut back) = (vec![start], vec![end]);
        while let (Some(&first), Some(last)) =
            (route.first(), route.last().map(|hop| hop.reversed()))
        {
            if let ([_], &[start], &[end]) = (route, &front[..], &back[..]) {
                return Some(self.connects(first, start, end));
            }
            if self.cost(first, &front) <= self.cost(last, &back) {
                (front, route) = (self.step(first, &front, fuel)?, &route[1..]);
            } else {
                (back, route) = (self.step(last, &back, fuel)?, &route[..route.len() - 1]);
            }
        }
        Some(front.iter().any(|serial| back.binary_search(serial).is_ok()))
    }

    /// Whether there is any row at the end of the route. It stops at the first.
    #[inline]
    pub fn reaches_any(&self, route: &[Hop], start: Serial) -> bool {
        !route.is_empty() && self.search(route, start, &mut FastSet::default())
    }

    #[inline]
    fn search(&self, route: &[Hop], start: Serial, seen: &mut FastSet<(usize, Serial)>) -> bool {
        match route {
            [] => true,
            [last] => self.has_neighbour(*last, start),
            [hop, rest @ ..] => {
                let mut go_on = |next| {
                    stop_if(seen.insert((rest.len(), next)) && self.search(rest, next, seen))
                };
                self.follow(*hop, start, &mut go_on).is_break()
            }
        }
    }

    /// The records of an association, in its order.
    pub fn members(&self, route: &[Hop], owner: Serial) -> Vec<Serial> {
        let [first, rest @ ..] = route else { return Vec::new() };
        let (mut rows, mut fuel) = (self.neighbours(*first, owner), usize::MAX);
        for &hop in rest {
            rows = self.step(hop, &rows, &mut fuel).unwrap_or_default();
        }
        rows
    }
}
