//! Destroys records and their dependents, with a stack of its own in place of recursion.

use super::Side;
use crate::error::{Error, Result};
use crate::registry::{
    DraftState, HOOK_DEPTH_LIMIT, RowRef, Serial, Store, Work, run_record_hooks,
};
use crate::schema::{Dependent, Hop, Schema, Stage};

type Record = (&'static Schema, Serial);

enum Task {
    Begin(Record),
    /// With the number of times that its dependents have been looked for.
    Finish(Record, usize),
}

/// A record that forbids the cascade, unless the cascade destroys it too.
struct Obstacle {
    hop: Hop,
    record: Serial,
    owner_id: u64,
    restriction: Option<Side>,
}

struct Cascade<'w> {
    work: &'w Work<'w>,
    with_hooks: bool,
    tasks: Vec<Task>,
    not_begun: usize,
    obstacles: Vec<Obstacle>,
}

pub fn destroy(
    work: &Work<'_>,
    schema: &'static Schema,
    roots: &[Serial],
    with_hooks: bool,
) -> Result<()> {
    let mut cascade =
        Cascade { work, with_hooks, tasks: Vec::new(), not_begun: 0, obstacles: Vec::new() };
    let mut roots = roots.iter();
    cascade.not_begun = roots.len();
    while let Some(task) =
        cascade.tasks.pop().or_else(|| Some(Task::Begin((schema, *roots.next()?))))
    {
        match task {
            Task::Begin(record) => cascade.begin(record)?,
            Task::Finish(record, round) => cascade.finish(record, round)?,
        }
    }
    cascade.check_obstacles()
}

/// Sets the foreign key of a hop, without validations or hooks.
pub fn set_key(work: &Work<'_>, hop: Hop, serial: Serial, id: Option<u64>) -> Result<()> {
    let Some(row) = work.store().share(hop.holder, serial) else { return Ok(()) };
    let mut draft = DraftState::edit(&row, work.registry.clone());
    draft.set_owner(hop.spec, id);
    work.put(hop.holder, serial, Some(draft.finish(row.header.of_next_version())), false)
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

/// Alive, and not yet being destroyed by this cascade or by one whose hook started it.
fn is_untouched(store: &Store, (schema, serial): Record) -> bool {
    store.table(schema).is_some_and(|table| table.is_live(serial) && !table.is_doomed(serial))
}

fn declared(schema: &'static Schema, dependent: Dependent) -> Vec<(usize, Hop)> {
    let mut found = Vec::new();
    for spec in schema.arms {
        if let (true, &[hop]) = (spec.dependent == Some(dependent), schema.route(spec.slot)) {
            found.push((spec.slot, hop));
        }
    }
    found
}

impl Cascade<'_> {
    fn run_hooks(&self, schema: &'static Schema, stage: Stage, row: RowRef) -> Result<()> {
        if self.with_hooks {
            run_record_hooks(self.work, schema, stage, row, None)?;
        }
        Ok(())
    }

    fn begin(&mut self, record @ (schema, serial): Record) -> Result<()> {
        self.not_begun -= 1;
        if !is_untouched(&self.work.store(), record) {
            return Ok(());
        }
        self.work.set_doomed(schema, serial, true);
        if schema.has_hook(Stage::BeforeDestroy) {
            let row = self.work.store().share(schema, serial);
            row.map_or(Ok(()), |row| self.run_hooks(schema, Stage::BeforeDestroy, row))?;
        }
        self.finish(record, 0)
    }

    /// Dependents come first. It then looks again, because their hooks may have added more.
    fn finish(&mut self, record @ (schema, serial): Record, round: usize) -> Result<()> {
        let mut dependents = self.dependents(record);
        if !dependents.is_empty() {
            if round == HOOK_DEPTH_LIMIT {
                return Err(schema.hooks_too_deep());
            }
            self.not_begun += dependents.len();
            self.tasks.push(Task::Finish(record, round + 1));
            while let Some(dependent) = dependents.pop() {
                self.tasks.push(Task::Begin(dependent));
            }
            return Ok(());
        }
        let Some(row) = self.work.store().share(schema, serial) else { return Ok(()) };
        self.release(schema, &row)?;
        if self.not_begun == 0 {
            self.check_obstacles()?;
        }
        self.work.set_doomed(schema, serial, false);
        self.work.put(schema, serial, None, self.with_hooks)?;
        self.run_hooks(schema, Stage::AfterDestroy, row)
    }

    fn dependents(&self, (schema, serial): Record) -> Vec<Record> {
        let store = &self.work.store();
        let mut dependents = Vec::new();
        for &(_, hop) in &declared(schema, Dependent::Destroy) {
            for &member in &store.neighbours(hop, serial) {
                if is_untouched(store, (hop.end(), member)) {
                    dependents.push((hop.end(), member));
                }
            }
        }
        dependents
    }

    /// Takes the record off every list, and deals with the foreign keys to it.
    fn release(&mut self, schema: &'static Schema, row: &RowRef) -> Result<()> {
        let (work, serial, owner_id) = (self.work, row.serial(), row.id());
        for &(slot, hop) in &declared(schema, Dependent::Restrict) {
            for &record in &work.store().neighbours(hop, serial) {
                self.obstacles.push(Obstacle {
                    hop,
                    record,
                    owner_id,
                    restriction: Some(Side::new(row, slot)),
                });
            }
        }
        let mut hops = work.store().referrers(schema).to_vec();
        for &spec in schema.arms {
            if spec.is_stored_list() {
                hops.push(Hop { holder: schema, spec, backward: false });
            }
        }
        for &hop in &hops {
            let nullifies = hop.spec.optional
                || hop
                    .spec
                    .has_inverse(hop.holder, |spec| spec.dependent == Some(Dependent::Nullify));
            let others = work.store().neighbours(hop, serial);
            for &record in &others {
                if hop.spec.is_stored_list() {
                    work.set_link(hop, serial, record, false);
                } else if !is_untouched(&work.store(), (hop.holder, record)) {
                    continue;
                } else if nullifies {
                    set_key(work, hop, record, None)?;
                } else {
                    self.obstacles.push(Obstacle { hop, record, owner_id, restriction: None });
                }
            }
        }
        Ok(())
    }

    /// Waits until nothing more is to be destroyed, so the order of declarations does not matter.
    fn check_obstacles(&mut self) -> Result<()> {
        let store = &self.work.store();
        for &Obstacle { hop, record, owner_id, restriction } in &std::mem::take(&mut self.obstacles)
        {
            if !is_untouched(store, (hop.end(), record)) {
                continue;
            }
            if let Some(side) = restriction {
                return Err(side.restricted());
            }
            if store
                .row(hop.holder, record)
                .is_some_and(|child| hop.spec.key_in(&child) == Some(owner_id))
            {
                return Err(orphaned(store, hop, owner_id, record));
            }
        }
        Ok(())
    }
}
