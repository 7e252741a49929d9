//! A large set of rows, as one block for each page that has any of them.

use super::serials::{Block, Direction, Serial, Visit};
use std::ops::ControlFlow;

/// The blocks are cut into runs of at most this many, so that a change has few to move.
const LONGEST_RUN: usize = 128;

/// Invariants:
/// - The pages of the blocks ascend strictly, within a run and from one run to the next.
/// - No run and no block is empty, and no run is longer than `LONGEST_RUN`.
/// - `len` is the number of rows in all blocks.
#[derive(Clone, Default)]
pub struct Blocks {
    runs: Vec<Vec<Block>>,
    len: usize,
}

/// Where the block of a page is, or would go.
#[derive(Clone, Copy)]
struct Location {
    run: usize,
    /// It is the run's length only if the page comes after all blocks of the set.
    place: usize,
}

fn last_page(run: &[Block]) -> u64 {
    run[run.len() - 1].page
}

impl Blocks {
    pub fn len(&self) -> usize {
        self.len
    }

    /// `None` if the set is empty.
    fn locate(&self, page: u64) -> Option<Location> {
        let (last_run, earlier_runs) = self.runs.split_last()?;
        // Rows are added at the end far more often than anywhere else.
        if page >= last_page(last_run) {
            let is_new = page > last_page(last_run);
            let place = if is_new { last_run.len() } else { last_run.len() - 1 };
            return Some(Location { run: earlier_runs.len(), place });
        }
        let run = earlier_runs.partition_point(|run| last_page(run) < page);
        let place = self.runs[run].partition_point(|block| block.page < page);
        Some(Location { run, place })
    }

    pub fn insert(&mut self, serial: Serial) {
        let new = Block::of(serial);
        let Some(Location { run, place }) = self.locate(new.page) else {
            self.runs.push(vec![new]);
            self.len = 1;
            return;
        };
        let blocks = &mut self.runs[run];
        match blocks.get_mut(place) {
            Some(block) if block.page == new.page => {
                if block.mask & new.mask != 0 {
                    return;
                }
                block.mask |= new.mask;
            }
            _ => {
                debug_assert!(place == 0 || blocks[place - 1].page < new.page);
                debug_assert!(place == blocks.len() || new.page < blocks[place].page);
                blocks.insert(place, new);
            }
        }
        self.len += 1;
        if blocks.len() > LONGEST_RUN {
            let later_half = blocks.split_off(LONGEST_RUN / 2);
            self.runs.insert(run + 1, later_half);
        }
        debug_assert!(run == 0 || last_page(&self.runs[run - 1]) < self.runs[run][0].page);
    }

    pub fn remove(&mut self, serial: Serial) {
        let Some(Location { run, place }) = self.find(serial) else { return };
        let blocks = &mut self.runs[run];
        blocks[place].mask &= !Block::of(serial).mask;
        if blocks[place].mask == 0 {
            blocks.remove(place);
        }
        if blocks.is_empty() {
            self.runs.remove(run);
        }
        self.len -= 1;
        debug_assert_eq!(self.len == 0, self.runs.is_empty());
    }

    pub fn contains(&self, serial: Serial) -> bool {
        self.find(serial).is_some()
    }

    /// The block that has this row.
    fn find(&self, serial: Serial) -> Option<Location> {
        let wanted = Block::of(serial);
        let location = self.locate(wanted.page)?;
        let block = self.runs[location.run].get(location.place)?;
        let has_row = block.page == wanted.page && block.mask & wanted.mask != 0;
        has_row.then_some(location)
    }

    /// The block of this page, or else the next one in this direction.
    pub fn block_from(&self, page: u64, direction: Direction) -> Option<Block> {
        let Location { run, place } = self.locate(page)?;
        let at_or_after = self.runs[run].get(place).copied();
        if direction == Direction::Forward || at_or_after.is_some_and(|block| block.page == page) {
            return at_or_after;
        }
        if place > 0 {
            return Some(self.runs[run][place - 1]);
        }
        self.runs[run.checked_sub(1)?].last().copied()
    }

    pub fn each(&self, direction: Direction, visit: Visit<'_, Block>) -> ControlFlow<()> {
        let mut runs = self.runs.iter();
        while let Some(run) = direction.next(&mut runs) {
            let mut blocks = run.iter();
            while let Some(&block) = direction.next(&mut blocks) {
                visit(block)?;
            }
        }
        ControlFlow::Continue(())
    }
}

#[cfg(test)]
mod tests {
    use super::{Block, Blocks, Direction, LONGEST_RUN};
    use std::collections::BTreeSet;

    fn check(set: &Blocks, model: &BTreeSet<u64>) {
        assert!(set.runs.iter().all(|run| (1..=LONGEST_RUN).contains(&run.len())));
        let blocks = set.runs.concat();
        assert!(blocks.is_sorted_by(|left, right| left.page < right.page));
        let mut serials = Vec::new();
        for block in &blocks {
            assert_ne!(block.mask, 0);
            block.append_to(&mut serials, Direction::Forward);
        }
        assert!(serials.iter().eq(model));
        assert_eq!(set.len(), model.len());
        for page in 0..=Block::of(LIMIT).page + 1 {
            let after = blocks.get(blocks.partition_point(|block| block.page < page));
            let before = blocks[..blocks.partition_point(|block| block.page <= page)].last();
            assert_eq!(set.block_from(page, Direction::Forward).as_ref(), after);
            assert_eq!(set.block_from(page, Direction::Backward).as_ref(), before);
        }
    }

    const LIMIT: u64 = 50_000;

    #[test]
    fn agrees_with_a_tree_while_runs_split_and_vanish() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut set = Blocks::default();
        let mut model = BTreeSet::new();
        let mut serials: Vec<u64> = (0..2000).map(|_| random.u64(..LIMIT)).collect();
        for (step, &serial) in serials.iter().enumerate() {
            assert_eq!(set.contains(serial), !model.insert(serial));
            set.insert(serial);
            if step % 100 == 0 {
                check(&set, &model);
            }
        }
        assert!(set.runs.len() > 3);
        random.shuffle(&mut serials);
        for (step, &serial) in serials.iter().enumerate() {
            assert_eq!(set.contains(serial), model.remove(&serial));
            set.remove(serial);
            if step % 100 == 0 || model.len() < 10 {
                check(&set, &model);
            }
        }
    }
}
