//! `to_string_with`.

use super::layout::{Form, Layout, Part, Wrapping};
use crate::collections::FastMap;
use crate::error::{Error, Result};
use crate::json::model::{JsonModel, Mapping};
use crate::json::text::EVERY;
use crate::model::{Collection, Relation};
use crate::query::Query;
use crate::registry::{AnyRow, Handle, Serial, Store};
use crate::schema::Schema;

const LONGEST_PATH: usize = 32;
const MOST_NESTED_RECORDS: u64 = 10_000_000;
/// A polymorphic association leads to several, so a short path can lead to many.
const MOST_LEVELS: usize = 10_000;
const MOST_BYTES: usize = 1 << 30;

/// What [`to_string_with`](super::super::to_string_with) takes: a record of a model with a `json`
/// section, or a relation of them.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a record or relation of a model with a `json` section",
    note = "add `json {{}}` to the model"
)]
pub trait JsonRecords {
    #[doc(hidden)]
    fn __selection(&self) -> Selection<'_>;
}

pub enum Selection<'r> {
    One(&'r AnyRow),
    Many(&'r Query<'r>),
}

pub fn selection_of(handle: &Handle) -> Selection<'_> {
    Selection::One(handle.row())
}

#[diagnostic::do_not_recommend]
impl<M: JsonModel> JsonRecords for M {
    fn __selection(&self) -> Selection<'_> {
        Selection::One(self.untyped())
    }
}

impl<M: JsonModel> JsonRecords for Relation<'_, M> {
    fn __selection(&self) -> Selection<'_> {
        Selection::Many(&self.__query)
    }
}

impl<M: JsonModel> JsonRecords for Collection<M> {
    fn __selection(&self) -> Selection<'_> {
        Selection::Many(&self.__query)
    }
}

/// A model, and the associations to write in its records.
struct Includes {
    mapping: &'static Mapping,
    /// By the slot of each arm.
    inner: Vec<(usize, Includes)>,
    layout: Layout,
}

impl Includes {
    fn new(schema: &'static Schema, paths: &[Vec<&str>], levels: &mut usize) -> Result<Self> {
        let mapping = Mapping::of(schema)?;
        let mut below: Vec<(usize, Vec<Vec<&str>>)> = Vec::new();
        for path in paths {
            let [name, rest @ ..] = &path[..] else { continue };
            let Some(spec) = schema.association_named(name) else {
                let known: Vec<&str> = schema.associations.iter().map(|spec| spec.name()).collect();
                return Err(Error::whole_json(
                    schema,
                    format!("unknown association `{name}`; the known ones are {known:?}"),
                ));
            };
            match below.iter_mut().find(|(slot, _)| *slot == spec.slot) {
                Some((_, paths)) => paths.push(rest.to_vec()),
                None => below.push((spec.slot, vec![rest.to_vec()])),
            }
        }
        let slots: Vec<usize> = below.iter().map(|(slot, _)| *slot).collect();
        let mut inner = Vec::new();
        for (slot, paths) in &below {
            for arm in schema.arms_of(schema.association(*slot)) {
                *levels += 1;
                if *levels > MOST_LEVELS {
                    return Err(Error::whole_json(
                        schema,
                        format!("these paths lead to more than {MOST_LEVELS} associations"),
                    ));
                }
                inner.push((arm.slot, Self::new(arm.target(), paths, levels)?));
            }
        }
        Ok(Self { mapping, inner, layout: Layout::readable(mapping, &slots) })
    }

