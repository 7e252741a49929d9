//! The rows that a run looks at.

use crate::collections::{sort_distinct, sorted_places};
use crate::registry::{
    Block, Direction, Links, Listed, Serial, SerialSet, Store, Table, Visit, each_block_of,
};
use crate::schema::Hop;
use std::borrow::Cow;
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

    /// A number that sorts as the row stands among them, if it is one of them.
    pub fn position(&self, serial: Serial) -> Option<u64> {
        match self {
            Self::Table(_) => Some(serial),
            Self::Set(set) => set.contains(serial).then_some(serial),
            Self::Sets(sets) => sets.iter().any(|set| set.contains(serial)).then_some(serial),
            Self::Sorted(serials) => serials.binary_search(&serial).is_ok().then_some(serial),
            Self::Listed(listed) => listed.position(serial),
            Self::List { links, owner } => links.position(*owner, serial),
        }
    }

    /// Keeps only those that are also in `rows`. It takes a step for each of `rows`, which are fewer.
    pub fn narrowed_to(&self, rows: Self) -> Self {
        let mut serials = Vec::new();
        let mut positions = Vec::new();
        for &serial in &rows.to_vec() {
            if let Some(position) = self.position(serial) {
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
    let start = if direction.is_backward() { u64::MAX } else { 0 };
    // For each set, the first of its blocks that has not been visited.
    let mut heads: Vec<_> = sets.iter().map(|set| set.block_from(start, direction)).collect();
    loop {
        let pages = heads.iter().flatten().map(|head| head.page);
        let Some(page) = pages.min_by_key(|page| page.abs_diff(start)) else {
            return ControlFlow::Continue(());
        };
        let next_page = if direction.is_backward() { page.checked_sub(1) } else { Some(page + 1) };
        let mut mask = 0;
        for (head, set) in heads.iter_mut().zip(sets) {
            if let Some(block) = head.filter(|block| block.page == page) {
                mask |= block.mask;
                *head = next_page.and_then(|next| set.block_from(next, direction));
            }
        }
        visit(Block { page, mask })?;
    }
}
