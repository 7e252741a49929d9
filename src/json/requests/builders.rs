//! `Deserialize` for builders. It sets only what any caller could set, and all that it builds is
//! new, so it can never change a saved record.
//!
//! Formats tell us different amounts. serde_json hands over its text, which is read as `load` reads
//! it. A format that describes its values, such as YAML, has each one taken down and then read so.
//! One that does not, such as CSV or bincode, is asked for each attribute by its type.

use super::capture::Capture;
use super::fill::{OtherKeys, fill_from_text};
use crate::error::Result;
use crate::json::model::{Holder, JsonModel, Mapping};
use crate::model::blank_builder;
use crate::registry::AnyDraft;
use crate::schema::{ID_SLOT, Kind};
use crate::write::initialize;
use serde::de::{
    Deserialize, DeserializeSeed, Deserializer, Error as _, MapAccess, SeqAccess, Visitor,
};
use std::any::{Any, type_name};
use std::fmt;
use std::marker::PhantomData;

/// The name by which serde_json is asked for its text. If that ever changes, it is read as YAML is.
const RAW_VALUE: &str = "$serde_json::private::RawValue";

pub fn deserialize_builder<'de, M: JsonModel, D: Deserializer<'de>>(
    input: D,
) -> Result<M::Builder, D::Error> {
    let mapping = Mapping::of(M::__schema()).map_err(D::Error::custom)?;
    let mut builder = blank_builder::<M>();
    let reader =
        Reader::<M> { draft: &mut builder, mapping, format: Format::Readable, model: PhantomData };
    if type_name::<D::Error>() == type_name::<serde_json::Error>() {
        input.deserialize_newtype_struct(RAW_VALUE, Reader { format: Format::Json, ..reader })?;
    } else if input.is_human_readable() {
        input.deserialize_map(reader)?;
    } else {
        input.deserialize_struct(
            mapping.schema.name,
            mapping.written_keys(),
            Reader { format: Format::Binary, ..reader },
        )?;
    }
    initialize(&mut builder);
    Ok(builder)
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Json,
    /// JSON that serde has buffered, as for `flatten`. Its keys may be meant for others.
    Buffered,
    Readable,
    Binary,
}

struct Reader<'r, M> {
    draft: &'r mut dyn AnyDraft,
    mapping: &'static Mapping,
    format: Format,
    model: PhantomData<M>,
}

impl<'de, M: JsonModel> Visitor<'de> for Reader<'_, M> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, input: D) -> Result<(), D::Error> {
        input.deserialize_map(Self { format: Format::Buffered, ..self })
    }

    /// The attributes, in the order in which a record writes them.
    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        for (index, (slot, _)) in self.mapping.schema.visible().enumerate() {
            let typed = Typed::<M>(slot, &mut *self.draft, PhantomData);
            items
                .next_element_seed(typed)?
                .ok_or_else(|| A::Error::invalid_length(index, &"every attribute"))?;
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let (mut rest, mut typed) = (String::from("{"), Vec::new());
        while let Some(Key { text, is_of_cell }) = map.next_key()? {
            if self.format == Format::Json && text == RAW_VALUE {
                let whole: String = map.next_value()?;
                return fill_from_text(self.draft, &whole, OtherKeys::NotAlone)
                    .map_err(A::Error::custom);
            }
            let slot = self.mapping.spellings.find(&text).slot();
            let needs_type = |slot: &usize| match self.mapping.schema.columns.get(*slot) {
                Some(column) => {
                    is_of_cell && *slot != ID_SLOT
                        || self.format == Format::Binary && column.kind() == Kind::Other
                }
                None => false,
            };
            match slot.filter(needs_type) {
                Some(slot) if typed.contains(&slot) => {
                    return Err(A::Error::custom(format!(
                        "two keys stand for `{}`",
                        self.mapping.schema.slot_name(slot)
                    )));
                }
                Some(slot) => {
                    typed.push(slot);
                    map.next_value_seed(Typed::<M>(slot, &mut *self.draft, PhantomData))?;
                }
                None => {
                    let start = rest.len();
                    rest += &format!("{}:", serde_json::Value::String(text));
                    map.next_value_seed(Capture { text: &mut rest, depth: 1 })?;
                    rest.push(',');
                    // An empty cell is no id.
                    if is_of_cell && rest.ends_with(":\"\",") {
                        rest.truncate(start);
                    }
                }
            }
        }
        let is_all_there_is = typed.is_empty() && self.format != Format::Buffered;
        let other_keys = if is_all_there_is { OtherKeys::NotAlone } else { OtherKeys::MayBeAll };
        let object = format!("{}}}", rest.trim_end_matches(','));
        fill_from_text(self.draft, &object, other_keys).map_err(A::Error::custom)
    }
}

struct Key {
    text: String,
    /// A format that passes its keys as raw bytes, as CSV does, knows no types of values either.
    is_of_cell: bool,
}

impl<'de> Deserialize<'de> for Key {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_string(KeyReader)
    }
}

struct KeyReader;

impl Visitor<'_> for KeyReader {
    type Value = Key;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a key")
    }

    fn visit_str<E>(self, text: &str) -> Result<Key, E> {
        Ok(Key { text: text.to_owned(), is_of_cell: false })
    }

    fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Key, E> {
        Ok(Key { text: String::from_utf8_lossy(bytes).into_owned(), is_of_cell: true })
    }
}

/// Asks for the attribute in a slot by its type.
struct Typed<'r, M>(usize, &'r mut dyn AnyDraft, PhantomData<M>);

impl<'de, M: JsonModel> DeserializeSeed<'de> for Typed<'_, M> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<(), D::Error> {
        let Self(slot, draft, _) = self;
        let (column, mut unused) = (M::__schema().column(slot), Holder::default());
        let field: &mut dyn Any = match slot {
            ID_SLOT => return u64::deserialize(input).map(|id| draft.state_mut().set_id(id)),
            _ if column.role.is_assignable() => draft.field_mut(slot),
            _ if input.is_human_readable() => {
                return serde::de::IgnoredAny::deserialize(input).map(drop);
            }
            _ => &mut unused,
        };
        M::__read(slot)(input, field)
    }
}
