//! Rows, the pages and tables that hold them, and the links between them.
//!
//! A `Store` has a `Table` for each model, a table has `Pages`, and a `Page` has up to 64 rows. A row
//! is one version of one record, and is known by its `Serial`.

mod blocks;
mod edges;
mod former_owners;
mod handle;
mod identity;
mod last_route;
mod links;
mod listed;
mod memo;
mod number_cache;
#[cfg(feature = "json")]
mod origins;
mod page;
mod pages;
mod reserve;
mod routes;
mod row;
mod serial_set;
mod serials;
mod store;
mod table;

pub use handle::Handle;
pub use identity::Identity;
pub use links::Links;
pub use listed::Listed;
#[cfg(feature = "json")]
pub use origins::Origin;
pub use page::{AnyRows, Page};
pub use row::{AnyRow, Header, Row, RowRef};
pub use serial_set::SerialSet;
pub use serials::{Block, Direction, PAGE_SIZE, Serial, Visit, each_block_of, stop_if};
pub use store::Store;
pub use table::Table;
