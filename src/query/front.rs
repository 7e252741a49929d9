//! A short cut for a small window: the first rows of the table may already fill it.

use super::condition::Filter;
use super::finder::Finder;
use super::window::Window;
use crate::registry::{PAGE_SIZE, stop_if};

/// So many rows are cheap to read, whatever a better plan might save.
pub const FEW_ROWS: usize = 4 * PAGE_SIZE;

/// Whether the first few rows of a large table have enough that meet the filter.
pub fn front_fills(finder: &Finder<'_>, filter: &Filter, window: Window) -> bool {
    let table = finder.table;
    if window.end() > FEW_ROWS || table.len() <= FEW_ROWS {
        return false;
    }
    let mut tried = 0;
    let mut found = 0;
    _ = table.each_block(window.direction, &mut |mut block| {
        tried += block.len();
        block.mask =
            table.page(block.page).map_or(0, |page| finder.matcher.select(filter, page, block));
        found += block.len();
        stop_if(found >= window.end() || tried >= FEW_ROWS)
    });
    found >= window.end()
}
