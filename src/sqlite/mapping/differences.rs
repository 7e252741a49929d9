//! How a file differs from what the models need, and the step that would mend each difference.

use super::difference::{Difference, Gravity};
use super::layout::{Layout, List, Table};
use super::meanings::Meanings;
use crate::schema::Role;
use crate::sqlite::fault::Outcome;
use crate::sqlite::sql::{Connection, TableEntry, no_column, quoted, quoted_list, same_name};
use crate::sqlite::steps::{Action, Nulls, Part, Step};
use crate::sqlite::values::Affinity;

impl Layout {
    pub fn differences(&self, connection: &Connection) -> Outcome<Vec<Difference>> {
        let mut spare = connection.table_names()?;
        spare.retain(|name| !self.has_table(name));
        let keys = connection.foreign_keys()?;
        let meanings = Meanings { layout: self, connection, keys: &keys };
        let mut found = Vec::new();
        for (place, table) in self.tables.iter().enumerate() {
            let Some(entry) = connection.table(&table.name)? else {
                found.push(missing_table(&table.name, self.wanted_table(table), &spare));
                continue;
            };
            if entry.column(&table.columns[0]).is_none() {
                found.push(missing_id(connection, table, &entry)?);
                continue;
            }
            self.compare_table(connection, place, &entry, &mut found)?;
            meanings.compare_table(table, &entry, &mut found)?;
        }
        for list in &self.lists {
            let Some(entry) = connection.table(&list.table)? else {
                found.push(missing_table(&list.table, self.wanted_list(list), &spare));
                continue;
            };
            compare_list(connection, list, &entry, &mut found)?;
            meanings.compare_list(list, &entry, &mut found)?;
        }
        Ok(found)
    }

    fn compare_table(
        &self,
        connection: &Connection,
        number: usize,
        entry: &TableEntry,
        found: &mut Vec<Difference>,
    ) -> Outcome {
        let table = &self.tables[number];
        let way_out = "Give the model an attribute for it, or open the file read-only.";
        let spare = spare_columns(connection, entry, &table.columns, way_out, found)?;
        let mut new = Vec::new();
        for (place, name) in table.columns.iter().enumerate() {
            if entry.column(name).is_some() {
                found.extend(self.retyped(table, place, entry));
                continue;
            }
            let mut missing = self.missing_column(connection, number, place)?;
            if !spare.is_empty() {
                let renames: Vec<_> =
                    spare.iter().map(|old| format!("`t.rename({old:?}, {name:?})`")).collect();
                missing = missing.in_doubt(&format!(
                    "If it was renamed, {} replaces the steps for both names.",
                    renames.join(" or ")
                ));
            }
            new.push(self.wanted_column(table, place));
            found.push(missing);
        }
        let present = connection.indexes(&entry.name)?;
        for columns in Self::wanted_indexes(table, &new) {
            if entry.is_ordinary && !present.iter().any(|index| index.starts_with(&columns)) {
                let text =
                    format!("{} has no index on {}", quoted(&entry.name), quoted_list(&columns));
                found.push(Difference::new(
                    Gravity::Harmless,
                    text,
                    Some(Step::Alter(entry.name.clone(), Part::index(columns))),
                ));
            }
        }
        Ok(())
    }

    /// The difference for a column whose type or `NOT NULL` does not suit its attribute.
    fn retyped(&self, table: &Table, place: usize, entry: &TableEntry) -> Option<Difference> {
        let column = entry.column(&table.columns[place])?;
        let (_, field) = table.fields_at(place).next()?;
        let wanted = field.conversion.column_type();
        let wanted_affinity = Affinity::of(wanted);
        let present_affinity = Affinity::of_column(entry, column);
        let is_other_type = wanted_affinity != present_affinity
            && wanted_affinity != Affinity::None
            && present_affinity != Affinity::None;
        let is_key = matches!(field.conversion.column.role, Role::ForeignKey | Role::ForeignType);
        let needs_null = column.is_not_null
            && !is_key
            && !self.wanted_column(table, place).settings.refuses_null();

        let full_name = format!("{}.{}", quoted(&entry.name), quoted(&column.name));
        let text = if is_other_type {
            format!("{full_name} is `{}`, and its attribute needs `{wanted}`", column.declared_type)
        } else if needs_null {
            format!("{full_name} is NOT NULL, and a record may have no value for it")
        } else {
            return None;
        };
        let new_type = if is_other_type { wanted } else { &column.declared_type };
        let mut part = Part::new(Action::Change(new_type.to_owned()), &column.name);
        if needs_null {
            part.settings.nulls = Some(Nulls::Allowed);
        }
        Some(Difference::new(Gravity::Retyped, text, Some(Step::Alter(entry.name.clone(), part))))
    }
}

