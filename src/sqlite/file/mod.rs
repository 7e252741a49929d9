//! An open file as a registry's storage.
//!
//! | Module | Job |
//! | --- | --- |
//! | `storage` | what the registry calls; it hands over to `state` |
//! | `state`, `execute` | transactions, catching up, and SQL of the user's |
//! | `read` | from the file to memory |
//! | `sender`, `batch` | from memory to the file |
//! | `write`, `links`, `reorder` | the statements for one change |
//! | `watch` | finds what SQLite has changed by itself, and the keys that a write has broken |
//! | `changed` | which rows must be read again |
//! | `binding` | what is known of the file's tables, and the statements for them |
//!
//! Each uses only those below it.

mod batch;
mod binding;
mod changed;
mod execute;
mod links;
mod read;
mod reorder;
mod sender;
mod state;
mod storage;
mod watch;
mod write;

pub use storage::File;
