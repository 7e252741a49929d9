//! The tables and columns of a set of models.

use super::declaration::{Naming, TableSpec};
use crate::inflection;
use crate::schema::{AssociationSpec, Hop, ID_SLOT, Schema, Via};
use crate::sqlite::fault::Outcome;
use crate::sqlite::names;
use crate::sqlite::sql::{METADATA, VERSIONS, quoted, same_name};
use crate::sqlite::values::{Conversion, Form};

pub struct Layout {
    pub tables: Vec<Table>,
    pub lists: Vec<List>,
}

/// Of one model, or of one family.
pub struct Table {
    pub name: String,
    /// The id comes first, and in a family the type next.
    pub columns: Vec<String>,
    pub is_family: bool,
    pub models: Vec<Model>,
}

pub struct Model {
    pub schema: &'static Schema,
    pub fields: Vec<Field>,
    /// The slots of the keys to a family, whose type has no column.
    pub family_keys: Vec<(usize, &'static str)>,
}

pub struct Field {
    pub slot: usize,
    /// Its place in the table's `columns`.
    pub place: usize,
    pub conversion: Conversion,
}

pub struct List {
    /// More than one if descendants share it.
    pub hops: Vec<Hop>,
    pub table: String,
    pub owner: String,
    pub member: String,
}

/// Where a model is in the layout.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct ModelPlace {
    pub table: usize,
    /// Among the models of that table.
    pub model: usize,
}

impl List {
    /// The owner's column and the member's, each with the model whose ids it holds.
    pub fn sides(&self) -> [(&str, &'static Schema); 2] {
        [(&self.owner, self.hops[0].holder), (&self.member, self.hops[0].end())]
    }
}

impl Layout {
    pub fn new(schemas: &[&'static Schema]) -> Outcome<Self> {
        let mut layout = Self { tables: Vec::new(), lists: Vec::new() };
        let stored = schemas.iter().filter_map(|&schema| Some((schema, TableSpec::of(schema)?)));
        stored.clone().try_for_each(|(schema, spec)| layout.add_model(schema, spec))?;
        for (schema, table) in stored {
            for &spec in
                schema.arms.iter().filter(|spec| matches!(spec.via, Via::Key(_) | Via::List))
            {
                layout.add_association(
                    Hop { holder: schema, spec, backward: false },
                    table.naming(spec.slot),
                )?;
            }
        }
        if layout.tables.is_empty() {
            return Err(
                "none of these models has a `table {}` section, so nothing would be kept".into()
            );
        }
        Ok(layout)
    }

    pub fn table_of(&self, schema: &Schema) -> Option<&Table> {
        self.tables.iter().find(|table| table.has_model(schema))
    }

    pub fn place_of(&self, schema: &Schema) -> Outcome<ModelPlace> {
        for (number, table) in self.tables.iter().enumerate() {
            if let Some(model) = table.models.iter().position(|model| model.schema == schema) {
                return Ok(ModelPlace { table: number, model });
            }
        }
        Err(format!("{} has no table here", schema.name).into())
    }

    /// The place in `lists` of the stored list in this slot.
    pub fn list_of(&self, holder: &Schema, association: usize) -> Outcome<usize> {
        let is_it = |hop: &Hop| hop.holder == holder && hop.spec.slot == association;
        let number = self.lists.iter().position(|list| list.hops.iter().any(is_it));
        Ok(number.ok_or("the list has no table here")?)
    }

    fn stored_table(&self, schema: &Schema, hop: Hop) -> Outcome<&Table> {
        let (holder, name, target) = (hop.holder.name, hop.spec.name(), schema.name);
        let refusal = || {
            format!("{holder}.{name} is stored, but {target} is not: give {target} a `table {{}}` section").into()
        };
        self.table_of(schema).ok_or_else(refusal)
    }

    pub fn has_table(&self, name: &str) -> bool {
        let names = self
            .tables
            .iter()
            .map(|table| &table.name)
            .chain(self.lists.iter().map(|list| &list.table));
        names.map(String::as_str).chain([METADATA, VERSIONS]).any(|other| same_name(other, name))
    }

    fn add_model(&mut self, schema: &'static Schema, spec: &TableSpec) -> Outcome {
        let name = (spec.sections.iter().rev().find_map(|section| section.table)).map_or_else(
            || inflection::plural(&inflection::snake_case(schema.type_name())),
            str::to_owned,
        );
        let id = if let Some(Naming::Called(id)) = spec.naming(ID_SLOT) { id } else { "id" };
        let is_family = !schema.kin().is_empty();
        let shared = self.tables.iter().position(|table| table.models[0].schema.is_kin_of(schema));
        let agrees = |table: &Table| table.name == name && table.columns[0] == id;
        if schema.kin().iter().any(|kin| kin().declared.table.is_none())
            || shared.is_some_and(|at| !agrees(&self.tables[at]))
        {
            let family = schema.type_name();
            return Err(format!("the family {family} has one table: give `table {{}}`, its name and its id to the family").into());
        }
        if shared.is_none() {
            if self.has_table(&name) {
                let (model, name) = (schema.name, quoted(&name));
                return Err(format!(
                    "the table {name} is taken: give {model} another, with `table {{ \"name\" }}`"
                )
                .into());
            }
            let columns =
                [id].into_iter().chain(is_family.then_some("type")).map(str::to_owned).collect();
            self.tables.push(Table { name, columns, is_family, models: Vec::new() });
        }
        let place = shared.unwrap_or(self.tables.len() - 1);
        self.tables[place].add_model(schema, spec)
    }

    fn add_association(&mut self, hop: Hop, naming: Option<Naming>) -> Outcome {
        let (own, other) =
            (self.stored_table(hop.holder, hop)?, self.stored_table(hop.end(), hop)?);
        if !hop.spec.is_stored_list() {
            return Ok(());
        }
        let (list, key_to) =
            (hop.spec.name(), |schema: &Schema| inflection::snake_case(schema.type_name()) + "_id");
        let table = match naming {
            Some(Naming::Called(table) | Naming::List(table, ..)) => table.to_owned(),
            _ if list == other.name => names::join_table(&own.name, &other.name),
            _ => format!("{}_{list}", own.name),
        };
        let (owner, member) = match naming {
            Some(Naming::List(_, owner, member)) => (owner.to_owned(), member.to_owned()),
            _ => {
                let owner = key_to(hop.holder);
                let mut choices =
                    [key_to(hop.end()), inflection::singular(list) + "_id"].into_iter();
                (
                    owner.clone(),
                    choices.find(|name| *name != owner).unwrap_or("member_id".to_owned()),
                )
            }
        };
        let is_shared = |other: &&mut List| {
            let Hop { holder, spec, .. } = other.hops[0];
            (&other.table, &other.owner, &other.member) == (&table, &owner, &member)
                && holder.is_kin_of(hop.holder)
                && (spec.name(), spec.target()) == (list, hop.end())
        };
        if let Some(shared) = self.lists.iter_mut().find(is_shared) {
            shared.hops.push(hop);
        } else if self.has_table(&table) {
            return Err(format!(
                "the table {} is taken: make {}.{list} the `inverse_of` the other list, or give it another with `table {{ {list}: \"name\" }}`",
                quoted(&table),
                hop.holder.name
            )
            .into());
        } else if same_name(&owner, &member) {
            return Err(format!("the two columns of {} need two names", quoted(&table)).into());
        } else {
            self.lists.push(List { hops: vec![hop], table, owner, member });
        }
        Ok(())
    }
}

impl Table {
    pub fn has_model(&self, schema: &Schema) -> bool {
        self.models.iter().any(|model| model.schema == schema)
    }

