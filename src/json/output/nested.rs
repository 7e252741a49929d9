//! `to_string_with`.

use super::layout::{Layout, Part, text_for};
use crate::collections::FastMap;
use crate::error::{Error, Result};
use crate::json::model::{JsonModel, Mapping};
use crate::model::{Collection, Relation};
use crate::query::Query;
use crate::registry::{AnyRow, Serial, Store};
use crate::schema::Schema;

const LONGEST_PATH: usize = 32;
const MOST_NESTED_RECORDS: u64 = 10_000_000;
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
    inner: Vec<(usize, Includes)>,
    layout: Layout,
}

impl Includes {
    fn new(schema: &'static Schema, paths: &[Vec<&str>]) -> Result<Self> {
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
        let inner = below.iter().map(|(slot, paths)| {
            Ok((*slot, Self::new((schema.association(*slot).target)(), paths)?))
        });
        Ok(Self {
            mapping,
            inner: inner.collect::<Result<_>>()?,
            layout: Layout::of(mapping, &slots, true),
        })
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

    fn write_list(&self, store: &Store, serials: &[Serial], text: &mut Vec<u8>) -> Result<()> {
        text.push(b'[');
        for (index, row) in
            serials.iter().filter_map(|&serial| store.row(self.mapping.schema, serial)).enumerate()
        {
            text.extend((index > 0).then_some(b','));
            self.write(store, row, &self.layout, text)?;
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
            let slot = match part {
                Part::Slot(slot) => *slot,
                Part::Object(inner) => {
                    self.write(store, row, inner, text)?;
                    continue;
                }
            };
            if let Some((_, inner)) = self.inner.iter().find(|inner| inner.0 == slot) {
                let members = store.members(schema.route(slot), row.serial());
                match members.first().and_then(|&member| store.row(inner.mapping.schema, member)) {
                    _ if !schema.association(slot).single => {
                        inner.write_list(store, &members, text)?
                    }
                    Some(member) => inner.write(store, member, &inner.layout, text)?,
                    None => text.extend(b"null"),
                }
            } else if let Some(word) = text_for(schema.column(slot), row.field(slot)) {
                serde_json::to_writer(&mut *text, &word).map_err(refuse)?;
            } else {
                let mut output = serde_json::Serializer::new(std::mem::take(text));
                self.mapping.write(slot, row.field(slot), &mut output).map_err(refuse)?;
                *text = output.into_inner();
            }
        }
        text.push(b'}');
        Ok(())
    }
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
    let (includes, mut text) = (Includes::new(schema, &paths)?, Vec::new());
    registry.read(|store| {
        let serials = match selection {
            Selection::One(row) => vec![row.serial()],
            Selection::Many(query) => query.serials(store),
        };
        let (mut counts, mut nested) = (FastMap::default(), 0);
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
            return includes.write_list(store, &serials, &mut text);
        };
        // Associations answer from the current state, which an old version's keys would contradict.
        let has_other_owner = |latest: &&AnyRow| {
            let mut keys = schema.associations.iter().filter_map(|spec| spec.key_slot());
            !associations.is_empty()
                && keys.any(|slot| latest.foreign_key(slot) != row.foreign_key(slot))
        };
        let row = store.row(schema, row.serial()).filter(has_other_owner).unwrap_or(row);
        includes.write(store, row, &includes.layout, &mut text)
    })?;
    String::from_utf8(text).map_err(Error::other)
}
