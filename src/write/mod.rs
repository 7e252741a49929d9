//! The life of a record: validation, hooks, saving, linking and destroying, all without its type.

mod bulk;
mod constraints;
mod destroy;
mod link;
mod record;
mod rehearsal;
mod save;
mod validate;

#[cfg(feature = "json")]
pub use constraints::enforce_late;
pub use record::{initialize, member_of_draft, save_draft};
pub use rehearsal::validate_copy;
pub use save::{Checks, Saving};

use crate::query::Side;
use std::any::Any;

/// A user's closure, which takes the builder.
pub type Change<'c> = &'c mut dyn FnMut(&mut dyn Any);
