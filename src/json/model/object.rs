//! One JSON object, matched against one model.

use super::field::Holder;
use super::mapping::Mapping;
use crate::error::{Error, Result};
use crate::json::text::{Miss, Mistake, Node, Shape, Source, child, integer};
use crate::registry::{AnyDraft, DraftState};
use crate::schema::{ID_SLOT, Role, Schema};
use std::any::Any;

#[derive(Clone, Copy)]
pub struct Entry<'t> {
    pub slot: usize,
    pub value: Node<'t>,
}

/// What reading an object needs, and what its errors name.
#[derive(Clone, Copy)]
pub struct Object<'s, 't> {
    pub source: &'s Source<'t>,
    pub mapping: &'static Mapping,
    pub node: Node<'t>,
    /// It names a record of a family, but not its model, so `mapping` is only a stand-in.
    pub is_of_unknown_kind: bool,
}

impl<'s, 't> Object<'s, 't> {
    /// The first value of the source, before it is known what that is.
    pub fn top(source: &'s Source<'t>, schema: &'static Schema) -> Result<Self> {
        Ok(Self {
            source,
            mapping: Mapping::of(schema)?,
            node: source.documents[0],
            is_of_unknown_kind: false,
        })
    }

    pub fn error(self, at: Node<'_>, message: impl Into<String>) -> Error {
        self.source.error(self.mapping.schema, at, message)
    }

