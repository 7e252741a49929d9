//! `Serialize`, for records, relations and failures.

use super::layout::{Layout, Part, text_for};
use crate::failures::{Errors, Failure};
use crate::json::model::{JsonModel, Mapping};
use crate::model::{Collection, Relation};
use serde::ser::{Error as _, Serialize, SerializeStruct, Serializer};

pub fn serialize_record<M: JsonModel, S: Serializer>(
    record: &M,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let mapping = Mapping::of(M::__schema()).map_err(S::Error::custom)?;
    let _entered = record.registry().enter_unless_current();
    if (mapping.has_paths || mapping.schema.declared.family.is_some())
        && serializer.is_human_readable()
    {
        return Written(record, &Part::Object(Layout::of(mapping, &[]))).serialize(serializer);
    }
    let mut output =
        serializer.serialize_struct(mapping.schema.name, mapping.schema.visible().count())?;
    for (slot, _) in mapping.schema.visible() {
        output.serialize_field(&mapping.keys[slot].text, &Written(record, &Part::Slot(slot)))?;
    }
    output.end()
}

struct Written<'r, M>(&'r M, &'r Part);

impl<M: JsonModel> Serialize for Written<'_, M> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.1 {
            &Part::Slot(slot) => {
                let field = self.0.untyped().field(slot);
                match text_for(M::__schema().column(slot), field)
                    .filter(|_| serializer.is_human_readable())
                {
                    Some(text) => serializer.serialize_str(&text),
                    None => M::__write(slot)(field, serializer),
                }
            }
            Part::Type => serializer.serialize_str(M::__schema().name),
            Part::Object(Layout(parts)) => {
                let mut output = serializer.serialize_struct(M::__schema().name, parts.len())?;
                for (key, part) in parts {
                    output.serialize_field(key, &Written(self.0, part))?;
                }
                output.end()
            }
        }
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
