//! Serial numbers, and sets of them.
//!
//! A row's serial is its place in the order of creation. Unlike an id it is never used twice, not
//! even after a rollback, so it also is the row's identity.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ops::ControlFlow;

pub type Serial = u64;

/// As many rows as a mask has bits.
pub const PAGE_SIZE: usize = u64::BITS as usize;

pub type Visit<'v, T> = &'v mut dyn FnMut(T) -> ControlFlow<()>;

/// Some of the rows of one page.
#[derive(Clone, Copy)]
pub struct Block {
    pub page: u64,
    pub mask: u64,
}

impl Block {
    pub fn of(serial: Serial) -> Self {
        Self { page: serial / PAGE_SIZE as u64, mask: 1 << (serial % PAGE_SIZE as u64) }
    }

    pub fn len(self) -> usize {
        self.mask.count_ones() as usize
    }

    /// Splits off the first or the last `count` rows.
    pub fn split_off(&mut self, count: usize, from_end: bool) -> Self {
        let whole: u64 = self.mask;
        if count >= self.len() {
            self.mask = 0;
        } else {
            for _ in 0..count {
                self.pop(from_end);
            }
        }
        Self { page: self.page, mask: whole ^ self.mask }
    }

    #[inline]
    pub fn pop(&mut self, from_end: bool) -> Option<Serial> {
        if self.mask == 0 {
            return None;
        }
        let bit: u32 = if from_end { self.mask.ilog2() } else { self.mask.trailing_zeros() };
        self.mask ^= 1 << bit;
        Some(self.page * PAGE_SIZE as u64 + u64::from(bit))
    }

    /// The mask of the rows that pass.
    pub fn filter(self, passes: &mut dyn FnMut(Serial) -> bool) -> u64 {
        self.serials(false)
            .fold(0, |mask, serial| mask | u64::from(passes(serial)) << (serial % PAGE_SIZE as u64))
    }

    pub fn serials(mut self, reversed: bool) -> impl Iterator<Item = Serial> {
        std::iter::from_fn(move || self.pop(reversed))
    }
}

/// An ordered set that costs no allocation while its rows share a page, as a unique value's do.
pub enum SerialSet {
    OnePage(Block),
    Spread(Box<Spread>),
}

pub struct Spread {
    masks: BTreeMap<u64, u64>,
    len: usize,
}

impl Default for SerialSet {
    fn default() -> Self {
        Self::OnePage(Block { page: 0, mask: 0 })
    }
}

impl SerialSet {
    pub fn len(&self) -> usize {
        match self {
            Self::OnePage(block) => block.len(),
            Self::Spread(spread) => spread.len,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn contains(&self, serial: Serial) -> bool {
        let Block { page, mask } = Block::of(serial);
        match self {
            Self::OnePage(block) => block.page == page && block.mask & mask != 0,
            Self::Spread(spread) => spread.masks.get(&page).is_some_and(|held| held & mask != 0),
        }
    }

    /// Adds a serial that the set does not hold.
    pub fn insert(&mut self, serial: Serial) {
        let Block { page, mask } = Block::of(serial);
        match self {
            Self::OnePage(block) if block.page == page || block.mask == 0 => {
                *block = Block { page, mask: block.mask | mask };
            }
            Self::OnePage(block) => {
                let mut masks: BTreeMap<u64, u64> = BTreeMap::new();
                masks.extend([(block.page, block.mask), (page, mask)]);
                *self = Self::Spread(Box::new(Spread { masks, len: block.len() + 1 }));
            }
            Self::Spread(spread) => {
                spread.len += 1;
                match spread.masks.last_entry() {
                    Some(mut last) if *last.key() == page => *last.get_mut() |= mask,
                    _ => *spread.masks.entry(page).or_default() |= mask,
                }
            }
        }
    }

    pub fn remove(&mut self, serial: Serial) {
        let Block { page, mask } = Block::of(serial);
        match self {
            Self::OnePage(block) if block.page == page => block.mask &= !mask,
            Self::OnePage(_) => {}
            Self::Spread(spread) => {
                let Entry::Occupied(mut held) = spread.masks.entry(page) else { return };
                spread.len -= usize::from(held.get() & mask != 0);
                *held.get_mut() &= !mask;
                if *held.get() == 0 {
                    held.remove();
                }
            }
        }
    }

    pub fn each_block(&self, reversed: bool, visit: Visit<'_, Block>) -> ControlFlow<()> {
        match self {
            Self::OnePage(block) => visit(*block),
            Self::Spread(spread) => {
                each(spread.masks.iter(), reversed, |(&page, &mask)| visit(Block { page, mask }))
            }
        }
    }

    pub fn each_serial(&self, visit: Visit<'_, Serial>) -> ControlFlow<()> {
        self.each_block(false, &mut |block| block.serials(false).try_for_each(&mut *visit))
    }

    pub fn append_to(&self, serials: &mut Vec<Serial>) {
        _ = self.each_block(false, &mut |block| {
            serials.extend(block.serials(false));
            ControlFlow::Continue(())
        });
    }
}

/// Visits the items from either end, until the visitor has had enough.
pub fn each<T>(
    mut items: impl DoubleEndedIterator<Item = T>,
    reversed: bool,
    mut visit: impl FnMut(T) -> ControlFlow<()>,
) -> ControlFlow<()> {
    while let Some(item) = if reversed { items.next_back() } else { items.next() } {
        visit(item)?;
    }
    ControlFlow::Continue(())
}

pub fn stop_if(done: bool) -> ControlFlow<()> {
    if done { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}
