//! The state of a load while it writes.

use super::merge::Subjects;
use super::read::Reading;
use crate::collections::{FastMap, FastSet};
use crate::json::text::Node;
use crate::query::Side;
use crate::registry::{Load, Serial, Work};
use crate::schema::{Finding, Schema};
use std::cell::RefCell;
use std::rc::Rc;

pub struct Writer<'w, 's, 't> {
    pub work: &'w Work<'w>,
    pub reading: &'w Reading<'s, 't>,
    pub subjects: Subjects,
    pub lists: Lists<'t>,
    pub open: Rc<RefCell<Open>>,
    /// The models whose new records have all been given their ids in advance.
    pub numbered: FastSet<usize>,
    /// Subjects that were reached too deep in a chain of others.
    pub postponed: Vec<usize>,
}

#[derive(Default)]
pub struct Lists<'t> {
    pub leaving: Vec<(Side, Serial, Node<'t>)>,
    /// With the subject that owns each: lists that name a record which was not saved in time, or
    /// that stand in several mentions.
    pub unfinished: Vec<(Side, usize)>,
    /// Links that may have given a `has_one` a second record.
    pub crowded: Vec<(Side, Serial, Node<'t>)>,
}

/// What the writes have left for the end.
pub struct Open {
    /// By the model's number and the id: each subject that has one.
    pub promised: FastMap<(usize, u64), usize>,
    /// By the model's number and the serial: its place in `clashes`.
    contested: FastMap<(usize, u64), usize>,
    pub clashes: Vec<(&'static Schema, Serial, Vec<Finding>)>,
}

impl Open {
    pub fn new(promised: FastMap<(usize, u64), usize>) -> Self {
        Self { promised, contested: FastMap::default(), clashes: Vec::new() }
    }

    pub fn is_mentioned(&self, schema: &'static Schema, id: u64) -> bool {
        self.promised.contains_key(&(schema.number, id))
    }
}

impl Load for Open {
    fn is_promised(&self, schema: &'static Schema, id: u64) -> bool {
        self.is_mentioned(schema, id)
    }

    fn is_contested(&self, schema: &'static Schema, serial: Serial) -> bool {
        self.contested.contains_key(&(schema.number, serial))
    }

    fn contest(&mut self, schema: &'static Schema, serial: Serial, unique: Vec<Finding>) {
        match *self.contested.entry((schema.number, serial)).or_insert(self.clashes.len()) {
            new if new == self.clashes.len() => self.clashes.push((schema, serial, unique)),
            known => self.clashes[known].2 = unique,
        }
    }
}
