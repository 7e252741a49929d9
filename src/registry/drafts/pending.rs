//! What a builder holds for its associations.

use super::Draft;
use crate::registry::Identity;

/// The changes that a builder holds for one association.
#[derive(Default)]
pub struct Pending {
    /// Whether `members` take the place of the present ones, rather than join them.
    pub(crate) replaces: bool,
    pub(crate) members: Vec<Member>,
    /// Only a `belongs_to` uses it.
    pub(crate) last_seen: LastSeen,
}

impl Pending {
    pub(crate) const EMPTY: Self =
        Self { replaces: false, members: Vec::new(), last_seen: LastSeen::Nothing };

    pub(crate) fn replacing(members: Vec<Member>) -> Self {
        Self { replaces: true, members, last_seen: LastSeen::Nothing }
    }
}

impl Drop for Pending {
    /// Each builder gives up its nested ones before it goes, so no drop leads to another.
    fn drop(&mut self) {
        while let Some(member) = self.members.pop() {
            let Member::New(mut draft) = member else { continue };
            for spec in draft.state().schema().associations {
                self.members.append(&mut draft.pending_mut(spec.slot).members);
            }
        }
    }
}

pub enum Member {
    Saved(Identity),
    New(Draft),
}

/// What a `belongs_to` of a builder held when the library last looked.
#[derive(Clone, Copy, Default)]
pub enum LastSeen {
    /// It has not looked. The key began as the saved version's, or as `None`.
    #[default]
    Nothing,
    /// This key. An owner that is nested now came after it.
    Key(Option<u64>),
    /// This key, and the owner that is nested now.
    KeyAndOwner(Option<u64>),
}
