//! Settles what the writes of a load have left open.

use super::mentions::SubjectId;
use super::writer::Writer;
use crate::error::{Error, Result};
use crate::failures::Errors;
use crate::registry::{Direction, Serial};
use crate::schema::Schema;
use crate::write::enforce_late;

pub fn check(writer: &Writer<'_, '_, '_>) -> Result<()> {
    check_promises(writer)?;
    for clash in &writer.open.borrow().clashes {
        let Some(row) = writer.guard.store().share(clash.schema, clash.serial) else { continue };
        enforce_late(writer.guard, &row, &clash.rules)
            .map_err(|error| locate(writer, clash.schema, clash.serial, error))?;
    }
    writer.check_has_ones()
}

/// A hook may have given a promised record another id, or destroyed it.
fn check_promises(writer: &Writer<'_, '_, '_>) -> Result<()> {
    let store = writer.guard.store();
    if !store.has_references() {
        return Ok(());
    }
    for (id, subject) in writer.open.borrow().promises() {
        let schema = writer.plan.subjects[subject].schema;
        if store.referrers(schema).is_empty() || store.serial_of(schema, id).is_some() {
            continue;
        }
        for hop in store.referrers(schema) {
            let (Some(slot), Some(table)) = (hop.spec.key_slot(), store.table(hop.holder)) else {
                continue;
            };
            let holders = table.keys(hop.spec.slot).get(id);
            if let Some(serial) = holders.and_then(|holders| {
                holders.block_from(0, Direction::Forward)?.pop(Direction::Forward)
            }) {
                let mut errors = Errors::default();
                errors.push_missing(hop.holder.column(slot).name);
                return Err(locate(
                    writer,
                    hop.holder,
                    serial,
                    Error::Invalid { model: hop.holder.name, errors },
                ));
            }
        }
    }
    Ok(())
}

/// Gives an error the place of a saved record, if the input has that.
fn locate(writer: &Writer<'_, '_, '_>, schema: &Schema, serial: Serial, error: Error) -> Error {
    let subjects = &writer.plan.subjects;
    match subjects
        .iter()
        .position(|subject| subject.serial == Some(serial) && subject.schema == schema)
    {
        Some(number) => writer.locate(SubjectId::new(number), error),
        None => error,
    }
}
