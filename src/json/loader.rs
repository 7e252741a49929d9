//! `load` and `load_at`.

use super::input::{decode, documents};
use super::lists::Departures;
use super::node::{Node, Shape};
use super::object::{Entry, Object, each_member};
use super::place::Place;
use super::pointer::follow;
use super::survey::Survey;
use crate::error::Result;
use crate::query::{Query, Side, Source};
use crate::registry::{DraftState, Promise, Registry, RowRef, Work};
use crate::registry::{Level, Listed};
use crate::schema::{AssociationSpec, Schema};
use crate::write::{Checks, Saving};

type Visitor<'v, 't> = &'v mut dyn FnMut(Node<'t>, Place<'_>) -> Result<()>;

pub fn load(schema: &'static Schema, input: &[u8], pointer: &str) -> Result<Query<'static>> {
    let refuse = |message: String| Place::TOP.error(schema, message);
    let text = decode(input).map_err(refuse)?;
    let mut prefix = String::new();
    let mut documents = documents(&text).map_err(refuse)?;
    for document in &mut documents {
        (*document, prefix) = follow(*document, pointer).map_err(refuse)?;
    }
    let registry = Registry::current();
    let serials = registry.write(schema.name, |work| {
        let mut survey = Survey::default();
        each_record(&documents, &prefix, &mut |node, place| {
            survey.top_level(&work.store(), schema, node, place)
        })?;
        let (promise, departures) = survey.finish(work);
        let mut loader = Loader { work, promise, departures, waiting: Vec::new() };
        let mut serials = Vec::new();
        each_record(&documents, &prefix, &mut |node, place| {
            let object = Object::read(schema, node, place)?;
            loader.load(&object, place, None).map(|row| serials.push(row.serial()))
        })?;
        loader.departures.finish(work)?;
        loader.promise.check(work).map(|()| serials)
    })?;
    Ok(Query::new(registry, schema, Source::Listed(Listed::new(serials))))
}

fn each_record<'t>(documents: &[Node<'t>], prefix: &str, visit: Visitor<'_, 't>) -> Result<()> {
    let root = Place::Root(prefix);
    match documents {
        [only] if only.shape() != Shape::Array => visit(*only, root),
        _ => (documents.iter())
            .flat_map(|&document| {
                let is_array = document.shape() == Shape::Array;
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

struct Loader<'w, 't> {
    work: &'w Work<'w>,
    promise: Promise<'w>,
    departures: Departures,
    waiting: Vec<Waiting<'t>>,
}

/// A new record whose embedded owners are being loaded. Where they embed it in turn, that mention
/// must wait for the record itself.
struct Waiting<'t> {
    schema: &'static Schema,
    id: Option<u64>,
    mentions: Vec<(Object<'t>, String, Option<Side>)>,
}

impl<'t> Loader<'_, 't> {
    /// Loads an embedded object, as a member of `side` if there is one, and returns its id.
    fn embed(&mut self, object: Object<'t>, place: Place<'_>, side: Option<Side>) -> Result<u64> {
        let is_it = |waiting: &&mut Waiting<'t>| {
            waiting.schema == object.schema() && waiting.id == object.id
        };
        if let Some((id, waiting)) = object.id.zip(self.waiting.iter_mut().find(is_it)) {
            waiting.mentions.push((object, place.to_string(), side));
            return Ok(id);
        }
        let _level = Level::of_nested_record(object.schema())?;
        let row = self.load(&object, place, side)?;
        if let Some(side) = side {
            self.departures.cancel(side, row.serial());
            side.attach_record(self.work, &row.identity())
                .map_err(|error| place.locate(side.holder, error))?;
        }
        Ok(row.id())
    }

    fn load(
        &mut self,
        object: &Object<'t>,
        place: Place<'_>,
        side: Option<Side>,
    ) -> Result<RowRef> {
        let schema = object.schema();
        let id = object.id.filter(|&id| self.work.is_promised(schema, id));
        self.waiting.push(Waiting { schema, id, mentions: Vec::new() });
        let mut keys = Vec::new();
        for nested @ (spec, _) in object.associations() {
            let Some(key) = spec.key_slot() else { continue };
            let mut owner: Option<u64> = None;
            each_member(schema, nested, place, &mut |node, place| {
                self.embed(Object::read((spec.target)(), node, place)?, place, None)
                    .map(|id| owner = Some(id))
            })?;
            keys.push((key, owner));
        }
        keys.extend(side.and_then(|side| Some((side.child_key()?, Some(side.owner_id)))));
        let waiting = self.waiting.pop();

        let row = self.save(object, &keys, place)?;
        for (mention, place, side) in waiting.into_iter().flat_map(|waiting| waiting.mentions) {
            self.embed(mention, Place::Root(&place), side)?;
        }
        Ok(row)
    }

    /// `keys` are the foreign keys that the nesting implies.
    fn save(
        &mut self,
        object: &Object<'t>,
        keys: &[(usize, Option<u64>)],
        place: Place<'_>,
    ) -> Result<RowRef> {
        let (work, schema) = (self.work, object.schema());
        let known = object.id.and_then(|id| work.store().find(schema, id));
        let mut draft = match &known {
            Some(row) => DraftState::edit(row, work.registry.clone()),
            None => DraftState::blank(schema, work.registry.clone()),
        };
        draft.state_mut().id = object.id;
        draft.state_mut().gives_updated_at =
            schema.timestamps().is_some_and(|(_, updated_at)| object.has(updated_at));
        object.assign(&mut *draft, place, |_| true)?;
        for &(key, id) in keys {
            object.imply_key(&mut *draft, key, id, place)?;
        }
        let mut is_located = false;
        let saved = Saving::new(work, Checks::All).save_with(draft, &mut |row| {
            self.promise.kept(schema, row.id());
            (object.associations().filter(|(spec, _)| spec.key_slot().is_none()))
                .try_for_each(|nested| self.fill(Side::new(&**row, nested.0.slot), nested, place))
                .inspect_err(|_| is_located = true)
        });
        saved.map_err(|error| if is_located { error } else { place.locate(schema, error) })
    }

    /// Makes the nested objects the records of a `has_many` or `has_one`.
    fn fill(
        &mut self,
        side: Side,
        nested: (&AssociationSpec, &Entry<'t>),
        place: Place<'_>,
    ) -> Result<()> {
        self.departures.make_room(self.work, side, nested, place)?;
        each_member(side.holder, nested, place, &mut |node, place| {
            self.embed(Object::read((nested.0.target)(), node, place)?, place, Some(side)).map(drop)
        })
    }
}
