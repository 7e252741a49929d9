//! Which key stands for which attribute.

use super::JsonModel;
use super::field::JsonField;
use crate::error::{Error, Result};
use crate::json::text::{EVERY, fold, steps};
use crate::schema::{ID_SLOT, Role, Schema, cast};
use once_cell::sync::OnceCell;
use std::any::Any;

pub type Output<'o> = &'o mut serde_json::Serializer<Vec<u8>>;

pub struct JsonSpec {
    /// In step with the schema's fields.
    fields: &'static [JsonField],
    renames: &'static [(usize, Rename)],
    write: fn(usize, &dyn Any, Output<'_>) -> serde_json::Result<()>,
}

#[derive(Clone, Copy)]
pub enum Rename {
    Key(&'static str),
    At(&'static str),
}

pub struct Key {
    /// For a pointer, the pointer itself. A flat format has that as its key.
    pub text: String,
    pub is_renamed: bool,
    /// The steps of a pointer that goes below the object's own keys.
    pub path: Vec<String>,
    /// Whether the pointer ends in `*`, which `path` leaves out.
    pub takes_map: bool,
    folded: String,
}

/// A model with a `json` section.
pub struct Mapping {
    pub schema: &'static Schema,
    spec: &'static JsonSpec,
    /// By slot.
    pub keys: Vec<Key>,
    pub has_paths: bool,
    /// Where a descendant of a family has its model's name.
    pub type_key: &'static str,
    written_keys: OnceCell<Vec<&'static str>>,
}

impl JsonSpec {
    pub const fn new<M: JsonModel>(
        fields: &'static [JsonField],
        renames: &'static [(usize, Rename)],
    ) -> Self {
        Self { fields, renames, write: |slot, field, output| M::__write(slot)(field, output) }
    }
}

impl Mapping {
    /// `missing` makes the error for a model that has no `json` section.
    pub fn at(schema: &'static Schema, missing: &dyn Fn(&str) -> Error) -> Result<&'static Self> {
        let spec: &JsonSpec = cast(
            schema.declared.json.ok_or_else(|| missing("this model needs a `json {}` section"))?,
        );
        let mapping = schema.mapping.get_or_try_init(|| -> Result<_> {
            let misdeclared =
                |message| Error::Declaration { model: schema.name, name: "json", message };
            let keys = keys(schema, spec.renames).map_err(misdeclared)?;
            let has_paths =
                keys.iter().any(|key| !key.path.is_empty() || key.text.contains(['.', '/']));
            let type_key =
                if keys.iter().any(|key| key.text == "type") { "lazy_record_type" } else { "type" };
            Ok(Box::new(Self {
                type_key,
                schema,
                spec,
                keys,
                has_paths,
                written_keys: OnceCell::new(),
            }))
        })?;
        Ok(cast(&**mapping))
    }

    pub fn of(schema: &'static Schema) -> Result<&'static Self> {
        Self::at(schema, &|message| Error::whole_json(schema, message))
    }

    /// The keys of a record in a flat format.
    pub fn written_keys(&'static self) -> &'static [&'static str] {
        self.written_keys
            .get_or_init(|| self.schema.visible().map(|(slot, _)| &*self.keys[slot].text).collect())
    }

    pub fn field(&self, slot: usize) -> JsonField {
        self.spec.fields[slot - 1]
    }

    pub fn write(
        &self,
        slot: usize,
        field: &dyn Any,
        output: Output<'_>,
    ) -> serde_json::Result<()> {
        (self.spec.write)(slot, field, output)
    }

    /// The slot that a key stands for, and whether it is spelt exactly so.
    pub fn slot_of(&self, key: &str) -> Result<Option<(usize, bool)>, [usize; 2]> {
        if let Some(slot) = self.keys.iter().position(|known| known.text == key) {
            return Ok(Some((slot, true)));
        }
        let folded: String = fold(key).collect();
        let mut alike = (0..self.keys.len()).filter(|&slot| self.keys[slot].folded == folded);
        match (alike.next(), alike.next()) {
            (Some(one), Some(other)) => Err([one, other]),
            (slot, _) => Ok(slot.map(|slot| (slot, false))),
        }
    }

    /// Whether anything is read from this key of an object, or from below it.
    pub fn knows(&self, key: &str) -> bool {
        let starts_path =
            |known: &Key| known.path.first().is_some_and(|step| fold(step).eq(fold(key)));
        self.slot_of(key) != Ok(None) || self.keys.iter().any(starts_path)
    }
}

fn keys(schema: &'static Schema, renames: &[(usize, Rename)]) -> Result<Vec<Key>, String> {
    let mut keys: Vec<Key> = Vec::new();
    for slot in 0..schema.columns.len() + schema.associations.len() {
        let name = schema.slot_name(slot);
        let mut own = renames.iter().filter(|rename| rename.0 == slot).map(|rename| rename.1);
        let key = match own.next() {
            None => Key::new(name, false),
            Some(Rename::Key(text)) => Key::new(text, true),
            Some(Rename::At(pointer)) => {
                let is_many = slot > schema.fields.len() && !schema.association(slot).single;
                Key::at(pointer, is_many)?
            }
        };
        if own.next().is_some() {
            return Err(format!("`{name}` is renamed twice"));
        }
        keys.push(key);
    }
    // An id of ours gives way to a rename that takes its key.
    for (slot, column) in schema.columns.iter().enumerate() {
        let takes_it = |key: &Key| match column.role {
            _ if slot == ID_SLOT => key.folded == "id",
            Role::ForeignKey => key.text == column.name,
            _ => false,
        };
        if !keys[slot].is_renamed && keys.iter().any(|key| key.is_renamed && takes_it(key)) {
            keys[slot] = Key::new(&format!("lazy_record_{}", column.name), false);
        }
    }
    match (1..keys.len())
        .find(|&slot| keys[..slot].iter().any(|earlier| earlier.text == keys[slot].text))
    {
        Some(slot) => Err(format!("two attributes have the key {:?}: rename one", keys[slot].text)),
        None => Ok(keys),
    }
}

impl Key {
    fn new(text: &str, is_renamed: bool) -> Self {
        Self {
            text: text.to_owned(),
            is_renamed,
            path: Vec::new(),
            takes_map: false,
            folded: fold(text).collect(),
        }
    }

    fn at(pointer: &str, is_many: bool) -> Result<Self, String> {
        let mut path = steps(pointer)?;
        let takes_map = is_many && path.last().is_some_and(|step| step == EVERY);
        path.truncate(path.len() - usize::from(takes_map));
        match &path[..] {
            [] => {
                Err(format!("the pointer {pointer:?} must name a key, as in \"/commit/message\""))
            }
            _ if path.iter().any(|step| step == EVERY) => {
                Err(format!("in {pointer:?}, `*` may only end the pointer of a has_many"))
            }
            [only] => Ok(Self { takes_map, ..Self::new(only, true) }),
            _ => Ok(Self { path, takes_map, ..Self::new(pointer, true) }),
        }
    }
}
