//! A model's `json` section, and which key stands for which attribute.

use super::JsonModel;
use super::lenient::{Lenient, Mistake};
use super::node::Node;
use super::place::Place;
use crate::error::{Error, Result};
use crate::model::adopt;
use crate::registry::Handle;
use crate::schema::{ID_SLOT, Schema, cast, cast_mut};
use once_cell::sync::OnceCell;
use serde::de::DeserializeOwned;
use std::any::Any;

/// The key of the record's own id, when a rename has given `id` to an attribute.
const SPARE_ID_KEY: &str = "lazy_record_id";

pub struct JsonSpec {
    /// In step with the schema's fields.
    pub(super) fields: &'static [JsonField],
    renames: &'static [(usize, &'static str)],
    pub(super) write: fn(Handle) -> serde_json::Result<String>,
    keys: OnceCell<Vec<Key>>,
}

pub struct JsonField {
    pub(super) read: fn(Node<'_>, &mut dyn Any) -> Result<(), Mistake>,
    /// For an attribute that declares a default: trades values with another builder.
    pub(super) swap: Option<fn(&mut dyn Any, &mut dyn Any)>,
}

pub struct Key {
    pub text: &'static str,
    pub is_renamed: bool,
    folded: String,
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` is an attribute of a model with a `json` section, so it needs `Deserialize`",
    note = "derive serde's `Serialize` and `Deserialize` for it, or turn on its crate's `serde` feature"
)]
pub trait FromJson: DeserializeOwned + Any {}

#[diagnostic::do_not_recommend]
impl<T: DeserializeOwned + Any> FromJson for T {}

impl JsonField {
    pub const fn of<T: FromJson>() -> Self {
        Self {
            read: |node, field| T::deserialize(Lenient(node)).map(|value| *cast_mut(field) = value),
            swap: None,
        }
    }

    pub const fn with_default<T: FromJson>() -> Self {
        Self {
            swap: Some(|left, right| std::mem::swap::<T>(cast_mut(left), cast_mut(right))),
            ..Self::of::<T>()
        }
    }
}

/// A key without its case and separators.
pub fn fold(key: &str) -> impl Iterator<Item = char> {
    key.chars()
        .filter(|&c| !(matches!(c, '_' | '-' | '.') || c.is_whitespace()))
        .flat_map(char::to_lowercase)
}

impl JsonSpec {
    pub const fn new<M: JsonModel>(
        fields: &'static [JsonField],
        renames: &'static [(usize, &'static str)],
    ) -> Self {
        Self {
            fields,
            renames,
            write: |handle| serde_json::to_string(&adopt::<M>(handle)),
            keys: OnceCell::new(),
        }
    }
}

/// A model with a `json` section.
#[derive(Clone, Copy)]
pub struct Mapping {
    pub schema: &'static Schema,
    pub spec: &'static JsonSpec,
    /// By slot.
    pub keys: &'static [Key],
}

impl Mapping {
    pub fn of(schema: &'static Schema, place: Place<'_>) -> Result<Self> {
        let Some(spec) = schema.json.map(|json| cast::<JsonSpec>(json)) else {
            return Err(place.error(schema, "this model needs a `json {}` section"));
        };
        Ok(Self { schema, spec, keys: spec.keys.get_or_try_init(|| keys(schema, spec.renames))? })
    }

    /// The slot that a key stands for, and whether it is spelt exactly so.
    pub fn slot_of(self, key: &str) -> Result<Option<(usize, bool)>, String> {
        if let Some(slot) = self.keys.iter().position(|known| known.text == key) {
            return Ok(Some((slot, true)));
        }
        let folded: String = fold(key).collect();
        let mut alike = (0..self.keys.len()).filter(|&slot| self.keys[slot].folded == folded);
        match (alike.next(), alike.next()) {
            (Some(one), Some(other)) => Err(format!(
                "this key could mean `{}` or `{}`",
                self.schema.slot_name(one),
                self.schema.slot_name(other)
            )),
            (slot, _) => Ok(slot.map(|slot| (slot, false))),
        }
    }
}

fn misdeclared(schema: &Schema, message: String) -> Error {
    Error::Declaration { model: schema.name, name: "json", message }
}

fn keys(schema: &'static Schema, renames: &[(usize, &'static str)]) -> Result<Vec<Key>> {
    let is_id_taken = renames.iter().any(|(_, key)| fold(key).eq("id".chars()));
    let mut keys: Vec<Key> = Vec::new();
    for slot in 0..schema.columns().len() + schema.associations.len() {
        let name: &str = schema.slot_name(slot);
        let mut own = renames.iter().filter(|rename| rename.0 == slot).map(|rename| rename.1);
        let renamed: Option<&str> = own.next();
        let text: &str =
            renamed.unwrap_or(if slot == ID_SLOT && is_id_taken { SPARE_ID_KEY } else { name });
        if own.next().is_some() {
            return Err(misdeclared(schema, format!("`{name}` is renamed twice")));
        }
        if keys.iter().any(|earlier| earlier.text == text) {
            return Err(misdeclared(
                schema,
                format!("two attributes have the key {text:?}: rename one"),
            ));
        }
        keys.push(Key { text, is_renamed: renamed.is_some(), folded: fold(text).collect() });
    }
    Ok(keys)
}
