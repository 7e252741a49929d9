//! A large set of rows: the blocks that have any, in order.

use super::serials::{Block, Serial, Visit};
use crate::registry::Direction;
use std::ops::ControlFlow;

/// A change moves at most so many blocks.
const LONGEST_RUN: usize = 128;

#[derive(Clone, Default)]
pub struct Blocks {
    /// None is empty.
    runs: Vec<Vec<Block>>,
    pub len: usize,
}

/// The first of `0..count` for which `page_at` is at least `page`.
fn search(count: usize, page: u64, page_at: &dyn Fn(usize) -> u64) -> usize {
    let (mut low, mut high) = (0, count);
    // Rows are added at the end far more often than anywhere else.
    if count > 1 && page_at(count - 2) < page {
        low = count - 1;
    }
    while low < high {
        let middle = (low + high) / 2;
        if page_at(middle) < page { low = middle + 1 } else { high = middle }
    }
    low
}

impl Blocks {
    /// The run and the place in it where a page is, or would go. The set is not empty.
    fn locate(&self, page: u64) -> (usize, usize) {
        let runs = self.runs.as_slice();
        let run = search(runs.len() - 1, page, &|run| runs[run][runs[run].len() - 1].page);
        let blocks = runs[run].as_slice();
        (run, search(blocks.len(), page, &|place| blocks[place].page))
    }

    /// Adds a serial that the set does not hold.
    pub fn insert(&mut self, serial: Serial) {
        let block = Block::of(serial);
        self.len += 1;
        if self.runs.is_empty() {
            return self.runs.push(vec![block]);
        }
        let (run, place) = self.locate(block.page);
        let blocks = &mut self.runs[run];
        if place < blocks.len() && blocks[place].page == block.page {
            blocks[place].mask |= block.mask;
            return;
        }
        blocks.insert(place, block);
        if blocks.len() > LONGEST_RUN {
            let later = blocks.split_off(LONGEST_RUN / 2);
            self.runs.insert(run + 1, later);
        }
    }

    pub fn remove(&mut self, serial: Serial) {
        if !self.contains(serial) {
            return;
        }
        let block = Block::of(serial);
        let (run, place) = self.locate(block.page);
        let blocks = &mut self.runs[run];
        self.len -= 1;
        blocks[place].mask &= !block.mask;
        if blocks[place].mask == 0 {
            blocks.remove(place);
        }
        if blocks.is_empty() {
            self.runs.remove(run);
        }
    }

    pub fn contains(&self, serial: Serial) -> bool {
        let Block { page, mask } = Block::of(serial);
        matches!(self.block_from(page, Direction::Forward), Some(found) if found.page == page && found.mask & mask != 0)
    }

    pub fn block_from(&self, page: u64, direction: Direction) -> Option<Block> {
        if self.runs.is_empty() {
            return None;
        }
        let (run, place) = self.locate(page);
        match self.runs[run].get(place) {
            Some(&block) if !direction.is_backward() || block.page == page => Some(block),
            _ if !direction.is_backward() => None,
            _ if place > 0 => Some(self.runs[run][place - 1]),
            _ => self.runs[run.checked_sub(1)?].last().copied(),
        }
    }

    pub fn each(&self, direction: Direction, visit: Visit<'_, Block>) -> ControlFlow<()> {
        let from_end = |index: usize, count: usize| {
            if direction.is_backward() { count - 1 - index } else { index }
        };
        for run in 0..self.runs.len() {
            let blocks = self.runs[from_end(run, self.runs.len())].as_slice();
            for place in 0..blocks.len() {
                visit(blocks[from_end(place, blocks.len())])?;
            }
        }
        ControlFlow::Continue(())
    }
}
