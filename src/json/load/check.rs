//! Settles what the writes of a load have left open.

use super::write::Writer;
use crate::collections::FastMap;
use crate::error::{Error, Result};
use crate::failures::Errors;
use crate::registry::{Load, Serial};
use crate::schema::{Finding, Schema};
use crate::write::enforce_late;

pub struct Open {
    /// By the model's number and the id: each subject that has one.
    pub promised: FastMap<(usize, u64), usize>,
    /// By the model's number and the serial: its place in `clashes`.
    contested: FastMap<(usize, u64), usize>,
    clashes: Vec<(&'static Schema, Serial, Vec<Finding>)>,
}

impl Open {
    pub fn new(promised: FastMap<(usize, u64), usize>) -> Self {
        Self { promised, contested: FastMap::default(), clashes: Vec::new() }
    }

    pub fn is_mentioned(&self, schema: &'static Schema, id: u64) -> bool {
        self.promised.contains_key(&(schema.number, id))
    }
}

impl Load for Open {
    fn is_promised(&self, schema: &'static Schema, id: u64) -> bool {
        self.is_mentioned(schema, id)
    }

    fn is_contested(&self, schema: &'static Schema, serial: Serial) -> bool {
        self.contested.contains_key(&(schema.number, serial))
    }

    fn contest(&mut self, schema: &'static Schema, serial: Serial, unique: Vec<Finding>) {
        match *self.contested.entry((schema.number, serial)).or_insert(self.clashes.len()) {
            new if new == self.clashes.len() => self.clashes.push((schema, serial, unique)),
            known => self.clashes[known].2 = unique,
        }
    }
}

pub fn check(writer: &Writer<'_, '_, '_>) -> Result<()> {
    let (work, open) = (writer.work, writer.open.borrow());
    let schema_of = |subject: usize| writer.subjects.list[subject].schema;
    let locate = |schema: &Schema, serial: Serial, error: Error| {
        let is_it = |&subject: &usize| {
            writer.subjects.list[subject].serial == Some(serial) && schema_of(subject) == schema
        };
        match (0..writer.subjects.list.len()).find(is_it) {
            Some(subject) => writer.locate(subject, error),
            None => error,
        }
    };
    // A hook may have given a promised record another id, or destroyed it.
    let store = work.store();
    let promised = open.promised.iter().filter(|_| store.has_references());
    for (&(_, id), &subject) in promised {
        let schema = schema_of(subject);
        for hop in store.referrers(schema).iter().filter(|_| store.serial_of(schema, id).is_none())
        {
            let (Some(slot), Some(table)) = (hop.spec.key_slot(), store.table(hop.holder)) else {
                continue;
            };
            if let Some(serial) = table
                .keys(hop.spec.slot)
                .get(id)
                .and_then(|holders| holders.block_from(0, false)?.pop(false))
            {
                let mut errors = Errors::default();
                errors.push_missing(hop.holder.column(slot).name);
                return Err(locate(
                    hop.holder,
                    serial,
                    Error::Invalid { model: hop.holder.name, errors },
                ));
            }
        }
    }
    for (schema, serial, unique) in &open.clashes {
        if let Some(row) = store.share(schema, *serial) {
            enforce_late(work, &row, unique).map_err(|error| locate(schema, *serial, error))?;
        }
    }
    writer.check_lists()
}
