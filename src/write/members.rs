//! Reads an association where the store alone cannot tell: of a record that is gone, or of a builder.

use crate::collections::sort_distinct;
use crate::query::{Query, Side, Source};
use crate::registry::{AnyDraft, AnyRow, Handle, Listed, Member, Registry, Serial, Store};
use crate::schema::Hop;

impl Side {
    /// The query for the members of a saved record's association.
    pub fn members(owner: &AnyRow, association: usize) -> Query<'static> {
        let side = Self::new(owner, association);
        let registry = owner.header.registry();
        let former_members = side.members_if_gone(owner, &registry);
        let mut query = Query::new(registry, side.spec().target(), Source::Members(side));
        if let Some(serials) = former_members {
            query.source = Source::Listed(Listed::new(serials));
        }
        query
    }

    /// A record that is gone has lost its children and its lists, but keeps its foreign keys. For such
    /// a record, and an association that starts with one of them, this gives where it leads.
    fn members_if_gone(self, row: &AnyRow, registry: &Registry) -> Option<Vec<Serial>> {
        let (&first, rest) = self.route().split_first()?;
        if !follows_own_key(first) {
            return None;
        }
        registry.peek(|store| {
            if store.row(self.holder, self.owner).is_some() {
                return None;
            }
            let owner = store.former_owner(row, first.spec)?;
            if rest.is_empty() {
                return Some(vec![owner]);
            }
            let mut members = store.members(rest, owner);
            // A `through` is in the order of creation, even if it ends in a list.
            sort_distinct(&mut members);
            Some(members)
        })
    }
}

fn follows_own_key(hop: Hop) -> bool {
    !hop.backward && hop.spec.key_slot().is_some()
}

/// The first saved record of an association, as it would be if the builder were saved now.
#[inline]
pub fn member_of_draft(draft: &dyn AnyDraft, association: usize) -> Option<Handle> {
    let registry = &draft.state().registry;
    let schema = draft.state().schema();
    let (&first, rest) = schema.route(association).split_first()?;
    let row = registry.read(|store| {
        let serial = if follows_own_key(first) {
            first_by_key(store, draft, first, rest)?
        } else {
            first_kept_or_added(store, draft, association)?
        };
        store.share(schema.association(association).target(), serial)
    })?;
    Some(Handle::new(row, registry.clone()))
}

#[inline]
fn first_by_key(store: &Store, draft: &dyn AnyDraft, key: Hop, rest: &[Hop]) -> Option<Serial> {
    if draft.has_nested_owner(key.spec) {
        return None;
    }
    let owner = store.serial_of(key.end(), key.spec.key_in(&draft)?)?;
    if rest.is_empty() { Some(owner) } else { store.members(rest, owner).first().copied() }
}

#[inline]
fn first_kept_or_added(store: &Store, draft: &dyn AnyDraft, association: usize) -> Option<Serial> {
    let state = draft.state();
    let pending = draft.pending(state.schema().association(association).declared_slot);
    if let (Some(base), false) = (&state.base, pending.replaces) {
        if let Some(kept) = Side::members(base, association).with_limit(1).serials(store).pop() {
            return Some(kept);
        }
    }
    pending.members.iter().find_map(|member| match member {
        Member::Saved(record) => record.locate(&state.registry, store).ok(),
        Member::New(_) => None,
    })
}
