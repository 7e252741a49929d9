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
mod targets;
mod write;
mod writer;

use super::model::Object;
use super::text::{Source, decode, documents};
use crate::error::{Error, Result};
use crate::registry::{Registry, Serial};
use crate::schema::Schema;
use read::Reading;
pub use targets::{Loadable, load_enum};

#[derive(Clone, Copy)]
pub enum Format<'p> {
    Plain { pointer: &'p str },
    JsonApi,
}

/// Returns the records of the top level, each of which is of one of the `models`.
pub fn load(
    models: &[&'static Schema],
    input: &[u8],
    format: Format<'_>,
) -> Result<Vec<(&'static Schema, Serial)>> {
    let refuse = |message| Error::json(models[0].type_name(), String::new(), message);
    let text = decode(input).map_err(refuse)?;
    let source = Source { documents: documents(&text).map_err(refuse)? };
    let (top, mut reading) = (Object::top(&source, models[0])?, Reading::default());
    match format {
        Format::Plain { pointer } => reading.read_at(top, models, pointer)?,
        Format::JsonApi => reading.read_jsonapi(top, models)?,
    }
    Registry::current().write(models[0].name, |work| {
        let subjects = merge::merge(&work.store(), &mut reading)?;
        write::write(work, &reading, subjects)
    })
}
