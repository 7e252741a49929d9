//! What the rows that are there get for a new attribute.

use super::difference::{Difference, Gravity};
use super::layout::{Field, Layout, Model, Table};
use crate::registry::{DraftState, Registry, in_microseconds};
use crate::schema::Role;
use crate::sqlite::fault::Outcome;
use crate::sqlite::sql::{Connection, no_column, quoted};
use crate::sqlite::steps::Step;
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

    fn filling(
        &self,
        connection: &Connection,
        place: usize,
        value: &Value,
        condition: &str,
    ) -> Outcome<Step> {
        let (table, column) = (quoted(&self.name), quoted(&self.columns[place]));
        Ok(Step::Execute(format!(
            "UPDATE {table} SET {column} = {} WHERE {condition}",
            Cell::of_value(value)?.as_default(connection.is_utf16)?
        )))
    }

    /// Gives each row a default of its own, such as a random token.
    pub fn fill_one_by_one(&self, connection: &Connection, place: usize) -> Outcome {
        let (name, id) = (quoted(&self.name), quoted(&self.columns[0]));
        let update =
            format!("UPDATE {name} SET {} = ? WHERE {id} = ?", quoted(&self.columns[place]));
        let mut statement = connection.raw.prepare(&update)?;
        for (model, field) in self.fields_at(place) {
            let ids = format!("SELECT {id} FROM {name} WHERE {} ORDER BY 1", self.rows_of(model));
            for id in connection.all(&ids, [], |row| row.get::<_, i64>(0))? {
                let value = first_value(model, field).ok_or("a default cannot be stored")?;
                let cell = Cell::of_value(&value)?;
                cell.check_encoding(connection.is_utf16)?;
                cell.bind(&mut statement, 1)?;
                Cell::Integer(id).bind(&mut statement, 2)?;
                statement.raw_execute()?;
            }
        }
        Ok(())
    }
}

impl Layout {
    pub(super) fn missing_column(
        &self,
        connection: &Connection,
        number: usize,
        place: usize,
    ) -> Outcome<Difference> {
        let (table, mut part) =
            (&self.tables[number], self.wanted_column(&self.tables[number], place));
        let text = no_column(&table.name, &table.columns[place]);
        let mut missing = Difference::new(Gravity::Addable, text, None);
        let values: Vec<_> =
            table.fields_at(place).map(|(model, field)| first_value(model, field)).collect();
        let is_shared =
            values.len() == table.models.len() && values.iter().all(|value| *value == values[0]);
        // A column of only some descendants has no default, which the others' rows would take too.
        let default = values
            .iter()
            .flatten()
            .next()
            .filter(|_| is_shared || part.settings.is_not_null.is_some());
        part.settings.default = default.filter(|&value| *value != Value::Nil).cloned().map(Some);
        missing.mend.push(Step::Alter(table.name.clone(), part));

        let mut lacks_values = values.is_empty() && connection.has_rows(&table.name)?;
        for ((model, field), value) in table.fields_at(place).zip(&values) {
            let (rows, is_key) = (
                table.rows_of(model),
                model.schema.key.as_ref().is_some_and(|key| key.slot() == field.slot),
            );
            match value {
                _ if lacks_values || !table.has_rows(connection, &rows)? => {}
                Some(Value::Nil) => {}
                Some(_)
                    if first_value(model, field) != *value
                        && !matches!(
                            field.conversion.column.role,
                            Role::Timestamp | Role::TextTimestamp
                        ) =>
                {
                    missing.varies = Some((number, place));
                    missing.advice = Some(
                        "Each record should get a value of its own: fill them in with `run`."
                            .to_owned(),
                    );
                }
                Some(value) if !is_key => missing.mend.extend(
                    (!is_shared)
                        .then(|| table.filling(connection, place, value, &rows))
                        .transpose()?,
                ),
                // The same default is no key for two records.
                _ => lacks_values = true,
            }
        }
        Ok(if lacks_values { missing.in_doubt(NEEDS_VALUES) } else { missing })
    }

    /// The NULLs that would not load. Finding them reads every row, so `open` leaves that to the load.
    pub fn gaps(&self, connection: &Connection) -> Outcome<Vec<Difference>> {
        let mut found = Vec::new();
        for table in &self.tables {
            let Some(entry) = connection.table(&table.name)? else { continue };
            for (model, field) in table
                .models
                .iter()
                .flat_map(|model| model.fields.iter().map(move |field| (model, field)))
            {
                let name = &table.columns[field.place];
                let rows = format!("{} IS NULL AND {}", quoted(name), table.rows_of(model));
                if entry.column(name).is_some()
                    && !field.conversion.takes_null()
                    && table.has_rows(connection, &rows)?
                {
                    let text = format!(
                        "{}.{} has NULLs, and its attribute is no `Option`",
                        quoted(&table.name),
                        quoted(name)
                    );
                    let mend = first_value(model, field)
                        .map(|value| table.filling(connection, field.place, &value, &rows))
                        .transpose()?;
                    let advice = if mend.is_some() {
                        "They get the attribute's default."
                    } else {
                        NEEDS_VALUES
                    };
                    found.push(Difference::new(Gravity::Blocks, text, mend).in_doubt(advice));
                }
            }
        }
        Ok(found)
    }
}
