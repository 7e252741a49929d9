//! From JSON:API documents to mentions.
//!
//! A resource's model is that of the association that leads to it. So an included resource is read
//! only if one does, or if it points back along one.

mod documents;
mod pointing_back;
mod resources;

use super::read::Reading;
use crate::error::Result;
use crate::json::model::Object;
use crate::json::text::Members;
use documents::Documents;
use resources::Resources;

pub fn read<'s, 't>(
    reading: &mut Reading<'t>,
    top: Object<'s, 't>,
    documents: Members<'s, 't>,
) -> Result<()> {
    let documents = Documents::new(top, documents)?;
    reading.reserve(documents.primary.len());
    reading.allows_repeats = true;
    let mut resources = Resources::new(reading, &documents, top);
    for primary in &documents.primary {
        resources.read_primary(primary)?;
    }
    resources.read_relationships()?;
    pointing_back::read(&mut resources)
}
