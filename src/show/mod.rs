//! Records and models as text for people.
//!
//! Few programs ask for these, so the functions are `#[inline]`: only a crate that calls one
//! generates its code.

mod diagram;
mod table;
mod width;

pub use diagram::diagram;
