//! The columns and indexes that we give a table of our own.

use super::layout::{Field, Layout, List, Model, Table};
use crate::schema::{Feature, Role};
use crate::sqlite::steps::{Action, Part, foreign_key, join_parts};

impl Layout {
    pub(super) fn wanted_column(&self, table: &Table, place: usize) -> Part {
        let (name, mut users) = (&table.columns[place], table.fields_at(place));
        let Some((model, field)) = users.next() else {
            return match place {
                0 => Part::new(Action::PrimaryKey, name),
                _ => Part::column(name, "varchar", true),
            };
        };
        let mut column_type = field.conversion.column_type().to_owned();
        if users.any(|(_, other)| other.conversion.column_type() != column_type) {
            column_type.clear();
        } else if let Some(parent) =
            self.parent(model, field).filter(|parent| self.all_lead_to(table, place, parent))
        {
            if let (Some(reference), "id") = (name.strip_suffix("_id"), parent.columns[0].as_str())
            {
                let mut part = Part::new(Action::Reference, reference);
                part.settings.parent = Some(parent.name.clone());
                return part;
            }
            column_type += &foreign_key(&parent.name, Some(&parent.columns[0]));
        }
        let demands = table.fields_at(place).filter(|(_, field)| !field.conversion.takes_null());
        Part::column(name, &column_type, demands.count() == table.models.len())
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
            let name = |slot| {
                Some(
                    table.columns[model.fields.iter().find(|field| field.slot == slot)?.place]
                        .clone(),
                )
            };
            let declared =
                model.schema.declared.features.iter().filter_map(|feature| match *feature {
                    Feature::Key { slot, .. }
                    | Feature::Hashed { slot, .. }
                    | Feature::Sorted { slot, .. } => Some(vec![name(slot)?]),
                    _ => None,
                });
            let keys = model.schema.associations.iter().filter_map(|spec| {
                let slot = spec.key_slot()?;
                let kind = name(slot + 1)
                    .filter(|_| model.schema.column(slot + 1).role == Role::ForeignType);
                Some(kind.into_iter().chain(name(slot)).collect())
            });
            for columns in keys.chain(declared) {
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
            Part::column(column, &format!("integer{}", key.unwrap_or_default()), true)
        };
        join_parts(side(&list.owner, list.hops[0].holder), side(&list.member, list.hops[0].end()))
    }
}
