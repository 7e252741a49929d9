//! The rows of one model, in the order of their creation.

use super::edges::{Edges, ForeignKey};
use super::links::Links;
use super::memo::Memo;
use super::page::Page;
use super::pages::Pages;
use super::reserve::Reserve;
use super::row::{AnyRow, Header, RowRef, TableInfo};
use super::serial_set::SerialSet;
use super::serials::{Block, Direction, Serial, Visit};
use crate::collections::FastMap;
use crate::registry::{DraftState, Factory, HashedIndex, Indexing, Registry};
use crate::schema::Schema;
use std::ops::ControlFlow;
use std::sync::Arc;

/// Invariants, which `put` keeps:
/// - `len` is the number of rows. Each has this table's `info`, and a serial below `next_serial`.
/// - No two rows have the same id, and all versions of a record have the same.
/// - A row is either in its page's `id_is_serial` or in `serial_by_id`.
/// - `edges` follows the foreign keys of the rows. `indexing` may lag behind, and knows if it does.
pub struct Table {
    pub schema: &'static Schema,
    info: Arc<TableInfo>,
    pages: Pages,
    len: usize,
    /// It never goes back, not even in a rollback.
    next_serial: Serial,
    reserve: Reserve,
    /// The highest that was given out, even if that record has been destroyed since.
    pub(in crate::registry) highest_id: u64,
    /// Only for the ids that differ from their row's serial, which as a rule none does.
    serial_by_id: FastMap<u64, Serial>,
    /// One for each association, in order.
    edges: Vec<Edges>,
    /// Whether the order of the ids has always been that of creation.
    pub ids_ascend: bool,
    pub(in crate::registry) indexing: Indexing,
    #[cfg(feature = "json")]
    pub(in crate::registry) origins: super::origins::Origins,
}

impl Table {
    pub(in crate::registry) fn new(schema: &'static Schema, registry: &Registry) -> Self {
        let info = TableInfo {
            schema,
            attribute: schema.declared.attribute,
            registry: Arc::downgrade(&registry.0),
        };
        Self {
            schema,
            info: Arc::new(info),
            pages: Pages::default(),
            len: 0,
            next_serial: 1,
            reserve: Reserve::default(),
            highest_id: 0,
            serial_by_id: FastMap::default(),
            edges: vec![Edges::default(); schema.specs.len()],
            ids_ascend: true,
            indexing: Indexing::new(schema),
            #[cfg(feature = "json")]
            origins: Default::default(),
        }
    }

    /// The same rows and links for another registry, with empty indexes.
    #[inline]
    pub(super) fn copy_for(&self, registry: &Registry) -> Self {
        let mut copy = Self {
            len: self.len,
            next_serial: self.next_serial,
            highest_id: self.highest_id,
            serial_by_id: self.serial_by_id.clone(),
            edges: self.edges.clone(),
            ids_ascend: self.ids_ascend,
            #[cfg(feature = "json")]
            origins: self.origins.clone(),
            ..Self::new(self.schema, registry)
        };
        let source = Registry::current();
        _ = self.each_row(Direction::Forward, &mut |row| {
            let copied = copy.copy_of(row, &source);
            page_for(&mut copy.pages, self.schema, row.serial())
                .replace(row.serial(), Some(copied));
            ControlFlow::Continue(())
        });
        copy
    }

    /// An empty table for the other store of a concurrent registry. It can hold this one's rows.
    #[inline]
    pub(super) fn empty_twin(&self, registry: &Registry) -> Self {
        Self { info: self.info.clone(), ..Self::new(self.schema, registry) }
    }

    #[inline]
    pub(super) fn copy_counters(&mut self, twin: &Self) {
        self.next_serial = twin.next_serial;
        self.highest_id = twin.highest_id;
        self.ids_ascend = twin.ids_ascend;
    }

