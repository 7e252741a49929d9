//! The awkward settings of `consumer/`, which CI also lints as crates of their own.
#![deny(warnings)]

pub extern crate lazy_record as records;

#[path = "consumer/settings/mod.rs"]
pub mod settings;
