//! One binary for most tests, so that they link once. Each test has its own thread, and therefore
//! its own registry.

mod associations;
mod attribute_options;
mod builder_associations;
mod cascades;
mod constraints;
mod costs;
mod depth;
mod differences;
mod events;
mod families;
mod faults;
mod forks;
mod hook_parameters;
mod hooks;
#[cfg(feature = "json")]
mod json_drafts;
#[cfg(feature = "json")]
mod json_identity;
#[cfg(feature = "json")]
mod json_input;
#[cfg(feature = "json")]
mod json_kinds;
#[cfg(feature = "json")]
mod json_output;
#[cfg(feature = "json")]
mod json_records;
#[cfg(feature = "json")]
mod json_requests;
#[cfg(feature = "json")]
mod json_rules;
#[cfg(feature = "json")]
mod json_shapes;
#[cfg(feature = "json")]
mod json_values;
mod like;
mod limited_queries;
mod owners;
mod polymorphism;
mod queries;
mod query_results;
mod random;
mod records;
mod registries;
mod registry_kind;
#[cfg(feature = "json")]
mod released_json;
mod rules;
#[cfg(feature = "sqlite")]
mod scratch;
mod shown;
mod subqueries;
mod text_queries;
mod threads;
mod transactions;
mod unchecked_updates;
mod user_code;
mod validating;

use std::fmt::Debug;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// The message of an operation that must fail.
#[track_caller]
fn refusal<T: Debug>(result: lazy_record::Result<T>) -> String {
    result.unwrap_err().to_string()
}

/// A panic that prints nothing.
fn boom() -> ! {
    resume_unwind(Box::new("boom"))
}

/// Whether the closure ended in `boom`. Any other panic fails the test.
fn booms<T>(body: impl FnOnce() -> T) -> bool {
    match catch_unwind(AssertUnwindSafe(body)) {
        Ok(_) => false,
        Err(panic) if panic.downcast_ref() == Some(&"boom") => true,
        Err(panic) => resume_unwind(panic),
    }
}
