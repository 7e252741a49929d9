//! What can be loaded, and what a load then returns.

use super::{Format, load};
use crate::error::Result;
use crate::json::model::{JsonModel, schemas};
use crate::model::{Iter, ModelEnum};
use crate::query::{Query, Source};
use crate::registry::{Listed, Registry};

/// A model with a `json` section, or a family with one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a model or family with a `json` section",
    note = "add `json {{}}` to it"
)]
pub trait Loadable {
    /// The model's relation; for a family, an [`Iter`].
    type Loaded;

    #[doc(hidden)]
    fn __load(input: &[u8], format: Format<'_>) -> Result<Self::Loaded>;
}

#[diagnostic::do_not_recommend]
impl<M: JsonModel> Loadable for M {
    type Loaded = M::Relation<'static>;

    fn __load(input: &[u8], format: Format<'_>) -> Result<Self::Loaded> {
        let registry = Registry::current();
        let serials = load(&[M::__schema()], input, format)?.into_iter().map(|(_, serial)| serial);
        Ok(M::__relation(Query::new(
            registry,
            M::__schema(),
            Source::Listed(Listed::new(serials.collect())),
        )))
    }
}

pub fn load_enum<E: ModelEnum>(input: &[u8], format: Format<'_>) -> Result<Iter<E>> {
    let registry = Registry::current();
    let loaded = load(&schemas(E::__KINDS.models), input, format)?;
    let rows = registry.peek(|store| {
        loaded.iter().filter_map(|&(schema, serial)| store.share(schema, serial)).collect()
    });
    Ok(Iter::new(rows, registry, E::__variant))
}
