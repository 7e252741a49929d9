//! Compares what a column means in the file with what the models take it for: which table its ids
//! are of, and whether it can hold an id at all.

use super::difference::{Difference, Gravity};
use super::layout::{Field, Layout, List, Model, Table};
use crate::schema::{AssociationSpec, Schema};
use crate::sqlite::fault::Outcome;
use crate::sqlite::sql::{Connection, ForeignKey, TableEntry, quoted, quoted_list, same_name};
use crate::sqlite::steps::{Action, Part, Step};
use crate::sqlite::values::Affinity;

pub(super) struct Meanings<'m> {
    pub layout: &'m Layout,
    pub connection: &'m Connection,
    /// All that the file declares.
    pub keys: &'m [ForeignKey],
}

/// The `belongs_to` of one model, and its column.
struct KeyColumn<'k> {
    table: &'k Table,
    model: &'k Model,
    field: &'k Field,
    spec: &'static AssociationSpec,
    /// `None` if it is polymorphic, and so leads to several tables.
    target: Option<&'k Table>,
}

impl KeyColumn<'_> {
    fn name(&self) -> &str {
        &self.table.columns[self.field.place]
    }

    /// Where descendants lead one column to different tables, no foreign key can say what it means.
    /// A file of ours then has a note under this key in its metadata.
    fn note_key(&self) -> String {
        format!("target of {}.{} in {}", self.table.name, self.name(), self.model.schema.name)
    }

    fn has_rows(&self, connection: &Connection, condition: &str) -> Outcome<bool> {
        let rows = self.table.rows_of(self.model);
        let is_set = format!("{} NOT NULL", quoted(self.name()));
        self.table.has_rows(connection, &format!("{rows} AND {is_set} AND {condition}"))
    }
}

impl Layout {
    fn key_columns<'k>(&'k self, table: &'k Table) -> Vec<KeyColumn<'k>> {
        let mut columns = Vec::new();
        for model in &table.models {
            for spec in model.schema.associations {
                let mut fields = model.fields.iter();
                if let Some(field) = fields.find(|field| Some(field.slot) == spec.key_slot()) {
                    let target = self.parent(model, field);
                    columns.push(KeyColumn { table, model, field, spec, target });
                }
            }
        }
        columns
    }

    /// Whether the models have this key too, so that no write of theirs can break it.
    pub fn enforces(&self, key: &ForeignKey) -> bool {
        let leads_to = |table: &Table| key.leads_to(&table.name, &table.columns[0]);
        for table in &self.tables {
            let mut columns = self.key_columns(table);
            columns.retain(|column| key.is_on(&table.name, column.name()));
            if !columns.is_empty() {
                return columns.iter().all(|column| column.target.is_some_and(leads_to));
            }
        }
        self.lists.iter().any(|list| {
            list.sides().into_iter().any(|(column, model)| {
                key.is_on(&list.table, column) && self.table_of(model).is_some_and(leads_to)
            })
        })
    }

    /// The keys and values that a file of ours lacks in its metadata.
    pub fn missing_notes(&self, connection: &Connection) -> Outcome<Vec<(String, String)>> {
        let keys = connection.foreign_keys()?;
        let mut notes = Vec::new();
        for table in &self.tables {
            for column in self.key_columns(table) {
                let Some(target) = column.target else { continue };
                if keys.iter().any(|key| key.is_on(&table.name, column.name())) {
                    continue;
                }
                if connection.metadata(&column.note_key())?.as_ref() != Some(&target.name) {
                    notes.push((column.note_key(), target.name.clone()));
                }
            }
        }
        Ok(notes)
    }
}