    /// A row of the registry `source`, as one of this table.
    #[inline]
    pub(in crate::registry) fn copy_of(&self, row: &AnyRow, source: &Registry) -> RowRef {
        let header = Header { table: self.info.clone(), memo: Memo::default(), ..row.header };
        DraftState::new(self.schema, source.clone()).into_draft(Some(&row)).finish(header)
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn page(&self, number: u64) -> Option<&Page> {
        self.pages.get(number)
    }

    pub fn row(&self, serial: Serial) -> Option<&AnyRow> {
        self.page(Block::of(serial).page)?.row(serial)
    }

    /// The row, with a count of its own.
    pub fn share(&self, serial: Serial) -> Option<RowRef> {
        self.page(Block::of(serial).page)?.get(serial).cloned()
    }

    pub fn share_all(&self, serials: &[Serial]) -> Vec<RowRef> {
        let mut rows = Vec::with_capacity(serials.len());
        self.each_of(serials, |row| rows.push(row.clone()));
        rows
    }

    /// Visits those of the rows that are alive. It looks up a page once for each run of them in it.
    #[inline]
    pub fn each_of<'t>(&'t self, serials: &[Serial], mut visit: impl FnMut(&'t RowRef)) {
        for run in serials.chunk_by(|&one, &next| Block::of(one).page == Block::of(next).page) {
            let Some(page) = self.page(Block::of(run[0]).page) else { continue };
            for &serial in run {
                if let Some(row) = page.get(serial) {
                    visit(row);
                }
            }
        }
    }

    pub fn is_live(&self, serial: Serial) -> bool {
        let Block { page, mask } = Block::of(serial);
        self.page(page).is_some_and(|page| page.live & mask != 0)
    }

    pub fn serial_of(&self, id: u64) -> Option<Serial> {
        if self.page_if_id_is_serial(id).is_some() {
            return Some(id);
        }
        self.serial_by_id.get(&id).copied()
    }

    pub fn find(&self, id: u64) -> Option<&RowRef> {
        if let Some(page) = self.page_if_id_is_serial(id) {
            return page.get(id);
        }
        let serial = *self.serial_by_id.get(&id)?;
        self.page(Block::of(serial).page)?.get(serial)
    }

    /// The page of the row that has this number both as its id and as its serial.
    fn page_if_id_is_serial(&self, id: u64) -> Option<&Page> {
        let Block { page, mask } = Block::of(id);
        self.page(page).filter(|page| page.id_is_serial & mask != 0)
    }

    /// One block for each page. It may be empty.
    pub fn each_block(&self, direction: Direction, visit: Visit<'_, Block>) -> ControlFlow<()> {
        self.pages.each_number(direction, &mut |page| {
            visit(Block { page, mask: self.page(page).map_or(0, |held| held.live) })
        })
    }

    pub fn each_row<'t>(
        &'t self,
        direction: Direction,
        visit: Visit<'_, &'t AnyRow>,
    ) -> ControlFlow<()> {
        self.each_block(direction, &mut |mut block| {
            while let Some(row) = block.pop(direction).and_then(|serial| self.row(serial)) {
                visit(row)?;
            }
            ControlFlow::Continue(())
        })
    }

    /// For a `belongs_to`: the rows by the id in their foreign key.
    pub fn keys(&self, association: usize) -> &HashedIndex {
        &self.edges[self.schema.association_index(association)].by_key
    }

    pub fn without_key(&self, association: usize) -> &SerialSet {
        &self.edges[self.schema.association_index(association)].without_key
    }

    pub fn links(&self, association: usize) -> &Links {
        &self.edges[self.schema.association_index(association)].links
    }

    pub(in crate::registry) fn links_mut(&mut self, association: usize) -> &mut Links {
        &mut self.edges[self.schema.association_index(association)].links
    }

    /// Whether the record's destruction is under way.
    pub fn is_doomed(&self, serial: Serial) -> bool {
        let Block { page, mask } = Block::of(serial);
        self.page(page).is_some_and(|page| page.doomed & mask != 0)
    }

    pub(in crate::registry) fn mark_doomed(&mut self, serial: Serial) {
        let Block { page, mask } = Block::of(serial);
        if let Some(page) = self.pages.get_mut(page) {
            page.doomed |= mask;
        }
    }

