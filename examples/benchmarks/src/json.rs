//! The time to load and write JSON, beside serde_json with a `Vec` of plain structs.

use crate::json_items::{COUNT, Item, PlainItem, input};
use crate::report::{Outcome, heading, median, row, timed};
use lazy_record::{isolate, json};

const ROUNDS: usize = 7;
const DEEP: usize = 100;

/// The seconds of each round.
#[derive(Default)]
struct Samples {
    ours: Vec<f64>,
    serde_json: Vec<f64>,
}

impl Samples {
    fn print(&self, job: &str) {
        let ours = median(&self.ours);
        let theirs = median(&self.serde_json);
        row(&[
            job.to_owned(),
            format!("{:.1}", ours * 1e3),
            format!("{:.1}", theirs * 1e3),
            format!("{:.2}", ours / theirs),
        ]);
    }
}

pub fn report() -> Outcome<()> {
    let text = input()?;
    let title = format!("JSON: {COUNT} objects of 8 fields, in milliseconds");
    heading(&title, &["job", "lazy_record", "serde_json", "ratio"]);
    loading(&text, 0)?.print("load");
    writing(&text)?.print("write");
    loading(&text, 1)?.print("load, 1 level deep");
    loading(&text, DEEP)?.print(&format!("load, {DEEP} levels deep"));
    Ok(())
}

/// Loads the array from inside `depth` objects. serde_json always gets the bare array, since its
/// structs would need a type for each level.
fn loading(array: &str, depth: usize) -> Outcome<Samples> {
    let nested = format!("{}{array}{}", r#"{"data":"#.repeat(depth), "}".repeat(depth));
    let pointer = "/data".repeat(depth);
    let mut samples = Samples::default();
    for _ in 0..ROUNDS {
        // Each side frees its records after the clock has stopped.
        let (seconds, records) = isolate(|| timed(|| json::load_at::<Item>(&nested, &pointer)));
        assert_eq!(records?.count(), COUNT);
        samples.ours.push(seconds);

        let (seconds, structs) = timed(|| serde_json::from_str::<Vec<PlainItem>>(array));
        assert_eq!(structs?.len(), COUNT);
        samples.serde_json.push(seconds);
    }
    Ok(samples)
}

fn writing(array: &str) -> Outcome<Samples> {
    let records = isolate(|| json::load::<Item>(array).map(|_| Item::all()))?;
    let structs: Vec<PlainItem> = serde_json::from_str(array)?;
    let mut samples = Samples::default();
    for _ in 0..ROUNDS {
        let (seconds, ours) = timed(|| serde_json::to_string(&records));
        samples.ours.push(seconds);

        let (seconds, theirs) = timed(|| serde_json::to_string(&structs));
        samples.serde_json.push(seconds);
        assert!(ours? == theirs?, "the two outputs differ");
    }
    Ok(samples)
}