impl Meanings<'_> {
    /// An id that we write would read back as something else, or stand among ids of another kind.
    /// Either way the file would not open again.
    fn unfit_for_ids(&self, entry: &TableEntry, name: &str) -> Outcome<Option<Difference>> {
        let Some(column) = entry.column(name) else { return Ok(None) };
        let is_converted =
            matches!(Affinity::of_column(entry, column), Affinity::Text | Affinity::Real);
        let declared_type = column.declared_type.to_lowercase();
        let is_for_others = ["uuid", "guid", "blob", "binary", "string"]
            .iter()
            .any(|kind| declared_type.contains(kind));
        // Where there are rows, their values decide.
        if !is_converted && (!is_for_others || self.connection.has_rows(&entry.name)?) {
            return Ok(None);
        }
        let text = format!(
            "{}.{} is `{}`, and must hold ids, which are integers",
            quoted(&entry.name),
            quoted(&column.name),
            column.declared_type
        );
        let advice = "Name a column of integers in `table { … }`, or leave the table out of the models \
                      and reach it with `select` and `execute`.";
        Ok(Some(Difference::new(Gravity::BlocksWrites, text, None).with_advice(advice)))
    }

    pub fn compare_table(
        &self,
        table: &Table,
        entry: &TableEntry,
        found: &mut Vec<Difference>,
    ) -> Outcome {
        found.extend(self.unfit_for_ids(entry, &table.columns[0])?);
        let mut reported = Vec::new();
        for column in self.layout.key_columns(table) {
            if entry.column(column.name()).is_none() || reported.contains(&column.field.place) {
                continue;
            }
            if let Some(meaning) = self.other_meaning(&column, entry)? {
                reported.push(column.field.place);
                found.push(self.retargeted(&column, &meaning));
            }
        }
        Ok(())
    }

    /// What the file has in this column, if that is not what the model takes it for.
    fn other_meaning(&self, column: &KeyColumn<'_>, entry: &TableEntry) -> Outcome<Option<String>> {
        let connection = self.connection;
        let Some(target) = column.target else { return self.single_target(column, entry) };
        if let Some(meaning) = self.other_parent(&entry.name, column.name(), target)? {
            return Ok(Some(meaning));
        }
        if !connection.is_ours()? {
            return Ok(None);
        }
        if let Some(noted) = connection.metadata(&column.note_key())? {
            let is_other = !same_name(&noted, &target.name) && connection.table(&noted)?.is_some();
            if is_other && column.has_rows(connection, "true")? {
                return Ok(Some(format!("holds ids of {}", quoted(&noted))));
            }
        }
        // A key that was polymorphic has left its type column behind.
        let type_column = format!("{}_type", column.name().trim_end_matches("_id"));
        let is_named = column.table.columns.iter().any(|name| same_name(name, &type_column));
        if entry.column(&type_column).is_none() || is_named {
            return Ok(None);
        }
        let mut names = vec![format!("'{}'", target.models[0].schema.type_name())];
        names.extend(target.models.iter().map(|model| format!("'{}'", model.schema.name)));
        let is_other = format!("{} NOT IN ({})", quoted(&type_column), names.join(", "));
        let meaning = format!("holds ids of the models that {} names", quoted(&type_column));
        Ok(column.has_rows(connection, &is_other)?.then_some(meaning))
    }

    /// For a polymorphic key: what the column holds, if it has been an ordinary key so far.
    fn single_target(&self, column: &KeyColumn<'_>, entry: &TableEntry) -> Outcome<Option<String>> {
        let type_field =
            column.model.fields.iter().find(|field| field.slot == column.field.slot + 1);
        let has_types = type_field
            .is_some_and(|field| entry.column(&column.table.columns[field.place]).is_some());
        if has_types && !self.connection.is_ours()? {
            return Ok(None);
        }
        if let Some(key) = self.keys.iter().find(|key| key.is_on(&entry.name, column.name())) {
            return Ok(Some(format!("refers to {} alone", quoted(&key.parent))));
        }
        let lacks_types = !has_types && column.has_rows(self.connection, "true")?;
        Ok(lacks_types.then(|| "holds ids without their models".to_owned()))
    }

    /// What the column's foreign key refers to, if that is not the id of `target`.
    fn other_parent(&self, table: &str, column: &str, target: &Table) -> Outcome<Option<String>> {
        // A view may stand for any table.
        if self.connection.table(&target.name)?.is_some_and(|entry| !entry.is_ordinary) {
            return Ok(None);
        }
        let wanted = self.root_of(&target.name, &target.columns[0]);
        let mut meaning = None;
        for key in self.keys.iter().filter(|key| key.is_on(table, column)) {
            let parent = self.connection.table(&key.parent)?;
            let (Some(parent), [parent_column]) = (parent, &key.parent_columns[..]) else {
                continue;
            };
            // SQLite itself refuses each write that needs a key which leads nowhere.
            if parent.column(parent_column).is_none() {
                continue;
            }
            let root = self.root_of(&key.parent, parent_column);
            if same_name(root.0, wanted.0) && same_name(root.1, wanted.1) {
                return Ok(None);
            }
            let columns = quoted_list(&key.parent_columns);
            meaning = Some(format!("refers to {}.{columns}", quoted(&key.parent)));
        }
        Ok(meaning)
    }

    /// The table and the column where an id has its origin. A table may take its ids from another,
    /// as a child table does in Django's inheritance.
    fn root_of<'n>(&'n self, mut table: &'n str, mut column: &'n str) -> (&'n str, &'n str) {
        // Keys may form a circle.
        for _ in 0..self.keys.len() {
            let Some(key) = self.keys.iter().find(|key| key.is_on(table, column)) else { break };
            let [parent_column] = &key.parent_columns[..] else { break };
            table = &key.parent;
            column = parent_column;
        }
        (table, column)
    }

    fn retargeted(&self, column: &KeyColumn<'_>, meaning: &str) -> Difference {
        let table = column.table;
        let name = column.name();
        let wanted =
            column.target.map_or("several tables".to_owned(), |target| quoted(&target.name));
        let text = format!(
            "{}.{} {meaning}, and {}.{} needs ids of {wanted}",
            quoted(&table.name),
            quoted(name),
            column.model.schema.name,
            column.spec.name()
        );
        let mut difference = Difference::new(Gravity::Blocks, text, None);
        if table.fields_at(column.field.place).count() > 1 && table.is_family {
            let attribute = column.field.conversion.column.name;
            return difference.with_advice(&format!(
                "If the model is right, give its key a new column, with `table {{ {attribute}: \"name\" }}`."
            ));
        }
        let former = format!("former_{name}");
        let rename = Part::new(Action::Rename(former.clone()), name);
        let new_column = self.layout.wanted_column(table, column.field.place);
        difference.mend.push(Step::Alter(table.name.clone(), rename));
        difference.mend.push(Step::Alter(table.name.clone(), new_column));
        difference.with_advice(&format!(
            "If the model is right, rename the column to {}, add a new one, and fill that in with \
             `execute`. If a table has only got a new name, use `rename_table` instead.",
            quoted(&former)
        ))
    }

    pub fn compare_list(
        &self,
        list: &List,
        entry: &TableEntry,
        found: &mut Vec<Difference>,
    ) -> Outcome {
        for (column, _) in list.sides() {
            found.extend(self.unfit_for_ids(entry, column)?);
        }
        for (column, model) in list.sides() {
            if let Some(difference) = self.retargeted_list(list, column, model)? {
                found.push(difference);
                break;
            }
        }
        Ok(())
    }

    fn retargeted_list(
        &self,
        list: &List,
        column: &str,
        model: &Schema,
    ) -> Outcome<Option<Difference>> {
        let Some(target) = self.layout.table_of(model) else { return Ok(None) };
        let Some(meaning) = self.other_parent(&list.table, column, target)? else {
            return Ok(None);
        };
        let hop = list.hops[0];
        let text = format!(
            "{}.{} {meaning}, and {}.{} needs ids of {} there",
            quoted(&list.table),
            quoted(column),
            hop.holder.name,
            hop.spec.name(),
            quoted(&target.name)
        );
        let former = format!("former_{}", list.table);
        let advice = format!(
            "If the model and the order of its two columns are right, rename the table to {} and \
             make a new one. If a table has only got a new name, use `rename_table` on that instead.",
            quoted(&former)
        );
        let mut difference = Difference::new(Gravity::Blocks, text, None).with_advice(&advice);
        difference.mend.push(Step::RenameTable(list.table.clone(), former));
        difference.mend.push(Step::CreateTable {
            name: list.table.clone(),
            parts: self.layout.wanted_list(list),
            unless_exists: false,
        });
        Ok(Some(difference))
    }
}
