//! A `SystemTime` as text, in UTC.

use std::fmt;
use std::time::{SystemTime, UNIX_EPOCH};

const DAYS_IN_400_YEARS: i64 = 146_097;
/// From 1 March of the year 0. Counting years from March puts the leap day last.
pub(super) const DAYS_TO_EPOCH: i64 = 719_468;

/// It displays in the form of RFC 3339.
#[derive(Clone, Copy, PartialEq)]
pub struct Civil {
    /// Year, month and day.
    pub date: [i64; 3],
    /// Hour, minute and second.
    pub time: [i64; 3],
    pub nanos: u32,
}

impl Civil {
    pub fn of(time: SystemTime) -> Self {
        let nanos = match time.duration_since(UNIX_EPOCH) {
            Ok(after) => after.as_nanos() as i128,
            Err(before) => -(before.duration().as_nanos() as i128),
        };
        let seconds = nanos.div_euclid(1_000_000_000) as i64;
        let (days, second) =
            (seconds.div_euclid(86_400) + DAYS_TO_EPOCH, seconds.rem_euclid(86_400));
        let (era, day) = (days.div_euclid(DAYS_IN_400_YEARS), days.rem_euclid(DAYS_IN_400_YEARS));
        let year = (day - day / 1460 + day / 36_524 - day / 146_096) / 365;
        let day = day - (365 * year + year / 4 - year / 100);
        let month = (5 * day + 2) / 153;
        Self {
            date: [
                era * 400 + year + month / 10,
                (month + 2) % 12 + 1,
                day - (153 * month + 2) / 5 + 1,
            ],
            time: [second / 3600, second / 60 % 60, second % 60],
            nanos: nanos.rem_euclid(1_000_000_000) as u32,
        }
    }
}

impl fmt::Display for Civil {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { date: [year, month, day], time: [hour, minute, second], nanos } = *self;
        write!(f, "{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")?;
        match nanos {
            0 => f.write_str("Z"),
            _ if nanos % 1_000_000 == 0 => write!(f, ".{:03}Z", nanos / 1_000_000),
            _ if nanos % 1000 == 0 => write!(f, ".{:06}Z", nanos / 1000),
            _ => write!(f, ".{nanos:09}Z"),
        }
    }
}
