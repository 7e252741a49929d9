//! A set of rows.

use crate::registry::{Block, Serial, Visit, each};
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ops::ControlFlow;

/// An ordered set, in the form that suits its size: a unique value has one row, a foreign key often
/// a few, and a flag half the table.
pub enum SerialSet {
    One(Serial),
    Few(Box<Few>),
    Many(Box<Many>),
}

const FEW: usize = 15;

#[derive(Default)]
pub struct Few {
    len: usize,
    sorted: [Serial; FEW],
}

#[derive(Default)]
pub struct Many {
    len: usize,
    masks: BTreeMap<u64, u64>,
}

/// Serials start at 1.
const NO_SERIAL: Serial = 0;

impl Default for SerialSet {
    fn default() -> Self {
        Self::One(NO_SERIAL)
    }
}

impl Many {
    fn insert(&mut self, serial: Serial) {
        let Block { page, mask } = Block::of(serial);
        self.len += 1;
        match self.masks.last_entry() {
            Some(mut last) if *last.key() == page => *last.get_mut() |= mask,
            _ => *self.masks.entry(page).or_default() |= mask,
        }
    }

    fn remove(&mut self, serial: Serial) {
        let Block { page, mask } = Block::of(serial);
        let Entry::Occupied(mut held) = self.masks.entry(page) else { return };
        self.len -= usize::from(held.get() & mask != 0);
        *held.get_mut() &= !mask;
        if *held.get() == 0 {
            held.remove();
        }
    }
}

impl SerialSet {
    /// The serials, unless there are many.
    fn listed(&self) -> Result<&[Serial], &Many> {
        match self {
            Self::One(NO_SERIAL) => Ok(&[]),
            Self::One(only) => Ok(std::slice::from_ref(only)),
            Self::Few(few) => Ok(&few.sorted[..few.len]),
            Self::Many(many) => Err(many),
        }
    }

    pub fn len(&self) -> usize {
        self.listed().map_or_else(|many| many.len, <[Serial]>::len)
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn contains(&self, serial: Serial) -> bool {
        let Block { page, mask } = Block::of(serial);
        match self.listed() {
            Ok(serials) => serials.contains(&serial),
            Err(many) => many.masks.get(&page).is_some_and(|held| held & mask != 0),
        }
    }

    /// Adds a serial that the set does not hold.
    pub fn insert(&mut self, serial: Serial) {
        match self {
            Self::One(NO_SERIAL) => *self = Self::One(serial),
            &mut Self::One(only) => {
                let mut few: Box<Few> = Box::default();
                (few.len, few.sorted[0], few.sorted[1]) = (2, only.min(serial), only.max(serial));
                *self = Self::Few(few);
            }
            Self::Few(few) if few.len < FEW => {
                let place = few.sorted[..few.len].partition_point(|&held| held < serial);
                few.sorted.copy_within(place..few.len, place + 1);
                few.sorted[place] = serial;
                few.len += 1;
            }
            Self::Few(few) => {
                let mut many: Box<Many> = Box::default();
                few.sorted.iter().chain([&serial]).for_each(|&serial| many.insert(serial));
                *self = Self::Many(many);
            }
            Self::Many(many) => many.insert(serial),
        }
    }

    pub fn remove(&mut self, serial: Serial) {
        match self {
            Self::One(only) if *only == serial => *only = NO_SERIAL,
            Self::One(_) => {}
            Self::Few(few) => {
                let Ok(place) = few.sorted[..few.len].binary_search(&serial) else { return };
                few.sorted.copy_within(place + 1..few.len, place);
                few.len -= 1;
            }
            Self::Many(many) => many.remove(serial),
        }
    }

    pub fn each_block(&self, reversed: bool, visit: Visit<'_, Block>) -> ControlFlow<()> {
        match self.listed() {
            Ok(serials) => each(serials.iter(), reversed, |&serial| visit(Block::of(serial))),
            Err(many) => {
                each(many.masks.iter(), reversed, |(&page, &mask)| visit(Block { page, mask }))
            }
        }
    }

    pub fn each_serial(&self, reversed: bool, visit: Visit<'_, Serial>) -> ControlFlow<()> {
        self.each_block(reversed, &mut |mut block| {
            while let Some(serial) = block.pop(reversed) {
                visit(serial)?;
            }
            ControlFlow::Continue(())
        })
    }

    /// The rows of the first page that has any, from this one on in the given direction.
    pub fn block_from(&self, page: u64, reversed: bool) -> Option<Block> {
        match self.listed() {
            Err(many) if reversed => many.masks.range(..=page).next_back(),
            Err(many) => many.masks.range(page..).next(),
            Ok(serials) => {
                let mut found: Option<Block> = None;
                _ = each(serials.iter(), reversed, |&serial| {
                    let block = Block::of(serial);
                    if block.page == page || (block.page < page) == reversed {
                        let first = found.get_or_insert(block);
                        first.mask |= if first.page == block.page { block.mask } else { 0 };
                    }
                    ControlFlow::Continue(())
                });
                return found;
            }
        }
        .map(|(&page, &mask)| Block { page, mask })
    }

    pub fn append_to(&self, serials: &mut Vec<Serial>) {
        if let Ok(listed) = self.listed() {
            return serials.extend_from_slice(listed);
        }
        _ = self.each_block(false, &mut |block| {
            serials.extend(block.serials(false));
            ControlFlow::Continue(())
        });
    }
}
