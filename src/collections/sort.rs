//! A stable merge sort. Unlike std's, it cannot panic if a user's `PartialOrd` is not total.

fn merge_sort(items: &mut Vec<u64>, is_less: &dyn Fn(u64, u64) -> bool) {
    let (length, mut width) = (items.len(), 1);
    let mut merged = items.clone();
    while width < length {
        let (from, to, mut next) = (items.as_slice(), merged.as_mut_slice(), 0);
        while next < length {
            let (middle, end) = (length.min(next + width), length.min(next + 2 * width));
            let (mut left, mut right) = (next, middle);
            let is_in_order = middle == end || !is_less(from[middle], from[middle - 1]);
            while next < end {
                let takes_right = left == middle
                    || right < end && !is_in_order && is_less(from[right], from[left]);
                to[next] = from[if takes_right { right } else { left }];
                (left, right, next) =
                    (left + !takes_right as usize, right + takes_right as usize, next + 1);
            }
        }
        std::mem::swap(items, &mut merged);
        width *= 2;
    }
}

/// The places `0..count`, in the order of what stands there.
pub fn sorted_places(count: usize, is_less: &dyn Fn(usize, usize) -> bool) -> Vec<u64> {
    let mut places = Vec::with_capacity(count);
    while places.len() < count {
        places.push(places.len() as u64);
    }
    merge_sort(&mut places, &|left, right| is_less(left as usize, right as usize));
    places
}

/// Sorts the numbers, and keeps one of each.
pub fn sort_distinct(numbers: &mut Vec<u64>) {
    numbers.sort_unstable();
    numbers.dedup();
}
