//! Rows, the pages and tables that hold them, and the links between them.

mod links;
mod memo;
mod page;
mod reserve;
mod routes;
mod row;
mod serial_set;
mod serials;
mod store;
mod table;

pub use links::Links;
pub use page::{AnySlots, Page};
pub use row::{AnyRow, Handle, Header, Identity, RowRef};
pub use serial_set::SerialSet;
pub use serials::{Block, Listed, PAGE_SIZE, Serial, Visit, each, stop_if};
pub use store::Store;
pub use table::Table;
