//! One change in memory as one statement.

use super::State;
use super::binding::BoundTable;
use crate::registry::{AnyRow, Change};
use crate::schema::Schema;
use crate::sqlite::fault::{Fault, Outcome};
use crate::sqlite::mapping::{Field, Table};
use crate::sqlite::sql::quoted;
use crate::sqlite::values::Cell;
use rusqlite::Statement;
use std::sync::PoisonError;

fn id_cell(id: u64) -> Outcome<Cell<'static>> {
    Ok(Cell::Integer(id.try_into().map_err(|_| "SQLite has no id this high")?))
}

fn cell_of<'r>(table: &Table, field: &Field, row: &'r AnyRow) -> Outcome<Cell<'r>> {
    let written = field.conversion.write(row.field(field.slot));
    written.map_err(|fault| {
        fault.within(format_args!("column {}", quoted(&table.columns[field.place])))
    })
}

impl State {
    pub(super) fn write(&mut self, change: &Change) -> Outcome {
        let before = self.connection.raw.total_changes();
        let (outcome, generates) = match *change {
            Change::Insert(ref row)
            | Change::Update { new: ref row, .. }
            | Change::Delete(ref row) => {
                let (number, model) = self.place_of(row.schema())?;
                let (table, bound) = (&self.layout.tables[number], &self.binding.tables[number]);
                let outcome = match change {
                    Change::Insert(_) => self.insert(table, bound, model, row),
                    Change::Update { old, .. } => self.update(table, bound, model, old, row),
                    _ => self.delete(bound, row),
                };
                let within = |fault: Fault| {
                    fault.within(format_args!("table {}, id {}", quoted(&table.name), row.id()))
                };
                (outcome.map_err(within), self.binding.reacts && bound.generates())
            }
            Change::Link { holder, association, ids, linked } => {
                (self.link(holder, association, ids, linked), false)
            }
        };
        if self.binding.reacts {
            let own = outcome.as_ref().map_or(0, |&rows| rows as u64);
            let has_reacted = generates || self.connection.raw.total_changes() - before > own;
            let mut heard = self.heard.lock().unwrap_or_else(PoisonError::into_inner);
            let rows = heard.replace(Vec::new()).unwrap_or_default();
            if has_reacted {
                self.touched.extend(rows);
                // A table without rowids is never heard of, so this stands for any.
                self.touched.push((String::new(), 0));
            }
        }
        outcome.map(drop)
    }

    /// Of the model's table in the layout, and of the model in that table.
    fn place_of(&self, schema: &Schema) -> Outcome<(usize, usize)> {
        let mut tables = self.layout.tables.iter().enumerate();
        let place = tables.find_map(|(number, table)| {
            Some((number, table.models.iter().position(|model| model.schema == schema)?))
        });
        place.ok_or_else(|| format!("{} has no table here", schema.name).into())
    }

    fn run(&self, statement: &mut Statement<'_>) -> Outcome<usize> {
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

    fn run_on_one_row(&self, statement: &mut Statement<'_>) -> Outcome<usize> {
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
        statement.raw_bind_parameter(1, id_cell(row.id())?)?;
        if table.is_family {
            statement.raw_bind_parameter(2, row.schema().name)?;
        }
        let fields =
            table.models[model].fields.iter().filter(|field| !bound.is_generated[field.place]);
        for (place, field) in (table.fixed_columns() + 1..).zip(fields) {
            statement.raw_bind_parameter(place, cell_of(table, field, row)?)?;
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
                cells.push(cell_of(table, field, new)?);
            }
        }
        if cells.is_empty() {
            return Ok(0);
        }
        let mut statement = self.connection.raw.prepare_cached(&(sql + &bound.by_id))?;
        for (place, cell) in (1..).zip(cells.iter().chain([&id_cell(new.id())?])) {
            statement.raw_bind_parameter(place as usize, cell)?;
        }
        self.run_on_one_row(&mut statement)
    }

    fn delete(&self, bound: &BoundTable, row: &AnyRow) -> Outcome<usize> {
        let (mut statement, id) =
            (self.connection.raw.prepare_cached(&bound.delete)?, id_cell(row.id())?);
        statement.raw_bind_parameter(1, &id)?;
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

    fn link(
        &self,
        holder: &Schema,
        association: usize,
        (owner, member): (u64, u64),
        linked: bool,
    ) -> Outcome<usize> {
        let mut lists = self.layout.lists.iter().zip(&self.binding.lists);
        let found = lists.find(|(list, _)| {
            list.hops.iter().any(|hop| hop.holder == holder && hop.spec.slot == association)
        });
        let (list, bound) = found.ok_or("the list has no table here")?;
        let write = || {
            let mut statement = self.connection.raw.prepare_cached(if linked {
                &bound.insert
            } else {
                &bound.delete
            })?;
            statement.raw_bind_parameter(1, id_cell(owner)?)?;
            statement.raw_bind_parameter(2, id_cell(member)?)?;
            if linked { self.run_on_one_row(&mut statement) } else { self.run(&mut statement) }
        };
        write().map_err(|fault| fault.within(format_args!("table {}", quoted(&list.table))))
    }
}
