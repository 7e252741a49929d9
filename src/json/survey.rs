//! A first pass over the input, which finds every id before anything is written.

use super::lists::Departures;
use super::node::Node;
use super::object::{Object, each_member};
use super::place::Place;
use crate::error::Result;
use crate::hashing::{FastMap, FastSet};
use crate::registry::{Promise, Serial, Store, Work};
use crate::schema::Schema;

/// Models stand here by their numbers.
#[derive(Default)]
pub struct Survey {
    top_level: FastSet<u64>,
    new: FastSet<(usize, u64)>,
    known: FastSet<(usize, Serial)>,
    highest_ids: FastMap<usize, (&'static Schema, u64)>,
    highest_keys: FastMap<usize, u64>,
}

impl Survey {
    pub fn top_level(
        &mut self,
        store: &Store,
        schema: &'static Schema,
        node: Node<'_>,
        place: Place<'_>,
    ) -> Result<()> {
        match self.visit(store, schema, node, place)? {
            Some(id) if !self.top_level.insert(id) => {
                Err(place.error(schema, format!("the id {id} stands twice")))
            }
            _ => Ok(()),
        }
    }

    fn visit(
        &mut self,
        store: &Store,
        schema: &'static Schema,
        node: Node<'_>,
        place: Place<'_>,
    ) -> Result<Option<u64>> {
        let object = Object::read(schema, node, place)?;
        if let Some(id) = object.id {
            let (_, highest) = self.highest_ids.entry(schema.number()).or_insert((schema, id));
            *highest = id.max(*highest);
            match store.serial_of(schema, id) {
                Some(serial) => self.known.insert((schema.number(), serial)),
                None => self.new.insert((schema.number(), id)),
            };
        }
        for (target, id) in object.foreign_keys() {
            let highest = self.highest_keys.entry(target.number()).or_default();
            *highest = id.max(*highest);
        }
        for nested @ (spec, _) in object.associations() {
            each_member(schema, nested, place, &mut |node, place| {
                self.visit(store, (spec.target)(), node, place).map(drop)
            })?;
        }
        Ok(object.id)
    }

    pub fn finish<'w>(self, work: &'w Work<'_>) -> (Promise<'w>, Departures) {
        // Where the input gives ids, a key cannot mean a record that happens to get one by counting.
        for (number, (schema, id)) in self.highest_ids {
            work.reserve_id(schema, self.highest_keys.get(&number).map_or(id, |&key| key.max(id)));
        }
        (Promise::new(work, self.new), Departures::new(self.known))
    }
}
