//! Finds out what a statement has done, at a cost in proportion to that.
//!
//! Temporary triggers report to two functions of ours. They belong to this connection, so they are
//! never in the file, and no other program sees them. SQLite's update hook would not do: it is silent
//! on tables without rowids, on `REPLACE`, on the old id of a row, and on the owner of a deleted link.
//!
//! Triggers slow every write, so a file gets only those that it needs. One that we made needs none
//! until `execute` is called.

mod keys;
mod rivals;
mod rows;
mod triggers;

pub use keys::check_unreferred;
pub use rows::{Touch, TouchKind};

use super::binding::BoundFile;
use crate::sqlite::fault::{Fault, Outcome};
use crate::sqlite::sql::Connection;
use keys::Suspect;
use rusqlite::functions::FunctionFlags;
use std::mem::take;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use triggers::Triggers;

#[derive(Clone, Copy, PartialEq)]
pub enum Coverage {
    /// Our statements change only what they say. Only the foreign keys that no model has are watched.
    UnknownKeys,
    /// Every row of the models' tables, and every foreign key.
    Everything,
}

pub struct Watch {
    notes: Arc<Mutex<Notes>>,
    /// How many triggers have been made, so that each has a new name.
    made: u64,
    /// `None` while no triggers are in place.
    coverage: Option<Coverage>,
    /// Whether any foreign key is watched.
    has_keys: bool,
}

/// What the triggers have reported.
#[derive(Default)]
struct Notes {
    /// `None` while nobody is listening.
    touches: Option<Vec<Touch>>,
    /// Those of the open transaction, in the order of its statements.
    suspects: Vec<Suspect>,
}

fn lock(notes: &Mutex<Notes>) -> MutexGuard<'_, Notes> {
    notes.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Watch {
    pub fn new(connection: &mut Connection) -> Outcome<Self> {
        let notes = Arc::new(Mutex::new(Notes::default()));
        let flags = FunctionFlags::SQLITE_UTF8;

        let shared = notes.clone();
        connection.raw.create_scalar_function(rows::FUNCTION, 4, flags, move |call| {
            if let Some(touches) = &mut lock(&shared).touches {
                touches.push(Touch::reported_by(call)?);
            }
            Ok(true)
        })?;
        let shared = notes.clone();
        connection.raw.create_scalar_function(keys::FUNCTION, -1, flags, move |call| {
            lock(&shared).suspects.extend(Suspect::reported_by(call));
            Ok(true)
        })?;
        Ok(Self { notes, made: 0, coverage: None, has_keys: false })
    }

    pub fn coverage(&self) -> Option<Coverage> {
        self.coverage
    }

    /// Puts the triggers for the file's present tables in place of any others.
    pub fn start(&mut self, file: &BoundFile, coverage: Coverage) -> Outcome {
        self.stop(&file.connection)?;
        let mut triggers = Triggers { connection: &file.connection, made: &mut self.made };
        if coverage == Coverage::Everything {
            rows::watch(&mut triggers, file)?;
        }
        self.has_keys = false;
        for (number, key) in file.binding.foreign_keys.iter().enumerate() {
            let is_written =
                file.layout.has_table(&key.child) || file.layout.has_table(&key.parent);
            if coverage == Coverage::Everything || is_written && !file.layout.enforces(key) {
                keys::watch(&mut triggers, number, key)?;
                self.has_keys = true;
            }
        }
        self.coverage = Some(coverage);
        Ok(())
    }

    pub fn stop(&mut self, connection: &Connection) -> Outcome {
        self.coverage = None;
        if self.made == 0 {
            return Ok(());
        }
        triggers::drop_all(connection)
    }

    /// Runs the closure, and also returns the rows that its statements have touched.
    pub fn touches_of<T>(&self, body: impl FnOnce() -> T) -> (T, Vec<Touch>) {
        lock(&self.notes).touches = Some(Vec::new());
        let value = body();
        (value, lock(&self.notes).touches.take().unwrap_or_default())
    }

    /// A point to which `forget_suspects` can go back.
    pub fn suspect_count(&self) -> usize {
        if self.has_keys { lock(&self.notes).suspects.len() } else { 0 }
    }

    /// For statements that have been undone.
    pub fn forget_suspects(&self, kept: usize) {
        if self.has_keys {
            lock(&self.notes).suspects.truncate(kept);
        }
    }

    /// Fails if the open transaction has left a row with a key that names no row.
    ///
    /// SQLite only counts such rows, and counts down for any that goes. So removing one that was
    /// there before would hide a new one from it. Nor does it tell which table has the row.
    pub fn check_keys(&self, file: &BoundFile) -> Outcome {
        if !self.has_keys {
            return Ok(());
        }
        let suspects = take(&mut lock(&self.notes).suspects);
        for suspect in &suspects {
            suspect.check(file)?;
        }
        Ok(())
    }

    /// Puts the tables' names into SQLite's refusal of a foreign key. Any other fault stays as it is.
    pub fn explain(&self, file: &BoundFile, fault: Fault) -> Fault {
        if !fault.is_about_foreign_key() {
            return fault;
        }
        let suspects = take(&mut lock(&self.notes).suspects);
        keys::explanation(file, &suspects).unwrap_or(fault)
    }
}
