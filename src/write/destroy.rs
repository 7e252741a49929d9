//! Destroys records and their dependents, with a stack of its own in place of recursion.

use crate::error::{Error, Result};
use crate::query::Side;
use crate::registry::{
    DraftState, Guard, HOOK_DEPTH_LIMIT, Hooks, RowRef, Serial, Store, run_record_hooks,
};
use crate::schema::{Dependent, Hop, Schema, Stage};
use std::mem::take;

#[derive(Clone, Copy)]
struct Record {
    schema: &'static Schema,
    serial: Serial,
}

impl Record {
    /// Alive, and not yet being destroyed by this cascade or by one whose hook started it.
    fn is_untouched(self, store: &Store) -> bool {
        let Some(table) = store.table(self.schema) else { return false };
        table.is_live(self.serial) && !table.is_doomed(self.serial)
    }
}

enum Task {
    Begin(Record),
    /// Its dependents have been destroyed. `round` counts how often.
    Finish {
        record: Record,
        round: usize,
    },
}

/// A record that forbids the cascade, unless the cascade destroys it too.
enum Obstacle {
    /// It is a member of an association with `dependent: restrict`.
    Restricted { side: Side, member: Record },
    /// It requires an owner that is going.
    Orphan { hop: Hop, child: Serial, owner_id: u64 },
}

struct Cascade<'g> {
    guard: &'g Guard<'g>,
    hooks: Hooks,
    /// The next is last.
    tasks: Vec<Task>,
    /// How many records are known to be next, in `tasks` or among the roots.
    not_begun: usize,
    obstacles: Vec<Obstacle>,
}

pub fn destroy(
    guard: &Guard<'_>,
    schema: &'static Schema,
    roots: &[Serial],
    hooks: Hooks,
) -> Result<()> {
    let mut cascade =
        Cascade { guard, hooks, tasks: Vec::new(), not_begun: roots.len(), obstacles: Vec::new() };
    for &serial in roots {
        cascade.begin(Record { schema, serial })?;
        while let Some(task) = cascade.tasks.pop() {
            match task {
                Task::Begin(record) => cascade.begin(record)?,
                Task::Finish { record, round } => cascade.finish(record, round)?,
            }
        }
    }
    cascade.check_obstacles()
}

/// Sets the foreign key of a hop, without validations or hooks.
pub fn set_key(guard: &Guard<'_>, hop: Hop, child: Serial, owner_id: Option<u64>) -> Result<()> {
    let Some(row) = guard.store().share(hop.holder, child) else { return Ok(()) };
    let mut draft = DraftState::edit(&row, guard.registry.clone());
    draft.set_owner(hop.spec, owner_id);
    let version = draft.finish(row.header.of_next_version());
    guard.put(hop.holder, child, Some(version), Hooks::Skip)
}

pub fn orphaned(store: &Store, hop: Hop, owner_id: u64, child: Serial) -> Error {
    Error::Orphaned {
        model: hop.start().name,
        id: owner_id,
        association: hop.spec.name(),
        dependent_model: hop.holder.name,
        dependent_id: store.row(hop.holder, child).map_or(0, |row| row.id()),
    }
}

/// The model's associations with this `dependent`: the slot of each, and the hop to its members.
fn associations_with(
    schema: &'static Schema,
    dependent: Dependent,
) -> impl Iterator<Item = (usize, Hop)> {
    let declared = schema.arms.iter().filter(move |spec| spec.dependent == Some(dependent));
    declared.filter_map(|spec| match *schema.route(spec.slot) {
        [hop] => Some((spec.slot, hop)),
        _ => None,
    })
}

