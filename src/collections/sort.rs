//! Sorting.
//!
//! std's sorts may panic if the order is not total, and a user's `PartialOrd` need not be. So whatever
//! may call one goes through the merge sort here, which then only gives an unspecified order.

type IsLess<'f> = &'f dyn Fn(usize, usize) -> bool;

/// The places `0..count`, in the order of what stands there. Equal things keep their order.
pub fn sorted_places(count: usize, is_less: IsLess<'_>) -> Vec<usize> {
    let mut places: Vec<usize> = (0..count).collect();
    let mut merged = vec![0; count];
    // `places` consists of sorted runs of this length, of which the last may be shorter.
    let mut run_length = 1;
    while run_length < count {
        for start in (0..count).step_by(2 * run_length) {
            let middle = count.min(start + run_length);
            let end = count.min(middle + run_length);
            merge(&places[start..middle], &places[middle..end], &mut merged[start..end], is_less);
        }
        std::mem::swap(&mut places, &mut merged);
        run_length *= 2;
    }
    places
}

/// Merges two sorted runs, of which only `right` may be empty. Of equal things, `left`'s come first.
fn merge(left: &[usize], right: &[usize], merged: &mut [usize], is_less: IsLess<'_>) {
    debug_assert_eq!(left.len() + right.len(), merged.len());
    // Input is often sorted already, and then this is the only comparison.
    let is_in_order = right.is_empty() || !is_less(right[0], left[left.len() - 1]);
    let mut next_left = 0;
    let mut next_right = 0;
    for target in merged {
        let takes_right = if next_left == left.len() {
            true
        } else if is_in_order || next_right == right.len() {
            false
        } else {
            is_less(right[next_right], left[next_left])
        };
        if takes_right {
            *target = right[next_right];
            next_right += 1;
        } else {
            *target = left[next_left];
            next_left += 1;
        }
    }
}

/// Sorts the numbers, and keeps one of each.
pub fn sort_distinct(numbers: &mut Vec<u64>) {
    numbers.sort_unstable();
    numbers.dedup();
}

#[cfg(test)]
mod tests {
    use super::sorted_places;
    use std::cell::RefCell;

    #[test]
    fn agrees_with_the_stable_sort_of_std() {
        let mut random = fastrand::Rng::with_seed(1);
        for count in 0..150 {
            let values: Vec<u8> = (0..count).map(|_| random.u8(..20)).collect();
            let mut expected: Vec<usize> = (0..count).collect();
            expected.sort_by_key(|&place| values[place]);
            assert_eq!(sorted_places(count, &|left, right| values[left] < values[right]), expected);
        }
    }

    #[test]
    fn loses_nothing_if_the_order_is_nonsense() {
        let random = RefCell::new(fastrand::Rng::with_seed(2));
        let mut places = sorted_places(500, &|_, _| random.borrow_mut().bool());
        places.sort_unstable();
        assert_eq!(places, Vec::from_iter(0..500));
    }
}
