//! One change in memory as one statement.

use super::binding::BoundTable;
use super::{State, Touched};
use crate::registry::{AnyRow, Change};
use crate::schema::Schema;
use crate::sqlite::fault::{Fault, Outcome};
use crate::sqlite::mapping::{Field, Table};
use crate::sqlite::sql::{Connection, quoted, same_name};
use crate::sqlite::values::Cell;
use rusqlite::Statement;
use std::sync::PoisonError;

pub fn signed(id: u64) -> Outcome<i64> {
    Ok(id.try_into().map_err(|_| "SQLite has no id this high")?)
}

pub fn within_row(fault: Fault, table: &Table, row: &AnyRow) -> Fault {
    fault.within(format_args!("table {}, id {}", quoted(&table.name), row.id()))
}

pub fn cell_of<'r>(
    connection: &Connection,
    table: &Table,
    field: &Field,
    row: &'r AnyRow,
) -> Outcome<Cell<'r>> {
    let written = field.conversion.write(row.field(field.slot));
    let written = written.and_then(|cell| cell.check_encoding(connection.is_utf16).map(|()| cell));
    written.map_err(|fault| {
        fault.within(format_args!("column {}", quoted(&table.columns[field.place])))
    })
}

impl State {
    pub(super) fn write(&mut self, change: &Change) -> Outcome {
        if !self.binding.reacts {
            return self.send(change).map(drop);
        }
        let before = self.connection.raw.total_changes();
        let outcome = self.send(change);
        let own = outcome.as_ref().map_or(0, |&rows| rows);
        let mut rows = self
            .heard
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .replace(Vec::new())
            .unwrap_or_default();
        let has_reacted = self.connection.raw.total_changes() - before > own as u64;
        match *change {
            // Memory has this link already, and reading a list back costs all of it.
            Change::Link { holder, association, .. } => {
                let table = &self.layout.lists[self.list_of(holder, association)?].table;
                let is_of_list = |row: &Touched| same_name(&row.table, table);
                if rows.iter().filter(|row| is_of_list(row)).count() <= own {
                    rows.retain(|row| !is_of_list(row));
                }
            }
            _ if !has_reacted => rows.retain(|row| self.has_generated_columns(&row.table)),
            _ => {}
        }
        self.touched.append(&mut rows);
        self.has_reacted |= has_reacted
            || self.binding.tables.iter().any(|table| table.generates() && !table.has_rowid);
        outcome.map(drop)
    }

    fn has_generated_columns(&self, name: &str) -> bool {
        let mut tables = self.layout.tables.iter().zip(&self.binding.tables);
        tables.any(|(table, bound)| bound.generates() && same_name(&table.name, name))
    }

    /// Returns the number of rows that our own statements have changed.
    fn send(&mut self, change: &Change) -> Outcome<usize> {
        let row = match *change {
            Change::Link { holder, association, ids, linked } => {
                return self.link(holder, association, ids, linked);
            }
            Change::Insert(ref row)
            | Change::Update { new: ref row, .. }
            | Change::Delete(ref row) => row,
        };
        let stray_links = if self.has_stray_links() { self.settle_stray_links(change)? } else { 0 };
        let (number, model) = self.place_of(row.schema())?;
        let (table, bound) = (&self.layout.tables[number], &self.binding.tables[number]);
        let outcome = match change {
            Change::Insert(_) => self.insert(table, bound, model, row),
            Change::Update { old, .. } => self.update(table, bound, model, old, row),
            _ => self.delete(bound, row),
        };
        Ok(stray_links + outcome.map_err(|fault| within_row(fault, table, row))?)
    }

    /// Of the model's table in the layout, and of the model in that table.
    pub(super) fn place_of(&self, schema: &Schema) -> Outcome<(usize, usize)> {
        let mut tables = self.layout.tables.iter().enumerate();
        let place = tables.find_map(|(number, table)| {
            Some((number, table.models.iter().position(|model| model.schema == schema)?))
        });
        place.ok_or_else(|| format!("{} has no table here", schema.name).into())
    }

    pub(super) fn run(&self, statement: &mut Statement<'_>) -> Outcome<usize> {
        match statement.raw_execute() {
            // The rest of the transaction may mend it, as in a cycle. So the commit will judge.
            Err(rusqlite::Error::SqliteFailure(_, Some(text)))
                if text.starts_with("FOREIGN KEY") =>
            {
                self.connection.check_still_open()?;
                self.connection.script("PRAGMA defer_foreign_keys = ON")?;
                Ok(statement.raw_execute()?)
            }
            outcome => Ok(outcome?),
        }
    }

    pub(super) fn run_on_one_row(&self, statement: &mut Statement<'_>) -> Outcome<usize> {
        match self.run(statement)? {
            1 => Ok(1),
            rows => Err(format!("the write reached {rows} rows instead of one").into()),
        }
    }

    fn insert(
        &self,
        table: &Table,
        bound: &BoundTable,
        model: usize,
        row: &AnyRow,
    ) -> Outcome<usize> {
        let mut statement = self.connection.raw.prepare_cached(&bound.inserts[model])?;
        statement.raw_bind_parameter(1, signed(row.id())?)?;
        if table.is_family {
            statement.raw_bind_parameter(2, row.schema().name)?;
        }
        let fields =
            table.models[model].fields.iter().filter(|field| !bound.is_generated[field.place]);
        for (place, field) in (table.fixed_columns() + 1..).zip(fields) {
            cell_of(&self.connection, table, field, row)?.bind(&mut statement, place)?;
        }
        self.run_on_one_row(&mut statement)
    }

    fn update(
        &self,
        table: &Table,
        bound: &BoundTable,
        model: usize,
        old: &AnyRow,
        new: &AnyRow,
    ) -> Outcome<usize> {
        let (mut sql, mut cells) = (String::with_capacity(128) + &bound.update, Vec::new());
        for field in &table.models[model].fields {
            if !field.conversion.is_unchanged(old.field(field.slot), new.field(field.slot)) {
                sql.extend([
                    if cells.is_empty() { "" } else { ", " },
                    &bound.assignments[field.place],
                ]);
                cells.push(cell_of(&self.connection, table, field, new)?);
            }
        }
        if cells.is_empty() {
            return Ok(0);
        }
        let mut statement = self.connection.raw.prepare_cached(&(sql + &bound.by_id))?;
        for (place, cell) in (1..).zip(cells.iter().chain([&Cell::Integer(signed(new.id())?)])) {
            cell.bind(&mut statement, place)?;
        }
        self.run_on_one_row(&mut statement)
    }

    fn delete(&self, bound: &BoundTable, row: &AnyRow) -> Outcome<usize> {
        let (mut statement, id) =
            (self.connection.raw.prepare_cached(&bound.delete)?, signed(row.id())?);
        statement.raw_bind_parameter(1, id)?;
        match self.run(&mut statement)? {
            // It may have gone with its owner. If it is there, a trigger has kept it.
            0 if self
                .connection
                .one(&format!("SELECT EXISTS ({}{})", bound.select, bound.by_id), [id])? =>
            {
                Err("the file has kept the row".into())
            }
            rows => Ok(rows),
        }
    }
}
