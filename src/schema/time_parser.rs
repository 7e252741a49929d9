//! A `SystemTime` from text.

use super::time::Civil;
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
    let mut reader = Reader { rest: text.as_bytes() };
    let mut civil = Civil { date: reader.date()?, time: [0; 3], nanos: 0 };
    if !reader.rest.is_empty() {
        civil.time = reader.time_of_day(zone)?;
        civil.nanos = reader.fraction()?;
    }
    let offset = reader.offset(zone)?;

    // A `SystemTime` has no leap seconds, so the second 60 is read as the one after 59.
    let [_, _, second] = &mut civil.time;
    let leap_second = i64::from(*second == 60);
    *second -= leap_second;

    let local = civil.seconds_since_epoch();
    // What is no real date or time, such as 30 February, comes back as another.
    if Civil::of(since_epoch(local, civil.nanos)?) != civil {
        return None;
    }
    since_epoch(local + leap_second - offset, civil.nanos)
}

fn since_epoch(seconds: i64, nanos: u32) -> Option<SystemTime> {
    let distance = Duration::from_secs(seconds.unsigned_abs());
    let whole = if seconds < 0 {
        UNIX_EPOCH.checked_sub(distance)
    } else {
        UNIX_EPOCH.checked_add(distance)
    };
    whole?.checked_add(Duration::from_nanos(nanos.into()))
}

/// Each method takes one part from the front of the text, or gives `None` if it is malformed.
struct Reader<'t> {
    rest: &'t [u8],
}

impl Reader<'_> {
    fn date(&mut self) -> Option<[i64; 3]> {
        let year = self.digits(4)?;
        let month = self.two_digits_after(b"-")?;
        let day = self.two_digits_after(b"-")?;
        Some([year, month, day])
    }

    fn time_of_day(&mut self, zone: Zone) -> Option<[i64; 3]> {
        let hour = self.two_digits_after(b"Tt ")?;
        let minute = self.two_digits_after(b":")?;
        let second = match self.two_digits_after(b":") {
            Some(second) => second,
            None if zone == Zone::Optional => 0,
            None => return None,
        };
        Some([hour, minute, second])
    }

    /// The fraction of a second, in nanoseconds. Digits after the ninth are dropped.
    fn fraction(&mut self) -> Option<u32> {
        let Some(after_point) = self.rest.strip_prefix(b".") else { return Some(0) };
        let length = after_point.iter().take_while(|byte| byte.is_ascii_digit()).count();
        if length == 0 {
            return None;
        }
        let (digits, rest) = after_point.split_at(length);
        self.rest = rest;
        let mut nanos = 0;
        for place in 0..9 {
            let digit = digits.get(place).unwrap_or(&b'0');
            nanos = nanos * 10 + u32::from(digit - b'0');
        }
        Some(nanos)
    }

    /// The seconds by which the zone is ahead of UTC. Nothing may follow it.
    fn offset(mut self, zone: Zone) -> Option<i64> {
        self.rest = self.rest.trim_ascii_start();
        let sign = match self.rest {
            [] if zone == Zone::Optional => return Some(0),
            b"Z" | b"z" | b"UTC" => return Some(0),
            [b'+', ..] => 1,
            [b'-', ..] => -1,
            _ => return None,
        };
        let hours = self.two_digits_after(b"+-")?;
        let minutes = self.two_digits_after(b":").or_else(|| self.digits(2))?;
        if !self.rest.is_empty() || hours >= 24 || minutes >= 60 {
            return None;
        }
        Some(sign * (hours * 3600 + minutes * 60))
    }

    /// Takes one of the separators and two digits, or else nothing at all.
    fn two_digits_after(&mut self, separators: &[u8]) -> Option<i64> {
        let (separator, rest) = self.rest.split_first()?;
        if !separators.contains(separator) {
            return None;
        }
        let mut ahead = Reader { rest };
        let number = ahead.digits(2)?;
        *self = ahead;
        Some(number)
    }

    fn digits(&mut self, count: usize) -> Option<i64> {
        let (digits, rest) = self.rest.split_at_checked(count)?;
        if !digits.iter().all(u8::is_ascii_digit) {
            return None;
        }
        self.rest = rest;
        Some(digits.iter().fold(0, |number, digit| number * 10 + i64::from(digit - b'0')))
    }
}
