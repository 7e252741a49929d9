//! Which rows of a file may differ from memory. How that was found out is no concern of this module.

use crate::sqlite::mapping::Layout;
use std::collections::BTreeSet;

/// A table of the file, by its place in the layout.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    /// The table of a model or a family. Its rows are named by their ids.
    Table(usize),
    /// The table of a stored list. Its rows are named by the ids of their owners.
    List(usize),
}

#[derive(Clone)]
pub enum Ids {
    These(BTreeSet<u64>),
    All,
}

/// It may name a row that has not changed, but never leaves one out.
#[derive(Clone)]
pub struct Changed {
    /// Both are in the order of the layout.
    pub tables: Vec<Ids>,
    pub lists: Vec<Ids>,
}

impl Ids {
    pub fn add(&mut self, id: u64) {
        if let Self::These(ids) = self {
            ids.insert(id);
        }
    }

    pub fn highest(&self) -> Option<u64> {
        match self {
            Self::These(ids) => ids.last().copied(),
            Self::All => None,
        }
    }

    fn is_empty(&self) -> bool {
        matches!(self, Self::These(ids) if ids.is_empty())
    }
}

impl Changed {
    fn filled_with(ids: Ids, layout: &Layout) -> Self {
        Self {
            tables: vec![ids.clone(); layout.tables.len()],
            lists: vec![ids; layout.lists.len()],
        }
    }

    pub fn nothing(layout: &Layout) -> Self {
        Self::filled_with(Ids::These(BTreeSet::new()), layout)
    }

    pub fn everything(layout: &Layout) -> Self {
        Self::filled_with(Ids::All, layout)
    }

    /// Without an id, any row of that table may have changed.
    pub fn add(&mut self, place: Place, id: Option<u64>) {
        let ids = match place {
            Place::Table(number) => &mut self.tables[number],
            Place::List(number) => &mut self.lists[number],
        };
        match id {
            Some(id) => ids.add(id),
            None => *ids = Ids::All,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.tables.iter().chain(&self.lists).all(Ids::is_empty)
    }
}
