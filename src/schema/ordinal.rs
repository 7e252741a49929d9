//! The *ordinal* of a bool or a number of up to 64 bits is a `u64` that sorts as the value does.
//! One loop can therefore test a range on columns of all those types.

use super::{ColumnInfo, Datum, Kind};
use std::any::Any;
use std::ops::Bound;
use std::sync::atomic::{AtomicU64, Ordering};

const SIGN: u64 = 1 << 63;

/// Not empty, and with both ends included.
#[derive(Clone, Copy)]
pub struct OrdinalRange {
    least: u64,
    /// The greatest ordinal, less the least.
    width: u64,
}

impl OrdinalRange {
    /// One comparison does for both ends: an ordinal below `least` wraps around to a large number.
    #[inline(always)]
    fn contains(self, ordinal: u64) -> bool {
        ordinal.wrapping_sub(self.least) <= self.width
    }

    /// A bit for each of the ordinals, set if it is in the range.
    pub fn select(self, ordinals: &[AtomicU64; 64]) -> u64 {
        // Two halves, so that the processor can work on both at once.
        let mut low = 0;
        let mut high = 0;
        let mut place = 32;
        while place > 0 {
            place -= 1;
            low = 2 * low + self.contains(ordinals[place].load(Ordering::Relaxed)) as u64;
            high = 2 * high + self.contains(ordinals[place + 32].load(Ordering::Relaxed)) as u64;
        }
        high << 32 | low
    }
}

/// The number must not be NaN.
#[inline]
pub fn float_ordinal(number: f64) -> u64 {
    // Adding zero turns -0.0 into 0.0.
    let bits = (number + 0.0).to_bits();
    // The bits of negative floats sort the wrong way round, and above the positive ones.
    if bits & SIGN == 0 { bits | SIGN } else { !bits }
}

impl ColumnInfo {
    fn ordinal_of(&self, datum: Datum<'_>) -> Option<u64> {
        match (datum, self.kind()) {
            (Datum::Bool(flag), Kind::Bool) => Some(flag.into()),
            (Datum::Int(number), Kind::Unsigned) => u64::try_from(number).ok(),
            (Datum::Int(number), Kind::Signed) => Some(i64::try_from(number).ok()? as u64 ^ SIGN),
            (Datum::Float(number), Kind::Single | Kind::Double) if !number.is_nan() => {
                Some(float_ordinal(number))
            }
            _ => None,
        }
    }

    /// A field that is `None` or NaN has no ordinal.
    pub fn ordinal(&self, field: &dyn Any) -> Option<u64> {
        self.ordinal_of(self.read(field))
    }

    /// `None` unless each bound has an ordinal, and something lies between them.
    pub fn ordinal_range(
        &self,
        low: Bound<Datum<'_>>,
        high: Bound<Datum<'_>>,
    ) -> Option<OrdinalRange> {
        let least = match low {
            Bound::Included(datum) => self.ordinal_of(datum)?,
            Bound::Excluded(datum) => self.ordinal_of(datum)?.checked_add(1)?,
            Bound::Unbounded => 0,
        };
        let most = match high {
            Bound::Included(datum) => self.ordinal_of(datum)?,
            Bound::Excluded(datum) => self.ordinal_of(datum)?.checked_sub(1)?,
            Bound::Unbounded if matches!(low, Bound::Unbounded) => return None,
            Bound::Unbounded => u64::MAX,
        };
        Some(OrdinalRange { least, width: most.checked_sub(least)? })
    }
}
