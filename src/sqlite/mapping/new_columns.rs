//! What the rows that are there get for a new attribute.

use super::difference::{ColumnPlace, Difference, Gravity};
use super::layout::{Field, Layout, Model, Table};
use crate::registry::{DraftState, Registry, in_microseconds};
use crate::schema::Role;
use crate::sqlite::fault::Outcome;
use crate::sqlite::sql::{Connection, no_column, quoted};
use crate::sqlite::steps::{DefaultValue, Step};
use crate::sqlite::values::{Cell, Conversion, Form};
use crate::value::Value;
use std::time::SystemTime;

const NEEDS_VALUES: &str =
    "The rows that are there need a value: fill them in with `execute` or a `default`.";

/// What a new record would have, unless it must be given a value.
fn first_value(model: &Model, field: &Field) -> Option<Value> {
    let conversion =
        Conversion { form: Form::of(field.conversion.column_type()), ..field.conversion };
    let draft = DraftState::blank(model.schema, Registry::current());
    let now = in_microseconds(SystemTime::now());
    let written = match conversion.column.role {
        _ if conversion.column.is_required => return None,
        Role::Timestamp | Role::TextTimestamp => conversion.write(&now),
        _ => conversion.write(draft.field(field.slot)),
    };
    written.ok().map(Cell::into_value)
}

/// Whether a second new record gets another value than `first`, as with a random token. A
/// timestamp does too, but there one time serves for all rows.
fn default_varies(model: &Model, field: &Field, first: &Value) -> bool {
    let is_timestamp =
        matches!(field.conversion.column.role, Role::Timestamp | Role::TextTimestamp);
    first_value(model, field).as_ref() != Some(first) && !is_timestamp
}

impl Table {
    /// The condition for the rows of one model.
    pub(super) fn rows_of(&self, model: &Model) -> String {
        if self.is_family {
            format!("\"type\" = '{}'", model.schema.name)
        } else {
            "true".to_owned()
        }
    }

    pub(super) fn has_rows(&self, connection: &Connection, condition: &str) -> Outcome<bool> {
        connection.one(
            &format!("SELECT EXISTS (SELECT 1 FROM {} WHERE {condition})", quoted(&self.name)),
            [],
        )
    }

    /// The step that sets a column to `value` in the rows that meet the condition.
    fn filling(
        &self,
        connection: &Connection,
        place: usize,
        value: &Value,
        condition: &str,
    ) -> Outcome<Step> {
        let table = quoted(&self.name);
        let column = quoted(&self.columns[place]);
        let value = Cell::of_value(value)?.as_default(connection.encoding)?;
        Ok(Step::Execute(format!("UPDATE {table} SET {column} = {value} WHERE {condition}")))
    }

    /// Gives each row a default of its own, such as a random token.
    pub fn fill_one_by_one(&self, connection: &Connection, place: usize) -> Outcome {
        let name = quoted(&self.name);
        let id = quoted(&self.columns[0]);
        let update =
            format!("UPDATE {name} SET {} = ? WHERE {id} = ?", quoted(&self.columns[place]));
        let mut statement = connection.prepare(&update)?;
        for (model, field) in self.fields_at(place) {
            let ids = format!("SELECT {id} FROM {name} WHERE {} ORDER BY 1", self.rows_of(model));
            for id in connection.all(&ids, [], |row| row.get::<_, i64>(0))? {
                let value = first_value(model, field).ok_or("a default cannot be stored")?;
                let cell = Cell::of_value(&value)?;
                cell.check_encoding(connection.encoding)?;
                cell.bind(&mut statement, 1)?;
                Cell::Integer(id).bind(&mut statement, 2)?;
                statement.raw_execute()?;
            }
        }
        Ok(())
    }
}

impl Layout {
    /// The difference for a column that the file lacks, with the steps that add and fill it.
    pub(super) fn missing_column(
        &self,
        connection: &Connection,
        number: usize,
        place: usize,
    ) -> Outcome<Difference> {
        let table = &self.tables[number];
        let values: Vec<Option<Value>> =
            table.fields_at(place).map(|(model, field)| first_value(model, field)).collect();
        let is_same_for_all =
            values.len() == table.models.len() && values.iter().all(|value| *value == values[0]);

        let mut part = self.wanted_column(table, place);
        // A column of only some descendants has no default, which the others' rows would take too.
        if is_same_for_all || part.settings.refuses_null() {
            match values.iter().flatten().next() {
                None | Some(Value::Nil) => {}
                Some(value) => part.settings.default = DefaultValue::Given(value.clone()),
            }
        }
        let text = no_column(&table.name, &table.columns[place]);
        let add_column = Step::Alter(table.name.clone(), part);
        let mut missing = Difference::new(Gravity::Addable, text, Some(add_column));

        // No attribute uses the `type` column of a family, so nothing says what its rows get.
        if values.is_empty() && connection.has_rows(&table.name)? {
            return Ok(missing.in_doubt(NEEDS_VALUES));
        }
        for ((model, field), value) in table.fields_at(place).zip(&values) {
            let rows = table.rows_of(model);
            if !table.has_rows(connection, &rows)? {
                continue;
            }
            let Some(value) = value else { return Ok(missing.in_doubt(NEEDS_VALUES)) };
            if *value == Value::Nil {
                continue;
            }
            let is_key = model.schema.key.as_ref().is_some_and(|key| key.slot() == field.slot);
            if default_varies(model, field, value) {
                missing.varies = Some(ColumnPlace { table: number, column: place });
                let advice = "Each record should get a value of its own: fill them in with `run`.";
                missing.advice = Some(advice.to_owned());
            } else if is_key {
                // Two records cannot have the same default as their key.
                return Ok(missing.in_doubt(NEEDS_VALUES));
            } else if !is_same_for_all {
                missing.mend.push(table.filling(connection, place, value, &rows)?);
            }
        }
        Ok(missing)
    }

    /// The NULLs that would not load. Finding them reads every row, so `open` leaves that to the load.
    pub fn gaps(&self, connection: &Connection) -> Outcome<Vec<Difference>> {
        let mut found = Vec::new();
        for table in &self.tables {
            let Some(entry) = connection.table(&table.name)? else { continue };
            for model in &table.models {
                for field in &model.fields {
                    let is_in_file = entry.column(&table.columns[field.place]).is_some();
                    if is_in_file && !field.conversion.takes_null() {
                        found.extend(gap(connection, table, model, field)?);
                    }
                }
            }
        }
        Ok(found)
    }
}

/// The difference for an attribute that takes no NULL, if a row of its model has one.
fn gap(
    connection: &Connection,
    table: &Table,
    model: &Model,
    field: &Field,
) -> Outcome<Option<Difference>> {
    let column = quoted(&table.columns[field.place]);
    let rows = format!("{column} IS NULL AND {}", table.rows_of(model));
    if !table.has_rows(connection, &rows)? {
        return Ok(None);
    }
    let text =
        format!("{}.{column} has NULLs, and its attribute is no `Option`", quoted(&table.name));
    let Some(value) = first_value(model, field) else {
        return Ok(Some(Difference::new(Gravity::Blocks, text, None).in_doubt(NEEDS_VALUES)));
    };
    let fill = table.filling(connection, field.place, &value, &rows)?;
    let difference = Difference::new(Gravity::Blocks, text, Some(fill));
    Ok(Some(difference.in_doubt("They get the attribute's default.")))
}
