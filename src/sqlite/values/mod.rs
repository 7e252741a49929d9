//! Between an attribute and what SQLite stores.

mod affinity;
mod cell;
mod codec;
mod conversion;
mod decode;
mod encode;
mod json_checks;
mod shape;
mod times;

pub use affinity::Affinity;
pub use cell::{Cell, Encoding};
pub use codec::{Codec, NotEqual, NotStorable};
pub use conversion::{Conversion, Form};
pub use json_checks::demands_json;
