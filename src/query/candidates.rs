//! The rows that a run looks at.

use crate::collections::{sort_distinct, sorted_places};
use crate::registry::{
    Block, Direction, Links, Listed, Serial, SerialSet, Store, Table, Visit, each_block_of,
};
use crate::schema::Hop;
use std::borrow::Cow;
use std::cmp::Ordering;
use std::ops::ControlFlow;
use std::sync::Arc;

/// Up to this many sets are merged as they are read, so a query can stop early.
const MOST_SETS: usize = 32;

/// The first four kinds are in the order of creation; the others have an order of their own.
pub enum Candidates<'s> {
    Table(&'s Table),
    Set(&'s SerialSet),
    /// From two to `MOST_SETS`. They may overlap.
    Sets(Vec<&'s SerialSet>),
    /// Ascending, and each once.
    Sorted(Cow<'s, [Serial]>),
    /// The only kind that may name rows which have been destroyed.
    Listed(Arc<Listed>),
    /// The stored list of one owner.
    List {
        links: &'s Links,
        owner: Serial,
    },
}

impl<'s> Candidates<'s> {
    pub const NONE: Self = Self::Sorted(Cow::Borrowed(&[]));

    pub fn unsorted(mut serials: Vec<Serial>) -> Self {
        sort_distinct(&mut serials);
        Self::Sorted(serials.into())
    }

    pub fn of_sets(sets: Vec<&'s SerialSet>) -> Self {
        match sets[..] {
            [] => Self::NONE,
            [only] => Self::Set(only),
            _ if sets.len() <= MOST_SETS => Self::Sets(sets),
            _ => {
                let mut serials = Vec::new();
                for set in &sets {
                    set.append_to(&mut serials);
                }
                Self::unsorted(serials)
            }
        }
    }

    /// The rows at the end of a route from some rows; `None` if that takes more than `fuel` steps.
    pub fn along(
        store: &'s Store,
        route: &[Hop],
        mut rows: Vec<Serial>,
        mut fuel: usize,
    ) -> Option<Self> {
        let [before @ .., last] = route else { return Some(Self::NONE) };
        for &hop in before {
            rows = store.step(hop, &rows, &mut fuel)?;
        }
        if last.backward && rows.len() <= MOST_SETS {
            let sets = rows.iter().filter_map(|&row| store.holders(*last, row)).collect();
            return Some(Self::of_sets(sets));
        }
        Some(Self::Sorted(store.step(*last, &rows, &mut fuel)?.into()))
    }

    /// At least the number of rows: it counts destroyed rows, and twice a row that is in two sets.
    pub fn len(&self) -> usize {
        match self {
            Self::Table(table) => table.len(),
            Self::Set(set) => set.len(),
            Self::Sets(sets) => sets.iter().map(|set| set.len()).sum(),
            Self::Sorted(serials) => serials.len(),
            Self::Listed(listed) => listed.serials.len(),
            Self::List { links, owner } => links.length(*owner),
        }
    }

    /// The number of living rows among them, if that is known without reading them.
    pub fn count(&self) -> Option<usize> {
        match self {
            Self::Sets(_) | Self::Listed(_) => None,
            _ => Some(self.len()),
        }
    }

    pub fn each_block(&self, direction: Direction, visit: Visit<'_, Block>) -> ControlFlow<()> {
        let serials = match self {
            Self::Table(table) => return table.each_block(direction, visit),
            Self::Set(set) => return set.each_block(direction, visit),
            Self::Sets(sets) => return merge(sets, direction, visit),
            Self::List { links, owner } => {
                return links
                    .each_member(*owner, direction, &mut |serial| visit(Block::of(serial)));
            }
            Self::Sorted(serials) => &serials[..],
            Self::Listed(listed) => &listed.serials[..],
        };
        each_block_of(serials, direction, visit)
    }

    pub fn to_vec(&self) -> Vec<Serial> {
        let mut serials = Vec::new();
        _ = self.each_block(Direction::Forward, &mut |block| {
            block.append_to(&mut serials, Direction::Forward);
            ControlFlow::Continue(())
        });
        serials
    }

    /// Keeps only those that are also in `rows`. It takes a step for each of `rows`, which are fewer.
    pub fn narrowed_to(&self, rows: Self) -> Self {
        let position = |serial: Serial| match self {
            Self::Table(_) => Some(serial),
            Self::Set(set) => set.contains(serial).then_some(serial),
            Self::Sets(sets) => sets.iter().any(|set| set.contains(serial)).then_some(serial),
            Self::Sorted(serials) => serials.binary_search(&serial).is_ok().then_some(serial),
            Self::Listed(listed) => listed.position(serial),
            Self::List { links, owner } => links.position(*owner, serial),
        };
        let mut serials = Vec::new();
        let mut positions = Vec::new();
        for &serial in &rows.to_vec() {
            if let Some(position) = position(serial) {
                serials.push(serial);
                positions.push(position);
            }
        }
        let places =
            sorted_places(serials.len(), &|left, right| positions[left] < positions[right]);
        let ordered = places.into_iter().map(|place| serials[place]).collect();
        Self::Listed(Listed::new(ordered))
    }
}

/// Visits the rows that are in any of the sets, page by page.
fn merge(sets: &[&SerialSet], direction: Direction, visit: Visit<'_, Block>) -> ControlFlow<()> {
    let mut next_page = match direction {
        Direction::Forward => Some(0),
        Direction::Backward => Some(u64::MAX),
    };
    while let Some(page) = next_page {
        let Some(block) = nearest_block(sets, page, direction) else { break };
        visit(block)?;
        next_page = match direction {
            Direction::Forward => block.page.checked_add(1),
            Direction::Backward => block.page.checked_sub(1),
        };
    }
    ControlFlow::Continue(())
}

/// All that the sets have on the first page, from `page` on, where they have anything.
fn nearest_block(sets: &[&SerialSet], page: u64, direction: Direction) -> Option<Block> {
    let blocks = sets.iter().filter_map(|set| set.block_from(page, direction));
    blocks.reduce(|nearest, block| {
        match block.page.abs_diff(page).cmp(&nearest.page.abs_diff(page)) {
            Ordering::Less => block,
            Ordering::Equal => Block { mask: nearest.mask | block.mask, ..nearest },
            Ordering::Greater => nearest,
        }
    })
}
