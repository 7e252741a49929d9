//! What the writes of a load leave for its end: ids that are still to come, and unique values that clash.

use super::mentions::SubjectId;
use super::plan::Plan;
use crate::collections::FastMap;
use crate::registry::{OpenLoad, Serial};
use crate::schema::{Schema, Violation};

#[derive(Default)]
pub struct Open {
    /// By the model's number: each subject that has an id, in the order of the ids.
    promised: FastMap<usize, Vec<(u64, SubjectId)>>,
    /// By the model's number and the serial: its place in `clashes`.
    contested: FastMap<(usize, Serial), usize>,
    pub clashes: Vec<Clash>,
}

/// A saved record whose unique values must be checked again.
pub struct Clash {
    pub schema: &'static Schema,
    pub serial: Serial,
    pub rules: Vec<Violation>,
}

impl Open {
    pub fn new(plan: &Plan<'_, '_>) -> Self {
        let mut open = Self::default();
        for (number, subject) in SubjectId::all(plan.subjects.len()).zip(&plan.subjects) {
            let exists = subject.is_described || subject.serial.is_some();
            if let Some(id) = subject.id.filter(|_| exists) {
                open.promised.entry(subject.schema.number).or_default().push((id, number));
            }
        }
        for subjects in open.promised.values_mut() {
            subjects.shrink_to_fit();
            subjects.sort_unstable_by_key(|&(id, _)| id);
        }
        open
    }

    /// The id is an automatic one, and so above all that the model has here.
    pub fn promise(&mut self, schema: &Schema, id: u64, subject: SubjectId) {
        let subjects = self.promised.entry(schema.number).or_default();
        debug_assert!(subjects.last().is_none_or(|&(last, _)| last < id));
        subjects.push((id, subject));
    }

    pub fn subject_with(&self, schema: &Schema, id: u64) -> Option<SubjectId> {
        let subjects = self.promised.get(&schema.number)?;
        let place = subjects.binary_search_by_key(&id, |&(id, _)| id).ok()?;
        let (_, subject) = subjects[place];
        Some(subject)
    }

    pub fn promises(&self) -> impl Iterator<Item = (u64, SubjectId)> {
        self.promised.values().flatten().copied()
    }
}

impl OpenLoad for Open {
    fn is_promised(&self, schema: &'static Schema, id: u64) -> bool {
        self.subject_with(schema, id).is_some()
    }

    fn is_contested(&self, schema: &'static Schema, serial: Serial) -> bool {
        self.contested.contains_key(&(schema.number, serial))
    }

    fn contest(&mut self, schema: &'static Schema, serial: Serial, rules: Vec<Violation>) {
        let new = self.clashes.len();
        let place = *self.contested.entry((schema.number, serial)).or_insert(new);
        if place == new {
            self.clashes.push(Clash { schema, serial, rules });
        } else {
            self.clashes[place].rules = rules;
        }
    }
}
