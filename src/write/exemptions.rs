//! The constraints that a record need not meet yet.

use crate::schema::AssociationSpec;

#[derive(Clone, Copy, Default)]
pub struct Exemptions {
    /// The key to a parent that is not saved yet.
    pub trusted_key: Option<&'static AssociationSpec>,
    /// Required keys may be `None`.
    pub all_optional: bool,
    /// Other records are about to go or to change, so a unique value may seem to be taken.
    pub may_clash: bool,
}
