//! Stands for `loads` when the feature `json` is off: no load is ever open.

use crate::registry::{DraftState, Serial};
use crate::schema::{Schema, Violation};

#[derive(Default)]
pub struct OpenLoads {}

impl OpenLoads {
    pub fn is_promised(&self, _: &Schema, _: u64) -> bool {
        false
    }

    pub fn may_clash(&self, state: &DraftState) -> bool {
        state.is_loaded
    }

    pub fn contest(&self, _: &Schema, _: Serial, _: Vec<Violation>) {}
}
