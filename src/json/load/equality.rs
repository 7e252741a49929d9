//! Whether a saved record is what the input describes.

use super::mentions::{MentionId, SubjectId};
use super::plan::Plan;
use crate::collections::hash_of_pair;
use crate::error::Result;
use crate::json::model::Mapping;
use crate::registry::{AnyDraft, AnyRow, Draft, DraftState, Guard, RowRef};
use crate::schema::{AssociationSpec, Datum, Kind, Role, Schema, Via};
use std::any::Any;

/// Objects are nested no deeper, but JSON:API's local ids can form chains and circles.
pub const MAX_DEPTH: usize = 128;

/// What an attribute or association that the input leaves out must be.
#[derive(Clone, Copy, PartialEq)]
pub enum LeftOut {
    Anything,
    /// As in a new record.
    Default,
}

#[derive(Clone, Copy)]
pub struct Comparison<'c, 's, 't> {
    pub guard: &'c Guard<'c>,
    pub plan: &'c Plan<'s, 't>,
}

/// The saved records of an association, which may be polymorphic.
pub fn present_members(guard: &Guard<'_>, owner: &AnyRow, spec: &AssociationSpec) -> Vec<RowRef> {
    let store = guard.store();
    let mut rows = Vec::new();
    for arm in owner.schema().arms_of(spec) {
        for serial in store.members(owner.schema().route(arm.slot), owner.serial()) {
            rows.extend(store.share(arm.target(), serial));
        }
    }
    if spec.polymorphic {
        rows.sort_by_key(|row| row.id());
    }
    rows
}

impl Comparison<'_, '_, '_> {
    /// The attributes of a new record for this subject.
    pub fn as_new(self, subject: SubjectId) -> Result<Draft> {
        let mut draft =
            DraftState::blank(self.plan.subjects[subject].schema, self.guard.registry.clone());
        self.plan.assign_values(subject, &mut *draft)?;
        Ok(draft)
    }

    /// Whether the record has all that the input gives for the subject.
    pub fn has_given_values(self, subject: SubjectId, row: &RowRef) -> Result<bool> {
        let mut draft = DraftState::edit(row, self.guard.registry.clone());
        self.plan.assign_values(subject, &mut *draft)?;
        self.is_equal(subject, &*draft, row, LeftOut::Anything, 0)
    }

    /// `draft` has the subject's attributes.
    pub fn is_equal(
        self,
        subject: SubjectId,
        draft: &dyn AnyDraft,
        row: &AnyRow,
        left_out: LeftOut,
        depth: usize,
    ) -> Result<bool> {
        let schema = self.plan.subjects[subject].schema;
        if row.schema() != schema || depth > MAX_DEPTH {
            return Ok(false);
        }
        let mapping = Mapping::of(schema)?;
        for (slot, column) in schema.columns.iter().enumerate().skip(1) {
            let is_given = self
                .plan
                .mentions_of(subject)
                .any(|mention| self.plan.value_of(mention, slot).is_some());
            let is_compared = is_given || left_out == LeftOut::Default && is_plain(column.role);
            if is_compared && !is_same_value(mapping, slot, draft.field(slot), row.field(slot)) {
                return Ok(false);
            }
        }
        for spec in schema.associations {
            if !self.has_same_members(subject, row, spec, left_out, depth)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn has_same_members(
        self,
        subject: SubjectId,
        row: &AnyRow,
        spec: &AssociationSpec,
        left_out: LeftOut,
        depth: usize,
    ) -> Result<bool> {
        let plan = self.plan;
        let around = plan.mentions_of(subject).find_map(|mention| plan.owner_around(mention, spec));
        if let Some(owner) = around {
            // A twin is sought among the members of that very owner.
            let is_member = || {
                present_members(self.guard, row, spec)
                    .iter()
                    .any(|other| self.is_saved_as(owner, other))
            };
            return Ok(left_out == LeftOut::Default || is_member());
        }
        if plan.links_of(subject, spec).next().is_none() {
            let has_key = |slot| {
                plan.mentions_of(subject).any(|mention| plan.value_of(mention, slot).is_some())
            };
            let must_be_empty = match spec.via {
                Via::Key(slot) => !has_key(slot),
                Via::List => true,
                Via::Inverse(_) | Via::Through(_) => false,
            };
            return Ok(left_out == LeftOut::Anything
                || !must_be_empty
                || present_members(self.guard, row, spec).is_empty());
        }

        let mut given = plan.members_of(subject, spec);
        let mut present = present_members(self.guard, row, spec);
        if given.len() != present.len() {
            return Ok(false);
        }
        // Only a stored list keeps the order of the input. Records without identity are made in it.
        if !spec.is_stored_list() {
            let rank = |mention: &MentionId| {
                plan.subject_of(*mention).id.filter(|_| plan.subject_of(*mention).is_identified)
            };
            given.sort_by_key(rank);
            let named: Vec<u64> = given.iter().filter_map(rank).collect();
            present.sort_by_key(|member| named.binary_search(&member.id()).ok());
        }
        for (&mention, member) in given.iter().zip(&present) {
            let nested = plan.mentions[mention].subject;
            let is_same = if plan.subjects[nested].is_identified
                || plan.subjects[nested].serial.is_some()
            {
                self.is_saved_as(mention, member)
            } else {
                self.is_equal(nested, &*self.as_new(nested)?, member, LeftOut::Default, depth + 1)?
            };
            if !is_same {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn is_saved_as(self, mention: MentionId, row: &AnyRow) -> bool {
        let subject = self.plan.subject_of(mention);
        subject.schema == row.schema() && subject.serial == Some(row.serial())
    }
}

/// Whether only the input or a default sets it, and neither the clock nor an association.
fn is_plain(role: Role) -> bool {
    matches!(role, Role::Public | Role::ReadOnly | Role::Private)
}

/// A hash of the plain numbers and texts. Records that are equal have the same.
pub fn hash_of_scalars<'f>(schema: &'static Schema, field: &dyn Fn(usize) -> &'f dyn Any) -> u64 {
    let mut hash = schema.number as u64;
    for (slot, column) in schema.columns.iter().enumerate() {
        if is_plain(column.role) && column.kind() != Kind::Other {
            hash = hash_of_pair(hash, column.read(field(slot)).hash(|_| 0));
        }
    }
    hash
}

/// An attribute's type need not have `PartialEq`. So values are equal if they are written alike.
fn is_same_value(mapping: &'static Mapping, slot: usize, left: &dyn Any, right: &dyn Any) -> bool {
    let column = mapping.schema.column(slot);
    match (column.read(left), column.read(right)) {
        (Datum::Other(_), Datum::Other(_)) => {}
        (left, right) => return left.same(right, |_, _| false),
    }
    if column.role == Role::Private {
        return format!("{:?}", column.show(left)) == format!("{:?}", column.show(right));
    }
    let written = |field: &dyn Any| {
        let mut output = serde_json::Serializer::new(Vec::new());
        mapping.write(slot, field, &mut output).ok()?;
        Some(output.into_inner())
    };
    let (Some(left), Some(right)) = (written(left), written(right)) else { return false };
    if left == right {
        return true;
    }
    // A hash map writes its keys in any order, and a hash set its items.
    let parsed = |text: &[u8]| {
        let mut value: serde_json::Value = serde_json::from_slice(text).ok()?;
        if column.type_name.contains("HashSet") {
            if let Some(items) = value.as_array_mut() {
                items.sort_by_cached_key(ToString::to_string);
            }
        }
        Some(value)
    };
    parsed(&left).is_some_and(|left| Some(left) == parsed(&right))
}
