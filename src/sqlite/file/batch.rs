//! Inserts many rows with one statement, which takes SQLite half the time.
//!
//! A row waits here only if nothing but the disk could refuse it, so a write still fails where its
//! cause is. The rows belong to the innermost savepoint, and are sent before any other statement.

use super::binding::{BATCH_SIZE, BoundFile};
use super::write::signed;
use crate::registry::RowRef;
use crate::schema::Kind;
use crate::sqlite::fault::{Fault, Outcome};
use crate::sqlite::mapping::ModelPlace;
use crate::sqlite::values::Cell;

/// Far below the sizes that SQLite refuses.
const LONGEST_VALUE: usize = 1 << 16;

#[derive(Default)]
pub struct Batch {
    /// The model of all its rows.
    place: ModelPlace,
    rows: Vec<RowRef>,
    /// Row by row, and field by field. `None` for text, which is quicker to read from its row again
    /// than to copy.
    cells: Vec<Option<Cell<'static>>>,
}

impl Batch {
    pub fn clear(&mut self) {
        self.rows.clear();
        self.cells.clear();
    }

    /// Returns false if the row must be inserted at once.
    pub fn try_add(&mut self, file: &BoundFile, row: &RowRef) -> Outcome<bool> {
        let place = file.layout.place_of(row.schema())?;
        let table = &file.layout.tables[place.table];
        let bound = &file.binding.tables[place.table];
        if bound.batch_inserts.is_empty() || signed(row.id()).is_err() {
            return Ok(false);
        }
        if place != self.place || self.rows.len() == BATCH_SIZE {
            self.send(file)?;
        }
        // It does not compile if a foreign key names a table or a column that is not there.
        let insert = &bound.inserts[place.model];
        if self.rows.is_empty() && file.connection.raw.prepare_cached(insert).is_err() {
            return Ok(false);
        }

        let fields = &table.models[place.model].fields;
        // An earlier row that was not taken may have left some of its cells.
        self.cells.truncate(self.rows.len() * fields.len());
        for field in fields {
            let cell = file.cell_of(table, field, row);
            let cell = cell.map_err(|fault| fault.within_row(&table.name, row.id()))?;
            let may_be_refused = match &cell {
                Cell::Null => bound.is_not_null[field.place],
                Cell::Text(text) => text.len() > LONGEST_VALUE,
                Cell::Blob(bytes) => bytes.len() > LONGEST_VALUE,
                Cell::Integer(_) | Cell::Real(_) => false,
            };
            if may_be_refused {
                return Ok(false);
            }
            let is_text = field.conversion.column.kind() == Kind::Text;
            self.cells.push(if is_text { None } else { Some(cell.into_owned()) });
        }
        self.place = place;
        self.rows.push(row.clone());
        Ok(true)
    }

    /// A batch that is not full goes row by row, so that each model needs only two statements.
    pub fn send(&mut self, file: &BoundFile) -> Outcome {
        while !self.rows.is_empty() {
            file.connection.check_still_open()?;
            let count = if self.rows.len() == BATCH_SIZE { BATCH_SIZE } else { 1 };
            self.send_first(file, count)?;
        }
        Ok(())
    }

    fn send_first(&mut self, file: &BoundFile, count: usize) -> Outcome {
        let table = &file.layout.tables[self.place.table];
        let bound = &file.binding.tables[self.place.table];
        let fields = &table.models[self.place.model].fields;
        let inserts = if count == BATCH_SIZE { &bound.batch_inserts } else { &bound.inserts };
        let mut statement = file.connection.prepare(&inserts[self.place.model])?;

        let mut parameter = 0;
        let mut bind = |cell: &Cell<'_>| {
            parameter += 1;
            cell.bind(&mut statement, parameter)
        };
        let mut kept_cells = self.cells.iter();
        for row in &self.rows[..count] {
            bind(&Cell::Integer(signed(row.id())?))?;
            if table.is_family {
                bind(&Cell::Text(row.schema().name.into()))?;
            }
            for (field, kept) in fields.iter().zip(&mut kept_cells) {
                match kept {
                    Some(cell) => bind(cell)?,
                    None => bind(&file.cell_of(table, field, row)?)?,
                }
            }
        }
        statement.raw_execute().map_err(|error| Fault::from(error).within_table(&table.name))?;
        self.rows.drain(..count);
        self.cells.drain(..count * fields.len());
        Ok(())
    }
}
