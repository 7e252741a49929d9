//! Works out a [`Layout`] from the models' declarations, and refuses names that collide.

use super::declaration::{Naming, TableSpec};
use super::layout::{FamilyKey, Field, Layout, List, Model, Table};
use crate::inflection;
use crate::schema::{AssociationSpec, Hop, ID_SLOT, Schema, Via};
use crate::sqlite::fault::Outcome;
use crate::sqlite::names;
use crate::sqlite::sql::{quoted, same_name};
use crate::sqlite::values::{Conversion, Form};

impl Layout {
    pub fn new(schemas: &[&'static Schema]) -> Outcome<Self> {
        let mut layout = Self { tables: Vec::new(), lists: Vec::new() };
        for &schema in schemas {
            if let Some(spec) = TableSpec::of(schema) {
                layout.add_model(schema, spec)?;
            }
        }
        // Associations come second, since each needs the tables at both of its ends.
        for &schema in schemas {
            let Some(table) = TableSpec::of(schema) else { continue };
            for &spec in schema.arms.iter() {
                if matches!(spec.via, Via::Key(_) | Via::List) {
                    let hop = Hop { holder: schema, spec, backward: false };
                    layout.add_association(hop, table.naming(spec.slot))?;
                }
            }
        }
        if layout.tables.is_empty() {
            return Err(
                "none of these models has a `table {}` section, so nothing would be kept".into()
            );
        }
        Ok(layout)
    }

    fn add_model(&mut self, schema: &'static Schema, spec: &TableSpec) -> Outcome {
        let name = table_name(schema, spec);
        let id = match spec.naming(ID_SLOT) {
            Some(Naming::Called(id)) => id,
            _ => "id",
        };
        let family_table =
            self.tables.iter_mut().find(|table| table.models[0].schema.is_kin_of(schema));
        let has_unstored_kin = schema.kin().iter().any(|kin| kin().declared.table.is_none());
        let disagrees_with_kin =
            family_table.as_ref().is_some_and(|table| table.name != name || table.columns[0] != id);
        if has_unstored_kin || disagrees_with_kin {
            let family = schema.type_name();
            return Err(format!("the family {family} has one table: give `table {{}}`, its name and its id to the family").into());
        }
        if let Some(table) = family_table {
            return table.add_model(schema, spec);
        }

        if self.has_table(&name) {
            let model = schema.name;
            let name = quoted(&name);
            return Err(format!(
                "the table {name} is taken: give {model} another, with `table {{ \"name\" }}`"
            )
            .into());
        }
        let is_family = !schema.kin().is_empty();
        let mut columns = vec![id.to_owned()];
        if is_family {
            columns.push("type".to_owned());
        }
        let mut table = Table { name, columns, is_family, models: Vec::new() };
        table.add_model(schema, spec)?;
        self.tables.push(table);
        Ok(())
    }

    /// The table of the model at one end of a stored association.
    fn table_at_end(&self, end: &Schema, hop: Hop) -> Outcome<&Table> {
        self.table_of(end).ok_or_else(|| {
            let holder = hop.holder.name;
            let name = hop.spec.name();
            let target = end.name;
            format!("{holder}.{name} is stored, but {target} is not: give {target} a `table {{}}` section").into()
        })
    }

    /// Checks that both ends are stored. Only a stored list needs a table of its own.
    fn add_association(&mut self, hop: Hop, naming: Option<Naming>) -> Outcome {
        let owners = self.table_at_end(hop.holder, hop)?;
        let members = self.table_at_end(hop.end(), hop)?;
        if !hop.spec.is_stored_list() {
            return Ok(());
        }
        let list_name = hop.spec.name();
        let table = match naming {
            Some(Naming::Called(table) | Naming::List(table, ..)) => table.to_owned(),
            _ if list_name == members.name => names::join_table(&owners.name, &members.name),
            _ => format!("{}_{list_name}", owners.name),
        };
        let (owner, member) = match naming {
            Some(Naming::List(_, owner, member)) => (owner.to_owned(), member.to_owned()),
            _ => (key_to(hop.holder), member_column(hop)),
        };
        self.add_list(List { hops: vec![hop], table, owner, member })
    }

    fn add_list(&mut self, list: List) -> Outcome {
        if let Some(shared) = self.lists.iter_mut().find(|known| is_same_list(known, &list)) {
            shared.hops.extend(list.hops);
            return Ok(());
        }
        let table = quoted(&list.table);
        if self.has_table(&list.table) {
            let holder = list.hops[0].holder.name;
            let name = list.hops[0].spec.name();
            return Err(format!(
                "the table {table} is taken: make {holder}.{name} the `inverse_of` the other list, or give it another with `table {{ {name}: \"name\" }}`"
            )
            .into());
        }
        if same_name(&list.owner, &list.member) {
            return Err(format!("the two columns of {table} need two names").into());
        }
        self.lists.push(list);
        Ok(())
    }
}

/// The name in the last section that gives one, or else the plural of the model's or family's.
fn table_name(schema: &Schema, spec: &TableSpec) -> String {
    match spec.sections.iter().rev().find_map(|section| section.table) {
        Some(name) => name.to_owned(),
        None => inflection::plural(&inflection::snake_case(schema.type_name())),
    }
}

/// The default name of a column that holds this model's ids.
fn key_to(schema: &Schema) -> String {
    inflection::snake_case(schema.type_name()) + "_id"
}

/// The default name of a list's second column. It must differ from the owner's, even where a
/// model lists its own records.
fn member_column(hop: Hop) -> String {
    let owner = key_to(hop.holder);
    let choices = [key_to(hop.end()), inflection::singular(hop.spec.name()) + "_id"];
    choices.into_iter().find(|name| *name != owner).unwrap_or_else(|| "member_id".to_owned())
}

/// Whether the two are one list, which descendants of a family each declare.
fn is_same_list(known: &List, new: &List) -> bool {
    let known_hop = known.hops[0];
    let new_hop = new.hops[0];
    known.table == new.table
        && known.owner == new.owner
        && known.member == new.member
        && known_hop.holder.is_kin_of(new_hop.holder)
        && known_hop.spec.name() == new_hop.spec.name()
        && known_hop.spec.target() == new_hop.end()
}

fn family_key(spec: &AssociationSpec) -> Option<FamilyKey> {
    if !spec.is_to_family {
        return None;
    }
    Some(FamilyKey {
        key_slot: spec.key_slot()?,
        type_slot: spec.type_slot()?,
        family: spec.target().type_name(),
    })
}

impl Table {
    fn add_model(&mut self, schema: &'static Schema, spec: &TableSpec) -> Outcome {
        let mut family_keys: Vec<FamilyKey> =
            schema.associations.iter().filter_map(family_key).collect();
        let mut fields: Vec<Field> = Vec::new();
        for (slot, column) in schema.columns.iter().enumerate().skip(1) {
            let Some(codec) = spec.codecs[slot - 1] else { continue };
            let name = match spec.naming(slot) {
                Some(Naming::Skip) => continue,
                Some(Naming::Called(name)) => name,
                _ if family_keys.iter().any(|key| key.type_slot == slot) => continue,
                _ => column.name,
            };
            let place = self.find_or_add_column(name);
            // Descendants may share a column, but two attributes of one model may not.
            if place < self.fixed_columns() || fields.iter().any(|field| field.place == place) {
                let model = schema.name;
                let attribute = column.name;
                let name = quoted(name);
                return Err(format!("the column {name} is taken: give {model}.{attribute} another, with `table {{ {attribute}: \"name\" }}`").into());
            }
            let equal = spec.equals[slot - 1];
            let conversion = Conversion { column, codec, equal, form: Form::default() };
            fields.push(Field { slot, place, conversion });
        }
        // A key whose type has a column after all is read like any other.
        family_keys.retain(|key| fields.iter().all(|field| field.slot != key.type_slot));
        self.models.push(Model { schema, fields, family_keys });
        Ok(())
    }

    /// Returns its place in `columns`.
    fn find_or_add_column(&mut self, name: &str) -> usize {
        if let Some(place) = self.columns.iter().position(|known| same_name(known, name)) {
            return place;
        }
        self.columns.push(name.to_owned());
        self.columns.len() - 1
    }
}
