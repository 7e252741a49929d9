//! From mentions to the records that they mean.

use super::read::{Kind, Mention, Reading};
use crate::collections::FastMap;
use crate::error::{Error, Result};
use crate::registry::{Serial, Store};
use crate::schema::{Fields, Schema};
use std::any::Any;

/// A record that the input speaks of.
pub struct Subject {
    pub schema: &'static Schema,
    /// Given, known, or set aside for it.
    pub id: Option<u64>,
    /// Set once the record exists.
    pub serial: Option<Serial>,
    /// Its first mention, from which each leads to the next.
    pub first: usize,
    last: Option<usize>,
    /// A mention that has its key.
    keyed: Option<usize>,
    /// Whether any mention is an object, and not just a link.
    pub is_described: bool,
    pub is_begun: bool,
    is_top_level: bool,
}

#[derive(Default)]
pub struct Subjects {
    pub list: Vec<Subject>,
    /// By the number of the model, or of the first in its family, and the id.
    by_id: FastMap<(usize, u64), usize>,
    /// By the model's number and the hash of the key.
    by_key: FastMap<(usize, u64), Vec<usize>>,
}

fn family_number(schema: &Schema) -> usize {
    schema.kin().first().map_or(schema.number, |first| first().number)
}

struct KeyAlone<'k>(&'k dyn Any);

impl Fields for KeyAlone<'_> {
    fn field(&self, _: usize) -> &dyn Any {
        self.0
    }
}

impl Mention<'_, '_> {
    fn key_hash(&self) -> Option<(usize, u64)> {
        let hash = self
            .schema()
            .key
            .as_ref()?
            .hash_of_record(self.schema(), &KeyAlone(self.key.as_deref()?))?;
        let is_shared = self.schema().inherits(self.schema().key.as_ref()?.slot());
        Some((if is_shared { family_number(self.schema()) } else { self.schema().number }, hash))
    }

    fn has_key_of(&self, other: &Self) -> bool {
        match (self.schema().key.as_ref(), self.key.as_deref(), other.key.as_deref()) {
            (Some(key), Some(own), Some(other)) => {
                key.clash(self.schema(), &KeyAlone(own), &KeyAlone(other))
            }
            _ => false,
        }
    }

    /// The id of the saved record that has its key.
    fn id_by_key(&self, store: &Store) -> Option<u64> {
        let key = KeyAlone(self.key.as_deref()?);
        Some(store.holder_of(self.schema(), (self.schema().key.as_ref()?, true), &key, None)?.id())
    }

    fn disagreement(&self) -> Error {
        let key = self.schema().key.as_ref().map_or("", |key| self.schema().slot_name(key.slot()));
        self.object
            .error(self.object.node, format!("the id and the key `{key}` name different records"))
    }

    fn dangling(&self) -> Error {
        let (schema, node) = (self.schema(), self.object.node);
        let name = match schema.key.as_ref() {
            Some(key) if self.object.is_private(key.slot()) => "this key".to_owned(),
            Some(key) if self.key.is_some() => format!(
                "the `{}` {}",
                schema.slot_name(key.slot()),
                node.get("id").unwrap_or(node).shown()
            ),
            _ => format!("the id {}", node.get("id").unwrap_or(node).shown()),
        };
        let way_out = "load that record first, or keep the reference in a plain attribute \
            (see \"A record that is not on the page\" in the guide's page on JSON)";
        self.object.error(
            node,
            format!(
                "no {} has {name}, in the input or in the registry: {way_out}",
                if self.object.is_of_unknown_kind { schema.type_name() } else { schema.name }
            ),
        )
    }
}

