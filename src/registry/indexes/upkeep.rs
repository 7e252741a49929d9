//! Keeps a table's indexes in step with its rows, and adds those that turn out to be needed.

use super::missing::MissingIndex;
use super::set::Indexes;
use super::sorted::Grouping;
use crate::registry::{AnyRow, Direction, Serial, Table};
use std::ops::ControlFlow;

/// The indexes of a table whose rows are changing.
pub enum Detached {
    /// They are in step with the rows as those were.
    Whole(Box<Indexes>),
    /// A panic has destroyed them.
    Lost,
}

impl Detached {
    /// Follows the change of one row. Lost indexes need not.
    pub fn update(&mut self, serial: Serial, old: Option<&AnyRow>, new: Option<&AnyRow>) {
        if let Self::Whole(indexes) = self {
            indexes.update(serial, old, new);
        }
    }

    /// Call it when they have followed every change. Lost ones are built anew.
    pub fn into_indexes(self, table: &Table) -> Box<Indexes> {
        match self {
            Self::Whole(indexes) => indexes,
            Self::Lost => {
                let mut indexes = Box::new(Indexes::declared(table.schema));
                table.fill(&mut indexes);
                indexes
            }
        }
    }
}

impl Table {
    /// `None` while they are not in step with the rows. The caller must scan then.
    pub fn usable_indexes(&self) -> Option<&Indexes> {
        self.indexing.indexes.as_deref()
    }

    /// Call it with any change of a row. `None` if the table has no index to keep in step.
    pub(in crate::registry) fn detach_indexes(&mut self) -> Option<Detached> {
        if self.usable_indexes().is_some_and(Indexes::is_none) {
            return None;
        }
        let Some(mut indexes) = self.indexing.indexes.take() else { return Some(Detached::Lost) };
        indexes.merge_added();
        Some(Detached::Whole(indexes))
    }

    pub(in crate::registry) fn attach_indexes(&mut self, indexes: Box<Indexes>) {
        self.indexing.indexes = Some(indexes);
    }

    /// Inserts every row into indexes that have none.
    fn fill(&self, indexes: &mut Indexes) {
        if indexes.is_none() {
            return;
        }
        _ = self.each_row(Direction::Forward, &mut |row| {
            indexes.update(row.serial(), None, Some(row));
            ControlFlow::Continue(())
        });
    }

    /// For a copy of a table, which comes with rows and with empty indexes.
    #[inline]
    pub(in crate::registry) fn index_afresh(&mut self) {
        let indexes = Detached::Lost.into_indexes(self);
        self.attach_indexes(indexes);
    }

    /// Fills new indexes and adds them to the others, unless those are detached or being added to.
    pub(super) fn add_indexes(&self, mut added: Indexes) {
        let Some(present) = self.usable_indexes() else { return };
        let Some(_adding) = self.indexing.start_adding() else { return };
        self.fill(&mut added);
        present.add(added);
    }

    /// Adds each index that rules and queries have given to this table's twin in another store.
    #[inline]
    pub(in crate::registry) fn add_indexes_of(&self, twin: &Self) {
        let (Some(own), Some(theirs)) = (self.usable_indexes(), twin.usable_indexes()) else {
            return;
        };
        let lacking = own.lacking_of(theirs);
        if !lacking.is_none() {
            self.add_indexes(lacking);
        }
    }

    /// Notes that a query sorts this many rows for want of an index on two attributes.
    pub fn note_missing_index(&self, grouping: Grouping, sorted_by: usize, rows: usize) {
        self.indexing.missing.note(grouping, sorted_by, rows, self.len());
    }

    /// Makes a missing index, once doing without has cost about as much as making it.
    pub fn add_due_index(&self) {
        let Some(missing) = self.indexing.missing.take_due() else { return };
        if let Some(added) = self.declare(missing) {
            self.add_indexes(added);
        }
    }

    /// `None` if the index is there by now, or if there is no ungrouped one to model it on.
    fn declare(&self, missing: MissingIndex) -> Option<Indexes> {
        let present = self.usable_indexes()?;
        if present.sorted(missing.sorted_by, Some(missing.grouping.slot)).is_some() {
            return None;
        }
        let ungrouped = present.sorted(missing.sorted_by, None)?;
        let mut added = Indexes::none(self.schema);
        added.sorted.push(ungrouped.empty_copy(Some(missing.grouping)));
        Some(added)
    }
}
