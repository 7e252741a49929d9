//! Counts the bytes asked of the allocator during a JSON load. Like `memory`, it is a program of its
//! own, because counting would slow down the timed ones.

#[path = "../json_items.rs"]
mod json_items;

use json_items::{COUNT, Item, PlainItem, input};
use lazy_record::{isolate, json};
use peak_alloc::PeakAlloc;

#[global_allocator]
static ALLOCATOR: PeakAlloc = PeakAlloc;

/// The most bytes that the closure held at once, and its result.
fn peak_of<T>(work: impl FnOnce() -> T) -> (usize, T) {
    let before = ALLOCATOR.current_usage();
    ALLOCATOR.reset_peak_usage();
    let result = work();
    (ALLOCATOR.peak_usage() - before, result)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let text = input()?;
    let (ours, records) = peak_of(|| isolate(|| json::load::<Item>(&text)));
    assert_eq!(records?.count(), COUNT);
    let (theirs, structs) = peak_of(|| serde_json::from_str::<Vec<PlainItem>>(&text));
    assert_eq!(structs?.len(), COUNT);

    println!("\n## JSON: bytes for each object at the peak of a load, without the input\n");
    println!("| lazy_record | serde_json | ratio |\n| --- | --- | --- |");
    println!("| {} | {} | {:.2} |", ours / COUNT, theirs / COUNT, ours as f64 / theirs as f64);
    Ok(())
}
