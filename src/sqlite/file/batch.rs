//! Inserts many rows with one statement, which takes SQLite half the time.
//!
//! A row waits here only if nothing but the disk could refuse it, so a write still fails where its
//! cause is. The rows belong to the innermost savepoint, and are sent before any other statement.

use super::State;
use super::write::{cell_of, signed, within_row};
use crate::registry::RowRef;
use crate::schema::Kind;
use crate::sqlite::fault::{Fault, Outcome};
use crate::sqlite::sql::quoted;
use crate::sqlite::values::Cell;

pub const BATCH_SIZE: usize = 32;

/// Far below the sizes that SQLite refuses.
const LONGEST_VALUE: usize = 1 << 16;

#[derive(Default)]
pub struct Batch {
    /// Of the table in the layout, and of the model in that table.
    place: (usize, usize),
    rows: Vec<RowRef>,
    /// Field by field. `None` for text, which is quicker to read from its row again than to copy.
    cells: Vec<Option<Cell<'static>>>,
}

impl Batch {
    pub fn clear(&mut self) {
        self.rows.clear();
        self.cells.clear();
    }
}

impl State {
    /// Returns false if the row must be inserted at once.
    pub(super) fn add_to_batch(&mut self, row: &RowRef) -> Outcome<bool> {
        let place = self.place_of(row.schema())?;
        if self.binding.tables[place.0].batch_inserts.is_empty() {
            return Ok(false);
        }
        if place != self.batch.place || self.batch.rows.len() == BATCH_SIZE {
            self.send_batch()?;
        }
        let (table, bound, batch) =
            (&self.layout.tables[place.0], &self.binding.tables[place.0], &mut self.batch);
        let (fields, earlier) = (&table.models[place.1].fields, batch.rows.len());
        // It does not compile if a foreign key names a table or a column that is not there.
        if earlier == 0 && self.connection.raw.prepare_cached(&bound.inserts[place.1]).is_err() {
            return Ok(false);
        }
        batch.cells.truncate(earlier * fields.len());
        for field in fields {
            let cell = cell_of(&self.connection, table, field, row)
                .map_err(|fault| within_row(fault, table, row))?;
            match &cell {
                Cell::Null if bound.is_not_null[field.place] => return Ok(false),
                Cell::Text(text) if text.len() > LONGEST_VALUE => return Ok(false),
                Cell::Blob(bytes) if bytes.len() > LONGEST_VALUE => return Ok(false),
                _ => batch.cells.push(
                    (field.conversion.column.kind() != Kind::Text).then(|| cell.into_owned()),
                ),
            }
        }
        if signed(row.id()).is_err() {
            return Ok(false);
        }
        batch.place = place;
        batch.rows.push(row.clone());
        Ok(true)
    }

    pub fn send_batch(&mut self) -> Outcome {
        let Batch { place: (number, model), ref mut rows, ref mut cells } = self.batch;
        while !rows.is_empty() {
            self.connection.check_still_open()?;
            let (table, bound) = (&self.layout.tables[number], &self.binding.tables[number]);
            let (count, sql) = if rows.len() == BATCH_SIZE {
                (BATCH_SIZE, &bound.batch_inserts[model])
            } else {
                (1, &bound.inserts[model])
            };
            let (fields, mut statement) =
                (&table.models[model].fields, self.connection.raw.prepare_cached(sql)?);
            let (mut places, mut kept) = (1.., cells.iter());
            let mut bind =
                |cell: &Cell<'_>| cell.bind(&mut statement, places.next().unwrap_or_default());
            for row in &rows[..count] {
                bind(&Cell::Integer(signed(row.id())?))?;
                if table.is_family {
                    bind(&Cell::Text(row.schema().name.into()))?;
                }
                for (field, cell) in fields.iter().zip(&mut kept) {
                    match cell {
                        Some(cell) => bind(cell)?,
                        None => bind(&cell_of(&self.connection, table, field, row)?)?,
                    }
                }
            }
            statement.raw_execute().map_err(|error| {
                Fault::from(error).within(format_args!("table {}", quoted(&table.name)))
            })?;
            rows.drain(..count);
            cells.drain(..count * fields.len());
        }
        Ok(())
    }
}
