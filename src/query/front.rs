//! A short cut for a small window: the first rows of the table may already fill it.

use super::condition::Filter;
use super::finder::Finder;
use super::window::Window;
use crate::registry::{PAGE_SIZE, Serial, stop_if};
use std::ops::ControlFlow;

/// So many rows are cheap to read, whatever a better plan might save.
pub const FEW_ROWS: usize = 4 * PAGE_SIZE;

/// The rows that fill the window, if they are among the first few of a large table. They meet the
/// filter and `is_member`, which may give up the search by returning `None`.
pub fn front_that_fills(
    finder: &Finder<'_>,
    filter: &Filter,
    window: Window,
    is_member: &mut dyn FnMut(Serial) -> Option<bool>,
) -> Option<Vec<Serial>> {
    let table = finder.table;
    if window.end() > FEW_ROWS || table.len() <= FEW_ROWS {
        return None;
    }
    let mut tried = 0;
    let mut found = Vec::new();
    _ = table.each_block(window.direction, &mut |mut block| {
        tried += block.len();
        block.mask =
            table.page(block.page).map_or(0, |page| finder.matcher.select(filter, page, block));
        while let Some(serial) = block.pop(window.direction) {
            match is_member(serial) {
                Some(true) => found.push(serial),
                Some(false) => {}
                None => return ControlFlow::Break(()),
            }
            stop_if(found.len() == window.end())?;
        }
        stop_if(tried >= FEW_ROWS)
    });
    (found.len() == window.end()).then_some(found)
}
