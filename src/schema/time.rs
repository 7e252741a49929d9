//! A `SystemTime` as text, in UTC.

use std::fmt;
use std::time::{SystemTime, UNIX_EPOCH};

const NANOS_IN_SECOND: i128 = 1_000_000_000;
const SECONDS_IN_DAY: i64 = 86_400;
/// The calendar repeats after 400 years, which are called an era.
const DAYS_IN_ERA: i64 = 146_097;
/// From 1 March of the year 0. Counting years from March puts the leap day last.
const DAYS_TO_EPOCH: i64 = 719_468;

/// A time as a calendar and a clock show it. It displays in the form of RFC 3339.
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
        let seconds = nanos.div_euclid(NANOS_IN_SECOND) as i64;
        let second_of_day = seconds.rem_euclid(SECONDS_IN_DAY);
        Self {
            date: date_of(seconds.div_euclid(SECONDS_IN_DAY)),
            time: [second_of_day / 3600, second_of_day / 60 % 60, second_of_day % 60],
            nanos: nanos.rem_euclid(NANOS_IN_SECOND) as u32,
        }
    }

    /// The whole seconds since 1970. A part that is too large runs over into the next.
    #[cfg(any(feature = "json", feature = "sqlite"))]
    pub(super) fn seconds_since_epoch(self) -> i64 {
        let [year, month, day] = self.date;
        let [hour, minute, second] = self.time;
        let years = if month <= 2 { year - 1 } else { year };
        let leap_days = years.div_euclid(4) - years.div_euclid(100) + years.div_euclid(400);
        let months_since_march = (month + 9) % 12;
        let days = years * 365 + leap_days + days_in_months(months_since_march) + day - 1;
        (days - DAYS_TO_EPOCH) * SECONDS_IN_DAY + hour * 3600 + minute * 60 + second
    }
}

/// The year, month and day. Until the last step, years begin in March and all is counted from 0.
fn date_of(days_since_epoch: i64) -> [i64; 3] {
    let days = days_since_epoch + DAYS_TO_EPOCH;
    let era = days.div_euclid(DAYS_IN_ERA);
    let day_of_era = days.rem_euclid(DAYS_IN_ERA);
    let leap_days = day_of_era / 1460 - day_of_era / 36_524 + day_of_era / 146_096;
    let year_of_era = (day_of_era - leap_days) / 365;
    let day_of_year = day_of_era - (365 * year_of_era + year_of_era / 4 - year_of_era / 100);
    let months_since_march = (5 * day_of_year + 2) / 153;

    let month = (months_since_march + 2) % 12 + 1;
    let year = era * 400 + year_of_era + i64::from(month <= 2);
    [year, month, day_of_year - days_in_months(months_since_march) + 1]
}

/// The days in so many months from 1 March. Each five months have 153.
fn days_in_months(months: i64) -> i64 {
    (153 * months + 2) / 5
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
