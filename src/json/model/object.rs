//! One JSON object, matched against one model.

use super::mapping::Mapping;
use super::source::Source;
use super::spellings::Match;
use super::values::{Form, Value, ValueReader};
use crate::error::{Error, Result};
use crate::json::text::{EVERY, Node, Raw, Shape, child, is_same_word};
use crate::schema::{ID_SLOT, Schema};

/// What an object has for an attribute or an association.
#[derive(Clone, Copy)]
pub struct Entry<'s, 't> {
    pub slot: usize,
    pub value: Node<'s, 't>,
    /// As the input spells it, if that is in another style than the model's.
    respelt_key: Option<Raw<'t>>,
}

impl<'s, 't> Entry<'s, 't> {
    pub fn new(slot: usize, value: Node<'s, 't>) -> Self {
        Self { slot, value, respelt_key: None }
    }

    pub fn as_value(self) -> Value<'t> {
        Value::new(self.slot, self.value.raw, Form::Plain)
    }
}

/// What reading an object needs, and what its errors name.
#[derive(Clone, Copy)]
pub struct Object<'s, 't> {
    pub source: &'s Source<'t>,
    pub mapping: &'static Mapping,
    pub node: Node<'s, 't>,
    /// It names a record of a family, but not its model, so `mapping` is only a stand-in.
    pub is_of_unknown_kind: bool,
}

impl<'s, 't> Object<'s, 't> {
    pub fn new(
        source: &'s Source<'t>,
        schema: &'static Schema,
        node: Node<'s, 't>,
    ) -> Result<Self> {
        Ok(Self { source, mapping: Mapping::of(schema)?, node, is_of_unknown_kind: false })
    }

