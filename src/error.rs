//! The one error type.

use crate::failures::Errors;
use std::fmt;

/// A result whose error is, by default, this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation failed. A failed operation has changed nothing.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A record broke one or more rules.
    #[error("Validation failed: {errors}")]
    #[non_exhaustive]
    Invalid {
        /// The record's model.
        model: &'static str,
        /// Every failure.
        errors: Errors,
    },

    /// `fetch`, or one of its kin, found nothing.
    #[error("{} was not found", Subject(model, *id))]
    #[non_exhaustive]
    NotFound {
        /// The model that was searched.
        model: &'static str,
        /// The id, if the search was for one.
        id: Option<u64>,
    },

    /// A new record was given the id of a living one.
    #[error("{model} {id} already exists")]
    #[non_exhaustive]
    DuplicateId {
        /// The record's model.
        model: &'static str,
        /// The id that is taken.
        id: u64,
    },

    /// The id `u64::MAX` has been used, so counting cannot go on.
    #[error("{model} has no automatic ids left: give the record a free id")]
    #[non_exhaustive]
    IdsExhausted {
        /// The record's model.
        model: &'static str,
    },

    /// An edit tried to give a saved record another id.
    #[error("{model} {id} is saved, so its id cannot change")]
    #[non_exhaustive]
    IdChanged {
        /// The record's model.
        model: &'static str,
        /// The id that the record keeps.
        id: u64,
    },

    /// The handle's record was destroyed, or its creation was rolled back.
    #[error("{model} {id} was destroyed or rolled back")]
    #[non_exhaustive]
    Destroyed {
        /// The record's model.
        model: &'static str,
        /// The id that the record had.
        id: u64,
    },

    /// The record changed while it was being edited.
    #[error("{model} {id} has changed since this edit began")]
    #[non_exhaustive]
    Stale {
        /// The record's model.
        model: &'static str,
        /// The record's id.
        id: u64,
    },

    /// A predicate tried to write.
    #[error("cannot write to {model} from inside a predicate: run the query first, then write")]
    #[non_exhaustive]
    WriteInPredicate {
        /// The model that was to be written.
        model: &'static str,
    },

    /// An operation on one registry tried to write to, or link with, another.
    #[error("{} belongs to another registry: one operation cannot span two", Subject(model, *id))]
    #[non_exhaustive]
    OtherRegistry {
        /// The model in the other registry.
        model: &'static str,
        /// The record's id, if one was named.
        id: Option<u64>,
    },

    /// [`make_global`](crate::Registry::make_global) was called on a second registry.
    #[error("another registry is global already: use `enter` or `make_current` for this one")]
    #[non_exhaustive]
    SecondGlobal {},

    /// A record would be left without the owner that it requires.
    #[error(
        "{dependent_model} {dependent_id} requires its {association}, {model} {id}: declare \
         `dependent: destroy` or `dependent: nullify` on a has_many or has_one of {model} that \
         has `inverse_of: {association}`"
    )]
    #[non_exhaustive]
    Orphaned {
        /// The owner's model.
        model: &'static str,
        /// The owner's id.
        id: u64,
        /// The dependent record's `belongs_to`.
        association: &'static str,
        /// The dependent record's model.
        dependent_model: &'static str,
        /// The dependent record's id.
        dependent_id: u64,
    },

    /// An association with `dependent: restrict` still has a record.
    #[error(
        "{model} {id} cannot be destroyed or let go of its {association}: that has `dependent: restrict`"
    )]
    #[non_exhaustive]
    Restricted {
        /// The owner's model.
        model: &'static str,
        /// The owner's id.
        id: u64,
        /// The association that refused.
        association: &'static str,
    },

    /// An association cannot take this change.
    #[error("cannot change the {association} of {model} {id}: {reason}")]
    #[non_exhaustive]
    Link {
        /// The owner's model.
        model: &'static str,
        /// The owner's id.
        id: u64,
        /// The association that refused.
        association: &'static str,
        /// Why.
        reason: &'static str,
    },

    /// Hooks, or nested records, went past the limit of depth.
    #[error("{model}: {what} are nested more than {limit} deep")]
    #[non_exhaustive]
    TooDeep {
        /// The model at the deepest level.
        model: &'static str,
        /// What was nested.
        what: &'static str,
        /// The greatest depth allowed.
        limit: usize,
    },

    /// A hook or a transaction returned [`Error::abort`].
    #[error("{}: {reason}", AbortedIn(*model, *id))]
    #[non_exhaustive]
    Aborted {
        /// The model whose hook refused, if it was a hook.
        model: Option<&'static str>,
        /// The record's id, if it had one.
        id: Option<u64>,
        /// The reason that was given.
        reason: String,
    },

    /// A text condition or order could not be understood.
    #[error("{model} query, position {position}: {message}")]
    #[non_exhaustive]
    Query {
        /// The model that was queried.
        model: &'static str,
        /// Where, in characters counted from 1.
        position: usize,
        /// What is wrong.
        message: String,
    },

    /// JSON could not be loaded or written.
    #[error("{model} JSON{}{place}: {message}", if place.is_empty() { "" } else { " at " })]
    #[non_exhaustive]
    Json {
        /// The model at that place.
        model: &'static str,
        /// Where, as in `[12].offices[0].zip`. Empty for the input as a whole.
        place: String,
        /// What is wrong.
        message: String,
        /// The cause, if it has one of its own, such as a write that failed at that place.
        source: Option<Box<dyn std::error::Error + Send + Sync>>,
    },

    /// A model has a mistake that the compiler cannot see, such as a bad pattern.
    #[error("{model}.{name} is declared wrongly: {message}")]
    #[non_exhaustive]
    Declaration {
        /// The model.
        model: &'static str,
        /// The attribute or association.
        name: &'static str,
        /// What is wrong.
        message: String,
    },

    /// A database refused, or does not fit the models.
    #[cfg(feature = "sqlite")]
    #[error("{message}")]
    #[non_exhaustive]
    Storage {
        /// Where, and what is wrong.
        message: String,
        /// The database's own error, if there was one.
        source: Option<Box<dyn std::error::Error + Send + Sync>>,
    },

    /// A migration failed or was refused. The file is as it was before that migration.
    #[cfg(feature = "sqlite")]
    #[error("migration {version} ({name}){}: {source}", step.as_ref().map_or(String::new(), |step| format!(", at `{step}`")))]
    #[non_exhaustive]
    Migration {
        /// The migration's version.
        version: u64,
        /// Its name.
        name: String,
        /// The step that failed, if it was one.
        step: Option<String>,
        /// The cause.
        source: Box<dyn std::error::Error + Send + Sync>,
    },

    /// An error of the user's own, from [`Error::other`].
    #[error("{source}")]
    #[non_exhaustive]
    Other {
        /// The user's error.
        source: Box<dyn std::error::Error + Send + Sync>,
    },
}