fn missing_table(name: &str, parts: Vec<Part>, spare: &[String]) -> Difference {
    let mend = Step::CreateTable { name: name.to_owned(), parts, unless_exists: false };
    let missing = Difference::new(
        Gravity::Addable,
        format!("there is no table {}", quoted(name)),
        Some(mend),
    );
    match spare {
        [] => missing,
        _ => missing.in_doubt(&format!(
            "If it is a new name for one of {}, use `rename_table` instead.",
            quoted_list(spare)
        )),
    }
}

/// Its other columns are not compared, since the table may be no model's at all.
fn missing_id(connection: &Connection, table: &Table, entry: &TableEntry) -> Outcome<Difference> {
    const BY_SQL: &str = "leave it out of the models, and reach it with `select` and `execute`.";
    let holds_integers = |name: &str| {
        entry.column(name).is_some_and(|column| column.declared_type.to_lowercase().contains("int"))
    };
    let advice = match &connection.primary_key(&entry.name)?[..] {
        [key] if holds_integers(key) => format!("Give its name with `table {{ id: {key:?} }}`."),
        [] => "Give its name with `table { id: \"name\" }`, or use `rename`.".to_owned(),
        [one, other] if holds_integers(one) && holds_integers(other) => format!(
            "Its primary key has two columns, and a model needs one. If it links two models, make \
             it the table of a `has_many`, as in `table {{ members: {:?}({one:?}, {other:?}) }}`. \
             Or {BY_SQL}",
            entry.name
        ),
        key => format!("Its primary key, {}, is not one integer. So {BY_SQL}", quoted_list(key)),
    };
    let text = no_column(&entry.name, &table.columns[0]);
    Ok(Difference::new(Gravity::Blocks, text, None).with_advice(&advice))
}

/// The columns that nothing names. `way_out` is the advice for one that takes no new row, in a file
/// of another program's. There, a column is not the user's to remove.
fn spare_columns(
    connection: &Connection,
    entry: &TableEntry,
    used: &[String],
    way_out: &str,
    found: &mut Vec<Difference>,
) -> Outcome<Vec<String>> {
    const KEPT: &str = "Its values are kept: `remove` it if they are of no more use.";
    let is_ours = connection.is_ours()?;
    let alias = connection.rowid_alias(entry)?;
    let mut spare = Vec::new();
    if !entry.is_ordinary {
        let text = format!(
            "{} is a view or a virtual table, so the file must be opened read-only",
            quoted(&entry.name)
        );
        found.push(Difference::new(Gravity::BlocksWrites, text, None));
    }
    for column in &entry.columns {
        if column.is_generated
            || Some(column) == alias
            || used.iter().any(|name| same_name(name, &column.name))
        {
            continue;
        }
        spare.push(column.name.clone());
        let text = format!("no attribute names {}.{}", quoted(&entry.name), quoted(&column.name));
        let difference = if column.is_not_null
            && column.default.as_deref().is_none_or(|sql| same_name(sql, "NULL"))
        {
            let mut part = Part::new(Action::Change(column.declared_type.clone()), &column.name);
            part.settings.nulls = Some(Nulls::Allowed);
            Difference::new(
                Gravity::BlocksWrites,
                text + ", which is NOT NULL and has no default",
                Some(Step::Alter(entry.name.clone(), part)),
            )
            .with_advice(if is_ours { KEPT } else { way_out })
        } else {
            Difference::new(Gravity::Harmless, text, None).with_advice(if is_ours {
                KEPT
            } else {
                "It stays as it is."
            })
        };
        found.push(difference);
    }
    Ok(spare)
}

fn compare_list(
    connection: &Connection,
    list: &List,
    entry: &TableEntry,
    found: &mut Vec<Difference>,
) -> Outcome {
    let used = [list.owner.clone(), list.member.clone(), "position".to_owned()];
    let way_out = "A list cannot fill it in: give it a default or let it take NULL, in a migration, \
                   or open the file read-only.";
    spare_columns(connection, entry, &used, way_out, found)?;
    for name in [&list.owner, &list.member].into_iter().filter(|name| entry.column(name).is_none())
    {
        let text = no_column(&entry.name, name);
        let advice = format!(
            "Give its name with `table {{ {}: \"table\"(\"owner\", \"member\") }}`, or use `rename`.",
            list.hops[0].spec.name()
        );
        found.push(Difference::new(Gravity::Blocks, text, None).with_advice(&advice));
    }
    Ok(())
}
