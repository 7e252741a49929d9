//! Keeps a table's indexes in step with its rows, and adds those that turn out to be needed.

use super::missing::MissingIndex;
use super::set::Indexes;
use super::sorted::Grouping;
use crate::registry::{AnyRow, Direction, Serial, Table};
use std::cell::Ref;
use std::ops::ControlFlow;

impl Table {
    /// `None` while they are not in step with the rows. The caller must scan then.
    pub fn usable_indexes(&self) -> Option<Ref<'_, Indexes>> {
        self.indexing.usable()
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
    pub(in crate::registry) fn index_afresh(&self) {
        self.indexing.change(|indexes| self.fill(indexes));
    }

    /// Follows the change that `put` has just made.
    pub(in crate::registry) fn reindex(&self, serial: Serial, old: Option<&AnyRow>) {
        let must_rebuild = self.indexing.is_half_changed();
        self.indexing.change(|indexes| {
            if must_rebuild {
                indexes.clear();
                self.fill(indexes);
            } else if !indexes.is_none() {
                indexes.update(serial, old, self.row(serial));
            }
        });
    }

    /// In place of `reindex`, for a rollback. One call of `catch_up` must follow for each of these.
    pub(in crate::registry) fn postpone_reindexing(&self) {
        self.indexing.add_postponed();
    }

    /// Follows one postponed change.
    pub(in crate::registry) fn catch_up(
        &self,
        serial: Serial,
        old: Option<&AnyRow>,
        new: Option<&AnyRow>,
    ) {
        self.indexing.remove_postponed();
        if !self.indexing.is_half_changed() {
            self.indexing.change(|indexes| indexes.update(serial, old, new));
        }
    }

    /// Fills new indexes and adds them to the others, unless those are out of step or being read.
    pub(super) fn add_indexes(&self, mut added: Indexes) {
        if self.indexing.is_in_step() {
            self.indexing.change(|indexes| {
                self.fill(&mut added);
                indexes.append(added);
            });
        }
    }

    /// Notes that a query sorts this many rows for want of an index on two attributes.
    pub fn note_missing_index(&self, grouping: Grouping, sorted_by: usize, rows: usize) {
        self.indexing.missing.note(grouping, sorted_by, rows);
    }

    /// Makes a missing index, once doing without has cost about as much as making it.
    pub fn add_due_index(&self) {
        let Some(missing) = self.indexing.missing.take_due(self.len()) else { return };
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