    /// How many columns belong to no attribute.
    pub fn fixed_columns(&self) -> usize {
        1 + usize::from(self.is_family)
    }

    fn add_model(&mut self, schema: &'static Schema, spec: &TableSpec) -> Outcome {
        let to_family = |key: &AssociationSpec| {
            Some((key.key_slot().filter(|_| key.is_to_family)?, key.target().type_name()))
        };
        let family_keys = schema.associations.iter().filter_map(to_family).collect();
        let mut model = Model { schema, fields: Vec::new(), family_keys };
        for (slot, column) in schema.columns.iter().enumerate().skip(1) {
            let (name, codec) = match (spec.naming(slot), spec.codecs[slot - 1]) {
                (Some(Naming::Skip), _) | (_, None) => continue,
                (Some(Naming::Called(name)), Some(codec)) => (name, codec),
                _ if model.family_keys.iter().any(|key| key.0 + 1 == slot) => continue,
                (_, Some(codec)) => (column.name, codec),
            };
            let known = self.columns.iter().position(|other| same_name(other, name));
            if known.is_some_and(|place| {
                place < self.fixed_columns()
                    || model.fields.iter().any(|field| field.place == place)
            }) {
                let (model, attribute, name) = (schema.name, column.name, quoted(name));
                return Err(format!("the column {name} is taken: give {model}.{attribute} another, with `table {{ {attribute}: \"name\" }}`").into());
            }
            self.columns.extend(known.is_none().then(|| name.to_owned()));
            let conversion =
                Conversion { column, codec, equal: spec.equals[slot - 1], form: Form::default() };
            model.fields.push(Field {
                slot,
                place: known.unwrap_or(self.columns.len() - 1),
                conversion,
            });
        }
        // A key whose type has a column after all is read like any other.
        model.family_keys.retain(|key| model.fields.iter().all(|field| field.slot != key.0 + 1));
        self.models.push(model);
        Ok(())
    }

    /// Each attribute that uses the column at this place.
    pub fn fields_at(&self, place: usize) -> impl Iterator<Item = (&Model, &Field)> {
        self.models.iter().filter_map(move |model| {
            Some((model, model.fields.iter().find(|field| field.place == place)?))
        })
    }
}