    pub(in crate::registry) fn unmark_doomed(&mut self, serial: Serial) {
        let Block { page, mask } = Block::of(serial);
        if let Some(page) = self.pages.get_mut(page) {
            page.doomed &= !mask;
        }
    }

    /// Lets the next row's serial be its id in spite of a gap, unless the pages would be mostly empty.
    #[cfg(feature = "sqlite")]
    pub(in crate::registry) fn skip_to(&mut self, id: u64) {
        if id <= (4 * self.len + super::PAGE_SIZE) as u64 {
            self.next_serial = self.next_serial.max(id);
        }
    }

    /// The header for a new record. It uses up a serial.
    pub(in crate::registry) fn new_header(&mut self, id: u64) -> Header {
        self.reserve.make_room(Factory::of(self.schema).row_size, self.len);
        let serial = self.next_serial;
        self.next_serial += 1;
        // Serials ascend, so the ids do for as long as each is its row's serial.
        let all_ids_are_serials = id == serial && self.serial_by_id.is_empty();
        if self.ids_ascend && !all_ids_are_serials {
            self.ids_ascend = self.newest_id().is_none_or(|newest| id >= newest);
        }
        Header { id, serial, table: self.info.clone(), memo: Memo::default() }
    }

    fn newest_id(&self) -> Option<u64> {
        let mut newest = None;
        _ = self.each_row(Direction::Backward, &mut |row| {
            newest = Some(row.id());
            ControlFlow::Break(())
        });
        newest
    }

    /// Inserts, replaces or removes a row, and returns the one that was there. It keeps ids and
    /// foreign keys in step, but not the indexes.
    pub(in crate::registry) fn put(
        &mut self,
        serial: Serial,
        new: Option<RowRef>,
    ) -> Option<RowRef> {
        debug_assert!(serial < self.next_serial);
        if let Some(row) = &new {
            debug_assert!(Arc::ptr_eq(&row.header.table, &self.info));
            debug_assert!(self.serial_of(row.id()).is_none_or(|holder| holder == serial));
        }
        let new_id = new.as_deref().map(AnyRow::id);
        let page = page_for(&mut self.pages, self.schema, serial);
        let old = page.replace(serial, new);
        let is_page_empty = page.live == 0;
        update_keys(&mut self.edges, self.schema, serial, old.as_deref(), page.row(serial));

        match (old.as_deref().map(AnyRow::id), new_id) {
            (None, Some(id)) => self.note_insertion(serial, id),
            (Some(id), None) => self.note_removal(serial, id),
            (old_id, new_id) => debug_assert_eq!(old_id, new_id),
        }
        // The last page stays, or creating and destroying in turn would allocate it every time.
        let page_number = Block::of(serial).page;
        if is_page_empty && page_number != Block::of(self.next_serial).page {
            self.pages.remove(page_number);
        }
        old
    }

    fn note_insertion(&mut self, serial: Serial, id: u64) {
        self.len += 1;
        if id != serial {
            self.serial_by_id.insert(id, serial);
        }
    }

    fn note_removal(&mut self, serial: Serial, id: u64) {
        self.len -= 1;
        if id != serial {
            let removed = self.serial_by_id.remove(&id);
            debug_assert_eq!(removed, Some(serial));
        }
    }
}

/// The page to which a serial belongs. It is made if there is none.
fn page_for<'p>(pages: &'p mut Pages, schema: &'static Schema, serial: Serial) -> &'p mut Page {
    pages.get_or_insert_with(Block::of(serial).page, || Page::new((Factory::of(schema).new_rows)()))
}

/// Follows a change of one row in the edges of each `belongs_to`.
fn update_keys(
    edges: &mut [Edges],
    schema: &'static Schema,
    serial: Serial,
    old: Option<&AnyRow>,
    new: Option<&AnyRow>,
) {
    for (spec, edges) in schema.specs.iter().zip(edges) {
        if spec.key_slot().is_some() {
            edges.update_key(serial, ForeignKey::of(old, spec), ForeignKey::of(new, spec));
        }
    }
}
