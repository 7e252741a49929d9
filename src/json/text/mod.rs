//! JSON itself, with no model in sight: bytes, values, pointers and places.

mod input;
mod lenient;
mod node;
mod number;
mod place;
mod pointer;
mod spelling;

pub use input::{decode, documents};
pub use lenient::{Lenient, Mistake};
pub use node::{Node, Shape};
pub use number::integer;
pub use place::Source;
pub use pointer::{EVERY, Miss, child, follow, steps};
pub use spelling::fold;
