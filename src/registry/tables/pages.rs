//! The pages of a table, by number.

use super::page::Page;
use super::serial_set::SerialSet;
use super::serials::{Direction, Visit};
use crate::collections::FastMap;
use crate::schema::mismatch;
use std::ops::ControlFlow;

/// As a rule a page's number is its place in `places`, and finding it needs no hashing. But a new page
/// takes the place of one that has gone, so that a table whose rows come and go does not grow.
///
/// Invariants:
/// - `free` has exactly the places that are `None`.
/// - `displaced` has exactly the pages whose place is not their number.
/// - `numbers` has the number of each page, and no two pages have the same.
#[derive(Default)]
pub struct Pages {
    places: Vec<Option<NumberedPage>>,
    free: Vec<usize>,
    /// From a page's number to its place.
    displaced: FastMap<u64, usize>,
    numbers: SerialSet,
}

struct NumberedPage {
    number: u64,
    page: Page,
}

impl Pages {
    fn place_of(&self, number: u64) -> Option<usize> {
        // Where `usize` is narrower the cast may wrap, and then the page there has another number.
        let usual_place = number as usize;
        match self.places.get(usual_place) {
            Some(Some(held)) if held.number == number => Some(usual_place),
            _ => self.place_of_displaced(number),
        }
    }

    /// It is apart so that the usual case stays small enough to be inlined.
    #[inline(never)]
    fn place_of_displaced(&self, number: u64) -> Option<usize> {
        self.displaced.get(&number).copied()
    }

    pub fn get(&self, number: u64) -> Option<&Page> {
        let held = self.places[self.place_of(number)?].as_ref()?;
        debug_assert_eq!(held.number, number);
        Some(&held.page)
    }

    pub fn get_mut(&mut self, number: u64) -> Option<&mut Page> {
        let place = self.place_of(number)?;
        Some(&mut self.places[place].as_mut()?.page)
    }

    pub fn get_or_insert_with(&mut self, number: u64, new: impl FnOnce() -> Page) -> &mut Page {
        let place = match self.place_of(number) {
            Some(place) => place,
            None => self.insert(number, new()),
        };
        let Some(held) = &mut self.places[place] else { mismatch("a page is at its place") };
        &mut held.page
    }

    /// Returns the page's place. No page may have this number yet.
    fn insert(&mut self, number: u64, page: Page) -> usize {
        debug_assert!(!self.numbers.contains(number));
        let place = self.free.pop().unwrap_or(self.places.len());
        if place == self.places.len() {
            self.places.push(None);
        }
        debug_assert!(self.places[place].is_none());
        self.places[place] = Some(NumberedPage { number, page });
        if place as u64 != number {
            self.displaced.insert(number, place);
        }
        self.numbers.insert(number);
        debug_assert_eq!(self.numbers.len() + self.free.len(), self.places.len());
        place
    }

    pub fn remove(&mut self, number: u64) {
        let Some(place) = self.place_of(number) else { return };
        self.places[place] = None;
        self.free.push(place);
        self.displaced.remove(&number);
        self.numbers.remove(number);
        debug_assert_eq!(self.numbers.len() + self.free.len(), self.places.len());
    }

    pub fn each_number(&self, direction: Direction, visit: Visit<'_, u64>) -> ControlFlow<()> {
        self.numbers.each_serial(direction, visit)
    }
}

#[cfg(test)]
mod tests {
    use super::{ControlFlow, Direction, Page, Pages};
    use crate::registry::{AnyRows, Handle};
    use std::any::Any;
    use std::collections::BTreeMap;

    /// Has no rows, and tells one page from another.
    struct Label(u32, Handle);

    impl AnyRows for Label {
        fn handle(&self, _: usize) -> &Handle {
            &self.1
        }

        fn handle_mut(&mut self, _: usize) -> &mut Handle {
            &mut self.1
        }

        fn as_any(&self) -> &dyn Any {
            &self.0
        }
    }

    #[test]
    fn agrees_with_a_tree_and_reuses_places() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut pages = Pages::default();
        let mut model = BTreeMap::new();
        let mut most_pages = 0;
        for label in 0..1000 {
            let number = if label < 20 { u64::from(label) } else { random.u64(..40) };
            if model.remove(&number).is_some() {
                pages.remove(number);
            } else {
                pages.insert(number, Page::new(Box::new(Label(label, Handle::VACANT))));
                model.insert(number, label);
            }
            most_pages = most_pages.max(model.len());
            assert_eq!(pages.places.len(), most_pages);

            for number in 0..41 {
                let label = pages.get(number).and_then(|page| page.rows.as_any().downcast_ref());
                assert_eq!(label, model.get(&number));
            }
            let mut numbers = Vec::new();
            _ = pages.each_number(Direction::Forward, &mut |number| {
                numbers.push(number);
                ControlFlow::Continue(())
            });
            assert!(numbers.iter().eq(model.keys()));
        }
    }
}
