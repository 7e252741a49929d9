//! Rows, the pages and tables that hold them, and the links between them.

mod blocks;
mod former_owners;
mod handle;
mod last_route;
mod links;
mod memo;
#[cfg(feature = "json")]
mod origins;
mod page;
mod pages;
mod routes;
mod row;
mod serial_set;
mod serials;
mod store;
mod table;

pub use handle::Handle;
pub use links::Links;
#[cfg(feature = "json")]
pub use origins::Origin;
pub use page::{AnyRows, Page};
pub use row::{AnyRow, Header, Identity, Row, RowRef};
pub use serial_set::SerialSet;
pub use serials::{Block, Direction, Listed, PAGE_SIZE, Serial, Visit, each_block_of, stop_if};
pub use store::{Reach, Store};
pub use table::Table;
