//! One way in which a file differs from what the models need.

use crate::sqlite::steps::Step;

#[derive(Clone, Copy, PartialEq)]
pub enum Gravity {
    /// The models work all the same.
    Harmless,
    /// Missing, and safe to add without being asked.
    Addable,
    /// The model has changed, if the file's tables came from it. In any other file the values decide.
    Retyped,
    /// Reading works, and creating a record does not.
    BlocksWrites,
    Blocks,
}

pub struct Difference {
    pub gravity: Gravity,
    pub text: String,
    /// The steps that would remove the difference, if any can.
    pub mend: Vec<Step>,
    /// What a person must decide.
    pub advice: Option<String>,
    /// A column to be added whose default is another for each record, so that no step can fill it.
    pub varies: Option<ColumnPlace>,
}

/// Where a column is in the layout.
#[derive(Clone, Copy)]
pub struct ColumnPlace {
    pub table: usize,
    pub column: usize,
}

impl Difference {
    pub(super) fn new(gravity: Gravity, text: String, mend: Option<Step>) -> Self {
        Self { gravity, text, mend: Vec::from_iter(mend), advice: None, varies: None }
    }

    /// It comes after any advice that there is.
    pub(super) fn with_advice(mut self, advice: &str) -> Self {
        self.advice = Some(match self.advice {
            Some(earlier) => format!("{earlier} {advice}"),
            None => advice.to_owned(),
        });
        self
    }

    /// Only a person can tell how to mend it, so `open` refuses.
    pub(super) fn in_doubt(mut self, advice: &str) -> Self {
        self.gravity = Gravity::Blocks;
        self.with_advice(advice)
    }
}