pub fn merge(store: &Store, reading: &mut Reading<'_, '_>) -> Result<Subjects> {
    let mut subjects = Subjects::default();
    let mentions = &mut reading.mentions;
    subjects.list.reserve(reading.top_level.len());
    // Those with both an id and a key come first, since they tie the others together.
    for has_both in [true, false] {
        for index in 0..mentions.len() {
            if has_both == (mentions[index].id.is_some() && mentions[index].key.is_some()) {
                mentions[index].subject = match mentions[index].kind {
                    Kind::LinkTo(other) => mentions[other].subject,
                    _ => subjects.identify(store, mentions, index)?,
                };
            }
        }
    }
    for index in 0..mentions.len() {
        let subject = &mut subjects.list[mentions[index].subject];
        match subject.last.replace(index) {
            Some(last) => mentions[last].next_of_subject = Some(index),
            None => subject.first = index,
        }
        if mentions[index].kind == Kind::Object
            && !std::mem::replace(&mut subject.is_described, true)
            && subject.serial.is_none()
        {
            subject.schema = mentions[index].schema();
        }
    }
    for mention in
        mentions.iter().filter(|mention| mention.schema() != subjects.list[mention.subject].schema)
    {
        let actual = subjects.list[mention.subject].schema;
        let may_be_it = mention
            .parent
            .is_none_or(|(_, spec)| spec.targets.iter().any(|target| target() == actual));
        if !(mention.object.is_of_unknown_kind && may_be_it) {
            return Err(mention.object.error(
                mention.object.node,
                format!("the record with this id or key is a {}", actual.name),
            ));
        }
    }
    if let Some(subject) =
        subjects.list.iter().find(|subject| !subject.is_described && subject.serial.is_none())
    {
        return Err(mentions[subject.first].dangling());
    }
    let mut top_level = Vec::with_capacity(reading.top_level.len());
    for &index in &reading.top_level {
        let Mention { object, id, subject, .. } = mentions[index];
        match (std::mem::replace(&mut subjects.list[subject].is_top_level, true), id) {
            (false, _) => top_level.push(index),
            (true, Some(id)) if !reading.allows_repeats => {
                return Err(object.error(object.node, format!("the id {id} stands twice")));
            }
            (true, _) => {}
        }
    }
    reading.top_level = top_level;
    Ok(subjects)
}

impl Subjects {
    /// By the number of its own model and its id, each subject that has one.
    pub fn take_ids(&mut self) -> FastMap<(usize, u64), usize> {
        let by_id = std::mem::take(&mut self.by_id);
        if self.list.iter().all(|subject| subject.schema.kin().is_empty()) {
            return by_id;
        }
        by_id
            .into_iter()
            .map(|((_, id), subject)| ((self.list[subject].schema.number, id), subject))
            .collect()
    }

    fn identify(
        &mut self,
        store: &Store,
        mentions: &[Mention<'_, '_>],
        index: usize,
    ) -> Result<usize> {
        let mention = &mentions[index];
        let (schema, hash) = (mention.schema(), mention.key_hash());
        let has_it = |&&subject: &&usize| {
            self.list[subject].keyed.is_some_and(|other| mention.has_key_of(&mentions[other]))
        };
        if let Some(&subject) = hash.and_then(|hash| self.by_key.get(&hash)?.iter().find(has_it)) {
            let agrees = mention.id.is_none() || mention.id == self.list[subject].id;
            return if agrees { Ok(subject) } else { Err(mention.disagreement()) };
        }
        let id = match (mention.id, mention.id_by_key(store)) {
            (Some(given), Some(known)) if given != known => return Err(mention.disagreement()),
            (given, known) => given.or(known),
        };
        let new = self.list.len();
        let subject =
            id.map_or(new, |id| *self.by_id.entry((family_number(schema), id)).or_insert(new));
        if subject == new {
            let known = id.and_then(|id| store.find_in_family(schema, id));
            let (schema, serial) =
                known.map_or((schema, None), |row| (row.schema(), Some(row.serial())));
            self.list.push(Subject {
                schema,
                id,
                serial,
                first: index,
                last: None,
                keyed: None,
                is_described: false,
                is_begun: false,
                is_top_level: false,
            });
        }
        if let Some(hash) = hash {
            if self.list[subject].keyed.replace(index).is_some() {
                return Err(mention.disagreement());
            }
            self.by_key.entry(hash).or_default().push(subject);
        }
        Ok(subject)
    }
}
