//! `Serialize`, for records, relations and failures.

use super::layout::{Layout, Layouts, Part};
use crate::failures::{Errors, Failure};
use crate::json::model::{JsonModel, Mapping};
use crate::model::{Collection, Iter, Relation};
use crate::registry::Registry;
use crate::schema::{Schema, mismatch};
use serde::ser::{Error as _, Serialize, SerializeSeq, SerializeStruct, Serializer};
use std::any::Any;
use std::marker::PhantomData;

pub fn serialize_record<M: JsonModel, S: Serializer>(
    record: &M,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let mapping = Mapping::of(M::__schema()).map_err(S::Error::custom)?;
    // An attribute's own `Serialize` may look records up.
    let _entered = record.__handle.with_registry(Registry::enter_unless_current);
    Whole { record, schema: mapping.schema, layouts: Layouts::of(mapping) }.serialize(serializer)
}

/// Does once for all the records what [`serialize_record`] does for each. They are handles, so the
/// registry is not locked while the serializer runs.
fn serialize_records<M: JsonModel, S: Serializer>(
    records: Iter<M>,
    registry: &Registry,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let mapping = Mapping::of(M::__schema()).map_err(S::Error::custom)?;
    let layouts = Layouts::of(mapping);
    let _entered = registry.enter_unless_current();
    let mut output = serializer.serialize_seq(Some(records.len()))?;
    for record in records {
        output.serialize_element(&Whole { record: &record, schema: mapping.schema, layouts })?;
    }
    output.end()
}

/// A record, in the layout that suits the format.
struct Whole<'r, M> {
    record: &'r M,
    schema: &'static Schema,
    layouts: &'static Layouts,
}

impl<M: JsonModel> Serialize for Whole<'_, M> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Layouts { readable, binary } = self.layouts;
        let layout = if serializer.is_human_readable() { readable } else { binary };
        Object { record: self.record, schema: self.schema, layout }.serialize(serializer)
    }
}

/// A record's object, or one inside it that a pointer asks for.
struct Object<'r, M> {
    record: &'r M,
    schema: &'static Schema,
    layout: &'static Layout,
}

impl<M: JsonModel> Serialize for Object<'_, M> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let row = self.record.untyped();
        let mut output = serializer.serialize_struct(self.schema.name, self.layout.0.len())?;
        for (key, part) in &self.layout.0 {
            match part {
                &Part::Attribute { slot, form } => {
                    let field = row.field(slot);
                    match form.text_for(self.schema, slot, field) {
                        Some(text) => output.serialize_field(key, &*text)?,
                        None => {
                            let value = Value::<M> { slot, field, model: PhantomData };
                            output.serialize_field(key, &value)?;
                        }
                    }
                }
                Part::Name(name) => output.serialize_field(key, *name)?,
                Part::Object(layout) => output.serialize_field(key, &Self { layout, ..*self })?,
                // Only `to_string_with` lays out associations.
                Part::Association { .. } => {
                    mismatch("the layout for `Serialize` has no association")
                }
            }
        }
        output.end()
    }
}

/// An attribute in its own form.
struct Value<'r, M> {
    slot: usize,
    field: &'r dyn Any,
    model: PhantomData<M>,
}

impl<M: JsonModel> Serialize for Value<'_, M> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        M::__write(self.slot)(self.field, serializer)
    }
}

impl<M: JsonModel> Serialize for Relation<'_, M> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serialize_records(self.iter(), &self.__query.registry, serializer)
    }
}

impl<M: JsonModel> Serialize for Collection<M> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serialize_records(self.iter(), &self.__query.registry, serializer)
    }
}

/// An array of its failures.
impl Serialize for Errors {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self)
    }
}

/// As `{"attribute": "name", "code": "blank", "message": "must be given"}`.
impl Serialize for Failure {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut output = serializer.serialize_struct("Failure", 3)?;
        output.serialize_field("attribute", self.attribute())?;
        output.serialize_field("code", self.code())?;
        output.serialize_field("message", self.message())?;
        output.end()
    }
}
