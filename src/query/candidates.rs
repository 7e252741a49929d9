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

/// The first four are in the order of creation; the others have an order of their own.
pub enum Candidates<'s> {
    Table(&'s Table),
    Set(&'s SerialSet),
    Sets(Vec<&'s SerialSet>),
    Sorted(Cow<'s, [Serial]>),
    Listed(Arc<Listed>),
    List { links: &'s Links, owner: Serial },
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
            let mut sets = Vec::new();
            for &row in &rows {
                if let Some(set) = store.holders(*last, row) {
                    sets.push(set);
                }
            }
            return Some(Self::of_sets(sets));
        }
        Some(Self::Sorted(store.step(*last, &rows, &mut fuel)?.into()))
    }

    /// Exact, but for sets that overlap.
    pub fn len(&self) -> usize {
        match self {
            Self::Table(table) => table.len(),
            Self::Set(set) => set.len(),
            Self::Sets(sets) => sets.iter().fold(0, |sum, set| sum + set.len()),
            Self::Sorted(serials) => serials.len(),
            Self::Listed(listed) => listed.serials.len(),
            Self::List { links, owner } => links.length(*owner),
        }
    }

    /// The number of living rows among them, if that is known without reading them.
    pub fn count(&self) -> Option<usize> {
        (!matches!(self, Self::Sets(_) | Self::Listed(_))).then(|| self.len())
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
            block.append_to(&mut serials, Direction::Forward)
        });
        serials
    }

    /// Those of `rows`, which are in the order of creation, that are among these, in the order of these.
    pub fn narrowed_to(&self, rows: Self) -> Self {
        let position = |serial: Serial| match self {
            Self::Table(_) => Some(serial),
            Self::Set(set) => set.contains(serial).then_some(serial),
            Self::Sets(sets) => sets.iter().any(|set| set.contains(serial)).then_some(serial),
            Self::Sorted(serials) => serials.binary_search(&serial).is_ok().then_some(serial),
            Self::Listed(listed) => listed.position(serial),
            Self::List { links, owner } => links.position(*owner, serial),
        };
        let (mut serials, mut positions) = (Vec::new(), Vec::new());
        for &serial in &rows.to_vec() {
            if let Some(position) = position(serial) {
                serials.push(serial);
                positions.push(position);
            }
        }
        let mut ordered =
            sorted_places(serials.len(), &|left, right| positions[left] < positions[right]);
        for place in &mut ordered {
            *place = serials[*place as usize];
        }
        Self::Listed(Listed::new(ordered))
    }
}

fn merge(sets: &[&SerialSet], direction: Direction, visit: Visit<'_, Block>) -> ControlFlow<()> {
    let mut from = Some(if direction.is_backward() { u64::MAX } else { 0 });
    while let Some(page) = from {
        let mut nearest: Option<Block> = None;
        for set in sets {
            match (set.block_from(page, direction), &mut nearest) {
                (Some(block), Some(best)) if block.page == best.page => best.mask |= block.mask,
                (Some(block), Some(best))
                    if (block.page < best.page) == direction.is_backward() => {}
                (Some(block), _) => nearest = Some(block),
                (None, _) => {}
            }
        }
        let Some(block) = nearest else { break };
        visit(block)?;
        from =
            if direction.is_backward() { block.page.checked_sub(1) } else { Some(block.page + 1) };
    }
    ControlFlow::Continue(())
}
