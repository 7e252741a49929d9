//! The columns and indexes that we give a table of our own.

use super::layout::{Field, Layout, List, Model, Table};
use crate::schema::Feature;
use crate::sqlite::steps::{Action, Part, foreign_key, join_parts};

impl Layout {
    pub(super) fn wanted_column(&self, table: &Table, place: usize) -> Part {
        let name = &table.columns[place];
        let mut users = table.fields_at(place);
        let Some((model, field)) = users.next() else {
            // The id, or the type in a family.
            return match place {
                0 => Part::new(Action::PrimaryKey, name),
                _ => Part::column(name, "varchar").not_null(),
            };
        };
        let mut column_type = field.conversion.column_type().to_owned();
        let parent =
            self.parent(model, field).filter(|parent| self.all_lead_to(table, place, parent));
        if users.any(|(_, other)| other.conversion.column_type() != column_type) {
            // Descendants disagree, and a column with no type converts nothing.
            column_type.clear();
        } else if let Some(parent) = parent {
            let parent_id = &parent.columns[0];
            match name.strip_suffix("_id") {
                Some(reference) if parent_id == "id" => {
                    let mut part = Part::new(Action::Reference, reference);
                    part.settings.parent = Some(parent.name.clone());
                    return part;
                }
                _ => column_type += &foreign_key(&parent.name, Some(parent_id)),
            }
        }
        let column = Part::column(name, &column_type);
        let needing_value =
            table.fields_at(place).filter(|(_, field)| !field.conversion.takes_null());
        if needing_value.count() == table.models.len() { column.not_null() } else { column }
    }

    /// The one table that a foreign key leads to.
    pub(super) fn parent(&self, model: &Model, field: &Field) -> Option<&Table> {
        let spec =
            model.schema.associations.iter().find(|spec| spec.key_slot() == Some(field.slot))?;
        self.table_of(spec.target()).filter(|_| !spec.polymorphic || spec.is_to_family)
    }

    fn all_lead_to(&self, table: &Table, place: usize, parent: &Table) -> bool {
        table.fields_at(place).all(|(model, field)| {
            self.parent(model, field).is_some_and(|other| other.name == parent.name)
        })
    }

    /// On each foreign key, and on each attribute that the model has an index on. A reference
    /// among the `new` parts brings its own.
    pub(super) fn wanted_indexes(table: &Table, new: &[Part]) -> Vec<Vec<String>> {
        let is_brought = |columns: &[String]| {
            new.iter().any(|part| {
                part.action == Action::Reference && columns == [format!("{}_id", part.name)]
            })
        };
        let mut indexes = Vec::new();
        for model in &table.models {
            for columns in indexes_of(table, model) {
                if !indexes.contains(&columns) && !is_brought(&columns) {
                    indexes.push(columns);
                }
            }
        }
        indexes
    }

    pub(super) fn wanted_table(&self, table: &Table) -> Vec<Part> {
        let mut parts: Vec<_> =
            (0..table.columns.len()).map(|place| self.wanted_column(table, place)).collect();
        parts.extend(Self::wanted_indexes(table, &parts).into_iter().map(Part::index));
        parts
    }

    pub(super) fn wanted_list(&self, list: &List) -> Vec<Part> {
        let side = |column: &str, schema| {
            let key = self
                .table_of(schema)
                .map(|table| foreign_key(&table.name, Some(&table.columns[0])));
            Part::column(column, &format!("integer{}", key.unwrap_or_default())).not_null()
        };
        let hop = list.hops[0];
        join_parts(side(&list.owner, hop.holder), side(&list.member, hop.end()))
    }
}

/// The columns of each index that one model asks for: first its foreign keys, then its own indexes.
fn indexes_of(table: &Table, model: &Model) -> Vec<Vec<String>> {
    let column_of = |slot: usize| {
        let field = model.fields.iter().find(|field| field.slot == slot)?;
        Some(table.columns[field.place].clone())
    };
    let mut indexes = Vec::new();
    for spec in model.schema.associations {
        let Some(key_slot) = spec.key_slot() else { continue };
        let type_column = spec.type_slot().and_then(column_of);
        indexes.push(type_column.into_iter().chain(column_of(key_slot)).collect());
    }
    for feature in model.schema.declared.features {
        if let Feature::Key { slot, .. }
        | Feature::Hashed { slot, .. }
        | Feature::Sorted { slot, .. } = *feature
        {
            if let Some(column) = column_of(slot) {
                indexes.push(vec![column]);
            }
        }
    }
    indexes
}