    pub fn schema(self) -> &'static Schema {
        self.mapping.schema
    }

    pub fn values(self) -> ValueReader<'s, 't> {
        ValueReader { source: self.source, mapping: self.mapping }
    }

    pub fn error(self, at: Node<'_, '_>, message: impl Into<String>) -> Error {
        self.source.error(self.schema(), at.raw, message)
    }

    /// The value of a key that is spelt exactly so, in this or another object.
    pub fn get(self, object: Node<'s, 't>, key: &str) -> Result<Option<Node<'s, 't>>> {
        object.get(key).map_err(|message| self.error(object, message))
    }

    /// The values of the `wanted` slots, in the order of the slots.
    pub fn entries(self, wanted: &impl Fn(usize) -> bool) -> Result<Vec<Entry<'s, 't>>> {
        if self.node.shape() != Shape::Object {
            return Err(self.error(self.node, self.node.mismatch("an object")));
        }
        self.match_keys(self.node.entries(), &[self.node], wanted)
    }

    /// A pointer starts from the first of the `roots` in which it finds something.
    pub fn match_keys(
        self,
        pairs: impl Iterator<Item = (Raw<'t>, Node<'s, 't>)>,
        roots: &[Node<'s, 't>],
        wanted: &impl Fn(usize) -> bool,
    ) -> Result<Vec<Entry<'s, 't>>> {
        let mut found = Vec::with_capacity(self.mapping.keys.len());
        let mut likely_slot = ID_SLOT;
        for (key, value) in pairs {
            let entry = if self.mapping.spellings.is_at(likely_slot, key) {
                Entry::new(likely_slot, value)
            } else if let Some(entry) = self.look_up(key, value, wanted)? {
                entry
            } else {
                continue;
            };
            likely_slot = entry.slot + 1;
            // In `"_id": {"$oid": …}` with `at("/_id/$oid")`, the key is only the way to the value.
            let is_only_passed = (entry.respelt_key.is_some() || entry.slot == ID_SLOT)
                && value.shape().is_container()
                && self.mapping.has_pointer_from(&key.plain());
            if !is_only_passed && wanted(entry.slot) {
                found.push(entry);
            }
        }
        if self.mapping.has_paths {
            self.add_pointed_at(roots, wanted, &mut found)?;
        }
        if !found.is_sorted_by(|one, other| one.slot < other.slot) {
            self.sort_out(&mut found)?;
        }
        Ok(found)
    }

    fn look_up(
        self,
        key: Raw<'t>,
        value: Node<'s, 't>,
        wanted: &impl Fn(usize) -> bool,
    ) -> Result<Option<Entry<'s, 't>>> {
        let text = key.text().map_err(|message| self.error(self.node, message))?;
        match self.mapping.spellings.find(&text) {
            Match::Exact(slot) => Ok(Some(Entry::new(slot, value))),
            Match::Respelt(slot) => Ok(Some(Entry { slot, value, respelt_key: Some(key) })),
            Match::Ambiguous(slots) if slots.into_iter().any(wanted) => {
                Err(self.ambiguous(value, slots))
            }
            Match::Ambiguous(_) | Match::None => Ok(None),
        }
    }

    fn ambiguous(self, value: Node<'_, '_>, slots: [usize; 2]) -> Error {
        let [one, other] = slots.map(|slot| self.schema().slot_name(slot));
        let message = format!(
            "this key could mean `{one}` or `{other}`: give one of them this key in `json {{ … }}`"
        );
        self.source.discreet_error(self.schema(), value.raw, message)
    }

    /// Sorts by slot, and refuses two keys for one.
    fn sort_out(self, found: &mut Vec<Entry<'s, 't>>) -> Result<()> {
        found.sort_by_key(|entry| (entry.slot, entry.respelt_key.is_some()));
        // A rename is how a user picks one of two keys that look alike, such as `id` and `_id`.
        found.dedup_by(|later, first| {
            let is_picked = self.mapping.keys[first.slot].is_renamed && first.respelt_key.is_none();
            first.slot == later.slot && is_picked && later.respelt_key.is_some()
        });
        let Some(&[first, second]) = found.windows(2).find(|pair| pair[0].slot == pair[1].slot)
        else {
            return Ok(());
        };
        let name = self.schema().slot_name(first.slot);
        let own_key = &self.mapping.keys[first.slot].text;
        let [one, other] = [first, second]
            .map(|entry| entry.respelt_key.map_or_else(|| format!("{own_key:?}"), Raw::shown));
        let way_out = if one == other {
            "keep one".to_owned()
        } else {
            format!("pick one, as in `json {{ {name}: {one} }}`")
        };
        Err(self.error(
            self.node,
            format!("two keys, {one} and {other}, stand for `{name}`: {way_out}"),
        ))
    }

    /// Our own output may have a pointer as a flat key, which then counts.
    fn add_pointed_at(
        self,
        roots: &[Node<'s, 't>],
        wanted: &impl Fn(usize) -> bool,
        found: &mut Vec<Entry<'s, 't>>,
    ) -> Result<()> {
        for (slot, key) in self.mapping.keys.iter().enumerate() {
            let may_be_inside = !key.path.is_empty() || key.text.contains(['.', '/']);
            if !may_be_inside || !wanted(slot) || found.iter().any(|entry| entry.slot == slot) {
                continue;
            }
            for &root in roots {
                if key.path.is_empty() {
                    self.check_is_no_pointer(root, slot)?;
                } else if let Some(value) = self.pointed_at(root, slot)? {
                    found.push(Entry::new(slot, value));
                    break;
                }
            }
        }
        Ok(())
    }

    /// For a missing key such as `"commit.message"`, which was probably meant as a pointer.
    fn check_is_no_pointer(self, root: Node<'s, 't>, slot: usize) -> Result<()> {
        let text = &self.mapping.keys[slot].text;
        let steps: Vec<&str> = text.trim_start_matches('/').split(['.', '/']).collect();
        match child(root, steps[0]) {
            Ok(inner) if steps.len() > 1 && inner.shape().is_container() => {
                let name = self.schema().slot_name(slot);
                let pointer = steps.join("/");
                let way_out =
                    format!("to look inside this value, write `{name}: at(\"/{pointer}\")`");
                let message = format!("no key is called {text:?}; {way_out}");
                Err(self.source.discreet_error(self.schema(), inner.raw, message))
            }
            _ => Ok(()),
        }
    }

    /// The value at a slot's pointer, or at the part of it before a `*`.
    fn pointed_at(self, mut node: Node<'s, 't>, slot: usize) -> Result<Option<Node<'s, 't>>> {
        let key = &self.mapping.keys[slot];
        for step in key.path.iter().take_while(|step| *step != EVERY) {
            if node.is_null() {
                let column = self.schema().columns.get(slot);
                let takes_null = column.is_none_or(|column| column.is_optional());
                return Ok(takes_null.then_some(node));
            }
            node = match child(node, step) {
                Ok(inner) => inner,
                Err(miss) if miss.is_absence() => return Ok(None),
                // Some APIs send these in place of an envelope that would hold no records.
                Err(_) if self.schema().is_association(slot) && node.is_blank() => {
                    return Ok(Some(Node::NULL));
                }
                Err(_) if self.mapping.is_private(slot) => {
                    return Err(self.values().private_error(node.raw, slot));
                }
                Err(miss) => {
                    let why = miss.reason(node.raw, &self.source.keys_of(node));
                    let name = self.schema().slot_name(slot);
                    let message = format!("{why} (on the way to `{name}`, at {:?})", key.text);
                    return Err(self.error(node, message));
                }
            };
        }
        Ok(Some(node))
    }
}

impl Mapping {
    /// Whether a pointer leads through this key of an object.
    pub fn has_pointer_from(&self, key: &str) -> bool {
        let mut first_steps = self.keys.iter().filter_map(|known| known.path.first());
        first_steps.any(|step| step == key || is_same_word(step, key))
    }

    /// Whether anything is read from this key of an object, or from below it.
    pub fn knows(&self, key: &str) -> bool {
        self.spellings.find(key) != Match::None || self.has_pointer_from(key)
    }
}
