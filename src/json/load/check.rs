//! Settles what the writes of a load have left open.

use super::writer::Writer;
use crate::error::{Error, Result};
use crate::failures::Errors;
use crate::registry::Serial;
use crate::schema::Schema;
use crate::write::enforce_late;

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
