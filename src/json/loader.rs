//! `load` and `load_at`.

use super::input::{decode, documents};
use super::node::{Node, Shape};
use super::object::{Entry, Object, each_member};
use super::place::Place;
use super::pointer::follow;
use crate::error::{Error, Result};
use crate::failures::Errors;
use crate::hashing::{FastMap, FastSet};
use crate::query::{Listed, Query};
use crate::registry::{Draft, DraftState, Registry, RowRef, Serial, Store, Work};
use crate::schema::{AssociationSpec, Schema};
use crate::write::{Checks, Saving, Side, add_missing_owner, initialize};
use std::borrow::Cow;
use std::collections::BTreeMap;

type Visitor<'v, 't> = &'v mut dyn FnMut(Node<'t>, Place<'_>) -> Result<()>;

pub fn load(schema: &'static Schema, input: &[u8], pointer: &str) -> Result<Query<'static>> {
    let refuse = |message: String| Place::TOP.error(schema, message);
    let text: Cow<'_, str> = decode(input).map_err(refuse)?;
    let mut prefix: String = String::new();
    let mut documents: Vec<Node<'_>> = documents(&text).map_err(refuse)?;
    for document in &mut documents {
        (*document, prefix) = follow(*document, pointer).map_err(refuse)?;
    }
    let registry: Registry = Registry::current();
    let serials: Vec<Serial> = registry.write(schema.name, |work| {
        let mut loader: Loader<'_> = Loader {
            work,
            mentioned: FastSet::default(),
            leaving: BTreeMap::new(),
            open_keys: Vec::new(),
        };
        let mut ids: FastSet<u64> = FastSet::default();
        let mut highest: Highest = FastMap::default();
        each_record(&documents, &prefix, &mut |node, place| match loader.survey(
            schema,
            node,
            place,
            &mut highest,
        )? {
            Some(id) if !ids.insert(id) => {
                Err(place.error(schema, format!("the id {id} stands twice")))
            }
            _ => Ok(()),
        })?;
        drop(ids);
        highest.into_values().for_each(|(schema, id)| work.reserve_id(schema, id));

        let mut serials: Vec<Serial> = Vec::new();
        each_record(&documents, &prefix, &mut |node, place| {
            loader.load(schema, node, place, None).map(|row| serials.push(row.serial()))
        })?;
        loader.finish().map(|()| serials)
    })?;
    Ok(Query::new(registry, schema, Listed::source(serials)))
}

fn each_record<'t>(documents: &[Node<'t>], prefix: &str, visit: Visitor<'_, 't>) -> Result<()> {
    let root: Place<'_> = Place::Root(prefix);
    match documents {
        [only] if only.shape() != Shape::Array => visit(*only, root),
        _ => (documents.iter())
            .flat_map(|&document| {
                let is_array: bool = document.shape() == Shape::Array;
                is_array
                    .then(|| document.children())
                    .into_iter()
                    .flatten()
                    .chain((!is_array).then_some(document))
            })
            .enumerate()
            .try_for_each(|(index, node)| visit(node, Place::Index(&root, index))),
    }
}

