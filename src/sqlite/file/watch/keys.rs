//! The triggers that report each foreign key that a statement leaves without its row.

use super::rivals::rivals;
use super::triggers::{Triggers, update_of};
use crate::sqlite::fault::{Fault, Outcome};
use crate::sqlite::file::binding::BoundFile;
use crate::sqlite::sql::{
    ForeignKey, KeyAction, TableEntry, in_main, quoted, quoted_list, same_name,
};
use crate::sqlite::values::Cell;
use rusqlite::functions::Context;

/// It takes the number of the foreign key in the binding, and then its values.
pub const FUNCTION: &str = "lazy_record_suspect";

/// Values of a foreign key that named no row at some time. A later statement may have mended that.
pub struct Suspect {
    key: usize,
    values: Vec<Cell<'static>>,
}

/// Joins one condition for each pair of a parent's and a child's column, both as SQL.
fn for_each_column(key: &ForeignKey, condition: &dyn Fn(&str, &str) -> String) -> String {
    let mut conditions = Vec::new();
    for (parent, child) in key.parent_columns.iter().zip(&key.columns) {
        conditions.push(condition(&quoted(parent), &quoted(child)));
    }
    conditions.join(" AND ")
}

/// The condition that the key of this row of the child table names no row.
fn lacks_parent(key: &ForeignKey, row: &str) -> String {
    let is_set = for_each_column(key, &|_, child| format!("{row}.{child} NOT NULL"));
    // With `+`, only the parent's column decides how values compare, as in SQLite's own check.
    let is_named =
        for_each_column(key, &|parent, child| format!("parent.{parent} = +{row}.{child}"));
    let parents = in_main(&key.parent);
    format!("{is_set} AND NOT EXISTS (SELECT 1 FROM {parents} AS parent WHERE {is_named})")
}

/// The condition that a key names this row of the parent table.
fn has_child(key: &ForeignKey, row: &str) -> String {
    let is_child = for_each_column(key, &|parent, child| format!("{row}.{parent} = child.{child}"));
    format!("EXISTS (SELECT 1 FROM {} AS child WHERE {is_child})", in_main(&key.child))
}

fn report(number: usize, row: &str, columns: &[String]) -> String {
    let values: Vec<_> = columns.iter().map(|column| format!("{row}.{}", quoted(column))).collect();
    format!("SELECT {FUNCTION}({number}, {})", values.join(", "))
}

fn is_changed(columns: &[String]) -> String {
    let changes: Vec<_> =
        columns.iter().map(|column| format!("new.{0} IS NOT old.{0}", quoted(column))).collect();
    format!("({})", changes.join(" OR "))
}

pub fn watch(triggers: &mut Triggers<'_>, number: usize, key: &ForeignKey) -> Outcome {
    let is_complete = |parent: &TableEntry| {
        parent.is_ordinary && key.parent_columns.iter().all(|name| parent.column(name).is_some())
    };
    // SQLite refuses each write that would need a key which leads nowhere.
    let Some(parent) = triggers.connection.table(&key.parent)?.filter(is_complete) else {
        return Ok(());
    };
    if key.columns.len() != key.parent_columns.len() {
        return Ok(());
    }

    let orphan =
        format!("{} WHERE {}", report(number, "new", &key.columns), lacks_parent(key, "new"));
    let changed_orphan = format!("{orphan} AND {}", is_changed(&key.columns));
    triggers.add("AFTER INSERT", &key.child, &[orphan])?;
    let update = update_of(&triggers.connection.existing_table(&key.child)?, &key.columns);
    triggers.add(&format!("AFTER {update}"), &key.child, &[changed_orphan])?;

    // These come before the change, since `RESTRICT` ends the statement before any later trigger.
    let abandoned =
        format!("{} WHERE {}", report(number, "old", &key.parent_columns), has_child(key, "old"));
    if key.on_update == KeyAction::Refuses {
        let statement = format!("{abandoned} AND {}", is_changed(&key.parent_columns));
        let update = update_of(&parent, &key.parent_columns);
        triggers.add(&format!("BEFORE {update}"), &key.parent, &[statement])?;
    }
    if key.on_delete == KeyAction::Refuses {
        triggers.add("BEFORE DELETE", &key.parent, &[abandoned])?;
        let replaced = report(number, "rival", &key.parent_columns);
        let has_child = has_child(key, "rival");
        let mut before_insert = Vec::new();
        for rivals in rivals(triggers.connection, &parent, None)? {
            before_insert.push(format!("{replaced} {} AND {has_child}", rivals.of_insert));
            let statement = format!("{replaced} {} AND {has_child}", rivals.of_update);
            triggers.add(&format!("BEFORE {}", rivals.update), &key.parent, &[statement])?;
        }
        triggers.add("BEFORE INSERT", &key.parent, &before_insert)?;
    }
    Ok(())
}

