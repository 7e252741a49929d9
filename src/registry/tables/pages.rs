//! The pages of a table, by number.

use super::page::Page;
use super::serial_set::SerialSet;
use super::serials::Visit;
use crate::collections::FastMap;
use crate::registry::Direction;
use std::ops::ControlFlow;

/// A page's number is as a rule its place in `held`. When pages go, later ones take their places.
#[derive(Default)]
pub struct Pages {
    held: Vec<Option<(u64, Page)>>,
    free: Vec<u64>,
    /// For a page that is not at its number: one more than its place.
    moved: FastMap<u64, u64>,
    /// One more than each number.
    order: SerialSet,
}

impl Pages {
    fn place(&self, number: u64) -> Option<usize> {
        let held = self.held.as_slice();
        if number < held.len() as u64
            && matches!(held[number as usize], Some((own, _)) if own == number)
        {
            return Some(number as usize);
        }
        Some(*self.moved.get(&number)? as usize - 1)
    }

    pub fn get(&self, number: u64) -> Option<&Page> {
        let Some((_, page)) = &self.held.as_slice()[self.place(number)?] else { return None };
        Some(page)
    }

    pub fn get_mut(&mut self, number: u64) -> Option<&mut Page> {
        let place = self.place(number)?;
        let Some((_, page)) = &mut self.held.as_mut_slice()[place] else { return None };
        Some(page)
    }

    pub fn insert(&mut self, number: u64, page: Page) {
        let place = self.free.pop().unwrap_or(self.held.len() as u64);
        if place == self.held.len() as u64 {
            self.held.push(None);
        }
        self.held[place as usize] = Some((number, page));
        if place != number {
            self.moved.insert(number, place + 1);
        }
        self.order.insert(number + 1);
    }

    pub fn remove(&mut self, number: u64) {
        let Some(place) = self.place(number) else { return };
        self.held[place] = None;
        self.free.push(place as u64);
        self.moved.remove(&number);
        self.order.remove(number + 1);
    }

    pub fn each_number(&self, direction: Direction, visit: Visit<'_, u64>) -> ControlFlow<()> {
        self.order.each_serial(direction, &mut |above| visit(above - 1))
    }
}
