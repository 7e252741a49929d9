//! A load has five steps. Nothing is written before the fourth.
//!
//! 1. Read (`read`, `jsonapi`): every object and link in the input becomes a *mention*.
//! 2. Merge (`merge`): the mentions with one id or key become one *subject*, a record to be saved.
//! 3. Resolve: complete the *plan*, which is all that the load knows before it writes.
//!    Find the mentions that a later one overrules (`overruling`), the present member that an
//!    object without identity stands for (`twins`), and the ids that must be refused (`origins`).
//! 4. Write (`write`, `owners`, `lists`): each subject is saved once, with all that its mentions say.
//! 5. Check (`check`): no key dangles and no unique value clashes in what the load leaves.

mod check;
mod claims;
mod equality;
mod jsonapi;
mod lists;
mod mentions;
mod merge;
mod naming;
mod open;
mod origins;
mod overruling;
mod owners;
mod plan;
mod read;
mod targets;
mod twins;
mod write;
mod writer;

pub use targets::{Loadable, load_enum};

use super::model::{Object, Source};
use super::text::{Tape, decode};
use crate::error::{Error, Result};
use crate::registry::{Registry, Serial};
use crate::schema::Schema;
use read::Reading;
use writer::Writer;

#[derive(Clone, Copy)]
pub enum Format<'p> {
    Plain { pointer: &'p str },
    JsonApi,
}

/// Returns the records of the top level, each of which is of one of the `models`.
fn load(
    models: &[&'static Schema],
    input: &[u8],
    format: Format<'_>,
) -> Result<Vec<(&'static Schema, Serial)>> {
    let refuse = |message| Error::json(models[0].type_name(), String::new(), message);
    let text = decode(input).map_err(refuse)?;
    let source = Source { text: &text, models };
    let tape = Tape::parse(&text).map_err(refuse)?;
    let top = Object::new(&source, models[0], tape.first())?;
    let mut reading = Reading::default();
    match format {
        Format::Plain { pointer } => reading.read_at(top, tape.documents().collect(), pointer)?,
        Format::JsonApi => jsonapi::read(&mut reading, top, tape.documents())?,
    }
    drop(tape);

    Registry::current().write(models[0].name, |guard| {
        let (mut plan, namings) = merge::merge(&guard.store(), &source, reading)?;
        let mut origins = origins::of_resources(&guard.store(), &mut plan, &namings)?;
        merge::settle_links(&mut plan, &namings)?;
        overruling::overrule_earlier_links(&mut plan);
        twins::find(guard, &mut plan, &namings, &mut origins)?;
        origins::check_made_up_ids(guard, &plan, &namings, &mut origins)?;
        drop(namings);

        let mut writer = Writer::new(guard, plan);
        writer.write_all()?;
        check::check(&writer)?;
        origins.record(guard, &writer.plan);
        Ok(writer.into_records())
    })
}
