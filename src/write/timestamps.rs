//! Sets `created_at` and `updated_at`.

use crate::registry::{AnyDraft, Registry};
use crate::schema::{TimestampSlots, cast, cast_mut};
use std::time::{Duration, SystemTime};

/// A time that the user or a load has given stays.
pub fn stamp(registry: &Registry, draft: &mut dyn AnyDraft) {
    let state = draft.state();
    let Some(TimestampSlots { created_at, updated_at }) = state.schema().timestamps else { return };
    let frozen = registry.test_aids().frozen_time;
    let now = frozen.unwrap_or_else(|| registry.at_clock_precision(SystemTime::now()));

    let Some(base) = &state.base else {
        for (slot, is_given) in
            [(created_at, state.gives_created_at), (updated_at, state.gives_updated_at)]
        {
            let time: &mut SystemTime = cast_mut(draft.field_mut(slot));
            if !is_given && *time == SystemTime::UNIX_EPOCH {
                *time = now;
            }
        }
        return;
    };
    let previous: SystemTime = *cast(base.field(updated_at));
    let is_given =
        state.gives_updated_at || *cast::<SystemTime>(draft.field(updated_at)) != previous;
    if !is_given {
        // It moves forward even if the clock is coarse, or has been set back.
        let just_after = previous.checked_add(Duration::from_micros(1)).unwrap_or(now);
        let time = frozen.unwrap_or(now.max(registry.at_clock_precision(just_after)));
        *cast_mut(draft.field_mut(updated_at)) = time;
    }
}
