//! Counts the bytes asked of the allocator. It is a program of its own, because counting would slow
//! down the timed ones.

use lazy_record::{Result, isolate, json, lazy_record};
use peak_alloc::PeakAlloc;

#[global_allocator]
static ALLOCATOR: PeakAlloc = PeakAlloc;

lazy_record! { struct Point { attrs { x: u64, y: u64 } json {} } }

/// The bytes for each record beyond its attributes: at the end, and at the most.
fn overhead(size: u64, fill: impl FnOnce() -> Result<()>) -> Result<[usize; 2]> {
    isolate(|| {
        let before = ALLOCATOR.current_usage();
        ALLOCATOR.reset_peak_usage();
        fill()?;
        let usage = [ALLOCATOR.current_usage(), ALLOCATOR.peak_usage()];
        Ok(usage.map(|bytes| (bytes - before) / size as usize - size_of::<PointAttrs>()))
    })
}

fn main() -> Result<()> {
    println!("\n## Memory: bytes for each record, beyond its attributes\n");
    println!(
        "| records | automatic ids | given ids | at the peak of a JSON load |\n| --- | --- | --- | --- |"
    );
    for size in [10_000, 100_000, 1_000_000] {
        let [automatic, _] =
            overhead(size, || (0..size).try_for_each(|_| Point::new(|_| {}).map(drop)))?;
        let [given, _] = overhead(size, || {
            (0..size).try_for_each(|n| Point::new(|p| _ = p.id(n * 7)).map(drop))
        })?;
        let input: String =
            (1..=size).map(|id| format!("{{\"id\": {id}, \"x\": 1, \"y\": 2}}\n")).collect();
        let [_, loading] = overhead(size, || json::load::<Point>(&input).map(drop))?;
        println!("| {size} | {automatic} | {given} | {loading} |");
    }
    Ok(())
}
