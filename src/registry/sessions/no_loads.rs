//! What stands for `loads` while JSON is not compiled in.

use super::session::Work;
use crate::registry::{DraftState, Serial};
use crate::schema::{Finding, Schema};

impl Work<'_> {
    #[inline]
    pub fn is_promised(&self, _: &Schema, _: u64) -> bool {
        false
    }

    #[inline]
    pub fn may_clash(&self, state: &DraftState) -> bool {
        state.is_loaded
    }

    #[inline]
    pub fn contest(&self, _: &Schema, _: Serial, _: Vec<Finding>) {}
}
