//! An open file's transactions, and its catching up with other programs.

use super::batch::Batch;
use super::binding::BoundFile;
use super::changed::Changed;
use super::read::{Occasion, Reader};
use super::sender::Sender;
use super::watch::{Coverage, Watch};
use crate::registry::{Access, Change, Guard};
use crate::sqlite::fault::Outcome;
use crate::sqlite::mapping::Layout;
use crate::sqlite::sql::{Connection, Lock, Selected};
use crate::trace::{self, Timer};
use crate::value::Value;
use std::collections::{BTreeSet, VecDeque};
use std::mem::replace;

pub struct State {
    pub file: BoundFile,
    pub(super) watch: Watch,
    batch: Batch,
    pub(super) standing: Standing,
    /// Whether `execute` has been called. From then on every row is watched.
    pub(super) has_executed: bool,
    /// Whether the open transaction has changed the binding or the watch. A rollback takes back the
    /// watch's triggers, and perhaps the tables that were bound, so both must then be made again.
    pub(super) has_rebound: bool,
    /// One for each of the registry's open transactions that has begun in SQLite too: how many
    /// suspects the watch had then. The outermost is SQLite's transaction, and the others are savepoints.
    levels: Vec<usize>,
    /// Rows that SQLite may have changed by itself, and that are still to be read back.
    unread: Changed,
    /// By the list's number and the owner's id. It is empty unless reordering that list has failed.
    unordered: BTreeSet<(usize, u64)>,
}

/// How memory stands to the file.
#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    NotLoaded,
    /// They were equal at this `data_version`, which SQLite raises when another connection commits.
    EqualAt(i64),
    /// They may differ anywhere.
    Unknown,
    /// The file has something that the models cannot load, and memory has the last state that they could.
    Unloadable,
}

impl State {
    pub fn new(mut connection: Connection, layout: Layout) -> Outcome<Self> {
        Ok(Self {
            watch: Watch::new(&mut connection)?,
            batch: Batch::default(),
            standing: Standing::NotLoaded,
            has_executed: false,
            has_rebound: false,
            levels: Vec::new(),
            unread: Changed::nothing(&layout),
            unordered: BTreeSet::new(),
            file: BoundFile::new(connection, layout),
        })
    }

    pub(super) fn begin(&mut self, guard: &Guard<'_>, access: Access) -> Outcome {
        self.file.connection.roll_back();
        self.renew_connection()?;
        let lock = if access == Access::Read { Lock::Read } else { Lock::Write };
        self.file.connection.begin(lock)?;
        self.levels.clear();
        self.levels.push(0);
        if access == Access::Repair {
            return Ok(());
        }
        let now = Standing::EqualAt(self.file.connection.one("PRAGMA data_version", [])?);
        if self.standing == now && self.file.binding.schema_version.is_some() {
            return Ok(());
        }
        let before = replace(&mut self.standing, Standing::Unloadable);
        self.bind_if_changed()?;
        if before != now {
            let timer = Timer::start();
            let occasion =
                if before == Standing::NotLoaded { Occasion::FirstLoad } else { Occasion::Update };
            Reader { file: &self.file, guard, occasion }
                .read(Changed::everything(&self.file.layout))?;
            trace::catching_up(timer);
            self.file.connection.check_snapshot()?;
        }
        self.standing = now;
        Ok(())
    }

    /// A connection that takes no locks cannot follow the file, so a change needs a new one.
    fn renew_connection(&mut self) -> Outcome {
        if let Some(connection) = self.file.connection.renewed()? {
            self.file.connection = connection;
            self.file.binding.schema_version = None;
            self.standing = Standing::Unknown;
        }
        Ok(())
    }

    /// Makes the binding and the watch fit the file's present tables.
    pub(super) fn bind_if_changed(&mut self) -> Outcome {
        self.file.connection.is_ours()?;
        if self.file.binding.schema_version != Some(self.file.schema_version()?) {
            self.has_rebound = true;
            self.watch.stop(&self.file.connection)?;
            self.file.bind()?;
        }
        let watches_everything = self.file.binding.reacts || self.has_executed;
        let coverage =
            if watches_everything { Coverage::Everything } else { Coverage::UnknownKeys };
        if !self.file.connection.settings.is_read_only && self.watch.coverage() != Some(coverage) {
            self.has_rebound = true;
            self.watch.start(&self.file, coverage)?;
        }
        Ok(())
    }

    pub(super) fn read(&self, guard: &Guard<'_>, changed: Changed) -> Outcome {
        Reader { file: &self.file, guard, occasion: Occasion::Update }.read(changed)
    }

    /// A statement of the user's that only reads. The registry's queue has been flushed.
    pub fn select(&mut self, sql: &str, values: &[Value]) -> Outcome<Selected> {
        if self.levels.is_empty() {
            self.renew_connection()?;
        }
        self.batch.send(&self.file)?;
        self.file.connection.select(sql, values)
    }

