//! The life of a record: validation, hooks, saving, linking and destroying, all without its type.
//!
//! A write starts in `record` or `bulk`, which open its transaction. `save` and `destroy` carry it out.

mod bulk;
mod constraints;
mod destroy;
mod dry_run;
mod exemptions;
mod foreign_keys;
mod link;
mod members;
mod nested;
mod record;
mod save;
mod timestamps;
mod validate;

#[cfg(feature = "json")]
pub use constraints::enforce_late;
pub use dry_run::validate_copy;
pub use members::member_of_draft;
pub use record::{initialize, save_draft};
pub use save::Checks;
#[cfg(feature = "json")]
pub use save::Saving;

use std::any::Any;

/// A user's closure, which takes the builder.
pub type Change<'c> = &'c mut dyn FnMut(&mut dyn Any);
