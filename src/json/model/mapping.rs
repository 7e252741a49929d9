//! Which key stands for which attribute.

use super::field::JsonField;
use super::spec::{DEFAULT_TAG, JsonSpec, Output, Rename};
use super::spellings::Spellings;
use crate::error::{Error, Result};
use crate::json::output::Layouts;
use crate::json::text::{EVERY, fold, steps};
use crate::schema::{ID_SLOT, Role, Schema, cast};
use once_cell::sync::OnceCell;
use std::any::Any;

/// Where our own output has the tag if an attribute has taken the tag's key.
pub const OWN_TYPE_KEY: &str = "lazy_record_type";

pub struct Key {
    /// For a pointer, the pointer itself. A flat format has that as its key.
    pub text: String,
    pub is_renamed: bool,
    /// The steps of a pointer that goes below the object's own keys. For a `has_many`, any but
    /// the first may be [`EVERY`].
    pub path: Vec<String>,
    /// Whether the pointer ends in `*`, which `path` leaves out.
    pub takes_map: bool,
    /// The option `append`.
    pub appends: bool,
    /// The option `if_known`.
    pub is_if_known: bool,
}

/// A model with a `json` section.
pub struct Mapping {
    pub schema: &'static Schema,
    spec: &'static JsonSpec,
    /// By slot.
    pub keys: Vec<Key>,
    pub spellings: Spellings,
    pub has_paths: bool,
    /// The key that says which model an object is, if the model or its family declares one.
    pub tag: Option<&'static str>,
    /// What the model's own section calls it.
    pub names: &'static [&'static str],
    /// What its family's section calls the family. These name no descendant.
    pub family_names: &'static [&'static str],
    /// The key that the tag is written under, which gives way to an attribute's.
    pub type_key: &'static str,
    /// Whether the tag is checked and written: the model has a family, a tag or a name.
    pub has_tag: bool,
    written_keys: OnceCell<Vec<&'static str>>,
    /// What `output` works out on the first write.
    pub layouts: OnceCell<Layouts>,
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
            let keys = keys(schema, spec).map_err(misdeclared)?;
            let has_paths =
                keys.iter().any(|key| !key.path.is_empty() || key.text.contains(['.', '/']));
            let family = schema.declared.family;
            let tag = spec.tag();
            let names = spec.own_names(family);
            let tag_key = tag.unwrap_or(DEFAULT_TAG);
            let is_taken = keys.iter().any(|key| key.outermost() == tag_key);
            Ok(Box::new(Self {
                tag,
                names,
                family_names: spec.family_names(family),
                type_key: if is_taken { OWN_TYPE_KEY } else { tag_key },
                has_tag: family.is_some() || tag.is_some() || !names.is_empty(),
                schema,
                spec,
                spellings: Spellings::new(keys.iter().map(|key| &*key.text)),
                keys,
                has_paths,
                written_keys: OnceCell::new(),
                layouts: OnceCell::new(),
            }))
        })?;
        Ok(cast(&**mapping))
    }

    pub fn of(schema: &'static Schema) -> Result<&'static Self> {
        Self::at(schema, &|message| Error::whole_json(schema, message))
    }

    /// `None` for a model whose `json` section is missing or wrong. Whoever reads one reports that.
    pub fn if_declared(schema: &'static Schema) -> Option<&'static Self> {
        Self::of(schema).ok()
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

    pub fn is_private(&self, slot: usize) -> bool {
        self.schema.columns.get(slot).is_some_and(|column| column.role == Role::Private)
    }
}

fn keys(schema: &'static Schema, spec: &JsonSpec) -> Result<Vec<Key>, String> {
    if u16::try_from(schema.columns.len()).is_err() {
        return Err(format!("it has more than {} attributes", u16::MAX));
    }
    let mut keys: Vec<Key> = Vec::new();
    for slot in 0..schema.columns.len() + schema.associations.len() {
        let name = schema.slot_name(slot);
        let mut own = spec.options_of(slot).filter_map(|options| options.rename);
        let mut key = match own.next() {
            None => Key::new(name),
            Some(Rename::Key(text)) => Key::renamed(text),
            Some(Rename::At(pointer)) => {
                let is_has_many = slot > schema.fields.len() && !schema.association(slot).single;
                Key::at(pointer, if is_has_many { Holds::Many } else { Holds::One })?
            }
        };
        if own.next().is_some() {
            return Err(format!("`{name}` is renamed twice"));
        }
        key.appends = spec.options_of(slot).any(|options| options.appends);
        key.is_if_known = spec.options_of(slot).any(|options| options.is_if_known);
        keys.push(key);
    }
    make_way_for_renames(schema, &mut keys);
    for (slot, key) in keys.iter().enumerate() {
        if keys[..slot].iter().any(|earlier| earlier.text == key.text) {
            return Err(format!("two attributes have the key {:?}: rename one", key.text));
        }
    }
    Ok(keys)
}

/// The id or a foreign key gets a key such as `lazy_record_id`, if a rename has taken its own.
fn make_way_for_renames(schema: &Schema, keys: &mut [Key]) {
    for (slot, column) in schema.columns.iter().enumerate() {
        let takes_it = |key: &Key| match column.role {
            _ if slot == ID_SLOT => fold(&key.text) == "id",
            Role::ForeignKey => key.text == column.name,
            _ => false,
        };
        if !keys[slot].is_renamed && keys.iter().any(|key| key.is_renamed && takes_it(key)) {
            keys[slot] = Key::new(&format!("lazy_record_{}", column.name));
        }
    }
}

/// What a pointer leads to. Only that of a `has_many` may have a `*`.
#[derive(Clone, Copy, PartialEq)]
enum Holds {
    One,
    Many,
}

impl Key {
    fn new(text: &str) -> Self {
        Self {
            text: text.to_owned(),
            is_renamed: false,
            path: Vec::new(),
            takes_map: false,
            appends: false,
            is_if_known: false,
        }
    }

    fn renamed(text: &str) -> Self {
        Self { is_renamed: true, ..Self::new(text) }
    }

    /// The key of the record's own object that holds the value, or leads to it.
    fn outermost(&self) -> &str {
        self.path.first().unwrap_or(&self.text)
    }

    fn at(pointer: &str, holds: Holds) -> Result<Self, String> {
        let is_many = holds == Holds::Many;
        let mut path = steps(pointer)?;
        let takes_map = is_many && path.last().is_some_and(|step| step == EVERY);
        if takes_map {
            path.pop();
        }
        match &path[..] {
            [] => {
                Err(format!("the pointer {pointer:?} must name a key, as in \"/commit/message\""))
            }
            _ if !is_many && path.iter().any(|step| step == EVERY) => {
                Err(format!("in {pointer:?}, `*` is only for a has_many: name one key or index"))
            }
            [first, ..] if first == EVERY => Err(format!(
                "the pointer {pointer:?} must start with a key, as in \"/labels/edges/*/node\""
            )),
            [only] => Ok(Self { takes_map, ..Self::renamed(only) }),
            _ => Ok(Self { path, takes_map, ..Self::renamed(pointer) }),
        }
    }
}
