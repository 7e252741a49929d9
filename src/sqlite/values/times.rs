//! Times as Rails writes them, and as other types want to read them.

use crate::schema::{Civil, Zone, parse_time};
use std::time::SystemTime;

/// In UTC, with nine digits where six would lose some.
pub fn in_rails_form(time: SystemTime) -> String {
    let civil = Civil::of(time);
    let whole = Civil { nanos: 0, ..civil }.to_string().replace('T', " ").replace('Z', "");
    match civil.nanos {
        0 => whole,
        nanos if nanos % 1000 == 0 => format!("{whole}.{:06}", nanos / 1000),
        nanos => format!("{whole}.{nanos:09}"),
    }
}

/// Other spellings of a time: with a zone and without, and as a date or a time of day if that is all it says.
pub fn spellings(text: &str) -> Vec<String> {
    let Some(civil) = parse_time(text, Zone::Optional).map(Civil::of) else { return Vec::new() };
    let zoned = civil.to_string();
    let plain = zoned.trim_end_matches('Z').to_owned();
    let (date, time) = plain.split_once('T').unwrap_or_default();
    let mut found = vec![zoned, plain.clone()];
    if time == "00:00:00" {
        found.push(date.to_owned());
    }
    // Rails keeps a time of day on the first day of 2000.
    if date == "2000-01-01" {
        found.push(time.to_owned());
    }
    found
}
