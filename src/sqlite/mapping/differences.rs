//! How a file differs from what the models need, and the step that would mend each difference.

use super::layout::{Layout, List, Table};
use crate::schema::Role;
use crate::sqlite::fault::Outcome;
use crate::sqlite::sql::{Connection, TableEntry, no_column, quoted, quoted_list, same_name};
use crate::sqlite::steps::{Action, Part, Step};
use crate::sqlite::values::Affinity;

#[derive(Clone, Copy, PartialEq)]
pub enum Gravity {
    /// The models work all the same.
    Harmless,
    /// Missing, and safe to add without being asked.
    Addable,
    /// The model has changed, if the file's tables came from it. In any other file the values decide.
    Retyped,
    /// Reading works, and creating a record does not.
    BlocksWrites,
    Blocks,
}

pub struct Difference {
    pub gravity: Gravity,
    pub text: String,
    pub mend: Vec<Step>,
    /// What a person must decide.
    pub advice: Option<String>,
    /// The places of a table and a column to be added, whose default is another for each record.
    pub varies: Option<(usize, usize)>,
}

impl Difference {
    pub(super) fn new(gravity: Gravity, text: String, mend: Option<Step>) -> Self {
        Self { gravity, text, mend: Vec::from_iter(mend), advice: None, varies: None }
    }

    pub(super) fn in_doubt(self, advice: String) -> Self {
        let advice =
            Some(self.advice.map_or(advice.clone(), |earlier| format!("{earlier} {advice}")));
        Self { gravity: Gravity::Blocks, advice, ..self }
    }
}

impl Layout {
    pub fn differences(&self, connection: &Connection) -> Outcome<Vec<Difference>> {
        let mut spare = connection.table_names()?;
        spare.retain(|name| !self.has_table(name));
        let mut found = Vec::new();
        for (place, table) in self.tables.iter().enumerate() {
            match connection.table(&table.name)? {
                Some(entry) => self.compare_table(connection, place, &entry, &mut found)?,
                None => found.push(missing_table(&table.name, self.wanted_table(table), &spare)),
            }
        }
        for list in &self.lists {
            match connection.table(&list.table)? {
                Some(entry) => compare_list(connection, list, &entry, &mut found)?,
                None => found.push(missing_table(&list.table, self.wanted_list(list), &spare)),
            }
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
        let spare = spare_columns(connection, entry, &table.columns, found)?;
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
                missing = missing.in_doubt(format!(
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

    fn retyped(&self, table: &Table, place: usize, entry: &TableEntry) -> Option<Difference> {
        let (column, (_, field)) =
            (entry.column(&table.columns[place])?, table.fields_at(place).next()?);
        let (wanted, place_name) = (
            field.conversion.column_type(),
            format!("{}.{}", quoted(&entry.name), quoted(&column.name)),
        );
        let affinities = [Affinity::of(wanted), Affinity::of_column(entry, column)];
        let is_other_type = affinities[0] != affinities[1] && !affinities.contains(&Affinity::None);
        let is_key = matches!(field.conversion.column.role, Role::ForeignKey | Role::ForeignType);
        let needs_null = column.is_not_null
            && !is_key
            && self.wanted_column(table, place).settings.is_not_null != Some(true);
        let mut part = Part::new(
            Action::Change(if is_other_type { wanted } else { &column.declared_type }.to_owned()),
            &column.name,
        );
        part.settings.is_not_null = needs_null.then_some(false);
        let text = match (is_other_type, needs_null) {
            (true, _) => format!(
                "{place_name} is `{}`, and its attribute needs `{wanted}`",
                column.declared_type
            ),
            (false, true) => {
                format!("{place_name} is NOT NULL, and a record may have no value for it")
            }
            (false, false) => return None,
        };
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
        _ => missing.in_doubt(format!(
            "If it is a new name for one of {}, use `rename_table` instead.",
            quoted_list(spare)
        )),
    }
}

/// The columns that nothing names.
fn spare_columns(
    connection: &Connection,
    entry: &TableEntry,
    used: &[String],
    found: &mut Vec<Difference>,
) -> Outcome<Vec<String>> {
    let (alias, mut spare) = (connection.rowid_alias(entry)?, Vec::new());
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
            part.settings.is_not_null = Some(false);
            Difference::new(
                Gravity::BlocksWrites,
                text + ", which is NOT NULL and has no default",
                Some(Step::Alter(entry.name.clone(), part)),
            )
        } else {
            Difference::new(Gravity::Harmless, text, None)
        };
        found.push(Difference {
            advice: Some("Its values are kept: `remove` it if they are of no more use.".to_owned()),
            ..difference
        });
    }
    Ok(spare)
}

fn compare_list(
    connection: &Connection,
    list: &List,
    entry: &TableEntry,
    found: &mut Vec<Difference>,
) -> Outcome {
    spare_columns(
        connection,
        entry,
        &[list.owner.clone(), list.member.clone(), "position".to_owned()],
        found,
    )?;
    for name in [&list.owner, &list.member].into_iter().filter(|name| entry.column(name).is_none())
    {
        let text = no_column(&entry.name, name);
        let advice = format!(
            "Give its name with `table {{ {}: \"table\"(\"owner\", \"member\") }}`, or use `rename`.",
            list.hops[0].spec.name()
        );
        found.push(Difference::new(Gravity::Blocks, text, None).in_doubt(advice));
    }
    Ok(())
}
