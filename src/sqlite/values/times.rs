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
    // Rails keeps a time of day on the first day of 2000.
    let parts = [(time == "00:00:00", date), (date == "2000-01-01", time)];
    let parts = parts.into_iter().filter(|part| part.0).map(|part| part.1.to_owned());
    [zoned, plain.clone()].into_iter().chain(parts).collect()
}
