//! The four rules of a load, the options that say what a response means, and the advice in errors.

mod advice;
mod names;
mod nothing_dropped;
mod nothing_else_touched;
mod nothing_invented;
mod options;
mod requests;
mod secrets;
mod twice_is_once;
mod warned_of;

use std::fmt::Debug;

/// Checks that an operation fails with a message that has each of `parts`.
#[track_caller]
fn assert_refused<T: Debug>(result: lazy_record::Result<T>, parts: &[&str]) {
    let message = crate::refusal(result);
    for part in parts {
        assert!(message.contains(part), "{part} is not in: {message}");
    }
}
