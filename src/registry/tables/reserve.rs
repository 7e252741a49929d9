//! Keeps allocations of one size side by side in memory.
//!
//! Left alone, rows would lie among their own strings and index nodes, and a scan would wait for
//! memory at each. So blocks are reserved in runs, and one is freed just before each real
//! allocation, which allocators then serve from it. Nothing depends on that working.

#[derive(Default)]
pub struct Reserve(Vec<Vec<u8>>);

impl Reserve {
    /// Call it right before allocating `size` bytes for a table of `rows` rows.
    pub fn make_room(&mut self, size: usize, rows: usize) {
        const MOST_BYTES: usize = 1 << 17;
        const BYTES_PER_ROW: usize = 8;
        // A smaller table fits in the cache anyway.
        const FEWEST_ROWS: usize = 2048;
        if rows < FEWEST_ROWS {
            return;
        }
        if self.0.is_empty() {
            for _ in 0..MOST_BYTES.min(rows * BYTES_PER_ROW) / size {
                self.0.push(Vec::with_capacity(size));
            }
            self.0.reverse();
        }
        self.0.pop();
    }
}
