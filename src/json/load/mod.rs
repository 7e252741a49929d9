//! A load has four steps.
//!
//! 1. Read: every object and link in the input becomes a *mention*. Nothing is written.
//! 2. Merge: the mentions with one id or key become one *subject*, a record to be saved.
//! 3. Write: each subject is saved once, with all that its mentions say; later ones win.
//! 4. Check: no key dangles and no unique value clashes in what the load leaves.

mod check;
mod jsonapi;
mod lists;
mod merge;
mod read;
mod write;

use super::model::{Mapping, Object};
use super::text::{Source, decode, documents};
use crate::error::{Error, Result};
use crate::query::{Query, Source as Rows};
use crate::registry::{Listed, Registry};
use crate::schema::Schema;
use read::Reading;

#[derive(Clone, Copy)]
pub enum Format<'p> {
    Plain { pointer: &'p str },
    JsonApi,
}

pub fn load(schema: &'static Schema, input: &[u8], format: Format<'_>) -> Result<Query<'static>> {
    let refuse = |message| Error::whole_json(schema, message);
    let text = decode(input).map_err(refuse)?;
    let source = Source { documents: documents(&text).map_err(refuse)? };
    let top = Object { source: &source, mapping: Mapping::of(schema)?, node: source.documents[0] };
    let mut reading = Reading::default();
    match format {
        Format::Plain { pointer } => reading.read_at(top, pointer)?,
        Format::JsonApi => reading.read_jsonapi(top)?,
    }
    let registry = Registry::current();
    let serials = registry.write(schema.name, |work| {
        let subjects = merge::merge(&work.store(), &mut reading)?;
        write::write(work, &reading, subjects)
    })?;
    Ok(Query::new(registry, schema, Rows::Listed(Listed::new(serials))))
}
