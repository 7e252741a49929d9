//! Which owner a builder means, when it has both a foreign key and a nested new owner.
//!
//! The one that was set last counts. A setter tells us when it is called, but an assignment to the
//! key's field does not, and nesting an owner cannot reach that field. So each `belongs_to` notes what
//! it held when the library last looked, and the order is worked out from what has changed since.

use super::{AnyDraft, Draft, LastSeen, Member, Pending};
use crate::error::{Error, Result};
use crate::failures::Errors;
use crate::schema::{AssociationSpec, cast, cast_mut};

/// What counts, of a key and a nested owner.
enum Choice {
    Key,
    Nested,
    /// Both were set since the library last looked.
    Unknown,
}

impl Pending {
    /// For a `belongs_to`: the new record that is to be the owner.
    pub(crate) fn nested_owner(&self) -> Option<&dyn AnyDraft> {
        match self.members.last()? {
            Member::New(owner) => Some(&**owner),
            Member::Saved(_) => None,
        }
    }

    pub(crate) fn take_nested_owner(&mut self) -> Option<Draft> {
        match self.members.pop()? {
            Member::New(owner) => Some(owner),
            saved @ Member::Saved(_) => {
                self.members.push(saved);
                None
            }
        }
    }

    /// Puts a new record in place of whatever was chosen before.
    pub(crate) fn nest(&mut self, member: Member) {
        let last_seen = match self.last_seen {
            LastSeen::KeyAndOwner(key) => LastSeen::Key(key),
            other => other,
        };
        *self = Self::replacing(vec![member]);
        self.last_seen = last_seen;
    }
}

/// Follows the setter of a foreign key. A nested owner goes, unless the key is its own id.
pub fn note_key(pending: &mut Pending, key: Option<u64>) {
    if pending.nested_owner().is_some_and(|owner| key.is_none() || owner.state().id != key) {
        *pending = Pending::default();
    }
    pending.last_seen = LastSeen::Key(key);
}

impl dyn AnyDraft + '_ {
    /// Sets the foreign key of a `belongs_to`, and for a polymorphic one the type too.
    pub fn set_owner(&mut self, spec: &AssociationSpec, id: Option<u64>) {
        let Some(slot) = spec.key_slot() else { return };
        *cast_mut(self.field_mut(slot)) = id;
        if let Some(type_slot) = spec.type_slot() {
            *cast_mut(self.field_mut(type_slot)) = id.map(|_| spec.target().type_name().to_owned());
        }
        self.pending_mut(spec.declared_slot).last_seen = LastSeen::Key(id);
    }

    /// Whether a nested owner stands in place of the record that the foreign key names.
    pub fn has_nested_owner(&self, spec: &AssociationSpec) -> bool {
        !matches!(self.choice(spec), Choice::Key)
    }

    fn choice(&self, spec: &AssociationSpec) -> Choice {
        let pending = self.pending(spec.declared_slot);
        let Some(owner) = pending.nested_owner() else { return Choice::Key };
        let key = spec.key_in(&self);
        if key.is_some() && key == owner.state().id {
            return Choice::Nested;
        }
        let earlier_key = match pending.last_seen {
            LastSeen::KeyAndOwner(seen) if seen != key => return Choice::Key,
            LastSeen::KeyAndOwner(seen) | LastSeen::Key(seen) => seen,
            LastSeen::Nothing => self.state().base.as_deref().and_then(|base| spec.key_in(&base)),
        };
        // `None` names no rival, so it makes way for a nested owner.
        if key == earlier_key || key.is_none() { Choice::Nested } else { Choice::Unknown }
    }

    /// Drops each nested owner that a later key has replaced. Call it after user code has had the
    /// builder. It fails if the order is not known, and will do so until a setter decides.
    pub fn settle_owners(&mut self) -> Result<()> {
        let schema = self.state().schema();
        let mut errors = Errors::default();
        for spec in schema.associations {
            let Some(slot) = spec.key_slot() else { continue };
            let key: Option<u64> = *cast(self.field(slot));
            match self.choice(spec) {
                Choice::Key => note_key(self.pending_mut(spec.slot), key),
                Choice::Nested => {
                    self.pending_mut(spec.slot).last_seen = LastSeen::KeyAndOwner(key);
                }
                Choice::Unknown => {
                    let name = schema.column(slot).name;
                    let message = format!(
                        "was assigned beside a new {}, and it is not known which came last: set it \
                         with `{name}(…)`",
                        spec.name()
                    );
                    errors.add(name, message);
                }
            }
        }
        if errors.is_empty() { Ok(()) } else { Err(Error::Invalid { model: schema.name, errors }) }
    }
}
