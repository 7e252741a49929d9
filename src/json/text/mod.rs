//! JSON itself, with no model in sight: bytes, values and pointers.

mod input;
mod lenient;
mod node;
mod number;
mod pointer;
mod raw;
mod scanner;
mod spelling;
mod tape;

pub use input::decode;
pub use lenient::{Lenient, Mistake};
pub use node::{Members, Node};
pub use number::{check_id_text, integer};
pub use pointer::{EVERY, child, follow, pointer_of, steps};
pub use raw::{Raw, Shape, Span};
pub use spelling::{fold, is_same_name, is_same_word};
pub use tape::Tape;
