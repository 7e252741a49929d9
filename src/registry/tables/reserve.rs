//! Keeps the rows of a large table side by side in memory.
//!
//! Left alone, rows would lie among their own strings and index nodes, and a scan would wait for
//! memory at each. So placeholders of a row's size are allocated many at a time, which puts them next
//! to each other, and one is freed just before each new row is allocated. Common allocators then give
//! the row that very spot. With one that does not, only the gain is lost.
//!
//! Measured in CPU time, with glibc and 1,000,000 records of two strings and two indexes: without
//! this, a `sum` takes 93 ms in place of 38, iterating 120 in place of 50, and a closure's scan 44 in
//! place of 28. Creating the records takes the same time either way.

/// A smaller table fits in the processor's cache anyway.
const FEWEST_ROWS: usize = 2048;
/// The placeholders take at most so many bytes for each row that the table has, and so many in all.
const BYTES_PER_ROW: usize = 8;
const MOST_BYTES: usize = 128 * 1024;

#[derive(Default)]
pub struct Reserve {
    /// The one that was allocated first is last, so that rows lie in the order of their creation.
    placeholders: Vec<Vec<u8>>,
}

impl Reserve {
    /// Call it right before a row of `row_size` bytes is put in an `Arc`.
    pub fn make_room(&mut self, row_size: usize, table_len: usize) {
        if table_len < FEWEST_ROWS {
            return;
        }
        if self.placeholders.is_empty() {
            let size_with_counts = row_size + 2 * size_of::<usize>();
            let bytes = MOST_BYTES.min(table_len * BYTES_PER_ROW);
            for _ in 0..bytes / size_with_counts {
                self.placeholders.push(Vec::with_capacity(size_with_counts));
            }
            self.placeholders.reverse();
        }
        drop(self.placeholders.pop());
    }
}
