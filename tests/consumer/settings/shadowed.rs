//! No prelude, and the user's own meaning for each name that it would have had.
#![no_implicit_prelude]
#![allow(dead_code, unused_imports, unused_macros)]

use ::std::borrow::Borrow;
use ::std::fmt::Display;

struct Result;
struct Ok;
struct Err;
struct Some;
struct None;
struct Option;
struct String;
struct Box;
struct Vec;
trait Default {}
trait Clone {}
trait Into {}
mod core {}
mod std {}
mod lazy_record {}
macro_rules! stringify {
    () => {};
}

::records::lazy_record! {
    pub struct Isolated {
        attrs { name: ::std::string::String = "x", size: ::std::option::Option<u8> }
        readonly { visits: u8 }
        validates { name: [presence(), uniqueness().message("is used")] if |_| true }
        belongs_to { parent: Isolated [optional] }
        has_one { twin: Isolated }
        has_many {
            children: Isolated [inverse_of: parent, dependent: nullify],
            siblings: Isolated [through: parent.children],
        }
        scopes { over(size: u8) => where_by(Isolated::SIZE.gt(size)) }
        lazy { pub fn twice(&self) -> u8 { self.visits * 2 } }
        hooks { before_save(_) {} validate(_, _) {} after_save(_) {} after_commit(_) {} }
        indexes { name, size [sorted] }
        options { timestamps }
    }
}
