//! Refuses an object that would only make a blank record, since it is something else or holds the real one.

use super::advice::Search;
use super::object::{Entry, Object};
use crate::error::{Error, Result};
use crate::json::text::{Node, Shape, pointer_of};
use crate::schema::{ID_SLOT, Schema};

/// Where an object stands, which decides the advice.
#[derive(Clone, Copy)]
pub enum Standing<'w, 's, 't> {
    /// Among the values `found` at the `pointer` of a load.
    TopLevel {
        pointer: &'w str,
        found: &'w [Node<'s, 't>],
    },
    /// It is all that a builder is given.
    Alone,
    Member {
        owner: Object<'s, 't>,
        entry: Entry<'s, 't>,
    },
}

impl<'s, 't> Object<'s, 't> {
    /// `read` is what has been found in it.
    pub fn check_meaning(
        self,
        read: &[Entry<'_, '_>],
        standing: Standing<'_, 's, 't>,
    ) -> Result<()> {
        // Of a resource, plain JSON can find at most its id, its type and its links or meta.
        if read.len() <= 3 && self.is_unread_resource() {
            let message =
                "this is a JSON:API resource: give the whole document to `json::load_jsonapi`";
            return Err(self.error(self.node, message));
        }
        if !read.is_empty() || self.node.is_empty() {
            return Ok(());
        }
        let tag_key = self.mapping.tag.unwrap_or(self.mapping.type_key);
        let has_tag = self.mapping.has_tag
            && (self.node.has(tag_key) || self.node.has(self.mapping.type_key));
        if has_tag {
            return self.check_is_no_wrapper();
        }
        let way_out = match standing {
            Standing::TopLevel { pointer, found } => self.advice_at_top(pointer, found),
            Standing::Alone => None,
            Standing::Member { owner, entry } => owner.advice_on_members(entry),
        };
        let otherwise = match standing {
            Standing::Member { .. } => {
                "rename the keys in `json { … }`, or read it into a plain attribute in place of the association"
            }
            _ => {
                "if this is an error response, check its status first; else rename the keys in `json { … }`"
            }
        };
        Err(self.unknown_keys(way_out.as_deref().unwrap_or(otherwise)))
    }

    fn is_unread_resource(self) -> bool {
        const OF_JSON_API: [&str; 7] =
            ["type", "id", "lid", "attributes", "relationships", "links", "meta"];
        let mut has_type = false;
        let mut has_unread_part = false;
        for (key, value) in self.node.entries() {
            match &*key.plain() {
                "type" => has_type = true,
                part @ ("attributes" | "relationships") => {
                    has_unread_part |= value.shape() == Shape::Object && !self.mapping.knows(part);
                }
                other if !OF_JSON_API.contains(&other) => return false,
                _ => {}
            }
        }
        has_type && has_unread_part && !self.mapping.knows("attributes")
    }

    /// For an object of which only the tag is known, as in `{"kind": "t3", "data": {…}}`.
    fn check_is_no_wrapper(self) -> Result<()> {
        for (wrapper, inside) in self.node.entries() {
            let mut pointers = Vec::new();
            for (key, _) in inside.entries() {
                if let Some(slot) = self.mapping.spellings.find(&key.plain()).slot() {
                    let pointer =
                        pointer_of(&[wrapper.plain().into_owned(), key.plain().into_owned()]);
                    pointers.push((
                        slot,
                        format!("{}: at({pointer:?})", self.schema().slot_name(slot)),
                    ));
                }
            }
            // Any other record has an id too, so that alone proves nothing.
            if pointers.iter().any(|&(slot, _)| slot != ID_SLOT) {
                let pointers: Vec<String> =
                    pointers.into_iter().map(|(_, pointer)| pointer).collect();
                let way_out = format!(
                    "to look inside {}, write `json {{ {} }}`",
                    wrapper.shown(),
                    pointers.join(", ")
                );
                return Err(self.unknown_keys(&way_out));
            }
        }
        Ok(())
    }

    fn advice_at_top(self, pointer: &str, found: &[Node<'_, '_>]) -> Option<String> {
        let steps = Search::new(self.source, self.source.models).among(found.to_vec())?;
        let rest = pointer_of(&steps);
        let mut advice = if pointer.is_empty() {
            format!("use `load_at` with a pointer that ends in {rest:?}")
        } else {
            format!("use `load_at` with the pointer {:?}", format!("{pointer}{rest}"))
        };
        if pointer.is_empty() && rest == "/data" {
            advice += ", or `load_jsonapi` for JSON:API";
        }
        Some(advice)
    }

    pub fn unknown_keys(self, way_out: &str) -> Error {
        let known: Vec<&str> = self.mapping.keys.iter().map(|key| &*key.text).collect();
        let keys = self.source.keys_of(self.node);
        self.error(
            self.node,
            format!("none of the keys {keys:?} is among the model's, {known:?}: {way_out}"),
        )
    }

    /// Whether it has `null` for its id or key, and no other value that the model knows.
    pub fn is_empty_shell(self, read: &[Entry<'_, '_>]) -> bool {
        let is_identity = |entry: &Entry<'_, '_>| is_identity(self.schema(), entry.slot);
        read.iter().any(is_identity) && read.iter().all(|entry| entry.value.is_null())
    }
}

fn is_identity(schema: &Schema, slot: usize) -> bool {
    slot == ID_SLOT || schema.key.as_ref().is_some_and(|key| key.slot() == slot)
}
