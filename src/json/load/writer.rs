//! The state of a load while it writes.

use super::claims::Claims;
use super::mentions::{Kind, MentionId, SubjectId};
use super::open::Open;
use super::plan::Plan;
use crate::collections::FastSet;
use crate::error::Error;
use crate::json::text::Raw;
use crate::query::Side;
use crate::registry::{Guard, Serial};
use crate::schema::Schema;
use std::cell::RefCell;
use std::rc::Rc;

pub struct Writer<'w, 's, 't> {
    pub guard: &'w Guard<'w>,
    pub plan: Plan<'s, 't>,
    /// The registry has it too, for the checks of each save.
    pub open: Rc<RefCell<Open>>,
    pub claims: Claims,
    /// The models whose new records have all been given their ids in advance.
    pub numbered: FastSet<usize>,
    /// The models of which the input describes a record.
    pub described: FastSet<usize>,
    /// Subjects that were reached too deep in a chain of others.
    pub postponed: Vec<SubjectId>,
    /// Members that a list no longer has, but that may be moving to another owner.
    pub leaving: Vec<(List<'t>, Serial)>,
    /// Lists that name a record which was not saved in time, or that stand in several mentions.
    pub unfinished: Vec<List<'t>>,
    /// Each `through` that waits for the records between its owner and its members.
    pub waiting_throughs: Vec<List<'t>>,
    /// Links that may have given a `has_one` a second record.
    pub crowded: Vec<(List<'t>, Serial)>,
}

/// One `has_many` or `has_one` of one subject; of a polymorphic one, one arm.
#[derive(Clone, Copy)]
pub struct List<'t> {
    pub owner: SubjectId,
    pub side: Side,
    /// Where the input has it.
    pub raw: Raw<'t>,
}

impl<'w, 's, 't> Writer<'w, 's, 't> {
    pub fn new(guard: &'w Guard<'w>, plan: Plan<'s, 't>) -> Self {
        let open = Open::new(&plan);
        let mut described = FastSet::default();
        for subjects in plan.subjects.chunk_by(|one, other| one.schema == other.schema) {
            if subjects.iter().any(|subject| subject.is_described) {
                described.insert(subjects[0].schema.number);
            }
        }
        Self {
            guard,
            claims: Claims::of(&plan, &open),
            open: Rc::new(RefCell::new(open)),
            plan,
            numbered: FastSet::default(),
            described,
            postponed: Vec::new(),
            leaving: Vec::new(),
            unfinished: Vec::new(),
            waiting_throughs: Vec::new(),
            crowded: Vec::new(),
        }
    }

    pub fn serial_of(&self, mention: MentionId) -> Option<Serial> {
        self.plan.subject_of(mention).serial
    }

    /// Gives an error the place of the mention that says most.
    pub fn locate(&self, subject: SubjectId, error: Error) -> Error {
        let mentions = self.plan.mentions_of(subject).map(|mention| &self.plan.mentions[mention]);
        let longest = mentions
            .max_by_key(|mention| (mention.kind == Kind::Object, mention.raw.as_str().len()));
        match longest {
            Some(mention) => {
                self.plan.source.locate(self.plan.subjects[subject].schema, mention.raw, error)
            }
            None => error,
        }
    }

    pub fn locate_in(&self, list: List<'_>, error: Error) -> Error {
        self.plan.source.locate(list.side.holder, list.raw, error)
    }

    /// The records of the top level.
    pub fn into_records(self) -> Vec<(&'static Schema, Serial)> {
        drop(self.plan.mentions);
        let mut records = Vec::with_capacity(self.plan.top_level.len());
        for &subject in &self.plan.top_level {
            let subject = &self.plan.subjects[subject];
            records.extend(subject.serial.map(|serial| (subject.schema, serial)));
        }
        records
    }
}
