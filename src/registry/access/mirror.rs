//! Writes that copy a database into memory. They run no hooks, and are not sent back.

use super::guard::Guard;
use super::journal::{Hooks, Mark};
use crate::registry::{AnyRow, Header, Serial};
use crate::schema::{Hop, Schema};

impl Guard<'_> {
    /// Gives a row of the database its serial, which is its id if that can be.
    pub fn mirrored_header(&self, schema: &'static Schema, id: u64) -> Header {
        self.table_mut(schema).skip_to(id);
        self.new_header(schema, id)
    }

    /// Removes a row, and takes it off every list. Keys to it stay as they are.
    pub fn mirror_removal(&self, row: &AnyRow) {
        let schema = row.schema();
        let mut hops = self.store().referrers(schema).to_vec();
        for &spec in schema.arms {
            hops.push(Hop { holder: schema, spec, backward: false });
        }
        for hop in hops {
            if hop.spec.is_stored_list() {
                self.mirror_list(hop, row.serial(), &[]);
            }
        }
        self.put_in_memory(schema, row.serial(), None, Hooks::Skip);
    }

    /// Makes `ends` the rows that are one hop from `start`.
    pub fn mirror_list(&self, hop: Hop, start: Serial, ends: &[Serial]) {
        let present = self.store().neighbours(hop, start);
        let unchanged = present.iter().zip(ends).take_while(|(old, new)| old == new).count();
        for &end in &present[unchanged..] {
            self.unlink_in_memory(hop, start, end);
        }
        for &end in &ends[unchanged..] {
            self.link_in_memory(hop, start, end);
        }
    }

    /// Notes a key that names no record. No automatic id will be that one, or its record would
    /// become the owner by chance.
    pub fn note_orphan(&self, target: &'static Schema, id: u64) {
        self.checkout.store.borrow_mut().own.orphaned_ids.insert((target.number, id));
    }

    /// For a first load, whose registry is thrown away if it fails.
    pub fn forget_journal(&self) {
        if self.registry.is_concurrent() {
            // Its other store learns of the rows from the journal.
            return;
        }
        let mut entries = self.journal().take_since(Mark::START);
        entries.clear();
        self.journal().recycle(entries);
    }
}
