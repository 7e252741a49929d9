//! Runs migrations forward and backward.

use super::history::{Direction, History, applied};
use super::migration::Migration;
use super::place::Place;
use crate::error::Result;
use crate::sqlite::fault::{Fault, Outcome};
use std::cell::RefCell;
use std::path::Path;

/// Takes a file through its [`Migration`]s.
///
/// Each migration is one transaction. If one fails, the file is as it was before that one, and the
/// error names it and its step. The methods that run migrations return the versions that they ran.
pub struct Migrator {
    pub(super) place: Place,
    pub(super) history: History,
    progress: Option<RefCell<Listener>>,
}

type Listener = Box<dyn FnMut(&str) + Send>;

/// One line of [`Migrator::status`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Status {
    /// The migration's version.
    pub version: u64,
    /// `None` for one that the file has run and this program does not know.
    pub name: Option<String>,
    /// Whether the file has run it.
    pub applied: bool,
}

/// What to run, in order.
pub(super) type Plan<'m> = Vec<(&'m Migration, Direction)>;

#[derive(Clone, Copy)]
pub(super) enum Goal {
    To(u64),
    Rollback(usize),
    Redo(usize),
    Only(u64, Direction),
}

impl Migrator {
    /// Opens the file, and runs nothing yet. If none is there, it reads as an empty one until
    /// `migrate` or `load_schema` makes it.
    ///
    /// # Errors
    /// If the file cannot be opened, or two migrations have one version.
    pub fn open(
        path: impl AsRef<Path>,
        migrations: impl IntoIterator<Item = Migration>,
    ) -> Result<Self> {
        let history = History::new(migrations.into_iter().collect()).map_err(Fault::error)?;
        let place = Place::new(path.as_ref()).map_err(Fault::error)?;
        Ok(Self { place, history, progress: None })
    }

    /// Calls the closure with a line for each migration, and for each step with its time.
    #[must_use]
    pub fn on_progress(self, listener: impl FnMut(&str) + Send + 'static) -> Self {
        Self { progress: Some(RefCell::new(Box::new(listener))), ..self }
    }

    /// Runs each migration that the file has not, from the lowest version up.
    ///
    /// # Errors
    /// If one fails. Those before it stay done.
    pub fn migrate(&self) -> Result<Vec<u64>> {
        self.reach(Goal::To(u64::MAX), &|_| ())
    }

    /// Goes back over all that are above this version, and runs the others. 0 goes back over all.
    ///
    /// # Errors
    /// As for `migrate` and `rollback`; or if there is no such version.
    pub fn migrate_to(&self, version: u64) -> Result<Vec<u64>> {
        self.reach(Goal::To(version), &|_| ())
    }

    /// Goes back over so many migrations, from the highest version down.
    ///
    /// # Errors
    /// If one fails; or, before anything is touched, if one cannot be run backward.
    pub fn rollback(&self, steps: usize) -> Result<Vec<u64>> {
        self.reach(Goal::Rollback(steps), &|_| ())
    }

    /// Goes back over so many migrations, and runs them again.
    ///
    /// # Errors
    /// As for `rollback` and `migrate`.
    pub fn redo(&self, steps: usize) -> Result<Vec<u64>> {
        self.reach(Goal::Redo(steps), &|_| ())
    }

    /// Runs this migration alone, unless it has run.
    ///
    /// # Errors
    /// If it fails, or there is no such version.
    pub fn up(&self, version: u64) -> Result<Vec<u64>> {
        self.reach(Goal::Only(version, Direction::Up), &|_| ())
    }

    /// Goes back over this migration alone, if it has run.
    ///
    /// # Errors
    /// As for `rollback`; or if there is no such version.
    pub fn down(&self, version: u64) -> Result<Vec<u64>> {
        self.reach(Goal::Only(version, Direction::Down), &|_| ())
    }

    /// The highest version that the file has run, or 0.
    ///
    /// # Errors
    /// If the file cannot be read.
    pub fn version(&self) -> Result<u64> {
        Ok(self.place.for_reading().and_then(applied).map_err(Fault::error)?.pop().unwrap_or(0))
    }

    /// Each migration that the program knows or the file has run, by version.
    ///
    /// # Errors
    /// If the file cannot be read.
    pub fn status(&self) -> Result<Vec<Status>> {
        let applied = self.place.for_reading().and_then(applied).map_err(Fault::error)?;
        let mut versions: Vec<_> = self
            .history
            .migrations
            .iter()
            .map(|migration| migration.version)
            .chain(applied.clone())
            .collect();
        versions.sort_unstable();
        versions.dedup();
        let name = |version| self.history.find(version).map(|migration| migration.name.clone());
        let status = |version| Status {
            version,
            name: name(version),
            applied: applied.binary_search(&version).is_ok(),
        };
        Ok(versions.into_iter().map(status).collect())
    }

    /// `report` hears the progress, unless `on_progress` has been given a closure.
    pub(super) fn reach(&self, goal: Goal, report: &dyn Fn(&str)) -> Result<Vec<u64>> {
        let report = |line: &str| match self.progress.as_ref().map(RefCell::try_borrow_mut) {
            Some(Ok(mut listener)) => listener(line),
            _ => report(line),
        };
        let plan = self.plan(goal).map_err(Fault::error)?;
        let mut versions = Vec::new();
        // `migrate` leaves a file even if the list is empty.
        if plan.is_empty() && !matches!(goal, Goal::To(u64::MAX)) {
            return Ok(versions);
        }
        let connection = self.place.for_writing().map_err(Fault::error)?;
        for (migration, direction) in plan {
            let has_run = migration
                .run(connection, &self.history, direction, &report)
                .map_err(Fault::error)?;
            // A redo names each version once.
            if has_run && !matches!((goal, direction), (Goal::Redo(_), Direction::Down)) {
                versions.push(migration.version);
            }
        }
        Ok(versions)
    }

    fn plan(&self, goal: Goal) -> Outcome<Plan<'_>> {
        let history = &self.history;
        let connection = self.place.for_reading()?;
        // Both start with all that could run, and the goal narrows them.
        let mut backward = applied(connection)?;
        backward.reverse();
        let mut forward = history.pending(connection)?;
        match goal {
            Goal::To(0 | u64::MAX) => {}
            Goal::To(version) if backward.contains(&version) => {}
            Goal::To(version) | Goal::Only(version, _) if history.find(version).is_none() => {
                return Err(format!("no migration has the version {version}").into());
            }
            _ => {}
        }
        match goal {
            Goal::To(version) => {
                backward.retain(|&other| other > version);
                forward.retain(|migration| migration.version <= version);
            }
            Goal::Only(version, direction) => {
                backward.retain(|&other| other == version && direction == Direction::Down);
                forward
                    .retain(|migration| migration.version == version && direction == Direction::Up);
            }
            Goal::Rollback(steps) | Goal::Redo(steps) => {
                history.check_known(connection, &backward[..steps.min(backward.len())])?;
                backward.retain(|&version| history.find(version).is_some());
                backward.truncate(steps);
                forward.clear();
            }
        }
        history.check_known(connection, &backward)?;
        let backward: Vec<_> =
            backward.into_iter().filter_map(|version| history.find(version)).collect();
        for migration in &backward {
            migration.check_reversible()?;
        }
        if let Goal::Redo(_) = goal {
            forward.extend(backward.iter().rev());
        }
        let backward = backward.into_iter().map(|migration| (migration, Direction::Down));
        Ok(backward
            .chain(forward.into_iter().map(|migration| (migration, Direction::Up)))
            .collect())
    }
}

opaque_debug!(Migrator);