    /// The values of the `wanted` slots, in their order.
    pub fn entries(self, wanted: &dyn Fn(usize) -> bool) -> Result<Vec<Entry<'t>>> {
        if self.node.shape() != Shape::Object {
            return Err(self.error(self.node, self.node.mismatch("an object")));
        }
        self.match_keys(&self.node.entries(), &[self.node], wanted)
    }

    /// A pointer starts from the first of the `roots` in which it finds something.
    pub fn match_keys(
        self,
        pairs: &[(Node<'t>, Node<'t>)],
        roots: &[Node<'t>],
        wanted: &dyn Fn(usize) -> bool,
    ) -> Result<Vec<Entry<'t>>> {
        let Mapping { schema, keys, .. } = self.mapping;
        let mut found = Vec::with_capacity(keys.len().min(pairs.len()));
        for &(key, value) in pairs {
            match self
                .mapping
                .slot_of(&key.text().map_err(|message| self.error(self.node, message))?)
            {
                Ok(Some((slot, is_exact))) if wanted(slot) => {
                    found.push((Entry { slot, value }, !is_exact, key))
                }
                Err(slots) if slots.into_iter().any(wanted) => {
                    let [one, other] = slots.map(|slot| schema.slot_name(slot));
                    return Err(
                        self.error(value, format!("this key could mean `{one}` or `{other}`"))
                    );
                }
                _ => {}
            }
        }
        if self.mapping.has_paths {
            for slot in (0..keys.len()).filter(|&slot| wanted(slot)) {
                if found.iter().all(|(entry, ..)| entry.slot != slot) {
                    let value = roots
                        .iter()
                        .find_map(|&root| self.below(root, slot).transpose())
                        .transpose()?;
                    found.extend(value.map(|value| (Entry { slot, value }, false, value)));
                }
            }
        }
        found.sort_by_key(|&(entry, is_respelt, _)| (entry.slot, is_respelt));
        // A rename is how a user picks one of two keys that look alike, such as `id` and `_id`.
        found.dedup_by(|other, first| {
            first.0.slot == other.0.slot && keys[first.0.slot].is_renamed && !first.1 && other.1
        });
        if let Some([(entry, _, first), (_, _, second)]) =
            found.windows(2).find(|pair| pair[0].0.slot == pair[1].0.slot)
        {
            let (first, second, name) =
                (first.shown(), second.shown(), schema.slot_name(entry.slot));
            return Err(self
                .error(self.node, format!("two keys, {first} and {second}, stand for `{name}`")));
        }
        Ok(found.into_iter().map(|(entry, ..)| entry).collect())
    }

    /// The value at the pointer of a slot.
    fn below(self, mut node: Node<'t>, slot: usize) -> Result<Option<Node<'t>>> {
        let (schema, key) = (self.mapping.schema, &self.mapping.keys[slot]);
        let name = schema.slot_name(slot);
        if key.path.is_empty() {
            let steps: Vec<&str> = key.text.trim_start_matches('/').split(['.', '/']).collect();
            return match child(node, steps[0]) {
                Ok(inner)
                    if steps.len() > 1 && matches!(inner.shape(), Shape::Object | Shape::Array) =>
                {
                    let (text, pointer) = (&key.text, steps.join("/"));
                    Err(self.error(inner, format!("no key is called {text:?}; to look inside this value, write `{name}: at(\"/{pointer}\")`")))
                }
                _ => Ok(None),
            };
        }
        for step in &key.path {
            if node.shape() == Shape::Null {
                return Ok(schema
                    .columns
                    .get(slot)
                    .is_none_or(|column| column.is_optional())
                    .then_some(node));
            }
            node = match child(node, step) {
                Ok(inner) => inner,
                Err(Miss::Absent(_)) => return Ok(None),
                Err(Miss::Wrong(_)) if self.is_private(slot) => {
                    return Err(self.private_error(node, slot));
                }
                Err(Miss::Wrong(why)) => {
                    return Err(self.error(
                        node,
                        format!("{why} (on the way to `{name}`, at {:?})", key.text),
                    ));
                }
            };
        }
        Ok(Some(node))
    }

    /// Refuses an object that would only make a blank record, since it is something else or holds
    /// the real one. `read` is what has been found in it.
    pub fn check_meaning(self, read: &[Entry<'_>], is_top_level: bool) -> Result<()> {
        const OF_JSON_API: [&str; 7] =
            ["type", "id", "lid", "attributes", "relationships", "links", "meta"];
        if read.len() > 3 || read.len() > 1 && !self.node.raw().contains("\"type\"") {
            return Ok(());
        }
        let entries = self.node.entries();
        let keys = || entries.iter().map(|(key, _)| key.text().unwrap_or_default());
        let is_unread = |key: &&str| {
            self.node.get(key).is_some_and(|value| value.shape() == Shape::Object)
                && !self.mapping.knows(key)
        };
        let is_resource =
            keys().all(|key| OF_JSON_API.contains(&&*key)) && self.node.get("type").is_some();
        if is_resource
            && OF_JSON_API[3..5].iter().any(is_unread)
            && !self.mapping.knows("attributes")
        {
            return Err(self.error(
                self.node,
                "this is a JSON:API resource: give the whole document to `json::load_jsonapi`",
            ));
        }
        let has_type = || {
            self.mapping.schema.declared.family.is_some()
                && self.node.get(self.mapping.type_key).is_some()
        };
        if entries.is_empty() || !read.is_empty() || has_type() {
            return Ok(());
        }
        let fits = |value: Node<'_>| {
            value
                .entries()
                .iter()
                .any(|(key, _)| self.mapping.knows(&key.text().unwrap_or_default()))
        };
        let holds_records = |value: Node<'_>| {
            fits(value) || value.shape() == Shape::Array && value.values().into_iter().any(fits)
        };
        let inside = entries
            .iter()
            .find(|(_, value)| holds_records(*value))
            .map(|(key, _)| key.text().unwrap_or_default());
        let way_out = match inside {
            None if !is_top_level => return Ok(()),
            None => "if this is an error response, check its status first; else rename the keys in `json { … }`".to_owned(),
            Some(key) if !is_top_level => format!("to look inside it, give the association a pointer that ends in \"/{key}\", with `at(…)`"),
            _ if entries.len() > 1 && entries.iter().all(|entry| fits(entry.1)) => {
                "for a map of records, use `load_at` with a pointer that ends in \"/*\"".to_owned()
            }
            Some(key) if key == "data" => "use `load_at` with a pointer that ends in \"/data\", or `load_jsonapi` for JSON:API".to_owned(),
            Some(key) => format!("use `load_at` with a pointer that ends in \"/{key}\", or in \"/*\" for a map of records"),
        };
        Err(self.unknown_keys(&way_out))
    }

    pub fn unknown_keys(self, way_out: &str) -> Error {
        let known: Vec<&str> = self.mapping.keys.iter().map(|key| &*key.text).collect();
        self.error(
            self.node,
            format!(
                "none of the keys {:?} is among the model's, {known:?}: {way_out}",
                self.node.some_keys()
            ),
        )
    }

    pub fn id(self, entries: &[Entry<'_>]) -> Result<Option<u64>> {
        match entries.first() {
            Some(&Entry { slot: ID_SLOT, value }) if value.shape() != Shape::Null => {
                integer(value, (0, u64::MAX)).map(Some).map_err(|message| {
                    let advice = "give any other id to an attribute `uid: String [key]`, with `json { uid: \"id\" }`";
                    self.error(value, format!("{message} (the record's `id`; {advice})"))
                })
            }
            _ => Ok(None),
        }
    }

    pub fn is_private(self, slot: usize) -> bool {
        self.mapping.schema.columns.get(slot).is_some_and(|column| column.role == Role::Private)
    }

    fn private_error(self, at: Node<'_>, slot: usize) -> Error {
        let name = self.mapping.schema.slot_name(slot);
        self.error(at, format!("expected a value of the type of `{name}`, which is private"))
    }

    /// Returns false for a `null` that stands for the attribute's declared default.
    fn read(self, Entry { slot, value }: Entry<'_>, field: &mut dyn Any) -> Result<bool> {
        let (json, column) = (self.mapping.field(slot), self.mapping.schema.column(slot));
        let Err(Mistake { below, message }) = json.read(column, value, field) else {
            return Ok(true);
        };
        let hint = match value.shape() {
            Shape::Null if json.swap.is_some() => return Ok(false),
            _ if self.is_private(slot) => return Err(self.private_error(value, slot)),
            Shape::Null => "; to take null, make it an `Option` or declare a default",
            Shape::Text if column.role == Role::ForeignKey => {
                "; to link by a `key`, rename the association to this key"
            }
            _ => "",
        };
        let message = format!("{message} (attribute `{}`{hint})", column.name);
        Err(Error::json(self.mapping.schema.name, self.source.place_of(value) + &below, message))
    }

    /// The value of an attribute, by itself. `None` for the declared default.
    pub fn value(self, entry: Entry<'_>) -> Result<Option<Box<dyn Any>>> {
        let mut holder = Holder::default();
        self.read(entry, &mut holder).map(|_| holder.0)
    }

    /// `is_blank` tells that the field has its default already, and a second might differ from it.
    pub fn assign(self, entry: Entry<'_>, draft: &mut dyn AnyDraft, is_blank: bool) -> Result<()> {
        let is_default = !self.read(entry, draft.field_mut(entry.slot))?;
        if let Some(swap) = self.mapping.field(entry.slot).swap.filter(|_| is_default && !is_blank)
        {
            let mut blank = DraftState::blank(self.mapping.schema, draft.state().registry.clone());
            swap(blank.field_mut(entry.slot), draft.field_mut(entry.slot));
        }
        Ok(())
    }

    /// The objects and links that stand for the records of an association.
    pub fn members(self, Entry { slot, value }: Entry<'t>) -> Result<Vec<Node<'t>>> {
        let spec = self.mapping.schema.association(slot);
        let (name, key) = (spec.name(), &self.mapping.keys[slot]);
        let problem = match (value.shape(), spec.single) {
            (Shape::Null, _) => return Ok(Vec::new()),
            (Shape::Object, true) if spec.optional && value.entries().is_empty() => {
                return Ok(Vec::new());
            }
            (Shape::Object | Shape::Number | Shape::Text, true) => return Ok(vec![value]),
            (Shape::Array, false) => return Ok(value.values()),
            (Shape::Object, false) if key.takes_map => return Ok(value.values()),
            (Shape::Object, false) => {
                let list =
                    value.entries().into_iter().find(|(_, inner)| inner.shape() == Shape::Array);
                let step = list.and_then(|(key, _)| key.text().ok()).unwrap_or("*".into());
                let expected = value.mismatch("an array of objects");
                format!(
                    "{expected}; to look inside it, write `{name}: at(\"/{}/{step}\")`",
                    key.text.trim_start_matches('/')
                )
            }
            (_, true) => value.mismatch("an object, an id, a key or null"),
            (_, false) => value.mismatch("an array of objects, ids or keys"),
        };
        Err(self.error(value, format!("{problem} (association `{name}`)")))
    }
}
