//! Fills a new builder from the text of one object, with new builders for what is nested in it.

use crate::error::{Error, Result};
use crate::json::model::{Dialect, Entry, Holds, Object, Source, Standing};
use crate::json::text::{Shape, Tape};
use crate::registry::{AnyDraft, DraftState, Member};

/// Whether keys that the model does not know may be all that an object has.
#[derive(Clone, Copy, PartialEq)]
pub enum OtherKeys {
    NotAlone,
    /// The model's own have been read already, or the others are meant for someone else.
    MayBeAll,
}

pub fn fill_from_text(draft: &mut dyn AnyDraft, text: &str, other_keys: OtherKeys) -> Result<()> {
    let schema = draft.state().schema();
    let tape = Tape::parse(text).map_err(|message| Error::whole_json(schema, message))?;
    let source = Source { text, models: &[schema] };
    let node = tape.first();
    let object = Object::new(&source, schema, node)?.of_kind(&[schema], node, Dialect::Plain)?;
    let entries = object.entries(&|_| true)?;
    if other_keys == OtherKeys::NotAlone {
        object.check_meaning(&entries, Standing::Alone)?;
    }
    fill(draft, object, &entries)
}

fn fill<'s, 't>(
    draft: &mut dyn AnyDraft,
    object: Object<'s, 't>,
    entries: &[Entry<'s, 't>],
) -> Result<()> {
    draft.state_mut().id = object.id(entries)?.get();
    for &entry in entries {
        match object.schema().columns.get(entry.slot) {
            Some(column) if column.role.is_assignable() => {
                object.values().assign(entry.as_value(), draft, Holds::Default)?;
            }
            Some(_) => {}
            None => nest(draft, object, entry, entries)?,
        }
    }
    Ok(())
}

/// `entries` are all the object's own, and `entry` is the one of an association.
fn nest<'s, 't>(
    draft: &mut dyn AnyDraft,
    object: Object<'s, 't>,
    entry: Entry<'s, 't>,
    entries: &[Entry<'s, 't>],
) -> Result<()> {
    let spec = object.schema().association(entry.slot);
    let name = spec.name();
    let mut members = Vec::new();
    let mut last_id = None;
    for node in object.members(entry)? {
        if node.shape() != Shape::Object {
            let way_out = "a builder follows no link, so give the foreign key";
            return Err(object.error(node, format!("{}; {way_out}", node.mismatch("an object"))));
        }
        if spec.polymorphic {
            let message =
                format!("a builder cannot hold new records for `{name}`, which is polymorphic");
            return Err(object.error(node, message));
        }
        let nested = object.member(spec, entries, node)?;
        let nested_entries = nested.entries(&|_| true)?;
        nested.check_meaning(&nested_entries, Standing::Member { owner: object, entry })?;
        let may_be_empty = spec.single && (spec.optional || spec.key_slot().is_none());
        if may_be_empty && nested.is_empty_shell(&nested_entries) {
            continue;
        }
        let mut member = DraftState::blank(nested.schema(), draft.state().registry.clone());
        fill(&mut *member, nested, &nested_entries)?;
        last_id = member.state().id;
        members.push(Member::New(member));
    }
    let gives_key = entries.iter().any(|other| Some(other.slot) == spec.key_slot());
    let given_key = if gives_key { spec.key_in(&&*draft) } else { None };
    if given_key.is_some() && given_key != last_id && !entry.value.is_null() {
        let message = format!("`{name}` and its foreign key name different records");
        return Err(object.error(object.node, message));
    }
    let pending = draft.pending_mut(spec.slot);
    pending.replaces = !spec.polymorphic;
    pending.members = members;
    Ok(())
}