impl Error {
    /// The error with which a hook vetoes its operation, or a transaction gives up.
    pub fn abort(reason: impl Into<String>) -> Self {
        Self::Aborted { model: None, id: None, reason: reason.into() }
    }

    /// Wraps any other error, and keeps it as the [`source`](std::error::Error::source).
    pub fn other(error: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self::Other { source: error.into() }
    }

    /// The details of a validation failure; `None` for every other error.
    pub fn errors(&self) -> Option<&Errors> {
        match self {
            Self::Invalid { errors, .. } => Some(errors),
            _ => None,
        }
    }

    /// What to tell a client: the failures of a validation, or each field of a body that `json::assign`
    /// or `json::assign_at` found to be of the wrong type. `None` for every other error.
    pub fn field_errors(&self) -> Option<&Errors> {
        match self {
            #[cfg(feature = "json")]
            Self::Json { source: Some(source), .. } => {
                source.downcast_ref().map(|WrongFields(fields)| fields)
            }
            _ => self.errors(),
        }
    }
}

/// The source of the [`Error::Json`] for a body with values of the wrong type.
#[cfg(feature = "json")]
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct WrongFields(pub Errors);

#[cfg(feature = "sqlite")]
impl Error {
    pub(crate) fn storage(message: impl Into<String>) -> Self {
        Self::Storage { message: message.into(), source: None }
    }

    pub(crate) fn storage_in_use() -> Self {
        Self::storage("the database cannot be used while it is reading or writing an attribute")
    }
}

struct Subject<'a>(&'a str, Option<u64>);

impl fmt::Display for Subject<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)?;
        self.1.map_or(Ok(()), |id| write!(f, " {id}"))
    }
}

struct AbortedIn(Option<&'static str>, Option<u64>);

impl fmt::Display for AbortedIn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Some(model) => write!(f, "a hook of {} aborted", Subject(model, self.1)),
            None => f.write_str("aborted"),
        }
    }
}
