//! What a table keeps for one of its associations.

use super::links::Links;
use super::row::AnyRow;
use super::serial_set::SerialSet;
use super::serials::Serial;
use crate::registry::HashedIndex;
use crate::schema::AssociationSpec;

/// A `belongs_to` uses `by_key` and `without_key`, a stored list uses `links`, and others use nothing.
///
/// Invariant: for a `belongs_to`, each row of the table is in exactly one of the first two.
#[derive(Clone, Default)]
pub struct Edges {
    /// The rows, by the id in their foreign key.
    pub by_key: HashedIndex,
    pub without_key: SerialSet,
    pub links: Links,
}

/// What one version of a record has for a foreign key.
#[derive(Clone, Copy, PartialEq)]
pub enum ForeignKey {
    /// The record does not exist yet, or no longer.
    NoRow,
    Unset,
    Id(u64),
}

impl ForeignKey {
    pub fn of(row: Option<&AnyRow>, association: &AssociationSpec) -> Self {
        let Some(row) = row else { return Self::NoRow };
        association.key_in(&row).map_or(Self::Unset, Self::Id)
    }
}

impl Edges {
    pub fn update_key(&mut self, serial: Serial, old: ForeignKey, new: ForeignKey) {
        if old == new {
            return;
        }
        debug_assert_eq!(self.without_key.contains(serial), old == ForeignKey::Unset);
        match old {
            ForeignKey::NoRow => {}
            ForeignKey::Unset => self.without_key.remove(serial),
            ForeignKey::Id(id) => self.by_key.remove(id, serial),
        }
        match new {
            ForeignKey::NoRow => {}
            ForeignKey::Unset => self.without_key.insert(serial),
            ForeignKey::Id(id) => self.by_key.insert(id, serial),
        }
    }
}
