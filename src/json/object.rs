//! One JSON object, matched against one model.

use super::keys::{JsonField, Mapping};
use super::lenient::Mistake;
use super::node::{Node, Shape};
use super::number::integer;
use super::place::Place;
use crate::error::Result;
use crate::registry::{AnyDraft, Draft, DraftState};
use crate::schema::{AssociationSpec, ID_SLOT, Role, Schema};
use std::borrow::Cow;

pub struct Entry<'t> {
    pub slot: usize,
    pub key: Cow<'t, str>,
    pub value: Node<'t>,
    is_exact: bool,
}

pub struct Object<'t> {
    mapping: Mapping,
    pub id: Option<u64>,
    /// In the order of their slots.
    entries: Vec<Entry<'t>>,
}

impl<'t> Object<'t> {
    pub fn read(schema: &'static Schema, node: Node<'t>, place: Place<'_>) -> Result<Self> {
        let mapping = Mapping::of(schema, place)?;
        if node.shape() != Shape::Object {
            return Err(place.error(schema, node.mismatch("an object")));
        }
        let mut entries = Vec::with_capacity(mapping.keys.len());
        for (key, value) in node.entries() {
            let key = key.text().map_err(|message| place.error(schema, message))?;
            let found = mapping
                .slot_of(&key)
                .map_err(|message| Place::Key(&place, &key).error(schema, message))?;
            entries.extend(found.map(|(slot, is_exact)| Entry { slot, key, value, is_exact }));
        }
        entries.sort_by_key(|entry| (entry.slot, !entry.is_exact));
        // A rename is how a user picks one of two keys that look alike, such as `id` and `_id`.
        entries.dedup_by(|other, first| {
            first.slot == other.slot
                && mapping.keys[first.slot].is_renamed
                && first.is_exact
                && !other.is_exact
        });
        if let Some([first, second]) = entries.windows(2).find(|pair| pair[0].slot == pair[1].slot)
        {
            let name = schema.slot_name(first.slot);
            return Err(place.error(
                schema,
                format!("two keys, {:?} and {:?}, stand for `{name}`", first.key, second.key),
            ));
        }
        let id = match entries.first() {
            Some(Entry { slot: ID_SLOT, key, value, .. }) if value.shape() != Shape::Null => {
                Some(integer(*value, (0, u64::MAX)).map_err(|message| {
                    let advice = "give any other id to an attribute, as in `json { uid: \"id\" }`";
                    Place::Key(&place, key)
                        .error(schema, format!("{message} (the record's `id`; {advice})"))
                })?)
            }
            _ => None,
        };
        Ok(Self { mapping, id, entries })
    }

    pub fn schema(&self) -> &'static Schema {
        self.mapping.schema
    }

    pub fn has(&self, slot: usize) -> bool {
        self.entries.iter().any(|entry| entry.slot == slot)
    }

    /// The foreign keys that are given as integers, with the models that they name.
    pub fn foreign_keys(&self) -> impl Iterator<Item = (&'static Schema, u64)> {
        self.mapping.schema.associations.iter().filter_map(|spec| {
            let entry = self.entries.iter().find(|entry| Some(entry.slot) == spec.key_slot())?;
            let is_given = entry.value.shape() != Shape::Null;
            Some(((spec.target)(), is_given.then(|| integer(entry.value, (0, u64::MAX)))?.ok()?))
        })
    }

    pub fn associations(&self) -> impl Iterator<Item = (&'static AssociationSpec, &Entry<'t>)> {
        let schema = self.mapping.schema;
        let entries = self.entries.iter().filter(|entry| entry.slot > schema.fields.len());
        entries.map(|entry| (schema.association(entry.slot), entry))
    }

    /// Sets the attributes whose role `may_set` allows.
    pub fn assign(
        &self,
        draft: &mut dyn AnyDraft,
        place: Place<'_>,
        may_set: fn(Role) -> bool,
    ) -> Result<()> {
        let schema = self.mapping.schema;
        let mut defaults: Option<Draft> = None;
        for Entry { slot, key, value, .. } in
            self.entries.iter().filter(|entry| entry.slot != ID_SLOT)
        {
            let Some(column) = schema.columns().get(*slot).filter(|column| may_set(column.role))
            else {
                continue;
            };
            let JsonField { read, swap } = self.mapping.spec.fields[slot - 1];
            let Err(Mistake { below, message }) = read(*value, draft.field_mut(*slot)) else {
                continue;
            };
            match swap.filter(|_| value.shape() == Shape::Null) {
                // A new record has its default already, and a second one might differ from it.
                Some(_) if draft.state().base.is_none() => {}
                Some(swap) => {
                    let blank = || DraftState::blank(schema, draft.state().registry.clone());
                    swap(
                        defaults.get_or_insert_with(blank).field_mut(*slot),
                        draft.field_mut(*slot),
                    );
                }
                None if column.role == Role::Private => {
                    let message = format!(
                        "expected a value of the type of `{}`, which is private",
                        column.name
                    );
                    return Err(Place::Key(&place, key).error(schema, message));
                }
                None => {
                    let message = format!("{message} (attribute `{}`)", column.name);
                    return Err(Place::Key(&place, &format!("{key}{below}")).error(schema, message));
                }
            }
        }
        Ok(())
    }

    /// Sets a foreign key that the nesting implies, unless the object says otherwise.
    pub fn imply_key(
        &self,
        draft: &mut dyn AnyDraft,
        slot: usize,
        id: Option<u64>,
        place: Place<'_>,
    ) -> Result<()> {
        match draft.foreign_key(slot).filter(|_| self.has(slot)) {
            // An association that was not sent along is often `null` beside its key.
            Some(_) if id.is_none() => {}
            Some(given) if Some(given) != id => {
                let (name, implied) = (self.schema().slot_name(slot), id.unwrap_or_default());
                return Err(place.error(
                    self.mapping.schema,
                    format!("`{name}` is {given}, but the nesting says {implied}"),
                ));
            }
            _ => draft.set_foreign_key(slot, id),
        }
        Ok(())
    }
}

/// Visits the objects of an association: an array's, or for a single one, an object or `null`.
pub fn each_member<'t>(
    holder: &Schema,
    (spec, entry): (&AssociationSpec, &Entry<'t>),
    place: Place<'_>,
    visit: &mut dyn FnMut(Node<'t>, Place<'_>) -> Result<()>,
) -> Result<()> {
    let place = Place::Key(&place, &entry.key);
    match (entry.value.shape(), spec.single) {
        (Shape::Null, true) => Ok(()),
        (Shape::Object, true) => visit(entry.value, place),
        (Shape::Array, false) => entry
            .value
            .children()
            .enumerate()
            .try_for_each(|(index, item)| visit(item, Place::Index(&place, index))),
        (_, single) => {
            let message = entry.value.mismatch(if single {
                "an object or null"
            } else {
                "an array of objects"
            });
            Err(place.error(holder, format!("{message} (association `{}`)", spec.name())))
        }
    }
}
