//! Reads a record's own id.

use super::object::{Entry, Object};
use crate::error::Result;
use crate::json::text::{Node, Shape, check_id_text, integer, pointer_of};
use crate::schema::ID_SLOT;

/// What an object has for its id.
#[derive(Clone, Copy, PartialEq)]
pub enum GivenId {
    Missing,
    Null,
    Is(u64),
}

impl GivenId {
    pub fn get(self) -> Option<u64> {
        if let Self::Is(id) = self { Some(id) } else { None }
    }
}

impl Object<'_, '_> {
    pub fn id(self, entries: &[Entry<'_, '_>]) -> Result<GivenId> {
        let Some(&Entry { slot: ID_SLOT, value, .. }) = entries.first() else {
            return Ok(GivenId::Missing);
        };
        if value.is_null() {
            return Ok(GivenId::Null);
        }
        match check_id_text(value.raw).and_then(|()| integer(value.raw, (0, u64::MAX))) {
            Ok(id) => Ok(GivenId::Is(id)),
            Err(message) => {
                let advice = self.advice_on_id(value);
                Err(self.error(value, format!("{message} (the record's `id`; {advice})")))
            }
        }
    }

    /// The attribute and the rename that would take this id.
    fn advice_on_id(self, id: Node<'_, '_>) -> String {
        let own_key = self.node.entries().find(|(_, value)| value.holds(id.raw));
        let key = match own_key {
            Some((key, value)) if id.holds(value.raw) => key.plain().into_owned(),
            // It is a bare link, or was found by a pointer.
            _ => self.mapping.keys[ID_SLOT].text.clone(),
        };
        let mut steps = vec![key];
        let mut inner = id;
        while let (Some((key, value)), None) = (inner.entries().next(), inner.entries().nth(1)) {
            steps.push(key.plain().into_owned());
            inner = value;
        }
        let is_whole = inner.as_str().parse::<i64>().is_ok();
        let (attribute_type, can_be_key) = match inner.shape() {
            Shape::Text => ("String", true),
            Shape::Number if is_whole => ("i64", true),
            _ => ("serde_json::Value", false),
        };
        let option = if can_be_key && self.schema().key.is_none() { " [key]" } else { "" };
        let id_key = &self.mapping.keys[ID_SLOT];
        let place = match &steps[..] {
            _ if !id_key.path.is_empty() => {
                format!("at({:?})", id_key.text.clone() + &pointer_of(&steps[1..]))
            }
            [key] => format!("{key:?}"),
            _ => format!("at({:?})", pointer_of(&steps)),
        };
        let instead = if id_key.is_renamed { " in place of the rename of `id`" } else { "" };
        format!(
            "give any other id to an attribute `uid: {attribute_type}{option}`, with `json {{ uid: {place} }}`{instead}"
        )
    }
}
