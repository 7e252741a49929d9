//! The migrations that a program knows, and those that a file has run.

use super::dependents::Dependents;
use super::keys::KeyWatch;
use super::migration::Migration;
use super::parents::{ParentWatch, links_of};
use super::pass::Pass;
use super::searches::SearchWatch;
use crate::error::Error;
use crate::sqlite::fault::{Fault, Outcome};
use crate::sqlite::sql::{Connection, Lock, VERSIONS};
use crate::sqlite::steps::{Link, Step};
use std::time::Instant;

/// As Rails makes it.
pub const VERSIONS_TABLE: &str =
    r#"CREATE TABLE IF NOT EXISTS "schema_migrations" ("version" varchar NOT NULL PRIMARY KEY)"#;

pub type Report<'r> = &'r dyn Fn(&str);

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Up,
    Down,
}

pub struct History {
    /// In ascending order of version. No two have the same.
    pub(super) migrations: Vec<Migration>,
}

/// The versions that the file has run, in ascending order.
pub fn applied(connection: &Connection) -> Outcome<Vec<u64>> {
    if connection.table(VERSIONS)?.is_none() {
        return Ok(Vec::new());
    }
    let texts: Vec<String> =
        connection
            .all(&format!("SELECT CAST(version AS text) FROM {VERSIONS}"), [], |row| row.get(0))?;
    let mut versions: Vec<u64> = texts.iter().filter_map(|text| text.parse().ok()).collect();
    versions.sort_unstable();
    Ok(versions)
}

impl History {
    pub fn new(mut migrations: Vec<Migration>) -> Outcome<Self> {
        migrations.sort_by_key(|migration| migration.version);
        let mut previous: Option<&Migration> = None;
        for migration in &migrations {
            migration.check_well_formed()?;
            if let Some(twin) = previous.filter(|twin| twin.version == migration.version) {
                let mistake = format!("\"{}\" has the same version", twin.name);
                return Err(migration.failure(None, mistake.into()));
            }
            previous = Some(migration);
        }
        Ok(Self { migrations })
    }

    pub(super) fn find(&self, version: u64) -> Option<&Migration> {
        let place =
            self.migrations.binary_search_by_key(&version, |migration| migration.version).ok()?;
        Some(&self.migrations[place])
    }

    pub(super) fn pending(&self, connection: &Connection) -> Outcome<Vec<&Migration>> {
        let applied = applied(connection)?;
        Ok(self
            .migrations
            .iter()
            .filter(|migration| applied.binary_search(&migration.version).is_err())
            .collect())
    }

    /// In a file of Rails, versions that we do not know are Rails' own.
    pub(super) fn check_known(&self, connection: &Connection, versions: &[u64]) -> Outcome {
        match versions.iter().find(|&&version| self.find(version).is_none()) {
            Some(version) if connection.is_ours()? => {
                Err(format!("the file is newer than this program: it has run the migration {version}, which is not in the list").into())
            }
            _ => Ok(()),
        }
    }

    /// The keys that the migrations below this version make.
    fn links_before(&self, version: u64) -> Vec<Link> {
        let earlier = self.migrations.iter().take_while(|migration| migration.version < version);
        links_of(earlier.flat_map(|migration| migration.steps(Direction::Up)))
    }

    /// For a `Database` that is being opened.
    pub fn bring_up(&self, connection: &Connection) -> Outcome {
        self.check_known(connection, &applied(connection)?)?;
        for migration in self.pending(connection)? {
            if connection.settings.is_read_only {
                return Err(migration
                    .failure(None, "it has not run yet, and the file is opened read-only".into()));
            }
            migration.run(connection, self, Direction::Up, &|_| ())?;
        }
        Ok(())
    }
}

impl Migration {
    pub(super) fn failure(&self, step: Option<String>, cause: Fault) -> Fault {
        Fault::from(match cause.error() {
            own @ Error::Migration { version, .. } if version == self.version => own,
            cause => Error::Migration {
                version: self.version,
                name: self.name.clone(),
                step,
                source: cause.into(),
            },
        })
    }

