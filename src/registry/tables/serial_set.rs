//! An ordered set of serials. It also serves for other numbers that lie close together.

use super::blocks::Blocks;
use super::serials::{Block, Direction, Serial, Visit, each_block_of};
use std::ops::ControlFlow;

/// It takes the form that suits its size: a unique value has one row, a foreign key often a few, and
/// a flag half the table.
///
/// Invariant: only `Empty` is empty. Otherwise a set that shrinks keeps its form.
#[derive(Clone, Default)]
pub enum SerialSet {
    #[default]
    Empty,
    One(Serial),
    Few(Box<Few>),
    Many(Box<Blocks>),
}

/// With the length, these fill two lines of the processor's cache.
const MOST_OF_FEW: usize = 15;

/// Invariant: the first `len` of `serials` ascend strictly. The others mean nothing.
#[derive(Clone, Default)]
pub struct Few {
    len: usize,
    serials: [Serial; MOST_OF_FEW],
}

impl Few {
    fn as_slice(&self) -> &[Serial] {
        &self.serials[..self.len]
    }

    /// There must be room.
    fn insert(&mut self, serial: Serial) {
        // The search starts at the end, where new rows go.
        let place = match self.as_slice().iter().rposition(|&held| held <= serial) {
            Some(same) if self.serials[same] == serial => return,
            Some(lower) => lower + 1,
            None => 0,
        };
        if place < self.len {
            self.serials.copy_within(place..self.len, place + 1);
        }
        self.serials[place] = serial;
        self.len += 1;
        debug_assert!(self.as_slice().is_sorted());
    }

    fn remove(&mut self, serial: Serial) {
        if let Ok(place) = self.as_slice().binary_search(&serial) {
            self.serials.copy_within(place + 1..self.len, place);
            self.len -= 1;
        }
    }
}

/// A set as its readers see it, to whom the three small forms are alike.
enum View<'s> {
    Sorted(&'s [Serial]),
    Blocks(&'s Blocks),
}

impl SerialSet {
    fn view(&self) -> View<'_> {
        match self {
            Self::Empty => View::Sorted(&[]),
            Self::One(only) => View::Sorted(std::slice::from_ref(only)),
            Self::Few(few) => View::Sorted(few.as_slice()),
            Self::Many(blocks) => View::Blocks(blocks),
        }
    }

    pub fn len(&self) -> usize {
        match self.view() {
            View::Sorted(serials) => serials.len(),
            View::Blocks(blocks) => blocks.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        let is_empty = matches!(self, Self::Empty);
        debug_assert_eq!(is_empty, self.len() == 0);
        is_empty
    }

    pub fn contains(&self, serial: Serial) -> bool {
        match self.view() {
            View::Sorted(serials) => serials.binary_search(&serial).is_ok(),
            View::Blocks(blocks) => blocks.contains(serial),
        }
    }

    pub fn insert(&mut self, serial: Serial) {
        match self {
            Self::Empty => *self = Self::One(serial),
            Self::One(only) => {
                let mut few = Box::<Few>::default();
                few.serials[0] = *only;
                few.len = 1;
                few.insert(serial);
                *self = Self::Few(few);
            }
            Self::Few(few) if few.len < MOST_OF_FEW => few.insert(serial),
            Self::Few(few) => {
                let mut blocks = Box::<Blocks>::default();
                for &held in few.as_slice() {
                    blocks.insert(held);
                }
                blocks.insert(serial);
                *self = Self::Many(blocks);
            }
            Self::Many(blocks) => blocks.insert(serial),
        }
    }

    pub fn remove(&mut self, serial: Serial) {
        let is_emptied = match self {
            Self::Empty => false,
            Self::One(only) => *only == serial,
            Self::Few(few) => {
                few.remove(serial);
                few.len == 0
            }
            Self::Many(blocks) => {
                blocks.remove(serial);
                blocks.len() == 0
            }
        };
        if is_emptied {
            *self = Self::Empty;
        }
    }

    /// The rows of one page may come in several blocks.
    pub fn each_block(&self, direction: Direction, visit: Visit<'_, Block>) -> ControlFlow<()> {
        match self.view() {
            View::Sorted(serials) => each_block_of(serials, direction, visit),
            View::Blocks(blocks) => blocks.each(direction, visit),
        }
    }

    pub fn each_serial(&self, direction: Direction, visit: Visit<'_, Serial>) -> ControlFlow<()> {
        self.each_block(direction, &mut |mut block| {
            while let Some(serial) = block.pop(direction) {
                visit(serial)?;
            }
            ControlFlow::Continue(())
        })
    }

    /// All rows of the first page that has any, from this one on in the given direction.
    pub fn block_from(&self, page: u64, direction: Direction) -> Option<Block> {
        let serials = match self.view() {
            View::Sorted(serials) => serials,
            View::Blocks(blocks) => return blocks.block_from(page, direction),
        };
        let mut rows = serials.iter().copied().map(Block::of);
        let mut found = match direction {
            Direction::Forward => rows.find(|row| row.page >= page)?,
            Direction::Backward => rows.rfind(|row| row.page <= page)?,
        };
        for row in rows {
            if row.page == found.page {
                found.mask |= row.mask;
            }
        }
        Some(found)
    }

    pub fn append_to(&self, serials: &mut Vec<Serial>) {
        match self.view() {
            View::Sorted(sorted) => serials.extend_from_slice(sorted),
            View::Blocks(blocks) => {
                _ = blocks.each(Direction::Forward, &mut |block| {
                    block.append_to(serials, Direction::Forward);
                    ControlFlow::Continue(())
                });
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Block, ControlFlow, Direction, SerialSet};
    use std::collections::BTreeSet;

    fn check(set: &SerialSet, model: &BTreeSet<u64>) {
        assert_eq!(set.len(), model.len());
        assert_eq!(set.is_empty(), model.is_empty());
        let mut forward = Vec::new();
        set.append_to(&mut forward);
        assert!(forward.iter().eq(model));
        let mut backward = Vec::new();
        _ = set.each_serial(Direction::Backward, &mut |serial| {
            backward.push(serial);
            ControlFlow::Continue(())
        });
        assert!(backward.iter().eq(model.iter().rev()));

        let block_around = |&serial: &u64| {
            let page = serial / 64;
            let mask = model.range(page * 64..page * 64 + 64).map(|held| 1 << (held % 64)).sum();
            Block { page, mask }
        };
        for page in 0..8 {
            let after = model.range(page * 64..).next().map(block_around);
            let before = model.range(..page * 64 + 64).next_back().map(block_around);
            assert_eq!(set.block_from(page, Direction::Forward), after);
            assert_eq!(set.block_from(page, Direction::Backward), before);
        }
    }

    #[test]
    fn agrees_with_a_tree_in_every_form() {
        let mut random = fastrand::Rng::with_seed(1);
        for choices in [1, 2, 5, 16, 30, 60] {
            let mut set = SerialSet::default();
            let mut model = BTreeSet::new();
            for _ in 0..400 {
                let serial = 7 * random.u64(..choices);
                assert_eq!(set.contains(serial), model.contains(&serial));
                if random.bool() {
                    set.insert(serial);
                    model.insert(serial);
                } else {
                    set.remove(serial);
                    model.remove(&serial);
                }
                check(&set, &model);
            }
            while let Some(serial) = model.pop_first() {
                set.remove(serial);
                check(&set, &model);
            }
        }
    }
}