impl Cascade<'_> {
    fn run_hooks(&self, stage: Stage, row: RowRef) -> Result<()> {
        if self.hooks == Hooks::Run {
            run_record_hooks(self.guard, stage, row, None)?;
        }
        Ok(())
    }

    fn begin(&mut self, record: Record) -> Result<()> {
        let Record { schema, serial } = record;
        self.not_begun -= 1;
        if !record.is_untouched(&self.guard.store()) {
            return Ok(());
        }
        if self.may_be_reached_again(schema) {
            self.guard.mark_doomed(schema, serial);
        }
        if schema.has_hook(Stage::BeforeDestroy) {
            let row = self.guard.store().share(schema, serial);
            if let Some(row) = row {
                self.run_hooks(Stage::BeforeDestroy, row)?;
            }
        }
        self.finish(record, 0)
    }

    /// Whether anything could meet the record again between the beginning of its destruction and the end.
    fn may_be_reached_again(&self, schema: &'static Schema) -> bool {
        !self.obstacles.is_empty()
            || schema.has_hook(Stage::BeforeDestroy)
            || schema.arms.iter().any(|spec| spec.dependent.is_some())
            || !self.guard.store().referrers(schema).is_empty()
    }

    /// Dependents come first. It then looks again, because their hooks may have added more.
    fn finish(&mut self, record: Record, round: usize) -> Result<()> {
        let Record { schema, serial } = record;
        let dependents = self.dependents(record);
        if !dependents.is_empty() {
            if round == HOOK_DEPTH_LIMIT {
                return Err(schema.hooks_too_deep());
            }
            self.not_begun += dependents.len();
            self.tasks.push(Task::Finish { record, round: round + 1 });
            self.tasks.extend(dependents.into_iter().rev().map(Task::Begin));
            return Ok(());
        }
        let Some(row) = self.guard.store().share(schema, serial) else { return Ok(()) };
        self.note_restrictions(&row);
        self.cut_references(&row)?;
        if self.not_begun == 0 {
            self.check_obstacles()?;
        }
        self.guard.put(schema, serial, None, self.hooks)?;
        self.run_hooks(Stage::AfterDestroy, row)
    }

    fn dependents(&self, owner: Record) -> Vec<Record> {
        let store = &self.guard.store();
        let mut dependents = Vec::new();
        for (_, hop) in associations_with(owner.schema, Dependent::Destroy) {
            for serial in store.neighbours(hop, owner.serial) {
                let member = Record { schema: hop.end(), serial };
                if member.is_untouched(store) {
                    dependents.push(member);
                }
            }
        }
        dependents
    }

    fn note_restrictions(&mut self, row: &RowRef) {
        for (association, hop) in associations_with(row.schema(), Dependent::Restrict) {
            let side = Side::new(row, association);
            for serial in self.guard.store().neighbours(hop, row.serial()) {
                let member = Record { schema: hop.end(), serial };
                self.obstacles.push(Obstacle::Restricted { side, member });
            }
        }
    }

    /// Takes the record off every list, empties its own, and deals with the foreign keys to it.
    fn cut_references(&mut self, row: &RowRef) -> Result<()> {
        let schema = row.schema();
        let referrers = self.guard.store().referrers(schema).to_vec();
        for hop in referrers {
            if hop.spec.is_stored_list() {
                self.unlink_all(hop, row.serial());
            } else {
                self.release_children(hop, row)?;
            }
        }
        for &spec in schema.arms.iter().filter(|spec| spec.is_stored_list()) {
            self.unlink_all(Hop { holder: schema, spec, backward: false }, row.serial());
        }
        Ok(())
    }

    fn unlink_all(&self, hop: Hop, start: Serial) {
        let ends = self.guard.store().neighbours(hop, start);
        for end in ends {
            self.guard.unlink(hop, start, end);
        }
    }

    fn release_children(&mut self, hop: Hop, owner: &RowRef) -> Result<()> {
        let guard = self.guard;
        let nullifies = hop.spec.optional
            || hop.spec.has_inverse(hop.holder, |spec| spec.dependent == Some(Dependent::Nullify));
        let children = guard.store().neighbours(hop, owner.serial());
        for child in children {
            if !(Record { schema: hop.holder, serial: child }).is_untouched(&guard.store()) {
                continue;
            }
            if nullifies {
                set_key(guard, hop, child, None)?;
            } else {
                self.obstacles.push(Obstacle::Orphan { hop, child, owner_id: owner.id() });
            }
        }
        Ok(())
    }

    /// Call it only when nothing more is to be destroyed, so the order of declarations does not matter.
    fn check_obstacles(&mut self) -> Result<()> {
        if self.obstacles.is_empty() {
            return Ok(());
        }
        let store = &self.guard.store();
        for obstacle in take(&mut self.obstacles) {
            match obstacle {
                Obstacle::Restricted { side, member } => {
                    if member.is_untouched(store) {
                        return Err(side.restricted());
                    }
                }
                Obstacle::Orphan { hop, child, owner_id } => {
                    // A hook may have given it another owner meanwhile.
                    let key = store.row(hop.holder, child).and_then(|row| hop.spec.key_in(&row));
                    let stays = Record { schema: hop.holder, serial: child }.is_untouched(store);
                    if stays && key == Some(owner_id) {
                        return Err(orphaned(store, hop, owner_id, child));
                    }
                }
            }
        }
        Ok(())
    }
}
