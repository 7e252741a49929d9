//! Settings in which the macro must compile without a warning. Each is built in three editions.

pub mod everything;
pub mod names;
pub mod places;
pub mod shadowed;
pub mod sizes;

pub use records as reexported;
