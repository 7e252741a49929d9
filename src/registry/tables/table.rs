//! The rows of one model, in the order of their creation.

use super::page::place;
use super::reserve::Reserve;
use crate::hashing::FastMap;
use crate::registry::{
    AnyRow, Block, Factory, HashedIndex, Indexing, Links, PAGE_SIZE, Page, RowRef, Serial,
    SerialSet, Visit, each, stop_if,
};
use crate::schema::Schema;
use std::collections::BTreeSet;
use std::hint::black_box;
use std::ops::ControlFlow;

pub struct Table {
    pub schema: &'static Schema,
    pages: FastMap<u64, Page>,
    page_order: BTreeSet<u64>,
    len: usize,
    next_serial: Serial,
    reserve: Reserve,
    pub(in crate::registry) highest_id: u64,
    /// Only the ids that differ from their row's serial, which as a rule none does.
    irregular_ids: FastMap<u64, Serial>,
    /// One for each association, in order.
    edges: Vec<Edges>,
    /// Whether the order of the ids has always been that of creation.
    pub ids_ascend: bool,
    pub(in crate::registry) indexing: Indexing,
}

/// A `belongs_to` uses the first two, and a stored list the last.
#[derive(Default)]
struct Edges {
    keys: HashedIndex,
    without_key: SerialSet,
    links: Links,
}

impl Table {
    pub(in crate::registry) fn new(schema: &'static Schema) -> Self {
        Self {
            schema,
            pages: FastMap::default(),
            page_order: BTreeSet::new(),
            len: 0,
            next_serial: 1,
            reserve: Reserve::default(),
            highest_id: 0,
            irregular_ids: FastMap::default(),
            edges: schema.associations.iter().map(|_| Edges::default()).collect(),
            ids_ascend: true,
            indexing: Indexing::new(schema),
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn page(&self, number: u64) -> Option<&Page> {
        self.pages.get(&number)
    }

    pub fn row(&self, serial: Serial) -> Option<&dyn AnyRow> {
        self.page(Block::of(serial).page)?.row(serial)
    }

    pub fn share(&self, serial: Serial) -> Option<RowRef> {
        self.page(Block::of(serial).page)?.share(serial)
    }

    pub fn share_all(&self, serials: &[Serial]) -> Vec<RowRef> {
        let mut rows = Vec::with_capacity(serials.len());
        for batch in serials.chunks(PAGE_SIZE) {
            // Plain reads wait for memory together, where atomic counts would wait one by one.
            black_box(
                batch
                    .iter()
                    .filter_map(|&serial| self.row(serial))
                    .fold(0, |all, row| all ^ row.id()),
            );
            rows.extend(batch.iter().filter_map(|&serial| self.share(serial)));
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
        (self.page(page)?.regular & mask != 0).then_some(id)
    }

    pub fn each_block(&self, reversed: bool, visit: Visit<'_, Block>) -> ControlFlow<()> {
        each(self.page_order.iter(), reversed, |&page| {
            visit(Block { page, mask: self.page(page).map_or(0, |held| held.live) })
        })
    }

    pub fn each_row<'t>(
        &'t self,
        reversed: bool,
        visit: Visit<'_, &'t dyn AnyRow>,
    ) -> ControlFlow<()> {
        self.each_block(reversed, &mut |mut block| {
            while let Some(row) = block.pop(reversed).and_then(|serial| self.row(serial)) {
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
        if let Some(page) = self.pages.get_mut(&page) {
            page.doomed = if doomed { page.doomed | mask } else { page.doomed & !mask };
        }
    }

    /// The caller allocates the row next.
    pub(in crate::registry) fn take_serial(&mut self) -> Serial {
        let with_counts = Factory::of(self.schema).row_size + 2 * size_of::<usize>();
        self.reserve.make_room(with_counts, self.len);
        self.next_serial += 1;
        self.next_serial - 1
    }

    /// Inserts, replaces or removes a row. It returns the one that was there, and the table's own
    /// handle to a removed one. It keeps ids and foreign keys in step, but not the indexes.
    pub(in crate::registry) fn put(
        &mut self,
        serial: Serial,
        new: Option<RowRef>,
    ) -> (Option<RowRef>, Option<Box<dyn Send>>) {
        if let Some(row) =
            new.as_ref().filter(|_| self.ids_ascend && serial + 1 == self.next_serial)
        {
            let mut newest = 0;
            if row.id() != serial || !self.irregular_ids.is_empty() {
                _ = self.each_row(true, &mut |other| {
                    newest = other.id();
                    stop_if(true)
                });
            }
            self.ids_ascend = row.id() >= newest;
        }
        let Block { page: number, mask } = Block::of(serial);
        let page = self.pages.entry(number).or_insert_with(|| {
            self.page_order.insert(number);
            Page { slots: (Factory::of(self.schema).new_slots)(), live: 0, regular: 0, doomed: 0 }
        });
        let old = if page.live & mask == 0 { None } else { page.share(serial) };

        for (spec, edges) in self.schema.associations.iter().zip(&mut self.edges) {
            if let Some(slot) = spec.key_slot() {
                let key = |row: &Option<RowRef>| Some(row.as_ref()?.foreign_key(slot));
                let (old, new) = (key(&old), key(&new));
                edges.keys.refile(serial, old.flatten(), new.flatten());
                match (old == Some(None), new == Some(None)) {
                    (false, true) => edges.without_key.insert(serial),
                    (true, false) => edges.without_key.remove(serial),
                    _ => {}
                }
            }
        }
        match (&old, &new) {
            (None, Some(row)) => {
                (self.len, page.live) = (self.len + 1, page.live | mask);
                if row.id() == serial {
                    page.regular |= mask;
                } else {
                    self.irregular_ids.insert(row.id(), serial);
                }
            }
            (Some(row), None) => {
                (self.len, page.live) = (self.len - 1, page.live & !mask);
                page.regular &= !mask;
                self.irregular_ids.remove(&row.id());
            }
            _ => {}
        }
        let mut handle = None;
        match new {
            Some(row) => page.slots.set(place(serial), row),
            None if old.is_some() => handle = Some(page.slots.remove(place(serial))),
            None => {}
        }

        // The last page stays, or creating and destroying in turn would allocate it every time.
        if page.live == 0 && number != Block::of(self.next_serial).page {
            self.pages.remove(&number);
            self.page_order.remove(&number);
        }
        (old, handle)
    }
}