    fn check_well_formed(&self) -> Outcome {
        let mistake = match self {
            Self { version: 0, .. } => "its version must be above 0",
            Self { change: Some(_), up: None, down: None, .. }
            | Self { change: None, up: Some(_), .. } => return Ok(()),
            _ => "it needs either `change`, or `up` and perhaps `down`",
        };
        Err(self.failure(None, mistake.into()))
    }

    pub(super) fn check_reversible(&self) -> Outcome {
        if self.down.is_some() {
            return Ok(());
        }
        let Some(steps) = &self.change else {
            return Err(
                self.failure(None, "it cannot be run backward, since it has no `down`".into())
            );
        };
        if let Some(step) = steps.iter().find(|step| !step.is_reversible()) {
            let mistake = "it cannot be run backward: write `up` and `down`";
            return Err(self.failure(Some(step.to_string()), mistake.into()));
        }
        Ok(())
    }

    /// As one transaction. It returns false if the file is in that state already, as when another
    /// process was first.
    pub(super) fn run(
        &self,
        connection: &Connection,
        history: &History,
        direction: Direction,
        report: Report<'_>,
    ) -> Outcome<bool> {
        let started = Instant::now();
        let version = self.version.to_string();
        let [doing, done] = if direction == Direction::Up {
            ["migrating", "migrated"]
        } else {
            ["reverting", "reverted"]
        };
        let body = || {
            if applied(connection)?.contains(&self.version) == (direction == Direction::Up) {
                return Ok(false);
            }
            report(&format!("== {version} {}: {doing}", self.name));
            self.run_steps(connection, history, direction, report)?;
            connection.check_still_open()?;
            connection.script(VERSIONS_TABLE)?;
            let note = match direction {
                Direction::Up => format!("INSERT INTO {VERSIONS} (version) VALUES (?)"),
                Direction::Down => format!("DELETE FROM {VERSIONS} WHERE ltrim(version, '0') = ?"),
            };
            connection.run_with(&note, [&version])?;
            Ok(true)
        };
        let has_run = connection
            .without_key_checks(|| connection.transaction(Lock::Write, body))
            .map_err(|fault| self.failure(None, fault))?;
        if has_run {
            report(&format!("== {version} {}: {done} ({:.1?})", self.name, started.elapsed()));
        }
        Ok(has_run)
    }

    /// As they are written, which for a `change` is forward.
    fn steps(&self, direction: Direction) -> &[Step] {
        let one_way = if direction == Direction::Up { &self.up } else { &self.down };
        self.change.as_deref().or(one_way.as_deref()).unwrap_or_default()
    }

    fn run_steps(
        &self,
        connection: &Connection,
        history: &History,
        direction: Direction,
        report: Report<'_>,
    ) -> Outcome {
        let pass = match direction {
            Direction::Down if self.change.is_some() => Pass::Undo,
            _ => Pass::Apply,
        };
        let mut steps: Vec<_> = self.steps(direction).iter().collect();
        if pass == Pass::Undo {
            steps.reverse();
        }
        let mut keys = KeyWatch::default();
        let mut parents = ParentWatch::new(match direction {
            Direction::Up => Vec::new(),
            Direction::Down => history.links_before(self.version),
        });
        let mut searches = SearchWatch::default();
        let mut dependents = Dependents::of(connection)?;
        for step in steps {
            let started = Instant::now();
            let label = match pass {
                Pass::Apply => step.to_string(),
                Pass::Undo => format!("undo {step}"),
            };
            let mut take_step = || {
                keys.before(connection, step, pass)?;
                parents.before(connection, step, pass)?;
                searches.before(connection, step)?;
                connection.check_still_open()?;
                match pass {
                    Pass::Apply => {
                        step.apply(connection, self.change.as_ref().map(|_| self.version))?
                    }
                    Pass::Undo => step.undo(connection, self.version)?,
                }
                dependents.after(connection, &label)
            };
            take_step().map_err(|fault| self.failure(Some(label.clone()), fault))?;
            report(&match step {
                Step::Say(text) => format!("   {text}"),
                _ => format!("   {label} ({:.1?})", started.elapsed()),
            });
        }
        connection.check_still_open()?;
        keys.check(connection)?;
        parents.check(connection)?;
        if let Some(breakage) = dependents.first_broken() {
            return Err(self.failure(Some(breakage.step.clone()), breakage.message().into()));
        }
        searches.check(connection)
    }
}
