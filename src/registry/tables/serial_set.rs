//! A set of rows.

use super::blocks::Blocks;
use super::serials::{Block, Serial, Visit, each_block_of};
use crate::registry::Direction;
use std::ops::ControlFlow;

/// An ordered set, in the form that suits its size: a unique value has one row, a foreign key often
/// a few, and a flag half the table.
#[derive(Clone)]
pub enum SerialSet {
    One(Serial),
    Few(Box<Few>),
    Many(Box<Blocks>),
}

const FEW: usize = 15;

#[derive(Clone, Default)]
pub struct Few {
    len: usize,
    sorted: [Serial; FEW],
}

/// Serials start at 1.
const NO_SERIAL: Serial = 0;

impl Default for SerialSet {
    fn default() -> Self {
        Self::One(NO_SERIAL)
    }
}

impl SerialSet {
    /// The serials, unless there are many.
    fn listed(&self) -> Result<&[Serial], &Blocks> {
        match self {
            Self::One(NO_SERIAL) => Ok(&[]),
            Self::One(only) => Ok(std::slice::from_ref(only)),
            Self::Few(few) => Ok(&few.sorted[..few.len]),
            Self::Many(many) => Err(many),
        }
    }

    pub fn len(&self) -> usize {
        match self.listed() {
            Ok(serials) => serials.len(),
            Err(many) => many.len,
        }
    }

    pub fn is_empty(&self) -> bool {
        matches!(self, Self::One(NO_SERIAL))
    }

    pub fn contains(&self, serial: Serial) -> bool {
        match self.listed() {
            Ok(serials) => serials.binary_search(&serial).is_ok(),
            Err(many) => many.contains(serial),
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
                let mut place = few.len;
                while place > 0 && few.sorted[place - 1] > serial {
                    few.sorted[place] = few.sorted[place - 1];
                    place -= 1;
                }
                few.sorted[place] = serial;
                few.len += 1;
            }
            Self::Few(few) => {
                let mut many: Box<Blocks> = Box::default();
                for &held in &few.sorted {
                    many.insert(held);
                }
                many.insert(serial);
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
        if matches!(self.listed(), Ok([]) | Err(Blocks { len: 0, .. })) {
            *self = Self::default();
        }
    }

    pub fn each_block(&self, direction: Direction, visit: Visit<'_, Block>) -> ControlFlow<()> {
        match self.listed() {
            Ok(serials) => each_block_of(serials, direction, visit),
            Err(many) => many.each(direction, visit),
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

    /// The rows of the first page that has any, from this one on in the given direction.
    pub fn block_from(&self, page: u64, direction: Direction) -> Option<Block> {
        if let Self::Many(many) = self {
            return many.block_from(page, direction);
        }
        let mut found: Option<Block> = None;
        _ = self.each_block(direction, &mut |block| {
            if block.page == page || (block.page < page) == direction.is_backward() {
                let first = found.get_or_insert(block);
                first.mask |= if first.page == block.page { block.mask } else { 0 };
            }
            ControlFlow::Continue(())
        });
        found
    }

    pub fn append_to(&self, serials: &mut Vec<Serial>) {
        match self.listed() {
            Ok(listed) => serials.extend_from_slice(listed),
            Err(many) => {
                _ = many.each(Direction::Forward, &mut |block| {
                    block.append_to(serials, Direction::Forward)
                })
            }
        }
    }
}