    /// The records of the association in a declared slot, each with what to write in it.
    fn members<'s>(
        &self,
        store: &'s Store,
        slot: usize,
        owner: Serial,
    ) -> Vec<(&Self, &'s AnyRow)> {
        let schema = self.mapping.schema;
        let mut members = Vec::new();
        for (arm, inner) in
            self.inner.iter().filter(|(arm, _)| schema.association(*arm).declared_slot == slot)
        {
            members.append(&mut inner.rows(store, &store.members(schema.route(*arm), owner)));
        }
        if schema.association(slot).polymorphic {
            members.sort_by_key(|(_, row)| row.id());
        }
        members
    }

    fn rows<'s>(&self, store: &'s Store, serials: &[Serial]) -> Vec<(&Self, &'s AnyRow)> {
        serials
            .iter()
            .filter_map(|&serial| Some((self, store.row(self.mapping.schema, serial)?)))
            .collect()
    }

    /// How many records are nested in this one. Counting stops soon after the limit.
    fn count(
        &self,
        store: &Store,
        serial: Serial,
        counts: &mut FastMap<(usize, Serial), u64>,
    ) -> u64 {
        let key = (std::ptr::from_ref(self).addr(), serial);
        if self.inner.is_empty() || counts.contains_key(&key) {
            return counts.get(&key).copied().unwrap_or(0);
        }
        let mut count = 0;
        for (slot, inner) in &self.inner {
            for member in store.members(self.mapping.schema.route(*slot), serial) {
                count += if count > MOST_NESTED_RECORDS {
                    0
                } else {
                    1 + inner.count(store, member, counts)
                };
            }
        }
        counts.insert(key, count);
        count
    }

    fn write_list(
        store: &Store,
        records: &[(&Self, &AnyRow)],
        wrapping: Wrapping,
        text: &mut Vec<u8>,
    ) -> Result<()> {
        let (opening, closing) = brackets_of(wrapping);
        text.push(b'[');
        for (index, (includes, row)) in records.iter().enumerate() {
            if index > 0 {
                text.push(b',');
            }
            text.extend(opening.as_bytes());
            includes.write(store, row, &includes.layout, text)?;
            text.extend(closing.as_bytes());
        }
        text.push(b']');
        Ok(())
    }

    fn write(
        &self,
        store: &Store,
        row: &AnyRow,
        layout: &Layout,
        text: &mut Vec<u8>,
    ) -> Result<()> {
        let schema = self.mapping.schema;
        let refuse = |error: serde_json::Error| Error::whole_json(schema, error.to_string());
        if text.len() > MOST_BYTES {
            return Err(Error::whole_json(
                schema,
                "the output would be longer than 1 GiB: write it in parts",
            ));
        }
        for (index, (key, part)) in layout.0.iter().enumerate() {
            text.push(if index == 0 { b'{' } else { b',' });
            serde_json::to_writer(&mut *text, key).map_err(refuse)?;
            text.push(b':');
            match *part {
                Part::Attribute { slot, form } => {
                    self.write_attribute(row, slot, form, text).map_err(refuse)?;
                }
                Part::Association { slot, wrapping } => {
                    let members = self.members(store, slot, row.serial());
                    if !schema.association(slot).single {
                        Self::write_list(store, &members, wrapping, text)?;
                    } else if let Some((inner, member)) = members.first() {
                        inner.write(store, member, &inner.layout, text)?;
                    } else {
                        text.extend(b"null");
                    }
                }
                Part::Name(name) => serde_json::to_writer(&mut *text, name).map_err(refuse)?,
                Part::Object(ref inner) => self.write(store, row, inner, text)?,
            }
        }
        text.push(b'}');
        Ok(())
    }

    fn write_attribute(
        &self,
        row: &AnyRow,
        slot: usize,
        form: Form,
        text: &mut Vec<u8>,
    ) -> serde_json::Result<()> {
        let field = row.field(slot);
        if let Some(word) = form.text_for(self.mapping.schema, slot, field) {
            return serde_json::to_writer(text, &word);
        }
        let mut output = serde_json::Serializer::new(std::mem::take(text));
        self.mapping.write(slot, field, &mut output)?;
        *text = output.into_inner();
        Ok(())
    }
}

/// The text before and after each member of a list.
fn brackets_of(wrapping: Wrapping) -> (String, String) {
    let mut opening = String::new();
    let mut closing = String::new();
    for step in wrapping.steps {
        if step == EVERY {
            opening.push('[');
            closing.insert(0, ']');
        } else {
            let quoted = serde_json::Value::from(step.as_str());
            opening.push_str(&format!("{{{quoted}:"));
            closing.insert(0, '}');
        }
    }
    if wrapping.ends_in_list {
        opening.push('[');
        closing.insert(0, ']');
    }
    (opening, closing)
}

pub fn to_string_with(selection: &Selection<'_>, associations: &[&str]) -> Result<String> {
    let (schema, registry) = match selection {
        Selection::One(row) => (row.schema(), row.header.registry()),
        Selection::Many(query) => (query.schema, query.registry.clone()),
    };
    let paths: Vec<Vec<&str>> = associations.iter().map(|path| path.split('.').collect()).collect();
    if paths.iter().any(|path| path.len() > LONGEST_PATH) {
        return Err(Error::whole_json(
            schema,
            format!("a path may have at most {LONGEST_PATH} associations"),
        ));
    }
    let includes = Includes::new(schema, &paths, &mut 0)?;
    let mut text = Vec::new();
    registry.read(|store| {
        let serials = match selection {
            Selection::One(row) => vec![row.serial()],
            Selection::Many(query) => query.serials(store),
        };
        let mut counts = FastMap::default();
        let mut nested = 0;
        for &serial in &serials {
            nested += includes.count(store, serial, &mut counts);
            if nested > MOST_NESTED_RECORDS {
                return Err(Error::whole_json(
                    schema,
                    format!(
                        "these associations would nest more than {MOST_NESTED_RECORDS} records"
                    ),
                ));
            }
        }
        let &Selection::One(row) = selection else {
            let rows = includes.rows(store, &serials);
            return Includes::write_list(store, &rows, Wrapping::default(), &mut text);
        };
        // Associations answer from the current state, which an old version's keys would contradict.
        let has_other_owner = |latest: &&AnyRow| {
            !associations.is_empty()
                && schema.arms.iter().any(|spec| spec.key_in(latest) != spec.key_in(&row))
        };
        let row = store.row(schema, row.serial()).filter(has_other_owner).unwrap_or(row);
        includes.write(store, row, &includes.layout, &mut text)
    })?;
    String::from_utf8(text).map_err(Error::other)
}