    /// Writes the changes as a part of the transaction at this depth.
    pub(super) fn write(
        &mut self,
        guard: &Guard<'_>,
        changes: &mut VecDeque<Change>,
        depth: usize,
    ) -> Outcome {
        self.send(guard, changes, depth)?;
        // While a predicate runs, memory cannot change. The commit then reads them back.
        if !self.unread.is_empty() && guard.can_write() {
            self.read(guard, self.unread.clone())?;
            self.unread = Changed::nothing(&self.file.layout);
        }
        Ok(())
    }

    /// Triggers may insert rows for the changes that are waiting, and a new record must not get the id
    /// of one. No row is read back yet, which would make the edits that are under way stale.
    pub(super) fn reserve_ids(
        &mut self,
        guard: &Guard<'_>,
        changes: &mut VecDeque<Change>,
        depth: usize,
    ) -> Outcome {
        if !self.file.binding.reacts {
            return Ok(());
        }
        self.send(guard, changes, depth)?;
        for (table, ids) in self.file.layout.tables.iter().zip(&self.unread.tables) {
            if let Some(highest) = ids.highest() {
                guard.reserve_id(table.models[0].schema, highest);
            }
        }
        Ok(())
    }

    fn send(&mut self, guard: &Guard<'_>, changes: &mut VecDeque<Change>, depth: usize) -> Outcome {
        self.file.connection.check_still_open()?;
        if !changes.is_empty() {
            self.batch.send(&self.file)?;
            while self.levels.len() < depth {
                self.file.connection.run("SAVEPOINT level")?;
                self.levels.push(self.watch.suspect_count());
            }
        }
        let Self { file, watch, unread, unordered, .. } = self;
        Sender { file, watch, unread, unordered }.send_all(guard, changes)
    }

    /// Whether the changes are one statement that sets off nothing else. That is all or nothing by
    /// itself, and needs no savepoint.
    fn is_one_statement(&self, changes: &VecDeque<Change>) -> bool {
        changes.len() == 1
            && !matches!(changes[0], Change::Link(..))
            && !self.file.binding.reacts
            && !self.file.has_stray_links()
    }

    pub(super) fn commit(
        &mut self,
        guard: &Guard<'_>,
        changes: &mut VecDeque<Change>,
        depth: usize,
    ) -> Outcome {
        if depth == 1 {
            self.write(guard, changes, depth)?;
            return self.commit_outermost();
        }
        if !self.is_one_statement(changes) {
            self.write(guard, changes, depth)?;
        } else if self.try_batch(&changes[0], depth)? {
            changes.clear();
        } else {
            self.write(guard, changes, depth - 1)?;
        }
        if self.levels.len() >= depth {
            self.file.connection.run("RELEASE level")?;
            self.levels.truncate(depth - 1);
        }
        Ok(())
    }

    /// Returns whether the batch has taken the only change of the transaction at this depth.
    fn try_batch(&mut self, change: &Change, depth: usize) -> Outcome<bool> {
        let Change::Insert(row) = change else { return Ok(false) };
        // The row will belong to the transaction around it, which must be SQLite's innermost.
        if self.levels.len() != depth - 1 || self.file.connection.check_still_open().is_err() {
            return Ok(false);
        }
        self.batch.try_add(&self.file, row)
    }

    fn commit_outermost(&mut self) -> Outcome {
        self.batch.send(&self.file)?;
        self.watch.check_keys(&self.file)?;
        let connection = &self.file.connection;
        if let Some(location) = &connection.location {
            location.check_file_and_wal()?;
        }
        if let Err(fault) = connection.run("COMMIT") {
            // If the transaction has ended, as after an error of the disk, it may have committed.
            if connection.check_still_open().is_err() {
                self.standing = Standing::Unknown;
            }
            return Err(self.watch.explain(&self.file, fault));
        }
        self.levels.clear();
        self.has_rebound = false;
        Ok(())
    }

    pub(super) fn roll_back(&mut self, depth: usize) {
        let connection = &self.file.connection;
        // They came from the queue of the transaction that is ending.
        self.unordered.clear();
        if let Some(&earlier_suspects) = self.levels.get(depth - 1) {
            let to_savepoint = || {
                connection.run("ROLLBACK TO level")?;
                connection.run("RELEASE level")
            };
            if depth == 1 || to_savepoint().is_err() {
                connection.roll_back();
            }
            self.watch.forget_suspects(earlier_suspects);
            self.batch.clear();
            self.levels.truncate(depth - 1);
        }
        if depth == 1 {
            self.file.connection.empty_wal_if_lost();
            self.unread = Changed::nothing(&self.file.layout);
            if replace(&mut self.has_rebound, false) {
                self.file.binding.schema_version = None;
            }
        }
    }
}
