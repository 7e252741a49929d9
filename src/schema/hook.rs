//! The description of one hook.

use crate::error::Result;
use std::any::Any;

pub struct Hook {
    pub stage: Stage,
    /// Takes the builder or the record, and then what its stage adds: a `Context`, or `Errors`.
    pub run: fn(&mut dyn Any, &mut dyn Any) -> Result<()>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    AfterInitialize,
    BeforeValidation,
    Validate,
    AfterValidation,
    BeforeSave,
    BeforeCreate,
    BeforeUpdate,
    AfterCreate,
    AfterUpdate,
    AfterSave,
    BeforeDestroy,
    AfterDestroy,
    AfterCommit,
    AfterRollback,
}

impl Stage {
    /// The stage as a member of a set of stages.
    pub(crate) const fn bit(self) -> u16 {
        1 << self as u16
    }
}
