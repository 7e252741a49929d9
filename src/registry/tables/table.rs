//! The rows of one model, in the order of their creation.

use super::links::Links;
use super::memo::Memo;
use super::page::Page;
use super::pages::Pages;
use super::row::{AnyRow, Header, RowRef, TableInfo};
use super::serial_set::SerialSet;
use super::serials::{Block, PAGE_SIZE, Serial, Visit, stop_if};
use crate::collections::FastMap;
use crate::registry::{Direction, DraftState, Factory, HashedIndex, Indexing, Registry};
use crate::schema::Schema;
use std::hint::black_box;
use std::ops::ControlFlow;
use std::sync::Arc;

pub struct Table {
    pub schema: &'static Schema,
    home: Arc<TableInfo>,
    pages: Pages,
    len: usize,
    next_serial: Serial,
    pub(in crate::registry) highest_id: u64,
    /// Only the ids that differ from their row's serial, which as a rule none does.
    irregular_ids: FastMap<u64, Serial>,
    /// One for each association, in order.
    edges: Vec<Edges>,
    /// Whether the order of the ids has always been that of creation.
    pub ids_ascend: bool,
    pub(in crate::registry) indexing: Indexing,
    #[cfg(feature = "json")]
    pub(in crate::registry) origins: super::origins::Origins,
}

/// A `belongs_to` uses the first two, and a stored list the last.
#[derive(Clone, Default)]
struct Edges {
    keys: HashedIndex,
    without_key: SerialSet,
    links: Links,
}

impl Table {
    pub(in crate::registry) fn new(schema: &'static Schema, registry: &Registry) -> Self {
        let mut edges = Vec::new();
        for _ in schema.specs {
            edges.push(Edges::default());
        }
        Self {
            schema,
            home: Arc::new(TableInfo {
                schema,
                attribute: schema.declared.attribute,
                registry: Arc::downgrade(&registry.0),
            }),
            pages: Pages::default(),
            len: 0,
            next_serial: 1,
            highest_id: 0,
            irregular_ids: FastMap::default(),
            edges,
            ids_ascend: true,
            indexing: Indexing::new(schema),
            #[cfg(feature = "json")]
            origins: Default::default(),
        }
    }

    #[inline]
    pub(super) fn copy_for(&self, registry: &Registry) -> Self {
        let mut copy = Self {
            len: self.len,
            next_serial: self.next_serial,
            highest_id: self.highest_id,
            irregular_ids: self.irregular_ids.clone(),
            edges: self.edges.clone(),
            ids_ascend: self.ids_ascend,
            #[cfg(feature = "json")]
            origins: self.origins.clone(),
            ..Self::new(self.schema, registry)
        };
        let source = Registry::current();
        _ = self.each_block(Direction::Forward, &mut |mut block| {
            let mut page = Page::new((Factory::of(self.schema).new_rows)());
            (page.live, page.id_is_serial) =
                (block.mask, self.page(block.page).map_or(0, |own| own.id_is_serial));
            while let Some(row) = block.pop(Direction::Forward).and_then(|serial| self.row(serial))
            {
                page.replace(row.serial(), Some(copy.copy_of(row, &source)));
            }
            copy.pages.insert(block.page, page);
            stop_if(false)
        });
        copy
    }

