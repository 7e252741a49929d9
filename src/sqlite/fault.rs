//! This module's errors on their way out. A type of its own lets `?` take rusqlite's, which no
//! public impl may name.

use super::names::quoted;
use crate::error::Error;

/// Boxed, since each value on its way to the file comes in a `Result`.
pub struct Fault(Box<Error>);

pub type Outcome<T = ()> = Result<T, Fault>;

impl Fault {
    /// Says where it happened.
    pub fn within(mut self, place: impl std::fmt::Display) -> Self {
        if let Error::Storage { message, .. } = &mut *self.0 {
            *message = format!("{place}: {message}");
        }
        self
    }

    pub fn within_table(self, table: &str) -> Self {
        self.within(format_args!("table {}", quoted(table)))
    }

    pub fn within_row(self, table: &str, id: u64) -> Self {
        self.within(format_args!("table {}, id {id}", quoted(table)))
    }

    pub fn within_column(self, column: &str) -> Self {
        self.within(format_args!("column {}", quoted(column)))
    }

    fn of_sqlite(&self) -> Option<&rusqlite::Error> {
        let Error::Storage { source: Some(source), .. } = &*self.0 else { return None };
        source.downcast_ref()
    }

    pub fn code(&self) -> Option<rusqlite::ErrorCode> {
        self.of_sqlite()?.sqlite_error_code()
    }

    /// Only the text tells, since `RESTRICT` has the code of a trigger's `RAISE`.
    pub fn is_about_foreign_key(&self) -> bool {
        matches!(
            self.of_sqlite(),
            Some(rusqlite::Error::SqliteFailure(_, Some(text))) if text == "FOREIGN KEY constraint failed"
        )
    }

    pub fn error(self) -> Error {
        *self.0
    }

    /// Whether a foreign key refers to columns that are not unique, or not there.
    pub fn is_key_mismatch(&self) -> bool {
        self.says("foreign key mismatch")
    }

    /// Whether the statement writes to a view that has no trigger for it.
    pub fn is_write_to_view(&self) -> bool {
        self.says("because it is a view")
    }

    /// For the errors to which SQLite gives no code of their own.
    fn says(&self, words: &str) -> bool {
        self.0.to_string().contains(words)
    }
}

impl Error {
    pub(super) fn storage_closed() -> Self {
        Self::storage("the database is closed: open it again")
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self(Box::new(error))
    }
}

impl From<String> for Fault {
    fn from(message: String) -> Self {
        Error::storage(message).into()
    }
}

impl From<&str> for Fault {
    fn from(message: &str) -> Self {
        Error::storage(message).into()
    }
}

impl From<rusqlite::Error> for Fault {
    fn from(error: rusqlite::Error) -> Self {
        let is_denied =
            error.sqlite_error_code() == Some(rusqlite::ErrorCode::AuthorizationForStatementDenied);
        match error {
            _ if is_denied => Self::denied(),
            rusqlite::Error::SqlInputError { msg, .. } if msg == "not authorized" => Self::denied(),
            // Its own text has the whole statement, which may hold a private attribute's default.
            rusqlite::Error::SqlInputError { msg, .. } => msg.into(),
            _ => Error::Storage { message: error.to_string(), source: Some(error.into()) }.into(),
        }
    }
}

impl Fault {
    fn denied() -> Self {
        "SQL of your own cannot control transactions, attach a file or set a pragma".into()
    }
}
