//! Records as JSON, or as any other format of serde's.

use super::JsonModel;
use super::keys::Mapping;
use super::place::Place;
use crate::error::Result;
use crate::model::{Collection, Relation};
use crate::registry::{Handle, Store};
use crate::schema::{Datum, ID_SLOT, Schema};
use serde::ser::{Error as _, Serialize, SerializeStruct, Serializer};
use serde_json::Value;
use std::any::Any;

const LONGEST_PATH: usize = 32;

pub struct RecordWriter<S: Serializer> {
    output: S::SerializeStruct,
    mapping: Mapping,
    is_text: bool,
}

impl<S: Serializer> RecordWriter<S> {
    pub fn begin(serializer: S, schema: &'static Schema, id: u64) -> Result<Self, S::Error> {
        let mapping = Mapping::of(schema, Place::TOP).map_err(S::Error::custom)?;
        let is_text = serializer.is_human_readable();
        let output = serializer.serialize_struct(schema.name, schema.visible().count())?;
        let mut writer = Self { output, mapping, is_text };
        writer.field(ID_SLOT, &id).map(|()| writer)
    }

    pub fn field<T: Serialize + Any>(&mut self, slot: usize, value: &T) -> Result<(), S::Error> {
        let key = self.mapping.keys[slot].text;
        match self.is_text.then(|| word_for(self.mapping.schema.column(slot).read(value))).flatten()
        {
            Some(word) => self.output.serialize_field(key, word),
            None => self.output.serialize_field(key, value),
        }
    }

    pub fn end(self) -> Result<S::Ok, S::Error> {
        self.output.end()
    }
}

/// JSON has no such numbers, and serde_json would write `null`, which does not read back.
fn word_for(value: Datum<'_>) -> Option<&'static str> {
    match value {
        Datum::Float(number) if number.is_nan() => Some("NaN"),
        Datum::Float(f64::INFINITY) => Some("Infinity"),
        Datum::Float(f64::NEG_INFINITY) => Some("-Infinity"),
        _ => None,
    }
}

impl<M: JsonModel> Serialize for Relation<'_, M> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

impl<M: JsonModel> Serialize for Collection<M> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

/// The associations to write, by slot, each with those to write inside it.
#[derive(Default)]
struct Includes(Vec<(usize, Includes)>);

impl Includes {
    fn add(&mut self, mut schema: &'static Schema, path: &str) -> Result<()> {
        if path.split('.').count() > LONGEST_PATH {
            return Err(Place::TOP
                .error(schema, format!("a path may have at most {LONGEST_PATH} associations")));
        }
        let mut level = self;
        for name in path.split('.') {
            let Some(spec) = schema.association_named(name) else {
                let known: Vec<&str> = schema.associations.iter().map(|spec| spec.name()).collect();
                return Err(Place::TOP.error(
                    schema,
                    format!("unknown association `{name}`; the known ones are {known:?}"),
                ));
            };
            schema = Mapping::of((spec.target)(), Place::TOP)?.schema;
            let place =
                level.0.iter().position(|(slot, _)| *slot == spec.slot).unwrap_or(level.0.len());
            if place == level.0.len() {
                level.0.push((spec.slot, Self::default()));
            }
            level = &mut level.0[place].1;
        }
        Ok(())
    }

    fn write(&self, record: &Handle, store: &Store) -> Result<String> {
        let mapping @ Mapping { schema, .. } = Mapping::of(record.row.schema(), Place::TOP)?;
        let mut text = (mapping.spec.write)(record.clone())
            .map_err(|error| Place::TOP.error(schema, error.to_string()))?;
        text.pop();
        for (slot, inner) in &self.0 {
            let spec = schema.association(*slot);
            let members: Vec<String> = (store
                .members(schema.route(*slot), record.row.serial())
                .into_iter())
            .filter_map(|member| store.share((spec.target)(), member))
            .map(|row| inner.write(&Handle { row, registry: record.registry.clone() }, store))
            .collect::<Result<_>>()?;
            let value = if spec.single {
                members.into_iter().next().unwrap_or_else(|| "null".to_owned())
            } else {
                format!("[{}]", members.join(","))
            };
            text += &format!(",{}:{value}", Value::from(mapping.keys[*slot].text));
        }
        Ok(text + "}")
    }
}

pub fn to_string_with(record: &Handle, associations: &[&str]) -> Result<String> {
    let mut includes = Includes::default();
    associations.iter().try_for_each(|path| includes.add(record.row.schema(), path))?;
    record.registry.read(|store| includes.write(record, store))
}
