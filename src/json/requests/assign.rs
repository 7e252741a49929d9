//! `assign`.

use crate::error::{Error, Result};
use crate::json::model::Object;
use crate::json::text::{Source, decode, documents};
use crate::registry::{AnyDraft, Pending, note_key};
use serde::de::DeserializeOwned;

/// The builder of a model with a `json` section.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not the builder of a model with a `json` section",
    note = "add `json {{}}` to the model, and pass `&mut Model::build(…)` or `&mut record.edit()`"
)]
pub trait JsonBuilder: AnyDraft {}

#[diagnostic::do_not_recommend]
impl<B: AnyDraft + DeserializeOwned> JsonBuilder for B {}

pub fn assign(draft: &mut dyn AnyDraft, body: &[u8], names: &[&str]) -> Result<()> {
    let schema = draft.state().schema();
    let assignable = || schema.visible().filter(|(_, column)| column.role.is_assignable());
    let slot_of = |name: &&str| match assignable()
        .find(|(_, column)| column.name == name.trim_start_matches("r#"))
    {
        Some((slot, _)) => Ok(slot),
        None => {
            let known: Vec<&str> = assignable().map(|(_, column)| column.name).collect();
            let message = format!(
                "`assign` lists `{name}`, but it sets only public attributes and foreign keys: {known:?}"
            );
            Err(Error::Declaration { model: schema.name, name: "json", message })
        }
    };
    let slots: Vec<usize> = names.iter().map(slot_of).collect::<Result<_>>()?;

    let refuse = |message| Error::whole_json(schema, message);
    let text = decode(body).map_err(refuse)?;
    let source = Source { documents: documents(&text).map_err(refuse)? };
    let [_] = source.documents[..] else {
        return Err(refuse("expected one object, found more".to_owned()));
    };
    let object = Object::top(&source, schema)?;
    let entries = object.entries(&|slot| slots.contains(&slot))?;

    let _entered = draft.state().registry.enter_unless_current();
    // Every value is tried before any is set.
    entries.iter().try_for_each(|&entry| object.value(entry).map(drop))?;
    for entry in entries {
        object.assign(entry, draft, false)?;
        if let Some(spec) = schema.associations.iter().find(|spec| {
            spec.key_slot()
                .is_some_and(|key| key == entry.slot || spec.polymorphic && key + 1 == entry.slot)
        }) {
            let key = spec.key_in(&&*draft);
            let pending = draft.pending_mut(spec.slot);
            *pending = Pending::default();
            note_key(pending, key);
        }
    }
    Ok(())
}
