//! Decides whether a file opens, and adds what is missing where that is safe.

use super::difference::{Difference, Gravity};
use super::layout::Layout;
use crate::sqlite::fault::Outcome;
use crate::sqlite::sql::{Connection, Lock};

/// Whether we made the file, and no migration has taken over its tables.
fn follows_models(connection: &Connection) -> Outcome<bool> {
    Ok(connection.is_ours()? && !connection.has_migrations()?)
}

fn may_add(connection: &Connection) -> Outcome<bool> {
    Ok(follows_models(connection)? && !connection.settings.is_read_only)
}

impl Layout {
    /// For a file that is being opened.
    pub fn fit(&self, connection: &Connection) -> Outcome {
        // Most often nothing is missing, and the write lock is not needed.
        let is_complete = connection.transaction(Lock::Read, || {
            Ok(self.additions(connection)?.is_empty() && self.notes_to_add(connection)?.is_empty())
        })?;
        if is_complete {
            return Ok(());
        }
        connection
            .without_key_checks(|| connection.transaction(Lock::Write, || self.add(connection)))
    }

    /// Fails if the next `open` would.
    pub fn check_would_open(&self, connection: &Connection) -> Outcome {
        self.additions(connection).map(drop)
    }

    fn add(&self, connection: &Connection) -> Outcome {
        for addition in self.additions(connection)? {
            for step in &addition.mend {
                step.apply(connection, None).map_err(|fault| fault.within(&addition.text))?;
            }
            if let Some(place) = addition.varies {
                self.tables[place.table].fill_one_by_one(connection, place.column)?;
            }
        }
        for (key, value) in self.notes_to_add(connection)? {
            connection.set_metadata(&key, &value)?;
        }
        Ok(())
    }

    fn notes_to_add(&self, connection: &Connection) -> Outcome<Vec<(String, String)>> {
        if may_add(connection)? { self.missing_notes(connection) } else { Ok(Vec::new()) }
    }

    /// What to add; or an error that lists all that keeps the models from opening.
    fn additions(&self, connection: &Connection) -> Outcome<Vec<Difference>> {
        let follows_models = follows_models(connection)?;
        let may_add = may_add(connection)?;
        let mut found = self.differences(connection)?;
        found.retain(|difference| match difference.gravity {
            Gravity::Harmless => may_add && !difference.mend.is_empty(),
            Gravity::Retyped => follows_models,
            Gravity::BlocksWrites => !connection.settings.is_read_only,
            Gravity::Addable | Gravity::Blocks => true,
        });
        let is_addable = |difference: &Difference| {
            may_add && matches!(difference.gravity, Gravity::Harmless | Gravity::Addable)
        };
        if found.iter().all(is_addable) {
            return Ok(found);
        }

        found.retain(|difference| difference.gravity != Gravity::Harmless);
        let mut message = "the file does not fit the models:".to_owned();
        for Difference { text, advice, .. } in &found {
            message += format!("\n- {text}. {}", advice.as_deref().unwrap_or_default()).trim_end();
        }
        if found.iter().any(|difference| !difference.mend.is_empty()) {
            message += "\nCorrect the models, or migrate the file: `Migrator::draft` writes that migration.";
        }
        Err(message.into())
    }
}
