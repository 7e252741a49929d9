//! Where rules write down what they find.

use super::{EqualFn, HashFn, Schema};
use std::borrow::Cow;
use std::fmt;

/// What a [`Rule`](crate::rules::Rule) reports to.
pub struct Context {
    pub(crate) schema: &'static Schema,
    /// The attribute that is being checked.
    pub(crate) slot: usize,
    pub(crate) occasion: Occasion,
    /// Whether a rule stands under an `if`.
    pub(crate) is_conditional: bool,
    /// How many `validates` sections have ended. A descendant may have two: first its family's,
    /// then its own.
    pub(crate) ended_sections: usize,
    pub(crate) violations: Vec<Violation>,
    /// The first rule that could not run at all.
    pub(crate) fault: Option<RuleFault>,
}

/// Whether the record that is being validated is new, or has been saved before.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Occasion {
    Create,
    Update,
}

/// A mistake in the declaration of a rule, which no value of the attribute can mend.
pub struct RuleFault {
    pub slot: usize,
    pub message: String,
}

/// What one rule has reported.
pub struct Violation {
    pub slot: usize,
    pub code: &'static str,
    pub message: Cow<'static, str>,
    /// Whether the rule is one of the family's.
    pub is_inherited: bool,
    /// A rule sees one value. What needs more than that is left for the engine to decide.
    pub unless: Option<Unless>,
}

impl Violation {
    pub fn is_unique(&self) -> bool {
        matches!(self.unless, Some(Unless::Unique(_)))
    }
}

/// The case in which a violation does not count.
pub enum Unless {
    /// No other record has the value.
    Unique(Unique),
    /// The value equals that of the attribute in this slot.
    SameAs { slot: usize, equal: EqualFn },
}

/// An attribute, and how to compare its values. Values that are `equal` have the same `hash`.
#[derive(Clone, Copy)]
pub struct Compared {
    pub slot: usize,
    pub equal: EqualFn,
    pub hash: HashFn,
}

/// No two records that agree in all of `scope` may agree in `attribute`.
#[derive(Clone)]
pub struct Unique {
    pub attribute: Compared,
    pub scope: Vec<Compared>,
    pub ignore_case: bool,
}

impl Unique {
    pub fn slot(&self) -> usize {
        self.attribute.slot
    }
}

impl Context {
    pub(crate) fn new(schema: &'static Schema, occasion: Occasion) -> Self {
        Self {
            schema,
            slot: 0,
            occasion,
            is_conditional: false,
            ended_sections: 0,
            violations: Vec::new(),
            fault: None,
        }
    }

    /// Reports a failure of the attribute, with the code `invalid`.
    pub fn add(&mut self, message: impl Into<String>) {
        self.add_with_code("invalid", message);
    }

    /// Reports a failure of the attribute, with a [code](crate::Failure::code) of your own.
    pub fn add_with_code(&mut self, code: &'static str, message: impl Into<String>) {
        self.report(code, Cow::Owned(message.into()), None);
    }

    pub(crate) fn fail(&mut self, code: &'static str, message: &'static str) {
        self.report(code, Cow::Borrowed(message), None);
    }

    pub(crate) fn report(
        &mut self,
        code: &'static str,
        message: Cow<'static, str>,
        unless: Option<Unless>,
    ) {
        let is_inherited = self.ended_sections == 0
            && matches!(self.schema.declared.family, Some(family) if family.has_rules);
        self.violations.push(Violation { slot: self.slot, is_inherited, code, message, unless });
    }

    /// Whether a column that a rule was given is of the model that is being validated. If it is
    /// not, that is reported as a fault.
    pub(crate) fn accepts_column_of(&mut self, model: &Schema) -> bool {
        let is_own = model == self.schema;
        if !is_own {
            self.misdeclared(format!("its rule names a column of another model, {}", model.name));
        }
        is_own
    }

    pub(crate) fn misdeclared(&mut self, message: String) {
        self.fault.get_or_insert(RuleFault { slot: self.slot, message });
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context")
            .field("model", &self.schema.name)
            .field("attribute", &self.schema.column(self.slot).name)
            .finish_non_exhaustive()
    }
}
