//! The places in the input that speak of records, and the records that they mean.

use crate::json::text::Raw;
use crate::registry::Serial;
use crate::schema::{AssociationSpec, Schema};
use std::ops::{Index, IndexMut};

/// Mentions are numbered in the order in which they are read, so a parent comes before its members.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct MentionId(u32);

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct SubjectId(u32);

/// One place in the input that speaks of a record. There is one for each object, so it is kept small.
pub struct Mention<'t> {
    pub raw: Raw<'t>,
    pub kind: Kind,
    pub links: Box<[Links<'t>]>,
    pub parent: Option<Parent>,
    /// These two are filled in by the merge.
    pub subject: SubjectId,
    pub next_of_subject: Option<MentionId>,
    /// It stands where a later mention of its parent's record has said something else.
    pub is_overruled: bool,
    /// It is overruled, or inside what is, and has no identity. So it is taken for a copy of what
    /// stands there in the end, and is never saved.
    pub is_void: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Object,
    /// A bare id or key, which must name a record.
    Link,
    /// A JSON:API identifier whose resource is in the input.
    LinkToResource,
    /// A link under `if_known` that names no record. It is on no list.
    Unknown,
}

/// The mention that another is nested in, and by which association.
#[derive(Clone, Copy)]
pub struct Parent {
    pub mention: MentionId,
    slot: u32,
}

/// What one mention says of one association.
pub struct Links<'t> {
    /// As declared, so never an arm.
    pub spec: &'static AssociationSpec,
    pub raw: Raw<'t>,
    pub members: Vec<MentionId>,
    pub is_overruled: bool,
}

/// A record that the input speaks of.
pub struct Subject {
    pub schema: &'static Schema,
    /// Given, known, or set aside for it.
    pub id: Option<u64>,
    /// Set once the record exists.
    pub serial: Option<Serial>,
    /// Its first mention, from which each leads to the next.
    pub first: MentionId,
    /// Whether the input gives it an id or a key.
    pub is_identified: bool,
    /// Whether a saved record has the key that the input gives it.
    pub is_known_by_key: bool,
    /// Whether any mention is an object, and not just a link.
    pub is_described: bool,
    pub is_begun: bool,
}

impl Parent {
    pub fn new(mention: MentionId, spec: &AssociationSpec) -> Self {
        Self { mention, slot: spec.slot as u32 }
    }

    pub fn slot(self) -> usize {
        self.slot as usize
    }
}

impl<'t> Links<'t> {
    pub fn new(spec: &'static AssociationSpec, raw: Raw<'t>, members: Vec<MentionId>) -> Self {
        Self { spec, raw, members, is_overruled: false }
    }
}

impl<'t> Mention<'t> {
    pub fn add_links(&mut self, links: Links<'t>) {
        let mut all = std::mem::take(&mut self.links).into_vec();
        all.reserve_exact(1);
        all.push(links);
        self.links = all.into_boxed_slice();
    }

    /// `spec` may be an arm.
    pub fn links_for(&self, spec: &AssociationSpec) -> Option<&Links<'t>> {
        self.links.iter().find(|links| links.spec.slot == spec.declared_slot)
    }
}

/// Lets a vector have one item for each mention, or for each subject. An input has less than 4 GiB,
/// so 32 bits can count them.
macro_rules! numbered {
    ($($Id:ident),+) => {$(
        impl $Id {
            pub fn new(number: usize) -> Self {
                Self(number as u32)
            }

            /// The first `count`, in their order.
            pub fn all(count: usize) -> impl Iterator<Item = Self> {
                (0..count).map(Self::new)
            }
        }

        impl<T> Index<$Id> for Vec<T> {
            type Output = T;

            fn index(&self, id: $Id) -> &T {
                &self.as_slice()[id.0 as usize]
            }
        }

        impl<T> Index<$Id> for [T] {
            type Output = T;

            fn index(&self, id: $Id) -> &T {
                &self[id.0 as usize]
            }
        }

        impl<T> IndexMut<$Id> for Vec<T> {
            fn index_mut(&mut self, id: $Id) -> &mut T {
                &mut self.as_mut_slice()[id.0 as usize]
            }
        }
    )+};
}

numbered!(MentionId, SubjectId);