    /// A row of the registry `source`, as one of this table.
    #[inline]
    pub(in crate::registry) fn copy_of(&self, row: &AnyRow, source: &Registry) -> RowRef {
        let header = Header { home: self.home.clone(), memo: Memo::default(), ..row.header };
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

    pub fn share(&self, serial: Serial) -> Option<RowRef> {
        self.page(Block::of(serial).page)?.get(serial).cloned()
    }

    pub fn share_all(&self, serials: &[Serial]) -> Vec<RowRef> {
        let mut rows = Vec::with_capacity(serials.len());
        for batch in serials.chunks(PAGE_SIZE) {
            // Plain reads wait for memory together, where atomic counts would wait one by one.
            for &serial in batch {
                black_box(self.row(serial).map(AnyRow::id));
            }
            for &serial in batch {
                if let Some(row) = self.share(serial) {
                    rows.push(row);
                }
            }
        }
        rows
    }

    pub fn is_live(&self, serial: Serial) -> bool {
        let Block { page, mask } = Block::of(serial);
        self.page(page).is_some_and(|page| page.live & mask != 0)
    }

    pub fn serial_of(&self, id: u64) -> Option<Serial> {
        if let Some(&serial) = self.irregular_ids.get(&id) {
            return Some(serial);
        }
        let Block { page, mask } = Block::of(id);
        (self.page(page)?.id_is_serial & mask != 0).then_some(id)
    }

    pub fn find(&self, id: u64) -> Option<&RowRef> {
        let Block { page, mask } = Block::of(id);
        match self.page(page) {
            Some(page) if page.id_is_serial & mask != 0 => page.get(id),
            _ => {
                let serial = *self.irregular_ids.get(&id)?;
                self.page(Block::of(serial).page)?.get(serial)
            }
        }
    }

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

    pub fn keys(&self, association: usize) -> &HashedIndex {
        &self.edges[self.schema.association_index(association)].keys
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

    pub fn is_doomed(&self, serial: Serial) -> bool {
        let Block { page, mask } = Block::of(serial);
        self.page(page).is_some_and(|page| page.doomed & mask != 0)
    }

    pub(in crate::registry) fn set_doomed(&mut self, serial: Serial, doomed: bool) {
        let Block { page, mask } = Block::of(serial);
        if let Some(page) = self.pages.get_mut(page) {
            page.doomed = if doomed { page.doomed | mask } else { page.doomed & !mask };
        }
    }

    /// Lets the next row's serial be its id in spite of a gap, unless the pages would be mostly empty.
    #[cfg(feature = "sqlite")]
    pub(in crate::registry) fn skip_to(&mut self, id: u64) {
        if id <= (4 * self.len + PAGE_SIZE) as u64 {
            self.next_serial = self.next_serial.max(id);
        }
    }

    pub(in crate::registry) fn new_header(&mut self, id: u64) -> Header {
        let serial = self.next_serial;
        self.next_serial += 1;
        if self.ids_ascend && (id != serial || !self.irregular_ids.is_empty()) {
            let mut newest = 0;
            _ = self.each_row(Direction::Backward, &mut |row| {
                newest = row.id();
                stop_if(true)
            });
            self.ids_ascend = id >= newest;
        }
        Header { id, serial, home: self.home.clone(), memo: Memo::default() }
    }

    /// Inserts, replaces or removes a row, and returns the one that was there. It keeps ids and
    /// foreign keys in step, but not the indexes.
    pub(in crate::registry) fn put(
        &mut self,
        serial: Serial,
        new: Option<RowRef>,
    ) -> Option<RowRef> {
        let Block { page: number, mask } = Block::of(serial);
        if self.pages.get(number).is_none() {
            self.pages.insert(number, Page::new((Factory::of(self.schema).new_rows)()));
        }
        let page = self.pages.get_mut(number)?;
        let old = page.replace(serial, new);
        let new = page.row(serial);
        for spec in self.schema.specs {
            if spec.key_slot().is_some() {
                let key = |row: Option<&AnyRow>| Some(spec.key_in(&row?));
                self.edges[self.schema.association_index(spec.slot)].update(
                    serial,
                    key(old.as_deref()),
                    key(new),
                );
            }
        }
        match (&old, new.map(AnyRow::id)) {
            (None, Some(id)) => {
                (self.len, page.live) = (self.len + 1, page.live | mask);
                if id == serial {
                    page.id_is_serial |= mask;
                } else {
                    self.irregular_ids.insert(id, serial);
                }
            }
            (Some(row), None) => {
                (self.len, page.live) = (self.len - 1, page.live & !mask);
                page.id_is_serial &= !mask;
                self.irregular_ids.remove(&row.id());
            }
            _ => {}
        }
        // The last page stays, or creating and destroying in turn would allocate it every time.
        if page.live == 0 && number != Block::of(self.next_serial).page {
            self.pages.remove(number);
        }
        old
    }
}

impl Edges {
    /// Each key is `None` where there is no row.
    fn update(&mut self, serial: Serial, old: Option<Option<u64>>, new: Option<Option<u64>>) {
        self.keys.update(serial, old.flatten(), new.flatten());
        match (matches!(old, Some(None)), matches!(new, Some(None))) {
            (false, true) => self.without_key.insert(serial),
            (true, false) => self.without_key.remove(serial),
            _ => {}
        }
    }
}
