//! One association of one saved record, such as the pets of person 7.

use crate::error::Error;
use crate::registry::{AnyRow, Serial};
use crate::schema::{AssociationSpec, Hop, Schema};

#[derive(Clone, Copy, PartialEq)]
pub struct Side {
    /// The model that declares the association.
    pub holder: &'static Schema,
    /// The association's slot.
    pub association: usize,
    pub owner: Serial,
    pub owner_id: u64,
}

impl Side {
    pub fn new(owner: &AnyRow, association: usize) -> Self {
        Self { holder: owner.schema(), association, owner: owner.serial(), owner_id: owner.id() }
    }

    pub fn spec(self) -> &'static AssociationSpec {
        self.holder.association(self.association)
    }

    /// The hops from the owner to its members.
    pub fn route(self) -> &'static [Hop] {
        self.holder.route(self.association)
    }

    /// The members' `belongs_to` to the owner, if they have one.
    pub fn child_key(self) -> Option<&'static AssociationSpec> {
        self.holder.child_key(self.association)
    }

    /// The error for a change to its members that is not allowed.
    pub fn refusal(self, reason: &'static str) -> Error {
        Error::Link {
            model: self.holder.name,
            id: self.owner_id,
            association: self.spec().name(),
            reason,
        }
    }

    /// The error for an owner that cannot be destroyed while it has these members.
    pub fn restricted(self) -> Error {
        Error::Restricted {
            model: self.holder.name,
            id: self.owner_id,
            association: self.spec().name(),
        }
    }
}
