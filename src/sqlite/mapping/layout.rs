//! The tables and columns of a set of models.

use crate::schema::{Hop, Schema};
use crate::sqlite::fault::Outcome;
use crate::sqlite::sql::{METADATA, VERSIONS, same_name};
use crate::sqlite::values::Conversion;

/// No two tables or lists have the same name.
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
    /// Never empty.
    pub models: Vec<Model>,
}

pub struct Model {
    pub schema: &'static Schema,
    pub fields: Vec<Field>,
    pub family_keys: Vec<FamilyKey>,
}

/// A key to a family whose type has no column. The type is that of the row which the key names.
#[derive(Clone, Copy)]
pub struct FamilyKey {
    pub key_slot: usize,
    pub type_slot: usize,
    pub family: &'static str,
}

/// A stored attribute, with its column.
pub struct Field {
    pub slot: usize,
    /// Its place in the table's `columns`.
    pub place: usize,
    pub conversion: Conversion,
}

/// The join table of a stored list.
pub struct List {
    /// The association. There is at least one, and more if descendants share the list.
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

    /// Whether the name is taken by a model, a list or the library's own tables.
    pub fn has_table(&self, name: &str) -> bool {
        self.tables.iter().any(|table| same_name(&table.name, name))
            || self.lists.iter().any(|list| same_name(&list.table, name))
            || same_name(METADATA, name)
            || same_name(VERSIONS, name)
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

    /// Each attribute that uses the column at this place.
    pub fn fields_at(&self, place: usize) -> impl Iterator<Item = (&Model, &Field)> {
        self.models.iter().filter_map(move |model| {
            Some((model, model.fields.iter().find(|field| field.place == place)?))
        })
    }
}
