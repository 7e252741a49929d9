//! One change to a record as one statement.

use super::binding::BoundFile;
use crate::registry::AnyRow;
use crate::sqlite::fault::Outcome;
use crate::sqlite::mapping::{Field, ModelPlace, Table};
use crate::sqlite::values::Cell;

pub fn signed(id: u64) -> Outcome<i64> {
    Ok(id.try_into().map_err(|_| "SQLite has no id this high")?)
}

/// Each of these methods returns the number of rows that its own statement has changed.
impl BoundFile {
    pub(super) fn cell_of<'r>(
        &self,
        table: &Table,
        field: &Field,
        row: &'r AnyRow,
    ) -> Outcome<Cell<'r>> {
        let checked = || {
            let cell = field.conversion.write(row.field(field.slot))?;
            cell.check_encoding(self.connection.encoding)?;
            Outcome::Ok(cell)
        };
        checked().map_err(|fault| fault.within_column(&table.columns[field.place]))
    }

    pub(super) fn insert(&self, place: ModelPlace, row: &AnyRow) -> Outcome<usize> {
        let table = &self.layout.tables[place.table];
        let bound = &self.binding.tables[place.table];
        let mut statement = self.connection.prepare(&bound.inserts[place.model])?;
        statement.raw_bind_parameter(1, signed(row.id())?)?;
        if table.is_family {
            statement.raw_bind_parameter(2, row.schema().name)?;
        }
        let mut parameter = table.fixed_columns();
        for field in &table.models[place.model].fields {
            if !bound.is_generated[field.place] {
                parameter += 1;
                self.cell_of(table, field, row)?.bind(&mut statement, parameter)?;
            }
        }
        self.connection.write_one_row(&mut statement)
    }

    /// It sets only the columns that have changed.
    pub(super) fn update(&self, place: ModelPlace, old: &AnyRow, new: &AnyRow) -> Outcome<usize> {
        let table = &self.layout.tables[place.table];
        let bound = &self.binding.tables[place.table];
        let mut sql = String::with_capacity(128) + &bound.update;
        let mut cells = Vec::new();
        for field in &table.models[place.model].fields {
            if field.conversion.is_unchanged(old.field(field.slot), new.field(field.slot)) {
                continue;
            }
            if !cells.is_empty() {
                sql += ", ";
            }
            sql += &bound.assignments[field.place];
            cells.push(self.cell_of(table, field, new)?);
        }
        if cells.is_empty() {
            return Ok(0);
        }
        sql += &bound.by_id;
        cells.push(Cell::Integer(signed(new.id())?));
        let mut statement = self.connection.prepare(&sql)?;
        for (parameter, cell) in (1..).zip(&cells) {
            cell.bind(&mut statement, parameter)?;
        }
        self.connection.write_one_row(&mut statement)
    }

    pub(super) fn delete(&self, place: ModelPlace, row: &AnyRow) -> Outcome<usize> {
        let bound = &self.binding.tables[place.table];
        let id = signed(row.id())?;
        let mut statement = self.connection.prepare(&bound.delete)?;
        statement.raw_bind_parameter(1, id)?;
        let rows = self.connection.write_rows(&mut statement)?;
        // It may have gone with its owner. If it is still there, a trigger has kept it.
        if rows == 0 && self.connection.prepare(&bound.select_one)?.exists([id])? {
            return Err(
                "the file has kept the row: see whether a trigger of the table ignores the delete"
                    .into(),
            );
        }
        Ok(rows)
    }
}