/// Fails if dropping this table would leave a row of another without its parent, which no trigger
/// sees; or a model's table with a key that leads nowhere, which would take no more writes.
pub fn check_unreferred(file: &BoundFile, table: &str) -> Outcome {
    for key in &file.binding.foreign_keys {
        let is_from_outside = same_name(&key.parent, table) && !same_name(&key.child, table);
        if is_from_outside
            && file.layout.has_table(&key.child)
            && file.connection.table(table)?.is_some()
        {
            return Err(format!(
                "table {} refers to {}, and would take no writes without it: remove that key first, in a migration",
                quoted(&key.child),
                quoted(table)
            )
            .into());
        }
        if !is_from_outside || key.on_delete != KeyAction::Refuses {
            continue;
        }
        let parents = format!("{} AS parent WHERE {}", in_main(table), has_child(key, "parent"));
        // If the table or a column is not there, SQLite judges the statement.
        if file
            .connection
            .one(&format!("SELECT EXISTS (SELECT 1 FROM {parents})"), [])
            .unwrap_or(false)
        {
            return Err(refusal(&[key]));
        }
    }
    Ok(())
}

impl Suspect {
    pub(super) fn reported_by(call: &Context<'_>) -> Option<Self> {
        if call.is_empty() {
            return None;
        }
        let key = call.get::<u32>(0).ok()? as usize;
        let mut values = Vec::new();
        for place in 1..call.len() {
            values.push(Cell::of_sql(call.get_raw(place)).ok()?.into_owned());
        }
        Some(Self { key, values })
    }

    /// Fails if a row still has these values, and they still name none.
    pub(super) fn check(&self, file: &BoundFile) -> Outcome {
        let Some(key) = file.binding.foreign_keys.get(self.key) else { return Ok(()) };
        let sql = format!(
            "SELECT 1 FROM {} AS child WHERE {} AND {}",
            in_main(&key.child),
            for_each_column(key, &|_, child| format!("child.{child} = ?")),
            lacks_parent(key, "child")
        );
        let mut statement = match file.connection.prepare(&sql) {
            Err(_) if file.connection.table(&key.child)?.is_none() => return Ok(()),
            prepared => prepared?,
        };
        for (place, value) in (1..).zip(&self.values) {
            value.bind(&mut statement, place)?;
        }
        match statement.raw_query().next()? {
            Some(_) => Err(refusal(&[key])),
            None => Ok(()),
        }
    }
}

/// It shows no values, which may be private.
fn refusal(keys: &[&ForeignKey]) -> Fault {
    let mut causes = Vec::new();
    for key in keys {
        causes.push(format!(
            "in table {}, {} would name no row of {}",
            quoted(&key.child),
            quoted_list(&key.columns),
            quoted(&key.parent)
        ));
    }
    format!(
        "FOREIGN KEY constraint failed: {}. Name a row that exists; or, before a row goes, \
         change or delete those that refer to it",
        causes.join(", or ")
    )
    .into()
}

/// Which keys SQLite may have meant by its refusal.
pub fn explanation(file: &BoundFile, suspects: &[Suspect]) -> Option<Fault> {
    let mut keys = Vec::new();
    for (number, key) in file.binding.foreign_keys.iter().enumerate() {
        let is_broken = match suspects {
            // No trigger has seen it, as when the key is not watched. Only a scan can tell.
            [] => has_orphans(file, key),
            _ => suspects.iter().any(|suspect| suspect.key == number),
        };
        if is_broken {
            keys.push(key);
        }
    }
    if keys.is_empty() { None } else { Some(refusal(&keys)) }
}

fn has_orphans(file: &BoundFile, key: &ForeignKey) -> bool {
    let children = in_main(&key.child);
    let orphans = format!("SELECT 1 FROM {children} AS child WHERE {}", lacks_parent(key, "child"));
    file.connection.one(&format!("SELECT EXISTS ({orphans})"), []).unwrap_or(false)
}
