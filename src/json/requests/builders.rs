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
            let typed = Typed::<M>::new(slot, self.draft);
            items
                .next_element_seed(typed)?
                .ok_or_else(|| A::Error::invalid_length(index, &"every attribute"))?;
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        // The entries that are not read by type, as a JSON object that is read at the end.
        let mut rest = String::from("{");
        let mut typed_slots = Vec::new();
        while let Some(Key { text, origin }) = map.next_key()? {
            if self.format == Format::Json && text == RAW_VALUE {
                let whole: String = map.next_value()?;
                return fill_from_text(self.draft, &whole, OtherKeys::NotAlone)
                    .map_err(A::Error::custom);
            }
            let slot = self.mapping.spellings.find(&text).slot();
            let Some(slot) = slot.filter(|&slot| self.needs_type(slot, origin)) else {
                capture_entry(&mut map, Key { text, origin }, &mut rest)?;
                continue;
            };
            if typed_slots.contains(&slot) {
                let name = self.mapping.schema.slot_name(slot);
                return Err(A::Error::custom(format!("two keys stand for `{name}`")));
            }
            typed_slots.push(slot);
            map.next_value_seed(Typed::<M>::new(slot, self.draft))?;
        }
        let is_all_there_is = typed_slots.is_empty() && self.format != Format::Buffered;
        let other_keys = if is_all_there_is { OtherKeys::NotAlone } else { OtherKeys::MayBeAll };
        let object = format!("{}}}", rest.trim_end_matches(','));
        fill_from_text(self.draft, &object, other_keys).map_err(A::Error::custom)
    }
}

impl<M> Reader<'_, M> {
    /// Whether the format can give this slot's value only if it is told the type.
    fn needs_type(&self, slot: usize, origin: Origin) -> bool {
        let Some(column) = self.mapping.schema.columns.get(slot) else { return false };
        let is_cell = origin == Origin::Cell && slot != ID_SLOT;
        let is_opaque = self.format == Format::Binary && column.kind() == Kind::Other;
        is_cell || is_opaque
    }
}

/// Appends the key and the map's next value to the text of an unfinished JSON object.
fn capture_entry<'de, A: MapAccess<'de>>(
    map: &mut A,
    key: Key,
    object: &mut String,
) -> Result<(), A::Error> {
    let start = object.len();
    *object += &format!("{}:", serde_json::Value::String(key.text));
    map.next_value_seed(Capture { text: object, depth: 1 })?;
    object.push(',');
    // An empty cell is no id.
    if key.origin == Origin::Cell && object.ends_with(":\"\",") {
        object.truncate(start);
    }
    Ok(())
}

struct Key {
    text: String,
    origin: Origin,
}

/// What a key belongs to.
#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Entry,
    /// A format that passes its keys as raw bytes, as CSV does, knows no types of values either.
    Cell,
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
        Ok(Key { text: text.to_owned(), origin: Origin::Entry })
    }

    fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Key, E> {
        Ok(Key { text: String::from_utf8_lossy(bytes).into_owned(), origin: Origin::Cell })
    }
}

/// Asks for the attribute in a slot by its type.
struct Typed<'r, M> {
    slot: usize,
    draft: &'r mut dyn AnyDraft,
    model: PhantomData<M>,
}

impl<'r, M> Typed<'r, M> {
    fn new(slot: usize, draft: &'r mut dyn AnyDraft) -> Self {
        Self { slot, draft, model: PhantomData }
    }
}

impl<'de, M: JsonModel> DeserializeSeed<'de> for Typed<'_, M> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<(), D::Error> {
        let Self { slot, draft, .. } = self;
        if slot == ID_SLOT {
            draft.state_mut().set_id(u64::deserialize(input)?);
            return Ok(());
        }
        let is_assignable = M::__schema().column(slot).role.is_assignable();
        if !is_assignable && input.is_human_readable() {
            serde::de::IgnoredAny::deserialize(input)?;
            return Ok(());
        }
        // A binary format can pass over a value only by reading it with its type.
        let mut discarded = Holder::default();
        let field: &mut dyn Any =
            if is_assignable { draft.field_mut(slot) } else { &mut discarded };
        M::__read(slot)(input, field)
    }
}
