//! `assign` and `assign_at`.

use crate::error::{Error, Result, WrongFields};
use crate::failures::Errors;
use crate::json::model::{Entry, Holds, Object, Source};
use crate::json::text::{Node, Tape, child, decode, steps};
use crate::registry::{AnyDraft, Pending, note_key};
use crate::schema::Schema;
use serde::de::DeserializeOwned;

/// The builder of a model with a `json` section.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not the builder of a model with a `json` section",
    note = "add `json {{}}` to the model, and pass `&mut Model::build(…)` or `&mut record.edit()`"
)]
pub trait JsonBuilder: AnyDraft {}

#[diagnostic::do_not_recommend]
impl<B: AnyDraft + DeserializeOwned> JsonBuilder for B {}

pub fn assign(draft: &mut dyn AnyDraft, body: &[u8], pointer: &str, names: &[&str]) -> Result<()> {
    let schema = draft.state().schema();
    let mut slots = Vec::new();
    for name in names {
        slots.push(assignable_slot(schema, name)?);
    }
    slots.sort_unstable();
    slots.dedup();

    let refuse = |message| Error::whole_json(schema, message);
    let text = decode(body).map_err(refuse)?;
    let tape = Tape::parse(&text).map_err(refuse)?;
    if tape.documents().nth(1).is_some() {
        return Err(refuse("expected one object, found more".to_owned()));
    }
    let source = Source { text: &text, models: &[schema] };
    let node = unwrap_envelope(&source, tape.first(), pointer)?;
    let object = Object::new(&source, schema, node)?;
    // It has no fields to blame if it is no object.
    object.entries(&|_| false)?;

    let _entered = draft.state().registry.enter_unless_current();
    for entry in checked_entries(object, &slots)? {
        object.values().assign(entry.as_value(), draft, Holds::Anything)?;
        forget_pending_owner(draft, entry.slot);
    }
    Ok(())
}

fn assignable_slot(schema: &'static Schema, name: &str) -> Result<usize> {
    let mut known = Vec::new();
    for (slot, column) in schema.visible().filter(|(_, column)| column.role.is_assignable()) {
        if column.name == name.trim_start_matches("r#") {
            return Ok(slot);
        }
        known.push(column.name);
    }
    let message = format!(
        "`assign` lists `{name}`, but it sets only public attributes and foreign keys: {known:?}"
    );
    Err(Error::Declaration { model: schema.name, name: "json", message })
}

fn unwrap_envelope<'s, 't>(
    source: &Source<'t>,
    mut node: Node<'s, 't>,
    pointer: &str,
) -> Result<Node<'s, 't>> {
    let schema = source.models[0];
    for step in steps(pointer).map_err(|message| Error::whole_json(schema, message))? {
        node = child(node, &step).map_err(|miss| {
            let why = miss.reason(node.raw, &source.keys_of(node));
            source.error(
                schema,
                node.raw,
                format!("there is nothing at {pointer:?}: where {step:?} should be, {why}"),
            )
        })?;
    }
    Ok(node)
}

/// What is wrong with one field of a body.
struct WrongField {
    error: Error,
    /// For the client.
    complaint: String,
}

/// Tries every value before any is set. The message is about the first that does not fit.
fn checked_entries<'s, 't>(object: Object<'s, 't>, slots: &[usize]) -> Result<Vec<Entry<'s, 't>>> {
    let mut entries = Vec::new();
    let mut first_error = None;
    let mut fields = Errors::default();
    for &slot in slots {
        match checked_entry(object, slot) {
            Ok(entry) => entries.extend(entry),
            Err(WrongField { error, complaint }) => {
                first_error.get_or_insert(error);
                fields.add(object.schema().slot_name(slot), complaint);
            }
        }
    }
    let Some(mut error) = first_error else { return Ok(entries) };
    if let Error::Json { source, .. } = &mut error {
        *source = Some(Box::new(WrongFields(fields)));
    }
    Err(error)
}

fn checked_entry<'s, 't>(
    object: Object<'s, 't>,
    slot: usize,
) -> Result<Option<Entry<'s, 't>>, WrongField> {
    let invalid = |error| WrongField { error, complaint: "is invalid".to_owned() };
    check_is_no_link(object, slot).map_err(invalid)?;
    let Some(entry) = object.entries(&|wanted| wanted == slot).map_err(invalid)?.pop() else {
        return Ok(None);
    };
    match object.values().read(entry.as_value()) {
        Ok(_) => Ok(Some(entry)),
        Err(error) => {
            Err(WrongField { error, complaint: object.values().complaint(entry.as_value()) })
        }
    }
}

/// With `json { zone: "zone_id" }`, that key is a link. To pass over it would lose what the caller has listed.
fn check_is_no_link(object: Object<'_, '_>, slot: usize) -> Result<()> {
    let schema = object.schema();
    let Some(spec) = schema.associations.iter().find(|spec| spec.key_slot() == Some(slot)) else {
        return Ok(());
    };
    if object.mapping.keys[spec.slot].text != schema.slot_name(slot) {
        return Ok(());
    }
    let Some(link) = object.entries(&|wanted| wanted == spec.slot)?.pop() else { return Ok(()) };
    let name = spec.name();
    let message = format!(
        "this key is a link, and `assign` follows none: leave it off the list, find the record yourself, \
         and give it to the builder's `{name}`"
    );
    Err(object.source.discreet_error(schema, link.value.raw, message))
}

/// A foreign key, or its type, takes the place of an owner that the builder was given before.
fn forget_pending_owner(draft: &mut dyn AnyDraft, slot: usize) {
    for spec in draft.state().schema().associations {
        if spec.key_slot() == Some(slot) || spec.type_slot() == Some(slot) {
            let key = spec.key_in(&&*draft);
            let pending = draft.pending_mut(spec.slot);
            *pending = Pending::default();
            note_key(pending, key);
            return;
        }
    }
}
