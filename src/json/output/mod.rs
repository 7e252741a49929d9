//! Records as JSON, or as any other format of serde's.

mod layout;
mod nested;
mod records;

pub use layout::Layouts;
pub use nested::{JsonRecords, Selection, selection_of, to_string_with};
pub use records::serialize_record;
