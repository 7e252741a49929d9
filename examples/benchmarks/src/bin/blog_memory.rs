//! Counts the bytes that the blog takes in each kind of registry. It is a program of its own,
//! because counting would slow down the timed ones.

#[path = "../blog/models.rs"]
mod models;

use lazy_record::{Registry, Result};
use peak_alloc::PeakAlloc;

#[global_allocator]
static ALLOCATOR: PeakAlloc = PeakAlloc;

fn bytes_in(registry: Registry) -> Result<usize> {
    let before = ALLOCATOR.current_usage();
    registry.enter(models::fill)?;
    // A concurrent registry may put off some of a commit's work until the next write.
    registry.enter(|| models::write_comment(0))?;
    Ok(ALLOCATOR.current_usage() - before)
}

fn main() -> Result<()> {
    let usage = [bytes_in(Registry::concurrent())?, bytes_in(Registry::new())?];
    let bodies = models::ARTICLES as usize * models::BODY_BYTES;
    println!("\n## The blog in memory: MiB (concurrent ÷ ordinary)\n");
    println!("|  | concurrent | ordinary |\n| --- | --- | --- |");
    for (label, left_out) in [("all", 0), ("without the articles' bodies", bodies)] {
        let [concurrent, ordinary] = usage.map(|bytes| (bytes - left_out) as f64 / 1024.0 / 1024.0);
        println!("| {label} | {concurrent:.0} | {ordinary:.0} ({:.2}) |", concurrent / ordinary);
    }
    Ok(())
}
