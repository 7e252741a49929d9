//! A `SystemTime` from text.

use super::time::{Civil, DAYS_TO_EPOCH};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

/// Whether the text of a time must name its zone.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Zone {
    #[cfg_attr(not(feature = "json"), allow(dead_code))]
    Required,
    /// The zone may be missing, and is then UTC. So may the seconds, or the whole time of day.
    #[cfg_attr(not(feature = "sqlite"), allow(dead_code))]
    Optional,
}

/// Reads `2026-01-31T09:30:00.25+01:00`, also with a space for the `T`.
pub fn parse_time(text: &str, zone: Zone) -> Option<SystemTime> {
    let needs_zone = zone == Zone::Required;
    let rest = &mut text.as_bytes();
    let date = [digits(rest, "", 4)?, digits(rest, "-", 2)?, digits(rest, "-", 2)?];
    let (mut time, mut nanos) = ([0; 3], 0);
    if !rest.is_empty() {
        time[..2].copy_from_slice(&[digits(rest, "Tt ", 2)?, digits(rest, ":", 2)?]);
        time[2] = digits(rest, ":", 2).or((!needs_zone).then_some(0))?;
        if let [b'.', fraction @ ..] = *rest {
            let length = fraction.iter().take_while(|byte| byte.is_ascii_digit()).count();
            nanos = (0..9).fold(0, |nanos, at| {
                nanos * 10 + if at < length { u32::from(fraction[at] - b'0') } else { 0 }
            });
            *rest = (length > 0).then(|| &fraction[length..])?;
        }
    }
    *rest = rest.trim_ascii_start();
    let offset = match *rest {
        [] if !needs_zone => 0,
        b"Z" | b"z" | b"UTC" => 0,
        [sign @ (b'+' | b'-'), ..] => {
            let (hours, minutes) =
                (digits(rest, "+-", 2)?, digits(rest, ":", 2).or_else(|| digits(rest, "", 2))?);
            let is_valid = rest.is_empty() && hours < 24 && minutes < 60;
            is_valid
                .then_some((hours * 3600 + minutes * 60) * if *sign == b'-' { -1 } else { 1 })?
        }
        _ => return None,
    };
    // A `SystemTime` has no leap seconds.
    let leap = i64::from(time[2] == 60);
    time[2] -= leap;
    let (year, month) = (date[0] - i64::from(date[1] <= 2), (date[1] + 9) % 12);
    let days = year * 365 + year.div_euclid(4) - year.div_euclid(100)
        + year.div_euclid(400)
        + (153 * month + 2) / 5
        + date[2]
        - 1;
    let local = (days - DAYS_TO_EPOCH) * 86_400 + time[0] * 3600 + time[1] * 60 + time[2];
    // What is no real date or time, such as 30 February, comes back as another.
    (Civil::of(at(local, nanos)?) == Civil { date, time, nanos })
        .then(|| at(local + leap - offset, nanos))?
}

fn at(seconds: i64, nanos: u32) -> Option<SystemTime> {
    let distance = Duration::from_secs(seconds.unsigned_abs());
    let whole = if seconds < 0 {
        UNIX_EPOCH.checked_sub(distance)
    } else {
        UNIX_EPOCH.checked_add(distance)
    };
    whole?.checked_add(Duration::from_nanos(nanos.into()))
}

/// Takes one of the `separators`, if any are given, and then so many digits.
fn digits(rest: &mut &[u8], separators: &str, count: usize) -> Option<i64> {
    let skipped = usize::from(!separators.is_empty());
    let digits = rest.get(skipped..skipped + count)?;
    if !digits.iter().all(u8::is_ascii_digit)
        || skipped == 1 && !separators.as_bytes().contains(&rest[0])
    {
        return None;
    }
    *rest = &rest[skipped + count..];
    Some(digits.iter().fold(0, |number, digit| number * 10 + i64::from(digit - b'0')))
}
