//! Writes that copy a database into memory. They run no hooks, and are not sent back.

use super::session::Work;
use crate::registry::{AnyRow, Header, Serial};
use crate::schema::{Hop, Schema};

impl Work<'_> {
    /// The caller allocates the row next.
    pub fn mirrored_header(&self, schema: &'static Schema, id: u64) -> Header {
        self.table_mut(schema).skip_to(id);
        self.new_header(schema, id)
    }

    /// Removes a row, and takes it off every list. Keys to it stay as they are.
    pub fn mirror_removal(&self, row: &AnyRow) {
        let (schema, serial) = (row.schema(), row.serial());
        let own = schema.arms.iter().map(|&spec| Hop { holder: schema, spec, backward: false });
        let hops: Vec<_> = self.store().referrers(schema).iter().copied().chain(own).collect();
        for hop in hops.into_iter().filter(|hop| hop.spec.is_stored_list()) {
            self.mirror_list(hop, serial, &[]);
        }
        self.put_in_memory(schema, serial, None, false);
    }

    /// Makes `ends` the rows that are one hop from `start`.
    pub fn mirror_list(&self, hop: Hop, start: Serial, ends: &[Serial]) {
        let present = self.store().neighbours(hop, start);
        let same = present.iter().zip(ends).take_while(|(old, new)| old == new).count();
        present[same..].iter().for_each(|&end| self.link_in_memory(hop, start, end, false));
        ends[same..].iter().for_each(|&end| self.link_in_memory(hop, start, end, true));
    }

    /// Notes a key that names no record. No automatic id will be that one, or its record would
    /// become the owner by chance.
    pub fn note_orphan(&self, target: &'static Schema, id: u64) {
        self.session.store.borrow_mut().orphaned_ids.insert((target.number as u64, id), 1);
    }

    /// For a first load, whose registry is thrown away if it fails.
    pub fn forget_journal(&self) {
        self.session.journal.borrow_mut().clear();
    }
}