/// By the model's number.
type Highest = FastMap<usize, (&'static Schema, u64)>;

struct Loader<'w> {
    work: &'w Work<'w>,
    /// The records from before the load whose ids are in the input, with their model's number.
    mentioned: FastSet<(usize, Serial)>,
    /// Children that their owner no longer lists. They wait until the end, since a later object may
    /// move them to another owner. By model, association and child.
    leaving: BTreeMap<(usize, usize, Serial), (Side, String)>,
    /// Foreign keys to records that had not come yet.
    open_keys: Vec<(RowRef, &'static AssociationSpec, String)>,
}

impl Loader<'_> {
    /// Finds every id before anything is written, and returns this object's.
    fn survey(
        &mut self,
        schema: &'static Schema,
        node: Node<'_>,
        place: Place<'_>,
        highest: &mut Highest,
    ) -> Result<Option<u64>> {
        let object: Object<'_> = Object::read(schema, node, place)?;
        if let Some(id) = object.id {
            let (_, so_far) = highest.entry(schema.number()).or_insert((schema, id));
            *so_far = id.max(*so_far);
            self.mentioned.extend(
                self.work.store().serial_of(schema, id).map(|serial| (schema.number(), serial)),
            );
        }
        for nested @ (spec, _) in object.associations() {
            each_member(schema, nested, place, &mut |node, place| {
                self.survey((spec.target)(), node, place, highest).map(drop)
            })?;
        }
        Ok(object.id)
    }

    /// `parent` is the slot of a foreign key to the record that this one is nested in, and its id.
    fn load(
        &mut self,
        schema: &'static Schema,
        node: Node<'_>,
        place: Place<'_>,
        parent: Option<(usize, u64)>,
    ) -> Result<RowRef> {
        let object: Object<'_> = Object::read(schema, node, place)?;
        let mut implied: Vec<(usize, Option<u64>)> = Vec::new();
        for nested @ (spec, _) in object.associations() {
            let Some(key) = spec.key_slot() else { continue };
            let mut owner: Option<u64> = None;
            each_member(schema, nested, place, &mut |node, place| {
                self.load((spec.target)(), node, place, None).map(|row| owner = Some(row.id()))
            })?;
            implied.push((key, owner));
        }
        implied.extend(parent.map(|(key, id)| (key, Some(id))));

        let (work, registry): (&Work<'_>, Registry) = (self.work, self.work.registry.clone());
        let known: Option<RowRef> = object.id.and_then(|id| work.store().find(schema, id));
        let mut draft: Draft = match &known {
            Some(row) => DraftState::edit(row, registry),
            None => DraftState::blank(schema, registry),
        };
        draft.state_mut().id = object.id;
        draft.state_mut().gives_updated_at =
            schema.timestamps().is_some_and(|(_, updated_at)| object.has(updated_at));
        object.assign(&mut *draft, place, |_| true)?;
        for (key, id) in implied {
            object.imply_key(&mut *draft, key, id, place)?;
        }
        if known.is_none() {
            initialize(&mut *draft);
        }

        let mut is_located: bool = false;
        let saved: Result<RowRef> =
            Saving::new(work, Checks::Loading).save_with(draft, &mut |row| {
                (object.associations().filter(|(spec, _)| spec.key_slot().is_none()))
                    .try_for_each(|nested| {
                        self.fill(Side::new(&**row, nested.0.slot), nested, place)
                    })
                    .inspect_err(|_| is_located = true)
            });
        let row: RowRef =
            saved.map_err(|error| if is_located { error } else { place.locate(schema, error) })?;
        for spec in schema.associations {
            if is_dangling(&work.store(), &row, spec) {
                self.open_keys.push((row.clone(), spec, place.to_string()));
            }
        }
        Ok(row)
    }

    /// Makes the nested objects the records of a `has_many` or `has_one`.
    fn fill(
        &mut self,
        side: Side,
        nested: (&AssociationSpec, &Entry<'_>),
        place: Place<'_>,
    ) -> Result<()> {
        let (work, target): (&Work<'_>, &Schema) = (self.work, (nested.0.target)());
        let here: Place<'_> = Place::Key(&place, &nested.1.key);
        let present: Vec<Serial> =
            work.store().members(side.holder.route(side.association), side.owner);
        if !present.is_empty() {
            let mut kept: FastSet<Serial> = FastSet::default();
            each_member(side.holder, nested, place, &mut |node, place| {
                let id: Option<u64> = Object::read(target, node, place)?.id;
                kept.extend(id.and_then(|id| work.store().serial_of(target, id)));
                Ok(())
            })?;
            for member in
                present.into_iter().filter(|_| side.child_key().is_some() && !nested.0.single)
            {
                if self.mentioned.contains(&(target.number(), member)) && kept.insert(member) {
                    self.leaving.insert(
                        (side.holder.number(), side.association, member),
                        (side, here.to_string()),
                    );
                }
            }
            side.keep_only(work, kept).map_err(|error| here.locate(side.holder, error))?;
        }
        each_member(side.holder, nested, place, &mut |node, place| {
            let row: RowRef =
                self.load(target, node, place, side.child_key().map(|key| (key, side.owner_id)))?;
            self.leaving.remove(&(side.holder.number(), side.association, row.serial()));
            side.attach_record(work, &row.identity())
                .map_err(|error| place.locate(side.holder, error))
        })
    }

    fn finish(self) -> Result<()> {
        for ((.., member), (side, place)) in self.leaving {
            side.detach(self.work, &[member])
                .map_err(|error| Place::Root(&place).locate(side.holder, error))?;
        }
        let store: &Store = &self.work.store();
        for (row, spec, place) in self.open_keys {
            if let Some(key) = spec
                .key_slot()
                .filter(|_| row.latest(store).is_ok_and(|row| is_dangling(store, &row, spec)))
            {
                let mut errors: Errors = Errors::default();
                add_missing_owner(row.schema(), key, &mut errors);
                return Err(Place::Root(&place)
                    .locate(row.schema(), Error::Invalid { model: row.schema().name, errors }));
            }
        }
        Ok(())
    }
}

fn is_dangling(store: &Store, row: &RowRef, spec: &AssociationSpec) -> bool {
    (spec.key_slot().and_then(|key| row.foreign_key(key)))
        .is_some_and(|id| store.serial_of((spec.target)(), id).is_none())
}
